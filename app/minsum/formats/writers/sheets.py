"""The tables that a plan is shown as: of its jobs, of its groups, and of each resource's work."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from typing import Any, NamedTuple

from minsum.documents.faults import InvalidInputError
from minsum.formats.writers.options import OutputFormat, OutputOptions
from minsum.formats.writers.plan_columns import Cell, Times, columns_of
from minsum.formats.writers.rows import natural
from minsum.instance.units import Units
from minsum.planning.analysis.document import analysis_document
from minsum.results.timetable import Entry, EntryPiece, Timetable

DAY_WITHOUT_CLOCK = "day: the instance has no `clock`, so its jobs have no dates"


class Sheet(NamedTuple):
    """A table: the titles of its columns, and rows that can be read once."""

    titles: list[str]
    rows: Iterable[list[Cell]]


def sheet_of(timetable: Timetable, format: OutputFormat, options: OutputOptions) -> Sheet:
    """The table that this format stands for."""
    if format is OutputFormat.GROUPS:
        return group_sheet(timetable)
    if format is OutputFormat.WORK_LIST:
        return work_list(timetable, options.resource, options.day)
    return job_sheet(timetable)


def job_sheet(timetable: Timetable) -> Sheet:
    """A row for each job, in order of start."""
    columns = columns_of(timetable)
    rows = ([column.cell(entry) for column in columns] for entry in timetable.rows)
    return Sheet([column.title for column in columns], rows)


def group_sheet(timetable: Timetable) -> Sheet:
    """A row for each group, the latest first, with what it waits for."""
    times = Times(timetable)
    groups = analysis_document(timetable)["groups"]
    groups.sort(key=lambda group: -(group["lateness"] or 0))
    rows: list[list[Cell]] = [
        [
            group["id"],
            None if group["start"] is None else times.start(group["start"]),
            None if group["completion"] is None else times.end(group["completion"]),
            None if group["due"] is None else times.end(group["due"]),
            None if group["lateness"] is None else times.length(group["lateness"]),
            times.length(group["work"]),
            "; ".join(_wait_in_words(wait, timetable.units) for wait in group["waiting"]),
        ]
        for group in groups
    ]
    return Sheet(["id", "start", "end", "due", "lateness", "work", "waits_for"], rows)


def _wait_in_words(wait: dict[str, Any], units: Units) -> str:
    cause = wait["resource"] or wait["rule"] or "nothing"
    return f"{cause}: {units.length(wait['steps'])}"


def work_list(timetable: Timetable, resource: str | None = None, day: date | None = None) -> Sheet:
    """A row for each piece on each resource, or only on one resource and on one day."""
    timetable.check_resource(resource)
    if day is not None and timetable.indexed.facts.clock is None:
        raise InvalidInputError.at("", DAY_WITHOUT_CLOCK)
    titles = ["resource", "job", "start", "end", "units", "due", "lateness", "groups"]
    return Sheet(titles, _work_rows(timetable, resource, day))


def _work_rows(timetable: Timetable, only: str | None, day: date | None) -> Iterator[list[Cell]]:
    times = Times(timetable)
    users: dict[str, list[Entry]] = {}
    for entry in timetable.entries:
        for resource in entry.held:
            if only in (None, resource):
                users.setdefault(resource, []).append(entry)
    for resource in sorted(users, key=natural):
        pieces = ((piece, entry) for entry in users[resource] for piece in entry.pieces)
        for piece, entry in sorted(pieces, key=lambda pair: pair[0].start):
            if day is None or _is_on(day, piece, timetable.units):
                yield [
                    *(resource, entry.id, times.start(piece.start), times.end(piece.end)),
                    entry.held[resource],
                    None if entry.due is None else times.end(entry.due),
                    times.lateness(entry),
                    timetable.groups_of(entry),
                ]


def _is_on(day: date, piece: EntryPiece, units: Units) -> bool:
    """Whether the piece has begun by the end of that day, and has not ended before it."""
    start = units.start_date(piece.start)
    end = units.end_date(piece.end)
    if start is None or _day_of(start) > day:
        return False
    if end is None:  # it is past the year 9999
        return True
    if isinstance(end, datetime) and end.time() == time():
        return day < end.date()
    return day <= _day_of(end)


def _day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment
