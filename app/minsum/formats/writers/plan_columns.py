"""The table that a crew gets, whether as CSV or as a workbook."""

from collections import Counter
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from minsum.instance.units import moment_text
from minsum.results.timetable import Entry, Timetable
from minsum.scheduling.model.rules import Feature

Cell = str | int | Decimal | date | None

# By these `/evaluate` knows the table for ours, whatever the titles of its labels suggest.
FIRST_TITLES = ("id", "start", "end", "duration")
PIECES_APART = "; "
ENDS_APART = " to "
_RESERVED = {*FIRST_TITLES, "resources", "alternative", "machine", "pieces", "due", "lateness"}
_RESERVED |= {"missed_by", "groups", "other labels"}
_LABEL_COLUMNS = range(50, 1001)


class Column(NamedTuple):
    """A column of the table: its title, and how to get a job's cell."""

    title: str
    cell: Callable[[Entry], Cell]


def columns_of(timetable: Timetable) -> list[Column]:
    """The usual columns, those that this instance has a use for, and its labels."""
    times = Times(timetable)
    entries = timetable.rows
    facts = timetable.indexed.facts
    has_states = Feature.OPTIONAL_JOBS in facts.rules or timetable.indexed.past is not None
    usual: list[Callable[[Entry], Cell]] = [
        lambda entry: entry.id,
        times.start_of,
        times.end_of,
        lambda entry: None if entry.is_skipped else times.length(entry.duration),
    ]
    others = [
        (True, Column("resources", lambda entry: entry.resources)),
        (has_states, Column("state", lambda entry: entry.state)),
        ("alternatives" in facts.rules, Column("alternative", lambda entry: entry.alternative)),
        (facts.machines, Column("machine", _machine)),
        (any(entry.has_gaps for entry in entries), Column("pieces", times.pieces)),
        (True, Column("due", lambda entry: None if entry.due is None else times.end(entry.due))),
        (True, Column("lateness", times.lateness)),
        (timetable.missed_count, Column("missed_by", lambda entry: times.length(entry.missed))),
        (True, Column("groups", timetable.groups_of)),
    ]
    wanted = [column for has_use, column in others if has_use]
    reserved = _RESERVED | {column.title for column in wanted}
    return [*map(Column, FIRST_TITLES, usual), *wanted, *_label_columns(entries, reserved)]


class Times:
    """Dates where there is a clock, and else numbers in the unit of the instance's file."""

    def __init__(self, timetable: Timetable) -> None:
        self._units = timetable.units

    def length(self, steps: int) -> int | Decimal:
        """A length of time, in the unit of the instance's file."""
        return self._units.rounded(steps)

    def _exact(self, step: int) -> Decimal:
        return Decimal(self._units.number(step))

    def start(self, step: int) -> Cell:
        """The time at which something starts at this step."""
        return self._units.start_date(step) or self._exact(step)

    def end(self, step: int) -> Cell:
        """The time at which something ends at this step."""
        return self._units.end_date(step) or self._exact(step)

    def start_of(self, entry: Entry) -> Cell:
        """When a job starts. A milestone has one time, which is mostly that of an end."""
        if entry.is_skipped:
            return None
        return self.start(entry.start) if entry.is_dated_as_start else self.end(entry.start)

    def end_of(self, entry: Entry) -> Cell:
        """When a job ends. A milestone at the start of a day has no last day."""
        if entry.is_skipped:
            return None
        if not (entry.is_milestone and entry.is_dated_as_start):
            return self.end(entry.end)
        start = self.start(entry.start)
        return None if type(start) is date else start

    def lateness(self, entry: Entry) -> Cell:
        """How late a job is, if it has a due date and runs."""
        return None if entry.due is None or entry.is_skipped else self.length(entry.lateness)

    def pieces(self, entry: Entry) -> Cell:
        """The start and end of each piece, if the job does not work throughout."""
        if not entry.has_gaps:
            return None
        units = self._units
        ends = ((units.start(piece.start), units.end(piece.end)) for piece in entry.pieces)
        return PIECES_APART.join(map(ENDS_APART.join, ends))


def cell_text(cell: Cell) -> str:
    """A cell as a CSV file spells it."""
    if cell is None:
        return ""
    if isinstance(cell, date):
        return moment_text(cell)
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def _machine(entry: Entry) -> Cell:
    """None for a job that changes machines."""
    machines = {piece.machine for piece in entry.pieces}
    return machines.pop() if len(machines) == 1 else None


def _label_columns(entries: list[Entry], reserved: set[str]) -> list[Column]:
    """Rare titles share a column, or jobs with a title each would make a square table."""
    uses = Counter(title for entry in entries for title in entry.labels)
    room = min(max(2 * uses.total() // len(entries), _LABEL_COLUMNS[0]), _LABEL_COLUMNS[-1])
    common = {title for title, _ in uses.most_common(room)}

    def column(title: str) -> Column:
        shown = title
        while shown.strip().casefold() in reserved or (shown != title and shown in uses):
            shown += " (label)"
        return Column(shown, lambda entry: entry.labels.get(title))

    def rest(entry: Entry) -> Cell:
        return "; ".join(
            f"{key}: {text}" for key, text in entry.labels.items() if key not in common
        )

    columns = [column(title) for title in uses if title in common]
    return columns if len(uses) <= room else [*columns, Column("other labels", rest)]
