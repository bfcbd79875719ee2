"""List scheduling by the clock: whenever jobs can start, those of the best rank do.

A job that cannot start is parked on the running job in its way and looked at again when that one
ends, so no conflict is ever listed and the work is near linear.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists, ints, places
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.kernel import inlined, inner, kernel

HANDLES = PAPER | {Feature.DUE_DATES}
# Looks at waiting jobs that one schedule may take, and the least that each job is allowed.
LOOKS = 6_000_000
LOOKS_PER_JOB = 40
NOBODY = -1


class RankedJobs(NamedTuple):
    """The jobs with their conflicts and successors. Those of low `rank` are preferred."""

    duration: Ints
    rank: Ints
    neighbours: Lists
    resources: Lists
    successors: Lists
    span_start: Ints
    span_end: Ints
    machines: int


class State(NamedTuple):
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
    jobs = RankedJobs(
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
    state = _empty_state(problem)
    while not _run(jobs, state, lookahead, allowance):
        lookahead = max(allowance, lookahead // 6)
        state = _empty_state(problem)
    return Schedule.from_starts(state.clock - problem.duration, problem.duration)


def _empty_state(problem: Problem) -> State:
    count = problem.job_count
    return State(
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
def _run(jobs: RankedJobs, state: State, lookahead: int, allowance: int) -> bool:
    """Dispatches all jobs, with at most `lookahead` of them parked at a time.

    Returns False if it gave up, because it looked at waiting jobs more than `allowance` times for
    each job that started.
    """
    count = len(jobs.duration)
    for job in range(count):
        push(state.events, state.clock, job)
    busy = 0
    parked = 0
    credit = allowance * (count // 8 + 1)
    while state.events[0]:
        now = state.clock[state.events[1]]
        while state.events[0] and state.clock[state.events[1]] == now:
            job = pop(state.events, state.clock)
            if state.running[job]:
                busy -= 1
                parked -= _finish(jobs, state, job)
            else:
                _clear_obstacle(jobs, state, job)
        while state.ready[0] and busy < jobs.machines and parked < lookahead:
            job = pop(state.ready, jobs.rank)
            blocker = _blocker(jobs, state, job)
            credit -= 1
            if blocker == NOBODY:
                state.clock[job] = now + jobs.duration[job]
                push(state.events, state.clock, job)
                _occupy(jobs, state, job, job)
                busy += 1
                credit += allowance
            else:
                state.next_parked[job] = state.first_parked[blocker]
                state.first_parked[blocker] = job
                parked += 1
        if credit < 0 and lookahead > allowance:
            return False
    return True


@inner
def _clear_obstacle(jobs: RankedJobs, state: State, job: int) -> None:
    state.missing[job] -= 1
    if not state.missing[job]:
        push(state.ready, jobs.rank, job)


@inner
def _finish(jobs: RankedJobs, state: State, job: int) -> int:
    """Ends a running job, and returns how many parked jobs that woke."""
    _occupy(jobs, state, job, np.int64(NOBODY))
    for entry in range(jobs.successors.offsets[job], jobs.successors.offsets[job + 1]):
        _clear_obstacle(jobs, state, jobs.successors.items[entry])
    woken = 0
    waiting = state.first_parked[job]
    while waiting != NOBODY:
        push(state.ready, jobs.rank, waiting)
        waiting = state.next_parked[waiting]
        woken += 1
    return woken


@inner
def _occupy(jobs: RankedJobs, state: State, job: int, holder: int | np.int64) -> None:
    """Gives what the job needs to `holder`: the job itself, or nobody."""
    state.running[job] = holder != NOBODY
    for entry in range(jobs.resources.offsets[job], jobs.resources.offsets[job + 1]):
        state.holder[jobs.resources.items[entry]] = holder
    if jobs.span_start[job] < jobs.span_end[job]:
        node = len(state.spans) // 2 + jobs.span_start[job]
        key = jobs.span_start[job] * len(jobs.duration) + job
        state.spans[node] = NOBODY if holder == NOBODY else key
        while node > 1:
            node >>= 1
            state.spans[node] = max(state.spans[2 * node], state.spans[2 * node + 1])


@inner
def _blocker(jobs: RankedJobs, state: State, job: int) -> int:
    """A running job in this one's way, the one that ends last among those found."""
    found = NOBODY
    for entry in range(jobs.resources.offsets[job], jobs.resources.offsets[job + 1]):
        other = state.holder[jobs.resources.items[entry]]
        if other != NOBODY and (found == NOBODY or state.clock[other] > state.clock[found]):
            found = other
    if found != NOBODY:
        return found
    for entry in range(jobs.neighbours.offsets[job], jobs.neighbours.offsets[job + 1]):
        other = jobs.neighbours.items[entry]
        if state.running[other]:
            return int(other)
    return _span_blocker(jobs, state, job)


@inlined
def _span_blocker(jobs: RankedJobs, state: State, job: int) -> int:
    """A running job whose span meets this one's, or NOBODY."""
    if jobs.span_start[job] == jobs.span_end[job]:
        return NOBODY
    # Running spans are disjoint, so only the last that starts before this one's end can meet it.
    low = len(state.spans) // 2
    last = NOBODY
    high = low + jobs.span_end[job]
    while low < high:
        if low & 1:
            last = max(last, state.spans[low])
        if high & 1:
            last = max(last, state.spans[high - 1])
        low = (low + 1) >> 1
        high = high >> 1
    other = last % len(jobs.duration)
    return other if last != NOBODY and jobs.span_end[other] > jobs.span_start[job] else NOBODY
