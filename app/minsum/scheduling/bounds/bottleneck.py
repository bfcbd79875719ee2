"""Which of some dates one lane can meet at best, by Lawler and Moore's recursion.

The jobs that meet their dates have all their work before those, so in the order of the dates each
prefix of that work fits in what the lane supplies by then. That is a knapsack.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.heads import heads_of
from minsum.scheduling.bounds.working_time import working_steps
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.implied import pooled
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.support.arrays import Ints, Lists, ints
from minsum.scheduling.support.budget import Budget

# Promises × amounts of work in one table. With more, work counts in a larger unit.
MAX_CELLS = 20_000_000
MAX_WIDTH = 200_000
# Keeps sums of penalties within 64 bits.
MAX_PENALTY = 2**60


class Promise(NamedTuple):
    """Either all these jobs end by the date, or the penalty is paid."""

    jobs: Ints
    date: int
    penalty: int


def least_penalty(problem: Problem, promises: list[Promise], budget: Budget) -> int:
    """A bound on the sum of the penalties, from the busiest lanes for which there is time."""
    if not any(each.penalty for each in promises):
        return 0
    # A job's work may count only once.
    promise = np.full(problem.job_count, NONE)
    for index in reversed(range(len(promises))):
        promise[promises[index].jobs] = index
    usage = usage_of(replace(pooled(problem), alternatives=None, alternative_cost=None))
    job = usage.lanes.owners()
    lane = usage.lanes.items
    entries = np.flatnonzero(promise[job] != NONE)
    by_lane = Lists.from_entries(lane[entries], entries, len(usage.capacity))
    work = usage.units.astype(object) * problem.duration[job]
    load = np.bincount(lane[entries], work[entries].astype(float), by_lane.row_count)
    head = heads_of(problem).start
    best = 0
    for row in np.argsort(-load / usage.capacity).tolist():
        own = by_lane.row(row)
        if budget.expired or not len(own):
            break
        indices, place = np.unique(promise[job[own]], return_inverse=True)
        needs = np.zeros(len(indices), object)
        np.add.at(needs, place, work[own])
        dates = ints([promises[index].date for index in indices])
        steps = _steps(problem, int(usage.resource[row]), int(head[job[own]].min()), dates)
        supply = steps.astype(object) * int(usage.capacity[row])
        penalties = [promises[index].penalty for index in indices]
        best = max(best, _knapsack(sorted(zip(supply, needs, penalties, strict=True))))
    return best


def _steps(problem: Problem, resource: int, opens: int, dates: Ints) -> Ints:
    """How long the lane works from its opening to each date."""
    # Lanes that are no resource of the problem have no breaks.
    is_own = 0 <= resource < problem.resources.row_count
    times = np.append(np.maximum(dates, opens), opens)
    steps = working_steps(problem, resource if is_own else None, times)
    return ints(steps[:-1] - steps[-1])


def _knapsack(items: list[tuple[int, int, int]]) -> int:
    """The least penalty. Each item is the supply by its date, its work and its penalty."""
    most = min(items[-1][0], sum(work for _, work, _ in items))
    unit = 1 + most // max(1, min(MAX_WIDTH, MAX_CELLS // len(items)))
    money = 1 + sum(penalty for _, _, penalty in items) // MAX_PENALTY
    # For each amount of work, the most penalty that at most so much can save.
    saved = np.zeros(most // unit + 1, np.int64)
    total = 0
    for supply, work, penalty in items:
        last = min(supply, most) // unit
        size = work // unit
        total += penalty // money
        if size <= last:
            taken = saved[: last - size + 1] + penalty // money
            np.maximum(saved[size : last + 1], taken, out=saved[size : last + 1])
            saved[last:] = saved[last]
    return (total - int(saved[-1])) * money
