"""A schedule as a Gantt chart in SVG, with no script and no outside resource."""

from collections.abc import Iterator
from decimal import Decimal
from html import escape
from itertools import count
from unicodedata import east_asian_width

from app.formats.writers.lanes import Lane, lanes_of
from app.formats.writers.printable import printable
from app.scheduling.problem import Objective
from app.scheduling.schedule import Schedule
from app.schemas.fields import plain
from app.schemas.file_options import GanttRows
from app.schemas.indexing import IndexedInstance
from app.schemas.units import in_file_units

_WIDTH, _MARGIN, _TOP = 1200, 24, 84
_LETTER_WIDTH = 6.8
_MAX_LABEL = 28
_COLOURS = (
    *("#8fb8f7", "#f7b87e", "#8ad4b0", "#f29ca3", "#bda9f2"),
    *("#f1d675", "#82d0e0", "#eda6d6", "#b7d47f", "#b4bdd0"),
)
_STYLE = (
    "text{font:11px system-ui,'Segoe UI',Helvetica,Arial,sans-serif;fill:#17203a;"
    "dominant-baseline:central}.title{font-size:17px;font-weight:600}.faint{fill:#5d6780}"
    ".row{text-anchor:end}.tick{text-anchor:middle}.bar{pointer-events:none}line{stroke:#e2e6ef}"
)


def gantt_svg(indexed: IndexedInstance, schedule: Schedule, rows: GanttRows) -> bytes:
    chart = _Chart(indexed, schedule, lanes_of(indexed, schedule, rows))
    return "\n".join(chart.elements()).encode()


class _Chart:
    def __init__(self, indexed: IndexedInstance, schedule: Schedule, lanes: list[Lane]) -> None:
        self._indexed, self._schedule, self._lanes = indexed, schedule, lanes
        self._row_height = 26 if len(lanes) <= 40 else 15
        self._bottom = _TOP + self._row_height * len(lanes)
        longest = min(_MAX_LABEL, max(_letters(printable(lane.label)) for lane in lanes))
        self._left = round(_MARGIN + _LETTER_WIDTH * longest + 10)
        self._pixels = (_WIDTH - self._left - 2 * _MARGIN) / schedule.makespan
        self._colours = _colour_keys(indexed)

    def elements(self) -> Iterator[str]:
        height = self._bottom + _MARGIN
        name = self._indexed.facts.name or "Schedule"
        yield (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
            f'viewBox="0 0 {_WIDTH} {height}" role="img">'
        )
        yield f"<title>{_safe(name)}</title><style>{_STYLE}</style>"
        yield '<rect width="100%" height="100%" fill="#fff"/>'
        yield _text(_MARGIN, 26, "title", name, 100)
        yield _text(_MARGIN, 47, "faint", self._subtitle(), 170)
        yield from self._axis()
        for index, lane in enumerate(self._lanes):
            top = _TOP + index * self._row_height
            yield _text(self._left - 8, top + self._row_height / 2, "row", lane.label, _MAX_LABEL)
            yield from (self._bar(piece, top) for piece in lane.pieces.tolist())
        yield "</svg>\n"

    def _subtitle(self) -> str:
        facts, schedule = self._indexed.facts, self._schedule
        cost = plain(float(f"{self._indexed.problem.cost(schedule.completion):.15g}"))
        return (
            f"Jobs: {facts.job_count:,} · Objective ({facts.objective.replace('_', ' ')}): "
            f"{self._time(cost)} · Last job ends at {self._time(schedule.makespan)}"
        )

    def _axis(self) -> Iterator[str]:
        scale, end = self._indexed.facts.time_scale, self._schedule.makespan
        most_ticks = min(12, 120 // (len(str(end)) + 2))
        spacings = (Decimal(digit).scaleb(power) for power in count(-9) for digit in (1, 2, 5))
        spacing = next(s for s in spacings if s * scale >= max(1, end / most_ticks))
        for tick in range(int(end / (spacing * scale)) + 1):
            x = self._left + float(tick * spacing * scale) * self._pixels
            yield f'<line x1="{x:.1f}" x2="{x:.1f}" y1="{_TOP - 4}" y2="{self._bottom}"/>'
            yield _text(x, _TOP - 13, "tick faint", f"{(tick * spacing).normalize():f}", 30)

    def _bar(self, piece: int, top: int) -> str:
        schedule = self._schedule
        job, start, end = (
            int(values[piece])
            for values in (schedule.piece_job, schedule.piece_start, schedule.piece_end)
        )
        id = self._indexed.job_ids[job]
        x, width = self._left + start * self._pixels, (end - start) * self._pixels
        bar = (
            f'<rect x="{x:.2f}" y="{top + 2}" width="{max(width - 1, width / 2, 0.3):.2f}" '
            f'height="{self._row_height - 4}" rx="3" '
            f'fill="{_COLOURS[self._colours[job] % len(_COLOURS)]}">'
            f"<title>{_safe(id)}: {self._time(start)} to {self._time(end)}</title></rect>"
        )
        room = int((width - 6) / _LETTER_WIDTH)
        if room >= min(len(id), 5):
            bar += _text(x + 4, top + self._row_height / 2, "bar", id, room)
        return bar

    def _time(self, steps: float) -> str:
        return in_file_units(steps, self._indexed.facts.time_scale)


def _colour_keys(indexed: IndexedInstance) -> list[int]:
    """Jobs of one group share a colour where groups count."""
    problem = indexed.problem
    keys = list(range(problem.job_count))
    if problem.objective is Objective.GROUP_COMPLETION:
        terms = problem.terms
        for job, group in zip(terms.items.tolist(), terms.owners().tolist(), strict=True):
            keys[job] = group
    return keys


def _text(x: float, y: float, kind: str, text: str, room: int) -> str:
    text = printable(text)
    if _letters(text) > room:
        text = text[: room * len(text) // _letters(text) - 1] + "…"
    return f'<text x="{x:.1f}" y="{y:.1f}" class="{kind}">{_safe(text)}</text>'


def _letters(text: str) -> int:
    """The width of a text, in narrow letters."""
    return len(text) if text.isascii() else sum(1 + (east_asian_width(c) in "WF") for c in text)


def _safe(text: str) -> str:
    return escape(printable(text))
