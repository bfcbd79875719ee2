"""A schedule as a Gantt chart in SVG, with no script and no outside resource."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import count, pairwise

from minsum.clock.ticks import date_ticks
from minsum.formats.writers.colours import Colours
from minsum.formats.writers.options import GanttColour, GanttRows
from minsum.formats.writers.printable import printable
from minsum.formats.writers.rows import Bar, Row, closures, rows_of
from minsum.formats.writers.svg_text import LETTER_WIDTH, letters, safe, text_element
from minsum.instance.past import JobState
from minsum.instance.units import amount, listed, percent
from minsum.results.costs import all_goals, cost_scale, measure_text, objective_in_words
from minsum.results.timetable import Entry, Timetable

_WIDTH = 1200
_MARGIN = 24
_TOP = 104
_MAX_LABEL = 28
_MAX_KEY = 20
_KEY_HEIGHT = 20
_LETTERS_IN_A_LINE = 170
_DIAMOND = 6  # from its middle to a corner
_DATE_TICKS = 10
_STYLE = (
    "text{font:11px system-ui,'Segoe UI',Helvetica,Arial,sans-serif;fill:#17203a;"
    "dominant-baseline:central}.title{font-size:17px;font-weight:600}.faint{fill:#5d6780}"
    ".row{text-anchor:end}.tick{text-anchor:middle}.bar{pointer-events:none}line{stroke:#e2e6ef}"
    ".down{fill:url(#down)}.setup{fill:#5d6780}.due{stroke:#5d6780}"
    ".break{fill:#5d6780;opacity:.14}.paused{opacity:.35}.milestone{stroke:#17203a}"
    ".before{text-anchor:end}.past{fill:#fff;opacity:.4;pointer-events:none}"
    ".now{stroke:#2f54e0;stroke-width:2}"
    ".late{stroke:#c4162f;stroke-width:2}.due.late{stroke-width:1}"
)
_LATE = ' class="late"'
_HATCHING = (
    '<pattern id="down" width="6" height="6" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><path d="M0 0h6v6H0z" fill="#5d6780" opacity=".1"/>'
    '<path d="M0 0h1.5v6H0z" fill="#5d6780" opacity=".45"/></pattern>'
)


def gantt_svg(
    timetable: Timetable, rows: GanttRows, colour: GanttColour = GanttColour.AUTO
) -> bytes:
    """Draws a schedule, under a heading with its objective and its proof."""
    chart = _Chart(timetable, rows_of(timetable, rows), Colours(timetable, colour))
    return "\n".join(chart.elements()).encode()


class _Chart:
    def __init__(self, timetable: Timetable, rows: list[Row], colours: Colours) -> None:
        self._timetable = timetable
        self._rows = rows
        self._colours = colours
        self._units = timetable.units
        self._end = timetable.schedule.makespan
        self._closures = closures(timetable)
        self._has_downtime = bool(self._closures) or any(row.down or row.lost for row in rows)
        self._row_height = 26 if len(rows) <= 40 else 15
        self._bottom = _TOP + self._row_height * len(rows)
        longest = min(_MAX_LABEL, max([7, *(letters(printable(row.label)) for row in rows)]))
        self._left = round(_MARGIN + LETTER_WIDTH * longest + 10)
        self._pixels = (_WIDTH - self._left - 2 * _MARGIN) / max(self._end, 1)

    def elements(self) -> Iterator[str]:
        key, last_line = self._key()
        notes = list(self._notes())
        height = last_line + _KEY_HEIGHT * len(notes) + _MARGIN
        yield (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
            f'viewBox="0 0 {_WIDTH} {height}" role="img">'
        )
        yield f"<title>{safe(self._timetable.name)}</title><style>{_STYLE}</style>"
        if self._has_downtime:
            yield _HATCHING
        yield '<rect width="100%" height="100%" fill="#fff"/>'
        yield text_element(_MARGIN, 26, "title", self._timetable.name, 100)
        yield text_element(_MARGIN, 48, "proof", " · ".join(self._proof()), _LETTERS_IN_A_LINE)
        yield text_element(_MARGIN, 65, "faint", " · ".join(self._facts()), _LETTERS_IN_A_LINE)
        yield from self._axis()
        for bar in self._closures:
            yield self._box(bar, _TOP, self._bottom - _TOP, "down", "Nothing runs")
        for index, row in enumerate(self._rows):
            yield from self._row(row, index)
        yield from self._now()
        yield from key
        for line, note in enumerate(notes, 1):
            y = last_line + _KEY_HEIGHT * line
            yield text_element(_MARGIN, y, "faint", note, _LETTERS_IN_A_LINE)
        yield "</svg>\n"

    def _now(self) -> Iterator[str]:
        """A line at the instance's `now`, with the past veiled."""
        now = self._timetable.indexed.facts.now
        if now is None:
            return
        x = self._x(min(now, self._end))
        yield f'<path d="M{self._left} {_TOP}H{x:.2f}V{self._bottom}H{self._left}z" class="past"/>'
        if now <= self._end:
            yield (
                f'<line x1="{x:.2f}" x2="{x:.2f}" y1="{_TOP - 4}" y2="{self._bottom + 4}" '
                f'class="now"><title>Now: {self._units.start(now)}</title></line>'
            )

    def _proof(self) -> Iterator[str]:
        standing = self._timetable.standing
        facts = self._timetable.indexed.facts
        scale = cost_scale(facts)
        missed = self._timetable.missed_count
        if missed:
            yield f"Closest schedule only. Jobs that miss a {self._timetable.limits}: {missed:,}"
        objective = objective_in_words(facts).replace("_", " ")
        yield f"Objective ({objective}): {amount(standing.objective, scale)}"
        if standing.lower_bound is not None:
            yield f"Lower bound: {amount(standing.lower_bound, scale)}"
            yield f"Gap: {percent(standing.gap)}{', proved optimal' if standing.optimal else ''}"

    def _facts(self) -> Iterator[str]:
        facts = self._timetable.indexed.facts
        yield f"Jobs: {facts.job_count:,}"
        if any(entry.due is not None for entry in self._timetable.entries):
            yield f"Late: {self._timetable.late_count:,}"
        if facts.now is not None:
            yield f"Now is {self._units.start(facts.now)}"
        yield f"Last job ends at {self._units.end(self._end)}"
        if facts.clock:
            yield facts.clock.time_zone
            if facts.clock.working_hours or facts.clock.holidays:
                yield "Only working time is shown"

    def _notes(self) -> Iterator[str]:
        """The lines under the key: the measure of each goal, and the skipped jobs."""
        timetable = self._timetable
        facts = timetable.indexed.facts
        goals = all_goals(facts)
        if len(goals) > 1:
            values = {goal.measure: timetable.measures[goal.measure] for goal in goals}
            yield " · ".join(
                f"{measure.replace('_', ' ').capitalize()}: {measure_text(measure, value, facts)}"
                for measure, value in values.items()
            )
        if timetable.skipped:
            yield f"Skipped: {listed([entry.id for entry in timetable.skipped])}"

    def _axis(self) -> Iterator[str]:
        clock = self._timetable.indexed.facts.clock
        dates = date_ticks(clock, 0, max(self._end, 1), _DATE_TICKS).ticks if clock else []
        if not dates and self._units.unit:
            yield text_element(self._left - 14, _TOP - 13, "row faint", self._units.unit, 10)
        for step, label in [(tick.step, tick.label) for tick in dates] or self._number_ticks():
            x = self._x(step)
            yield f'<line x1="{x:.1f}" x2="{x:.1f}" y1="{_TOP - 4}" y2="{self._bottom}"/>'
            yield text_element(x, _TOP - 13, "tick faint", label, 30)

    def _number_ticks(self) -> Iterator[tuple[float, str]]:
        scale = self._units.scale
        end = self._end
        most_ticks = min(12, 120 // (len(f"{end:,}") + 2))
        spacings = (Decimal(digit).scaleb(power) for power in count(-9) for digit in (1, 2, 5))
        spacing = next(s for s in spacings if s * scale >= max(1, end / most_ticks))
        for tick in range(int(end / (spacing * scale)) + 1):
            yield float(tick * spacing * scale), f"{(tick * spacing).normalize():,f}"

    def _row(self, row: Row, index: int) -> Iterator[str]:
        height = self._row_height
        top = _TOP + index * height
        if row.place:
            number = str(row.place + 1)
            yield text_element(self._left - 8, top + height / 2, "row faint", number, _MAX_LABEL)
        else:
            yield from self._first_row(row, index, top)
        for bar in row.lost:
            yield self._box(bar, top, height, "down", "Downtime")
        for bar in row.setups:
            yield self._box(bar, top + height * 0.36, height * 0.28, "setup", "Setup")
        entries = [bar.entry for bar in row.bars if bar.entry]
        free_from = 0
        for bar, entry in zip(row.bars, entries, strict=True):
            if entry.is_milestone:
                yield self._diamond(entry, top, free_from)
            elif entry.pauses:
                yield from self._paused_bar(bar, entry, top)
            else:
                yield self._bar(bar, entry, top)
            free_from = bar.end
        yield from self._due_dates(entries, top)

    def _first_row(self, row: Row, index: int, top: int) -> Iterator[str]:
        """What the first row of a resource draws for all of them: name, line, breaks, downtime."""
        height = self._row_height
        yield text_element(self._left - 8, top + height / 2, "row", row.label, _MAX_LABEL)
        if index and self._has_several_rows(index):
            yield f'<line x1="{_MARGIN}" x2="{self._x(self._end):.1f}" y1="{top}" y2="{top}"/>'
        row_count = next(n for n in count(1) if not self._continues(index + n))
        for bar in row.breaks:
            yield self._box(bar, top, row_count * height, "break", "Break")
        for bar in row.down:
            yield self._box(bar, top, row_count * height, "down", "Downtime")

    def _due_dates(self, entries: list[Entry], top: int) -> Iterator[str]:
        for entry in dict.fromkeys(entries):
            if entry.due is not None and entry.due <= self._end:
                words = f"{entry.id} is due at {self._units.end(entry.due)}"
                kind = "due late" if entry.lateness else "due"
                fill = self._colours.of_entries[entry]
                yield _pointer(self._x(max(entry.due, 0)), top + 1, kind, fill, words)

    def _continues(self, index: int) -> bool:
        return index < len(self._rows) and self._rows[index].place > 0

    def _has_several_rows(self, index: int) -> bool:
        """Whether the resource that begins here, or the one above, has several."""
        return self._continues(index - 1) or self._continues(index + 1)

    def _diamond(self, entry: Entry, top: int, free_from: int) -> str:
        """A milestone, with its name before it if that fits after the step `free_from`."""
        x = self._x(entry.start)
        y = top + self._row_height / 2
        size = _DIAMOND
        when = self._units.start if entry.is_dated_as_start else self._units.end
        words = f"{entry.id}: {when(entry.start)}{self._remarks(entry)}"
        kind = "milestone late" if entry.lateness or entry.missed else "milestone"
        element = (
            f'<path d="M{x:.2f} {y - size:g}l{size} {size}l-{size} {size}l-{size}-{size}z" '
            f'fill="{self._colours.of_entries[entry]}" class="{kind}">'
            f"<title>{safe(words)}</title></path>"
        )
        room = int((x - self._x(free_from) - 3 * size) / LETTER_WIDTH)
        if room >= min(len(entry.id), 5):
            element += text_element(x - size - 4, y, "bar before", entry.id, room)
        return element

    def _paused_bar(self, bar: Bar, entry: Entry, top: int) -> Iterator[str]:
        """A bar for each piece, joined by a pale band where the job only holds its resources."""
        height = self._row_height
        fill = f' fill="{self._colours.of_entries[entry]}"'
        for before, after in pairwise(entry.pieces):
            pause = Bar(before.end, after.start)
            yield self._box(pause, top + height / 4, height / 2, "paused", "Pause", fill)
        for piece in entry.pieces:
            yield self._bar(bar._replace(start=piece.start, end=piece.end), entry, top)

    def _remarks(self, entry: Entry) -> str:
        words = "" if entry.state is JobState.PLANNED else f", {entry.state}"
        if entry.lateness:
            words += f", late by {self._units.length(entry.lateness)}"
        if entry.missed:
            words += f", misses its {self._timetable.limits} by {self._units.length(entry.missed)}"
        return words

    def _bar(self, bar: Bar, entry: Entry, top: int) -> str:
        x = self._x(bar.start)
        width = (bar.end - bar.start) * self._pixels
        words = f"{bar.label}: {self._range(bar)}{self._remarks(entry)}"
        element = (
            f'<rect x="{x:.2f}" y="{top + 2}" width="{max(width - 1, width / 2, 0.3):.2f}" '
            f'height="{self._row_height - 4}" rx="3" fill="{self._colours.of_entries[entry]}"'
            f"{_LATE if entry.lateness or entry.missed else ''}><title>{safe(words)}</title></rect>"
        )
        room = int((width - 6) / LETTER_WIDTH)
        if room >= min(len(bar.label), 5):
            element += text_element(x + 4, top + self._row_height / 2, "bar", bar.label, room)
        return element

    def _box(
        self, bar: Bar, top: float, height: float, kind: str, name: str, look: str = ""
    ) -> str:
        width = max((bar.end - bar.start) * self._pixels, 0.3)
        return (
            f'<rect x="{self._x(bar.start):.2f}" y="{top:g}" width="{width:.2f}" '
            f'height="{height:g}" class="{kind}"{look}>'
            f"<title>{name}: {self._range(bar)}</title></rect>"
        )

    def _key(self) -> tuple[list[str], int]:
        """The elements of the key under the chart, and the height of its last line."""
        elements = []
        x = float(self._left)
        y = self._bottom + _KEY_HEIGHT
        for name, look in self._key_items():
            width = 30 + LETTER_WIDTH * min(letters(name), _MAX_KEY)
            if x + width > _WIDTH - _MARGIN:
                x = self._left
                y = y + _KEY_HEIGHT
            if look:
                elements.append(f'<path d="M{x:.1f} {y - 5}h12v10h-12z" {look}/>')
            else:
                elements.append(_pointer(x + 6, y - 4, "due", "#5d6780", name))
            elements.append(text_element(x + 17, y, "faint", name, _MAX_KEY))
            x += width
        return elements, y if elements else self._bottom

    def _key_items(self) -> Iterator[tuple[str, str]]:
        """Each name, with the attributes of its swatch. Due dates have a pointer instead."""
        timetable = self._timetable
        if self._has_downtime:
            yield "downtime", 'class="down"'
        if any(row.breaks for row in self._rows):
            yield "break", 'class="break"'
        if any(row.setups for row in self._rows):
            yield "setup", 'class="setup"'
        if timetable.late_count or timetable.missed_count:
            yield "late", f'fill="none"{_LATE}'
        if any(entry.due is not None for entry in timetable.entries):
            yield "due", ""
        for name, fill in self._colours.key:
            yield f"{self._colours.by} {name}", f'fill="{fill}"'

    def _x(self, step: float) -> float:
        return self._left + step * self._pixels

    def _range(self, bar: Bar) -> str:
        return f"{self._units.start(bar.start)} to {self._units.end(bar.end)}"


def _pointer(x: float, top: float, kind: str, fill: str, words: str) -> str:
    return (
        f'<path d="M{x - 4:.1f} {top}h8l-4 7z" class="{kind}" fill="{fill}">'
        f"<title>{safe(words)}</title></path>"
    )
