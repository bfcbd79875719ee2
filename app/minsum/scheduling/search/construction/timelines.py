"""What is free of each lane over time, and how a gap is found and taken.

There are three kinds of lines, in this order:
- A profile has `room` units from each `time` on. Its last time is NEVER.
- A sequence lists the jobs on a resource with setups: `time` is a start, and `room` an end.
- A calendar is a profile that no job changes, of 1 while open and 0 while down.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.structure.setup_table import SetupTable, setup_time
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inlined, inner

# A search that has passed this many steps in vain goes on this many before the line's last job,
# which keeps a whole schedule near linear.
LOOK_BACK = 1000

u = np.uint64  # an unsigned index spares numba's check for a negative one


class Timelines(NamedTuple):
    """All timelines in shared arrays: line i is in the slots `offsets[i]` to `stop[i]`."""

    offsets: Ints
    stop: Ints
    busy_until: Ints
    time: Ints
    room: Ints
    family: Ints  # in a sequence
    term_end: Ints
    queued: Ints  # how many jobs of each cluster have come
    first_sequence: int
    first_calendar: int


@inlined
def slot_at(lines: Timelines, line: int, time: int) -> int:
    """The last slot that begins by this time."""
    low: int = lines.offsets[u(line)]
    size = lines.stop[u(line)] - low - 1
    while size > 1:
        half = size >> 1
        low += half if lines.time[u(low + half)] <= time else 0
        size -= half
    return low


@inlined
def profile_gap(
    lines: Timelines, line: int, at: int, time: int, length: int, units: int
) -> tuple[int, int]:
    """The first time from `time` on with room for so long, and its slot, which is `at` or later."""
    while lines.time[u(at + 1)] <= time:
        at += 1
    probe = at
    patience = at + LOOK_BACK
    while lines.time[u(probe)] < time + length:
        probe += 1
        if lines.room[u(probe - 1)] < units:
            if probe > patience and line < lines.first_calendar:
                probe = max(probe, slot_at(lines, line, lines.busy_until[u(line)]) - LOOK_BACK)
                patience = len(lines.time)
            at = probe
            time = lines.time[u(probe)]
    return time, at


@inlined
def free_until(lines: Timelines, at: int, end: int, units: int) -> int:
    """When the room of a profile's slot runs out, or `end` if that is sooner."""
    while lines.time[u(at)] < end and lines.room[u(at)] >= units:
        at += 1
    return int(min(end, lines.time[u(at)]))


@inlined
def sequence_gap(
    lines: Timelines, setups: SetupTable, line: int, at: int, time: int, length: int, family: int
) -> tuple[int, int]:
    """The first start with time for the setups on both sides, and the slot of the job before."""
    resource = line - lines.first_sequence
    patience = at + LOOK_BACK
    while True:
        free = lines.room[u(at)]
        taken = lines.time[u(at + 1)]
        if max(time, free) + length <= taken:
            start = max(time, free + setup_time(setups, resource, lines.family[u(at)], family))
            changeover = setup_time(setups, resource, family, lines.family[u(at + 1)])
            if start + length + changeover <= taken:
                return start, at
        at += 1
        if at == patience:
            at = max(at, lines.stop[u(line)] - LOOK_BACK)


@inlined
def take(lines: Timelines, line: int, at: int, start: int, end: int, units: int) -> None:
    """Takes units of a profile from `start`, which lies in slot `at`, and merges equal steps."""
    time = lines.time
    room = lines.room
    lines.busy_until[u(line)] = max(lines.busy_until[u(line)], end)
    if time[u(at)] < start:
        at += 1
        _insert(lines, line, at, start, room[u(at - 1)])
    first = at
    joins = at > lines.offsets[u(line)] and room[u(at - 1)] == room[u(at)] - units
    if joins and end < time[u(at + 1)]:
        time[u(at)] = end
        return
    while time[u(at)] < end:
        room[u(at)] -= units
        at += 1
    if time[u(at)] > end:
        _insert(lines, line, at, end, room[u(at - 1)] + units)
    elif room[u(at)] == room[u(at - 1)]:
        _delete(lines, line, at)
    if joins:
        _delete(lines, line, first)


@inlined
def enqueue(lines: Timelines, line: int, at: int, start: int, end: int, family: int) -> None:
    """Adds a job to a sequence, after the one in slot `at`."""
    for slot in range(lines.stop[u(line)], at + 1, -1):
        lines.family[u(slot)] = lines.family[u(slot - 1)]
    lines.family[u(at + 1)] = family
    _insert(lines, line, at + 1, start, end)


@inlined
def added_setup_time(lines: Timelines, setups: SetupTable, line: int, at: int, family: int) -> int:
    """By how much a sequence's setups grow with a job after the one in slot `at`."""
    resource = line - lines.first_sequence
    before = lines.family[u(at)]
    after = lines.family[u(at + 1)]
    added = setup_time(setups, resource, before, family) + setup_time(
        setups, resource, family, after
    )
    return added - setup_time(setups, resource, before, after)


@inlined
def give_back(lines: Timelines, line: int, start: int, end: int, units: int) -> None:
    """Undoes `take` or `enqueue`."""
    at = slot_at(lines, line, start)
    if line < lines.first_sequence:
        take(lines, line, at, start, end, -units)
    elif line < lines.first_calendar:
        for slot in range(at, lines.stop[u(line)] - 1):
            lines.family[u(slot)] = lines.family[u(slot + 1)]
        _delete(lines, line, at)


@inlined
def near_the_end(lines: Timelines, line: int, slots: int) -> int:
    """A time this many slots before the end of the line's last job; 0 for a calendar."""
    if line >= lines.first_calendar:
        return 0
    first = lines.offsets[u(line)]
    if line >= lines.first_sequence:
        return int(lines.room[u(max(first, lines.stop[u(line)] - 2 - slots))])
    return int(lines.time[u(max(first, slot_at(lines, line, lines.busy_until[u(line)]) - slots))])


@inlined
def _insert(lines: Timelines, line: int, at: int, time: int, room: int) -> None:
    for slot in range(at, lines.stop[u(line)] + 1):
        time, lines.time[u(slot)] = lines.time[u(slot)], time
        room, lines.room[u(slot)] = lines.room[u(slot)], room
    lines.stop[u(line)] += 1


@inlined
def _delete(lines: Timelines, line: int, at: int) -> None:
    lines.stop[u(line)] -= 1
    for slot in range(at, lines.stop[u(line)]):
        lines.time[u(slot)] = lines.time[u(slot + 1)]
        lines.room[u(slot)] = lines.room[u(slot + 1)]


@inner
def copy(source: Timelines, target: Timelines) -> None:
    """Copies all that placing jobs changes. The two may have different numbers of spare slots."""
    for line in range(source.first_calendar):
        first = source.offsets[line]
        size = source.stop[line] - source.offsets[line]
        into = target.offsets[line]
        target.stop[line] = into + size
        target.busy_until[line] = source.busy_until[line]
        for slot in range(size):
            target.time[u(into + slot)] = source.time[u(first + slot)]
            target.room[u(into + slot)] = source.room[u(first + slot)]
        if line >= source.first_sequence:
            for slot in range(size):
                target.family[u(into + slot)] = source.family[u(first + slot)]
    for term in range(len(source.term_end)):
        target.term_end[term] = source.term_end[term]
    for cluster in range(len(source.queued)):
        target.queued[cluster] = source.queued[cluster]
