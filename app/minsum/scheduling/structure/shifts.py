"""When work can go on between breaks, for kernels.

Breaks repeat far into the future, so they are written out only as far as schedules get.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Lists
from minsum.scheduling.support.kernel import inlined

u = np.uint64  # an unsigned index spares numba's check for a negative one


class Shifts(NamedTuple):
    """A row works while none of its calendars has a break.

    The rows are the problem's modes, and then its resources.
    """

    calendars: Lists  # row -> its calendars
    edges: Lists  # calendar -> the start and the end of each break in turn, and then NEVER
    known_until: int  # a schedule that ends later may meet a break that is missing here; or NEVER


def shifts_of(problem: Problem, until: int) -> Shifts:
    """With all breaks that begin before `until`, and perhaps more. Callers share the arrays."""
    kept = _longest_so_far(problem)
    shifts = kept[0]
    if shifts.known_until < until:
        shifts = _written_out(problem, shifts.calendars, max(until, 2 * shifts.known_until))
        kept[0] = shifts
    return shifts


@once
def _longest_so_far(problem: Problem) -> list[Shifts]:
    """A list of one, in which `shifts_of` keeps what it has written."""
    calendar = problem.resource_calendars
    of_resources = Lists(np.arange(len(calendar) + 1), calendar).filtered(calendar != NONE)
    if not problem.breaks:
        rows = len(problem.modes.duration) + len(calendar)
        return [Shifts(Lists.empty(rows), Lists.of([]), NEVER)]
    return [_written_out(problem, problem.mode_calendars.joined(of_resources), 0)]


def _written_out(problem: Problem, calendars: Lists, until: int) -> Shifts:
    assert problem.breaks
    if until >= problem.breaks.last_end:
        until = NEVER
    offsets, start, end = problem.breaks.until(until)
    edges = np.insert(np.column_stack((start, end)).ravel(), 2 * offsets[1:], NEVER)
    return Shifts(calendars, Lists(2 * offsets + np.arange(len(offsets)), edges), until)


@inlined
def next_shift(shifts: Shifts, row: int, time: int) -> tuple[int, int]:
    """The first working step from `time` on, and when the next break after it begins."""
    first = shifts.calendars.offsets[u(row)]
    stop = shifts.calendars.offsets[u(row + 1)]
    closes = NEVER
    entry = first
    agreed = 0
    while agreed < stop - first:
        at, in_break = _next_edge(shifts.edges, shifts.calendars.items[u(entry)], time)
        if in_break:
            time = shifts.edges.items[u(at)]
            at += 1
            closes = NEVER
            agreed = 0
        closes = min(closes, shifts.edges.items[u(at)])
        agreed += 1
        entry = entry + 1 if entry + 1 < stop else first
    return time, closes


@inlined
def previous_shift(shifts: Shifts, row: int, time: int) -> tuple[int, int]:
    """When the last working steps before `time` begin and end. The first begin at -NEVER."""
    first = shifts.calendars.offsets[u(row)]
    stop = shifts.calendars.offsets[u(row + 1)]
    opens = -NEVER
    entry = first
    agreed = 0
    while agreed < stop - first:
        calendar = shifts.calendars.items[u(entry)]
        at, in_break = _next_edge(shifts.edges, calendar, time - 1)
        if in_break:
            at -= 1
            time = shifts.edges.items[u(at)]
            opens = -NEVER
            agreed = 0
        if at > shifts.edges.offsets[u(calendar)]:
            opens = max(opens, shifts.edges.items[u(at - 1)])
        agreed += 1
        entry = entry + 1 if entry + 1 < stop else first
    return opens, time


@inlined
def work_end(shifts: Shifts, row: int, start: int, work: int) -> int:
    """When so much work is done, if it takes every working step from `start` on."""
    while work:
        opens, closes = next_shift(shifts, row, start)
        done = min(work, closes - opens)
        start = opens + done
        work -= done
    return start


@inlined
def work_start(shifts: Shifts, row: int, end: int, work: int) -> int:
    """The latest start from which so much work is done by `end`. It may be negative."""
    while work:
        opens, closes = previous_shift(shifts, row, end)
        done = min(work, closes - opens)
        end = closes - done
        work -= done
    return end


@inlined
def unbroken_start(shifts: Shifts, row: int, time: int, work: int) -> int:
    """The first start from `time` on at which so much work meets no break."""
    while True:
        opens, time = next_shift(shifts, row, time)
        if opens + work <= time:
            return opens


@inlined
def _next_edge(edges: Lists, calendar: int, time: int) -> tuple[int, bool]:
    """The calendar's first edge after this time, and whether the time lies in a break."""
    first: int = edges.offsets[u(calendar)]
    size = edges.offsets[u(calendar + 1)] - first
    low = first
    while size > 1:
        half = size >> 1
        low += half if edges.items[u(low + half - 1)] <= time else 0
        size -= half
    return low, (low - first) & 1 == 1
