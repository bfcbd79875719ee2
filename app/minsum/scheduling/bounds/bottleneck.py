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
    is_skip: bool = False  # whether that is the cost of skipping them


class Choice(NamedTuple):
    """The promises that one lane had best break, and a bound on the penalties of any schedule."""

    penalty: int
    broken: list[int]


class _Item(NamedTuple):
    supply: int  # by its date
    work: int
    penalty: int
    promise: int


def least_penalty(problem: Problem, promises: list[Promise], budget: Budget) -> Choice:
    """The highest penalty among the busiest lanes for which there is time."""
    best = Choice(0, [])
    if not any(each.penalty for each in promises):
        return best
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
        items = map(_Item, supply, needs, penalties, indices.tolist())
        best = max(best, _knapsack(sorted(items)))
    return best


def _steps(problem: Problem, resource: int, opens: int, dates: Ints) -> Ints:
    """How long the lane works from its opening to each date."""
    # Lanes that are no resource of the problem have no breaks.
    is_own = 0 <= resource < problem.resources.row_count
    times = np.append(np.maximum(dates, opens), opens)
    steps = working_steps(problem, resource if is_own else None, times)
    return ints(steps[:-1] - steps[-1])


def _knapsack(items: list[_Item]) -> Choice:
    """For items in the order of their dates. All rounding is down."""
    most = min(items[-1].supply, sum(item.work for item in items))
    unit = 1 + most // max(1, min(MAX_WIDTH, MAX_CELLS // len(items)))
    money = 1 + sum(item.penalty for item in items) // MAX_PENALTY
    # For each amount of work, the most penalty that at most so much can save.
    saved = np.zeros(most // unit + 1, np.int64)
    is_kept = np.zeros((len(items), len(saved)), np.bool_)
    lasts = [min(item.supply, most) // unit for item in items]
    for item, last, keeps in zip(items, lasts, is_kept, strict=True):
        size = item.work // unit
        if size <= last:
            kept = saved[: last - size + 1] + item.penalty // money
            keeps[size : last + 1] = kept >= saved[size : last + 1]
            np.maximum(saved[size : last + 1], kept, out=saved[size : last + 1])
            saved[last:] = saved[last]
    broken = []
    room = lasts[-1]
    for item, last, keeps in zip(items[::-1], lasts[::-1], is_kept[::-1], strict=True):
        room = min(room, last)
        if keeps[room]:
            room -= item.work // unit
        else:
            broken.append(item)
    return Choice(
        money * sum(item.penalty // money for item in broken), [item.promise for item in broken]
    )
