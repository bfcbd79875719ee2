"""Quick proofs that there is no schedule: some jobs need more time than they have."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.contradictions import impossible_cycle, late_path
from minsum.scheduling.bounds.working_time import working_steps
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, Feature
from minsum.scheduling.result import Cause, Conflict, Shortage
from minsum.scheduling.structure.cliques import clique_cover, with_machines
from minsum.scheduling.structure.precedence import (
    delays_before,
    earliest_starts,
    own_latest_ends,
    own_latest_starts,
)
from minsum.scheduling.support.arrays import Flags, Ints, ints
from minsum.scheduling.support.budget import Budget


class _Lane(NamedTuple):
    """A resource, a clique or the machines, with those of its jobs that are bound to a time."""

    jobs: Ints
    units: Ints
    capacity: int
    resource: int | None
    is_machines: bool


def overload(problem: Problem, budget: Budget) -> Conflict | None:
    """Finds required jobs with an impossible cycle, a chain that is too long, or a crowded lane.

    It uses only durations, the jobs' own dates, links, breaks and what jobs surely share. No other
    rule can shorten a job or widen its window.
    """
    conflict = impossible_cycle(problem) or _late_chain(problem) or late_path(problem)
    if conflict:
        return conflict
    opens = problem.dates.earliest_start
    closes = own_latest_ends(problem)
    is_bound = (closes < NEVER // 2) & (problem.job_set == NONE) & (problem.duration > 0)
    for lane in _lanes(problem, is_bound):
        if budget.expired:
            break
        work = (problem.duration[lane.jobs].astype(object) * lane.units.astype(object)).tolist()
        windows = np.concatenate((opens[lane.jobs], closes[lane.jobs]))
        first, last = working_steps(problem, lane.resource, windows).reshape(2, -1)
        crowd = _crowded(first.tolist(), last.tolist(), work, lane.capacity)
        if crowd:
            jobs = np.sort(lane.jobs[crowd])
            demand = sum(work[index] for index in crowd)
            window = int(opens[jobs].min()), int(closes[jobs].max())
            uptime = int(last[crowd].max() - first[crowd].min())
            return _with_breaks_noted(problem, _overloaded(lane, jobs, demand, window, uptime))
    return None


def _with_breaks_noted(problem: Problem, conflict: Conflict) -> Conflict:
    """Names the breaks where its jobs have some, since they can make the shortfall larger."""
    if not problem.breaks:
        return conflict
    modes = problem.modes.of_jobs.select(ints(conflict.jobs)).items
    if not problem.mode_calendars.sizes()[modes].any():
        return conflict
    return replace(conflict, rules=conflict.rules | {Feature.BREAKS})


def _overloaded(
    lane: _Lane, jobs: Ints, demand: int, window: tuple[int, int], uptime: int
) -> Conflict:
    earliest, latest = window
    work = -(-demand // lane.capacity)
    shortage = Shortage(
        resources=() if lane.resource is None else (lane.resource,),
        capacity=lane.capacity,
        supply=lane.capacity * uptime,
        demand=demand,
        uptime=uptime if uptime < latest - earliest else None,
    )
    return Conflict(
        jobs=tuple(jobs.tolist()),
        cause=Cause.OVERLOAD,
        resource=lane.resource,
        work=work,
        earliest=earliest,
        latest=latest,
        is_explained=True,
        shortfall=work - uptime,
        shortages=(shortage,),
        rules=frozenset({Feature.MACHINES} if lane.is_machines else ()),
    )


def _late_chain(given: Problem) -> Conflict | None:
    problem = given.without(frozenset({Feature.LINKS, Feature.MAX_DELAYS}))
    is_required = problem.job_set == NONE
    own = problem.dates.earliest_start
    head = earliest_starts(problem)
    latest = own_latest_starts(problem)
    late = np.flatnonzero((head > latest) & is_required)
    if not len(late):
        return None
    last = int(late[np.lexsort((head[late], own[late] <= latest[late]))[0]])
    arcs = problem.predecessors
    chain = [last]
    length = 0
    while own[chain[-1]] + length <= latest[last]:
        entries = slice(arcs.offsets[chain[-1]], arcs.offsets[chain[-1] + 1])
        before = arcs.items[entries]
        step = problem.duration[before] + delays_before(problem)[entries]
        critical = int(np.where(is_required[before], head[before] + step, NONE).argmax())
        chain.append(int(before[critical]))
        length += int(step[critical])
    conflict = Conflict(
        jobs=tuple(reversed(chain)),
        cause=Cause.CHAIN if len(chain) > 1 else Cause.WINDOW,
        work=length + int(problem.duration[last]),
        earliest=int(own[chain[-1]]),
        latest=int(latest[last] + problem.duration[last]),
        is_explained=True,
        shortfall=int(own[chain[-1]]) + length - int(latest[last]),
    )
    return _with_breaks_noted(problem, conflict)


def _lanes(problem: Problem, bound: Flags) -> Iterator[_Lane]:
    users = problem.resources
    others = with_machines(problem, clique_cover(problem).beside_resources)
    lanes = users.joined(others)
    units = np.append(problem.held_units, np.ones_like(others.items))
    capacity = np.append(problem.capacities, np.ones(others.row_count, np.int64))
    if problem.machine_limit:
        capacity[-1] = problem.machine_limit
    entries = lanes.entries().filtered(bound[lanes.items])
    for lane in np.flatnonzero(entries.sizes() > 1).tolist():
        own = entries.row(lane)
        yield _Lane(
            jobs=lanes.items[own],
            units=units[own],
            capacity=int(capacity[lane]),
            resource=lane if lane < users.row_count else None,
            is_machines=problem.machine_limit > 0 and lane == lanes.row_count - 1,
        )


def _crowded(opens: list[int], closes: list[int], work: list[int], capacity: int) -> list[int]:
    """Few jobs with more work than fits between their first opening and last closing, or none.

    Earliest deadline first, with interruptions on one fast machine, finds a late job if any exist.
    """
    coming = sorted(range(len(work)), key=opens.__getitem__, reverse=True)
    waiting: list[list[int]] = []
    now = 0
    while coming or waiting:
        if not waiting:
            now = opens[coming[-1]] * capacity
        while coming and opens[coming[-1]] * capacity <= now:
            job = coming.pop()
            heapq.heappush(waiting, [closes[job], job, work[job]])
        close, _, left = waiting[0]
        piece = min(left, opens[coming[-1]] * capacity - now) if coming else left
        now = now + piece
        waiting[0][2] = left - piece
        if piece == left:
            heapq.heappop(waiting)
            if now > close * capacity:
                return _fewest(opens, closes, work, capacity, close)
    return []


def _fewest(
    opens: list[int], closes: list[int], work: list[int], capacity: int, close: int
) -> list[int]:
    """The largest jobs of the shortest overloaded window that ends at `close`."""
    due = [job for job in range(len(work)) if closes[job] <= close]
    due.sort(key=opens.__getitem__, reverse=True)
    totals = enumerate(accumulate(work[job] for job in due))
    last = next(at for at, total in totals if total > (close - opens[due[at]]) * capacity)
    room = (close - opens[due[last]]) * capacity
    largest = sorted(due[: last + 1], key=work.__getitem__, reverse=True)
    totals = enumerate(accumulate(work[job] for job in largest))
    return largest[: 1 + next(at for at, total in totals if total > room)]
