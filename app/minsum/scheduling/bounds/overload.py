"""Quick proofs that there is no schedule: some jobs need more time than they have."""

import heapq
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.result import Cause, Conflict
from minsum.scheduling.structure.cliques import clique_cover, with_machines
from minsum.scheduling.structure.graph import filtered
from minsum.scheduling.structure.precedence import (
    delays_before,
    earliest_starts,
    own_earliest_starts,
    own_latest_starts,
)
from minsum.scheduling.support.arrays import Flags, Ints, ints
from minsum.scheduling.support.budget import Budget


def overload(problem: Problem, budget: Budget) -> Conflict | None:
    """It knows durations, releases, deadlines, pins, precedences and what jobs surely share.

    No other rule can shorten a job or widen its window.
    """
    if conflict := _late_chain(problem):
        return conflict
    opens, closes = own_earliest_starts(problem), _own_latest_ends(problem)
    for jobs, units, capacity, resource in _lanes(problem, closes < NEVER // 2):
        if budget.expired:
            break
        work = [d * n for d, n in zip(problem.duration[jobs].tolist(), units.tolist(), strict=True)]
        if crowd := _crowded(opens[jobs].tolist(), closes[jobs].tolist(), work, capacity):
            return Conflict(
                jobs=tuple(sorted(jobs[crowd].tolist())),
                cause=Cause.OVERLOAD,
                resource=resource,
                work=-(-sum(work[index] for index in crowd) // capacity),
                earliest=int(opens[jobs[crowd]].min()),
                latest=int(closes[jobs[crowd]].max()),
            )
    return None


def _own_latest_ends(problem: Problem) -> Ints:
    closes = np.full(problem.job_count, NEVER) if problem.deadline is None else problem.deadline
    if (pin := problem.pinned_start) is None:
        return closes
    return ints(np.where(pin == NONE, closes, np.minimum(closes, pin + problem.longest_duration)))


def _late_chain(problem: Problem) -> Conflict | None:
    own, head, latest = (
        own_earliest_starts(problem),
        earliest_starts(problem),
        own_latest_starts(problem),
    )
    if not len(late := np.flatnonzero(head > latest)):
        return None
    last = int(late[np.lexsort((head[late], own[late] <= latest[late]))[0]])
    chain, length, arcs = [last], 0, problem.predecessors
    while own[chain[-1]] + length <= latest[last]:
        entries = slice(arcs.offsets[chain[-1]], arcs.offsets[chain[-1] + 1])
        before = arcs.items[entries]
        step = problem.duration[before] + delays_before(problem)[entries]
        critical = int((head[before] + step).argmax())
        chain.append(int(before[critical]))
        length += int(step[critical])
    return Conflict(
        jobs=tuple(reversed(chain)),
        cause=Cause.CHAIN if len(chain) > 1 else Cause.WINDOW,
        work=length + int(problem.duration[last]),
        earliest=int(own[chain[-1]]),
        latest=int(latest[last] + problem.duration[last]),
    )


def _lanes(problem: Problem, bound: Flags) -> Iterator[tuple[Ints, Ints, int, int | None]]:
    """The jobs of each lane that are bound to a time, their units, its capacity and resource."""
    users, others = (
        problem.resources,
        with_machines(problem, clique_cover(problem).beside_resources),
    )
    lanes = users.joined(others)
    units, capacity = np.ones_like(lanes.items), np.ones(lanes.row_count, np.int64)
    if problem.capacity is not None and problem.units is not None:
        units[: len(problem.units)], capacity[: users.row_count] = problem.units, problem.capacity
    if problem.machine_limit:
        capacity[-1] = problem.machine_limit
    entries = filtered(lanes.entries(), bound[lanes.items])
    for lane in np.flatnonzero(entries.sizes() > 1).tolist():
        resource, own = lane if lane < users.row_count else None, entries.row(lane)
        yield lanes.items[own], units[own], int(capacity[lane]), resource


def _crowded(opens: list[int], closes: list[int], work: list[int], capacity: int) -> list[int]:
    """Few jobs with more work than fits between their first opening and last closing, or none.

    Earliest deadline first, with interruptions on one fast machine, finds a late job if any exist.
    """
    coming = sorted(range(len(work)), key=opens.__getitem__, reverse=True)
    waiting: list[list[int]] = []
    now = 0
    while coming or waiting:
        now = now if waiting else opens[coming[-1]] * capacity
        while coming and opens[coming[-1]] * capacity <= now:
            job = coming.pop()
            heapq.heappush(waiting, [closes[job], job, work[job]])
        close, _, left = waiting[0]
        run = min(left, opens[coming[-1]] * capacity - now) if coming else left
        now, waiting[0][2] = now + run, left - run
        if run == left:
            heapq.heappop(waiting)
            if now > close * capacity:
                return _fewest(opens, closes, work, capacity, close)
    return []


def _fewest(
    opens: list[int], closes: list[int], work: list[int], capacity: int, close: int
) -> list[int]:
    """The largest jobs of the shortest overloaded window that ends at `close`."""
    due = sorted(
        (j for j in range(len(work)) if closes[j] <= close), key=opens.__getitem__, reverse=True
    )
    totals = enumerate(accumulate(work[job] for job in due))
    last = next(at for at, total in totals if total > (close - opens[due[at]]) * capacity)
    room, largest = (
        (close - opens[due[last]]) * capacity,
        sorted(due[: last + 1], key=work.__getitem__, reverse=True),
    )
    totals = enumerate(accumulate(work[job] for job in largest))
    return largest[: 1 + next(at for at, total in totals if total > room)]
