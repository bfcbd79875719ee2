"""List scheduling by the clock: whenever jobs can start, those of the best rank do.

A job that cannot start is parked on the running job in its way and looked at again when that one
ends, so no conflict is ever listed and the work is near linear.
"""

from typing import NamedTuple

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.structure.graph import places
from app.scheduling.support.arrays import Flags, Floats, Ints, Lists, ints
from app.scheduling.support.binary_heap import pop, push
from app.scheduling.support.kernel import inner, kernel

# Looks at waiting jobs that one schedule may take, and the least that each job is allowed.
LOOKS = 6_000_000
LOOKS_PER_JOB = 40
NOBODY = -1


class Jobs(NamedTuple):
    duration: Ints
    rank: Ints
    neighbours: Lists
    resources: Lists
    successors: Lists
    span_start: Ints
    span_end: Ints
    machines: int


class Floor(NamedTuple):
    """What runs now, and who waits for what."""

    clock: Ints  # when a job is released, and once it has started, when it ends
    running: Flags
    holder: Ints  # of each resource
    spans: Ints  # a tree of maxima over span_start × job count + job, for the running jobs
    missing: Ints  # unfinished predecessors, and one more until the release
    first_parked: Ints
    next_parked: Ints
    ready: Ints  # heap by rank
    events: Ints  # heap by clock


def dispatch(problem: Problem, priority: Floats) -> Schedule:
    """The list schedule that prefers jobs of low `priority`."""
    count = problem.job_count
    rank = places(np.argsort(priority, kind="stable"))
    jobs = Jobs(
        problem.duration,
        rank,
        problem.neighbours,
        problem.job_resources,
        problem.successors,
        problem.span_start,
        problem.span_end,
        problem.machine_limit or count,
    )
    allowance = max(LOOKS_PER_JOB, LOOKS // count)
    lookahead = count
    while not _run(jobs, floor := _empty_floor(problem), lookahead, allowance):
        lookahead = max(allowance, lookahead // 6)
    return Schedule.from_starts(floor.clock - problem.duration, problem.duration)


def _empty_floor(problem: Problem) -> Floor:
    count = problem.job_count
    return Floor(
        clock=ints(problem.release),
        running=np.zeros(count, np.bool_),
        holder=np.full(problem.resources.row_count, NOBODY),
        spans=np.full(2 * (int(problem.span_end.max()) + 1), NOBODY),
        missing=problem.predecessors.sizes() + 1,
        first_parked=np.full(count, NOBODY),
        next_parked=np.full(count, NOBODY),
        ready=np.zeros(count + 1, np.int64),
        events=np.zeros(count + 1, np.int64),
    )


@kernel
def _run(jobs: Jobs, floor: Floor, lookahead: int, allowance: int) -> bool:
    """Parks at most `lookahead` jobs. Gives up when that takes over `allowance` looks a job."""
    count = len(jobs.duration)
    for job in range(count):
        push(floor.events, floor.clock, job)
    busy, parked, credit = 0, 0, allowance * (count // 8 + 1)
    while floor.events[0]:
        now = floor.clock[floor.events[1]]
        while floor.events[0] and floor.clock[floor.events[1]] == now:
            job = pop(floor.events, floor.clock)
            if floor.running[job]:
                busy -= 1
                parked -= _finish(jobs, floor, job)
            else:
                _clear_obstacle(jobs, floor, job)
        while floor.ready[0] and busy < jobs.machines and parked < lookahead:
            job = pop(floor.ready, jobs.rank)
            blocker = _blocker(jobs, floor, job)
            credit -= 1
            if blocker == NOBODY:
                floor.clock[job] = now + jobs.duration[job]
                push(floor.events, floor.clock, job)
                _occupy(jobs, floor, job, job)
                busy += 1
                credit += allowance
            else:
                floor.next_parked[job] = floor.first_parked[blocker]
                floor.first_parked[blocker] = job
                parked += 1
        if credit < 0 and lookahead > allowance:
            return False
    return True


@inner
def _clear_obstacle(jobs: Jobs, floor: Floor, job: int) -> None:
    floor.missing[job] -= 1
    if not floor.missing[job]:
        push(floor.ready, jobs.rank, job)


@inner
def _finish(jobs: Jobs, floor: Floor, job: int) -> int:
    """Returns how many parked jobs it woke."""
    _occupy(jobs, floor, job, np.int64(NOBODY))
    for entry in range(jobs.successors.offsets[job], jobs.successors.offsets[job + 1]):
        _clear_obstacle(jobs, floor, jobs.successors.items[entry])
    woken, waiting = 0, floor.first_parked[job]
    while waiting != NOBODY:
        push(floor.ready, jobs.rank, waiting)
        waiting = floor.next_parked[waiting]
        woken += 1
    return woken


@inner
def _occupy(jobs: Jobs, floor: Floor, job: int, holder: int | np.int64) -> None:
    """Gives what the job needs to `holder`: the job itself, or nobody."""
    floor.running[job] = holder != NOBODY
    for entry in range(jobs.resources.offsets[job], jobs.resources.offsets[job + 1]):
        floor.holder[jobs.resources.items[entry]] = holder
    if jobs.span_start[job] < jobs.span_end[job]:
        node = len(floor.spans) // 2 + jobs.span_start[job]
        key = jobs.span_start[job] * len(jobs.duration) + job
        floor.spans[node] = NOBODY if holder == NOBODY else key
        while node > 1:
            node >>= 1
            floor.spans[node] = max(floor.spans[2 * node], floor.spans[2 * node + 1])


@inner
def _blocker(jobs: Jobs, floor: Floor, job: int) -> int:
    """A running job in this one's way, the one that ends last among those found."""
    found = NOBODY
    for entry in range(jobs.resources.offsets[job], jobs.resources.offsets[job + 1]):
        other = floor.holder[jobs.resources.items[entry]]
        if other != NOBODY and (found == NOBODY or floor.clock[other] > floor.clock[found]):
            found = other
    if found != NOBODY:
        return found
    for entry in range(jobs.neighbours.offsets[job], jobs.neighbours.offsets[job + 1]):
        other = jobs.neighbours.items[entry]
        if floor.running[other]:
            return int(other)
    if jobs.span_start[job] == jobs.span_end[job]:
        return NOBODY
    # Running spans are disjoint, so only the last that starts before this one's end can meet it.
    low, last = len(floor.spans) // 2, NOBODY
    high = low + jobs.span_end[job]
    while low < high:
        if low & 1:
            last = max(last, floor.spans[low])
        if high & 1:
            last = max(last, floor.spans[high - 1])
        low, high = (low + 1) >> 1, high >> 1
    other = last % len(jobs.duration)
    return other if last != NOBODY and jobs.span_end[other] > jobs.span_start[job] else NOBODY
