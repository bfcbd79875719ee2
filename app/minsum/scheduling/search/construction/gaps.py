"""Finds the first time at which all lines of a mode have room, and its calendars allow work."""

import numpy as np

from minsum.scheduling.search.construction.state import SerialProblem
from minsum.scheduling.search.construction.timelines import (
    Timelines,
    free_until,
    near_the_end,
    profile_gap,
    sequence_gap,
    slot_at,
)
from minsum.scheduling.structure.setup_table import setup_time
from minsum.scheduling.structure.shifts import Shifts, unbroken_start, work_end
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inlined, inner

# A search that breaks have turned away this often goes on as many slots before its lines' last job.
BREAKS_IN_VAIN = 300

u = np.uint64


@inlined
def first_gap(
    jobs: SerialProblem,
    lines: Timelines,
    cursor: Ints,
    job: int,
    mode: int,
    time: int,
    work: int,
    limit: int,
) -> tuple[int, int]:
    """When so much work can start, and when it is then done. It gives up at `limit`.

    `cursor` gets the slot of the start on each line.
    """
    first = jobs.lines.offsets[u(mode)]
    stop = jobs.lines.offsets[u(mode + 1)]
    family = jobs.setups.family[u(job)]
    refusals = 0
    while True:
        time = _common_gap(jobs, lines, cursor, first, stop, time, work, limit, family)
        if not has_breaks(jobs) or time >= limit:
            return time, time + work
        found, end = _between_breaks(jobs.shifts, mode, time, work, jobs.pauses[u(job)])
        if found == time:
            found = _held_throughout(jobs, lines, cursor, first, stop, time, end, family)
        if found == time:
            return time, end
        time = found
        refusals += 1
        if refusals == BREAKS_IN_VAIN:
            for entry in range(first, stop):
                time = max(time, near_the_end(lines, jobs.lines.items[u(entry)], BREAKS_IN_VAIN))


@inlined
def has_breaks(jobs: SerialProblem) -> bool:
    """Whether any calendar has a break."""
    return not jobs.is_plain and len(jobs.pauses) > 0


@inlined
def _common_gap(
    jobs: SerialProblem,
    lines: Timelines,
    cursor: Ints,
    first: int,
    stop: int,
    time: int,
    length: int,
    limit: int,
    family: int,
) -> int:
    """The first time at which these entries' lines all have room, or one from `limit` on."""
    for entry in range(first, stop):
        cursor[u(entry - first)] = slot_at(lines, jobs.lines.items[u(entry)], time)
    entry = first
    agreed = 0
    while agreed < stop - first and time < limit:
        line = jobs.lines.items[u(entry)]
        at = cursor[u(entry - first)]
        if lines.first_sequence <= line < lines.first_calendar:
            found, at = sequence_gap(lines, jobs.setups, line, at, time, length, family)
        else:
            found, at = profile_gap(lines, line, at, time, length, jobs.units[u(entry)])
        cursor[u(entry - first)] = at
        agreed = agreed + 1 if found == time else 1
        time = found
        entry = entry + 1 if entry + 1 < stop else first
    return time


@inner
def _between_breaks(
    shifts: Shifts, mode: int, time: int, work: int, pauses: int
) -> tuple[int, int]:
    """The first start from `time` on that the breaks allow, and the end if that is `time`."""
    start = unbroken_start(shifts, mode, time, 1 if pauses else work)
    if start > time or not pauses:
        return start, start + work
    return start, work_end(shifts, mode, start, work)


@inlined
def _held_throughout(
    jobs: SerialProblem,
    lines: Timelines,
    cursor: Ints,
    first: int,
    stop: int,
    start: int,
    end: int,
    family: int,
) -> int:
    """`start` if the gap still fits with the pauses of the job and its setups, or a later try."""
    for entry in range(first, stop):
        line = jobs.lines.items[u(entry)]
        at = cursor[u(entry - first)]
        if not lines.first_sequence <= line < lines.first_calendar:
            blocked = free_until(lines, at, end, jobs.units[u(entry)])
            if blocked < end:
                return blocked
            continue
        resource = line - lines.first_sequence
        row = len(jobs.duration) + resource
        taken: int = lines.time[u(at + 1)]
        before = setup_time(jobs.setups, resource, lines.family[u(at)], family)
        after = setup_time(jobs.setups, resource, family, lines.family[u(at + 1)])
        if work_end(jobs.shifts, row, end, after) > taken:
            return taken
        ready = work_end(jobs.shifts, row, lines.room[u(at)], before)
        if ready > start:
            return min(ready, taken)
    return start
