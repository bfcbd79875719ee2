"""Sorts a schedule into the rows of a chart, as the page's rows.js does. A test compares them."""

import heapq
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from minsum.documents.faults import InvalidInputError
from minsum.formats.writers.options import GanttRows
from minsum.results.breaks import resource_breaks
from minsum.results.timetable import Entry, Timetable, with_units
from minsum.scheduling.model.rules import NONE

MAX_RESOURCE_BARS = 500_000
_READABLE_ROWS = 60
# A resource with up to this many units has a row for each; a larger one, for each job at a time.
_UNITS_AS_ROWS = 12


class Bar(NamedTuple):
    """A stretch of time in a row: one that a job holds, downtime, a break or a setup."""

    start: int
    end: int
    entry: Entry | None = None  # None for downtime, breaks and setups
    units: int = 1

    @property
    def label(self) -> str:
        """The job's id, with its units if it holds several."""
        return with_units(self.entry.id, self.units) if self.entry else ""


@dataclass
class Row:
    """A row of a chart, with all that is drawn in it."""

    label: str
    bars: list[Bar]
    place: int = 0  # among the rows of one resource
    down: list[Bar] = field(default_factory=list)  # of the whole resource
    lost: list[Bar] = field(default_factory=list)  # downtime of this row alone
    breaks: list[Bar] = field(default_factory=list)  # of the whole resource
    setups: list[Bar] = field(default_factory=list)


def rows_of(timetable: Timetable, by: GanttRows) -> list[Row]:
    """The rows of a chart, from top to bottom."""
    if by is GanttRows.AUTO:
        by = _fitting_rows(timetable)
    if by is GanttRows.JOB:
        return [Row(entry.id, list(_bars_of(entry))) for entry in timetable.in_order]
    bars = [bar for entry in timetable.entries if entry.pieces for bar in _bars_of(entry)]
    bars.sort(key=lambda bar: bar.start)
    if by is GanttRows.MACHINE:
        return _packed(bars, "slot") + _milestone_rows(timetable)
    return _resources_and_others(timetable, bars) + _milestone_rows(timetable)


def _milestone_rows(timetable: Timetable) -> list[Row]:
    """Milestones that fall on the same time stand one under another."""
    milestones = [entry for entry in timetable.entries if entry.is_milestone]
    rows: list[Row] = []
    so_far: Counter[int] = Counter()
    for entry in sorted(milestones, key=lambda entry: entry.start):
        place = so_far[entry.start]
        so_far[entry.start] += 1
        if place == len(rows):
            rows.append(Row("milestones", [], place))
        rows[place].bars.extend(_bars_of(entry))
    return rows


def _resources_and_others(timetable: Timetable, bars: list[Bar]) -> list[Row]:
    """The rows of the resources, of the stretches of a path, and of the jobs that use neither."""
    if _resource_bars(timetable) > MAX_RESOURCE_BARS:
        raise InvalidInputError.at(
            "", f"rows by resource would need over {MAX_RESOURCE_BARS:,} bars; use machine or job"
        )
    path = _stretches(bars, _span_points(timetable))
    free = [bar for bar in bars if bar.entry and not (bar.entry.held or (path and _span(bar)))]
    return [*_by_resource(timetable, bars), *path, *_packed(free, "other")]


def closures(timetable: Timetable) -> list[Bar]:
    """The downtime of everything, in which no job runs."""
    return list(_levels(_windows(timetable).get(NONE, []), 1))


def natural(label: str) -> tuple[str, str]:
    """A key that sorts disk2 before disk10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), label.lower()), label


def _fitting_rows(timetable: Timetable) -> GanttRows:
    facts = timetable.indexed.facts
    has_rows = facts.resource_count or _span_points(timetable)
    if has_rows and _resource_bars(timetable) <= MAX_RESOURCE_BARS:
        return GanttRows.RESOURCE
    return (
        GanttRows.MACHINE if facts.machines or facts.job_count > _READABLE_ROWS else GanttRows.JOB
    )


def _bars_of(entry: Entry) -> list[Bar]:
    if entry.pauses or entry.is_milestone:
        return [Bar(entry.start, entry.end, entry)]
    return [Bar(piece.start, piece.end, entry) for piece in entry.pieces]


def _by_resource(timetable: Timetable, bars: list[Bar]) -> Iterator[Row]:
    ids = timetable.indexed.resource_ids
    windows = _windows(timetable)
    listed = {resource["id"]: resource for resource in timetable.lists["resources"]}
    all_breaks = _breaks(timetable)
    held: dict[str, list[Bar]] = {id: [] for id in ids}
    for bar in bars:
        assert bar.entry
        for id, units in bar.entry.held.items():
            held[id].append(bar if units == 1 else bar._replace(units=units))
    for index, id in sorted(enumerate(ids), key=lambda pair: natural(pair[1])):
        given = listed.get(id, {})
        capacity = given.get("capacity", 1)
        down = list(_levels(windows.get(index, []), capacity))
        breaks = all_breaks.get(index, [])
        if capacity > 1:
            yield from _side_by_side(id, capacity, held[id], down, breaks)
        elif any(later.start < bar.end for bar, later in pairwise(held[id])):
            # The past breaks no rule, so it may have two jobs where only one fits.
            for place, own in enumerate(_rows_for(held[id])):
                yield Row(id, own, place, down, breaks=breaks)
        else:
            setups = list(_setups(held[id], given["setups"], breaks)) if given.get("setups") else []
            yield Row(id, held[id], down=down, breaks=breaks, setups=setups)


def _breaks(timetable: Timetable) -> dict[int, list[Bar]]:
    """The breaks of each resource that has any."""
    by_resource = {}
    for calendar in resource_breaks(timetable.indexed, timetable.schedule.makespan):
        bars = list(map(Bar, calendar.start, calendar.end))
        by_resource.update(dict.fromkeys(calendar.resources, bars))
    return by_resource


def _side_by_side(
    id: str, capacity: int, bars: list[Bar], down: list[Bar], breaks: list[Bar]
) -> Iterator[Row]:
    """The rows of a resource of several units. Downtime of only some stands among the jobs."""
    whole = [bar for bar in down if bar.units == capacity]
    partial = [bar for bar in down if bar.units < capacity]
    items = sorted([*bars, *partial], key=lambda bar: bar.start)
    for place, row in enumerate(_rows_of_units(items, capacity)):
        jobs = [bar for bar in row if bar.entry]
        lost = [bar for bar in row if not bar.entry]
        yield Row(id, jobs, place, whole, lost, breaks)


def _rows_of_units(bars: list[Bar], capacity: int) -> list[list[Bar]]:
    if capacity > _UNITS_AS_ROWS:
        return _rows_for(bars) or [[]]
    rows = _rows_for(bar._replace(units=1) for bar in bars for _ in range(bar.units))
    return rows + [[] for _ in range(len(rows), capacity)]


def _windows(timetable: Timetable) -> dict[int, list[Bar]]:
    """The downtime of each resource, as far as the schedule goes."""
    windows: dict[int, list[Bar]] = {}
    downtime = timetable.indexed.problem.downtime
    last = timetable.schedule.makespan
    if not downtime:
        return windows
    for resource, start, end, units in np.column_stack(downtime).tolist():
        if start < last:
            windows.setdefault(resource, []).append(Bar(start, min(end, last), None, units))
    return windows


def _levels(windows: list[Bar], capacity: int) -> Iterator[Bar]:
    """A bar for each stretch in which the same units are down. Overlapping windows add up."""
    changes: Counter[int] = Counter()
    for window in windows:
        changes[window.start] += window.units
        changes[window.end] -= window.units
    lost = level = since = 0
    for time in sorted(changes):
        lost += changes[time]
        if min(lost, capacity) != level:
            if level:
                yield Bar(since, time, None, level)
            level = min(lost, capacity)
            since = time


def _setups(
    bars: list[Bar], setups: list[dict[str, str | int | None]], breaks: list[Bar]
) -> Iterator[Bar]:
    """The bars of a resource's setups, each right before its job."""
    needed = {(each.get("from_family"), each["to_family"]): each["duration"] for each in setups}
    before = None
    for position, bar in enumerate(bars):
        family = bar.entry.given.get("family") if bar.entry else None
        length = needed.get((before, family))
        if length and (before is not None or position == 0):
            yield from _worked_before(bar.start, int(length), breaks)
        before = family


def _worked_before(end: int, length: int, breaks: list[Bar]) -> list[Bar]:
    """The stretches outside the breaks in which so much work is done by `end`."""
    stretches = []
    for index in reversed(range(bisect_left(breaks, end, key=lambda bar: bar.start))):
        open_time = max(end - breaks[index].end, 0)
        if open_time >= length:
            break
        if open_time:
            stretches.append(Bar(end - open_time, end))
        length -= open_time
        end = breaks[index].start
    return [Bar(end - length, end), *reversed(stretches)]


def _span(bar: Bar) -> dict[str, float] | None:
    return bar.entry.given.get("span") if bar.entry else None


def _span_points(timetable: Timetable) -> list[float]:
    """Where spans begin or end, if the stretches between them are few enough for rows."""
    spans = (job["span"] for job in timetable.lists["jobs"] if job.get("span"))
    points = {point for span in spans for point in span.values()}
    return sorted(points) if len(points) <= _READABLE_ROWS else []


def _stretches(bars: list[Bar], points: list[float]) -> list[Row]:
    """The path between two neighbouring ends of spans is a resource too."""
    spanned = [(bar, span["start"], span["end"]) for bar in bars if (span := _span(bar))]
    rows = (
        Row(f"{low} to {high}", [bar for bar, start, end in spanned if start < high <= end])
        for low, high in pairwise(points)
    )
    return [row for row in rows if row.bars]


def _packed(bars: list[Bar], label: str) -> list[Row]:
    return [Row(f"{label} {index}", row) for index, row in enumerate(_rows_for(bars))]


def _rows_for(bars: Iterable[Bar]) -> list[list[Bar]]:
    """Each bar, in order of start, on the first row that is free. That is also its machine."""
    rows: list[list[Bar]] = []
    busy: list[tuple[int, int]] = []
    idle: list[int] = []
    for bar in bars:
        while busy and busy[0][0] <= bar.start:
            heapq.heappush(idle, heapq.heappop(busy)[1])
        row = heapq.heappop(idle) if idle else len(rows)
        if row == len(rows):
            rows.append([])
        rows[row].append(bar)
        heapq.heappush(busy, (bar.end, row))
    return rows


def _resource_bars(timetable: Timetable) -> int:
    problem = timetable.indexed.problem
    schedule = timetable.schedule
    held = problem.held(schedule)
    pieces = np.diff(schedule.offsets)
    stretches = problem.span_end - problem.span_start if _span_points(timetable) else 0
    rows = np.where(held.units <= _UNITS_AS_ROWS, held.units, 1)
    return int((pieces[held.resources.owners()] * rows).sum() + (pieces * stretches).sum())
