"""The earliest start and end of each job, by longest paths over all links and through breaks.

They hold in every schedule that keeps all rules and takes the job.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.arcs import FINISH, START, Links
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import MAX_HORIZON, NEVER, NONE
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import earliest_starts, is_taken_with, never_pauses
from minsum.scheduling.structure.shifts import (
    Shifts,
    next_shift,
    shifts_of,
    unbroken_start,
    work_end,
)
from minsum.scheduling.support.arrays import Flags, Ints, Lists, ints
from minsum.scheduling.support.kernel import inlined, kernel

# A side that its job's other side has pushed, in place of the row of a link.
OTHER_SIDE = -2
# For each job and link. An impossible cycle would push its jobs for ever.
STEPS = 40
# How often more breaks are written out.
WIDENINGS = 3


class Heads(NamedTuple):
    """The sides of job j have the entries 2 j + START and 2 j + FINISH."""

    time: Ints
    pushed_by: Ints  # a row of `all_links`, OTHER_SIDE or NONE

    @property
    def start(self) -> Ints:
        """The earliest start of each job."""
        return ints(self.time[START::2])

    @property
    def end(self) -> Ints:
        """The earliest end of each job."""
        return ints(self.time[FINISH::2])


class _Network(NamedTuple):
    links: Links
    outgoing: Lists  # job -> the rows of its links to jobs that are taken only with it
    modes: Ints  # where each job's begin
    duration: Ints  # of each mode
    longest: Ints  # of each job from start to end, or NEVER
    is_unbroken: Flags


@once
def heads_of(problem: Problem) -> Heads:
    """Without links and breaks they say no more than `earliest_starts`, and name no cause."""
    start = earliest_starts(problem)
    plain = np.column_stack((start, start + problem.duration)).ravel()
    if not (problem.breaks or problem.links or problem.max_delays):
        return Heads(plain, np.full_like(plain, NONE))
    network = _network(problem)
    order = ints(np.argsort(start, kind="stable"))
    until = int(plain.max())
    for _ in range(WIDENINGS):
        shifts = shifts_of(problem, until)
        heads = Heads(np.repeat(problem.dates.earliest_start, 2), np.full_like(plain, NONE))
        is_queued = np.ones(problem.job_count, np.bool_)
        is_settled = _push(network, shifts, heads, order.copy(), is_queued)
        until = int(heads.time.max())
        if until <= shifts.known_until or not is_settled:
            break
    return heads._replace(time=np.maximum(heads.time, plain))


def _network(problem: Problem) -> _Network:
    links = problem.all_links
    rows = np.flatnonzero(is_taken_with(problem, links.before, links.after))
    return _Network(
        links=Links(*map(ints, links)),
        outgoing=Lists.from_entries(links.before[rows], rows, problem.job_count),
        modes=problem.modes.offsets,
        duration=problem.modes.duration,
        longest=np.where(never_pauses(problem), problem.longest_duration, NEVER),
        is_unbroken=problem.dates.in_one_piece & ~problem.pausing,
    )


@kernel
def _push(network: _Network, shifts: Shifts, heads: Heads, queue: Ints, is_queued: Flags) -> bool:
    """Raises the times, and returns whether they have come to rest. All jobs begin in the queue."""
    links = network.links
    count = len(queue)
    steps = STEPS * (count + len(links.before))
    first = 0
    stop = count
    while first < stop and steps > 0:
        job = queue[first % count]
        first += 1
        is_queued[job] = False
        _join_sides(network, shifts, heads, job)
        steps -= 1
        for entry in range(network.outgoing.offsets[job], network.outgoing.offsets[job + 1]):
            row = network.outgoing.items[entry]
            after = links.after[row]
            side = 2 * after + links.after_side[row]
            time = heads.time[2 * job + links.before_side[row]] + links.delay[row]
            steps -= 1
            if time > MAX_HORIZON:
                return False
            if time > heads.time[side]:
                heads.time[side] = time
                heads.pushed_by[side] = row
                if not is_queued[after]:
                    is_queued[after] = True
                    queue[stop % count] = after
                    stop += 1
    return first == stop


@inlined
def _join_sides(network: _Network, shifts: Shifts, heads: Heads, job: int) -> None:
    """Lets each side of the job push the other, and moves its start out of any break."""
    start = heads.time[2 * job + START]
    if heads.time[2 * job + FINISH] - network.longest[job] > start:
        start = heads.time[2 * job + FINISH] - network.longest[job]
        heads.pushed_by[2 * job + START] = OTHER_SIDE
    first_start = NEVER
    first_end = NEVER
    for mode in range(network.modes[job], network.modes[job + 1]):
        work = network.duration[mode]
        if network.is_unbroken[job]:
            begins = unbroken_start(shifts, mode, start, work)
        else:
            begins = next_shift(shifts, mode, start)[0]
        first_start = min(first_start, begins)
        first_end = min(first_end, work_end(shifts, mode, begins, work))
    heads.time[2 * job + START] = first_start
    if first_end > heads.time[2 * job + FINISH]:
        heads.time[2 * job + FINISH] = first_end
        heads.pushed_by[2 * job + FINISH] = OTHER_SIDE
