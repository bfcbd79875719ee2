"""Bounds on the makespan from work that has to pass through a bottleneck."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from minsum.scheduling.bounds.relaxation import relaxed
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.implied import exclusions
from minsum.scheduling.structure.lane_usage import Usage, availability, usage_of, usage_with
from minsum.scheduling.structure.precedence import earliest_starts, tails
from minsum.scheduling.support.arrays import Flags, Ints, Lists, floats, ints, offsets_of
from minsum.scheduling.support.budget import Budget

HANDLES = (PAPER | PLANT) - {Feature.SETUPS, Feature.DEADLINES}
MAX_CLIQUE_JOBS = 2500
CLIQUE_TRIES = 300
# Of the cover's cliques: more would take much memory, and longer than the bound has.
MOST_CLIQUES = 50_000
# Heads that are tried as the beginning of a lane's work.
HEADS = 16
PRICE_ROUNDS = 400
MARGIN = 1e-10


def suits(problem: Problem) -> bool:
    """Whether the objective is the makespan."""
    return problem.is_makespan


def bounds(problem: Problem, known: Schedule, budget: Budget) -> Iterator[Fraction]:
    """Yields proved bounds."""
    return map(problem.cost_until, _makespans(problem, budget))


def _makespans(problem: Problem, budget: Budget) -> Iterator[int]:
    head = earliest_starts(problem)
    tail = tails(problem)
    if problem.alternatives:
        yield math.ceil(_priced_lanes(usage_of(problem), head, tail, budget) * (1 - MARGIN))
    plain = relaxed(problem, HANDLES - {Feature.ALTERNATIVES})
    if not plain:
        return
    yield from _lanes(plain, head, tail, budget)
    if problem.job_count <= MAX_CLIQUE_JOBS and not budget.expired:
        for clique in _heavy_cliques(exclusions(plain), plain.duration, budget):
            yield _one_lane(head[clique], plain.duration[clique], tail[clique], 1)


def _lanes(problem: Problem, head: Ints, tail: Ints, budget: Budget) -> Iterator[int]:
    """Yields bounds on the makespan from each lane's work, the busiest lane first."""
    usage = usage_with(problem, _busiest_cliques(problem))
    job = usage.lanes.owners()
    lane = usage.lanes.items
    profiles = availability(problem, usage)
    total = np.bincount(lane, floats(usage.units) * problem.duration[job], len(usage.capacity))
    by_lane = Lists.from_entries(lane, np.arange(len(lane)), len(total))
    for row in np.argsort(-total / usage.capacity):
        if budget.expired:
            return
        if total[row] < 2**62:
            jobs = job[by_lane.row(row)]
            capacity = int(usage.capacity[row])
            work = usage.units[by_lane.row(row)] * problem.duration[jobs]
            yield _one_lane(head[jobs], work, tail[jobs], capacity)
            if 1 < capacity < len(jobs) and not problem.preemptive:
                yield _whole_jobs(head[jobs], problem.duration[jobs], tail[jobs], capacity)
            if problem.downtime:
                for calendar, factor in ((row, 1), (len(total), capacity)):
                    _, time, room = profiles.select(ints([calendar]))
                    end = _done_by(time, room * factor, int(head[jobs].min()), int(work.sum()))
                    yield end + int(tail[jobs].min())


def _busiest_cliques(problem: Problem) -> Lists:
    """Of the cliques that cover pairs and spans, those with the most work, in their own order."""
    cliques = clique_cover(problem).beside_resources
    work = np.bincount(cliques.owners(), problem.duration[cliques.items], cliques.row_count)
    return cliques.select(np.sort(np.argsort(-work)[:MOST_CLIQUES]))


def _one_lane(head: Ints, work: Ints, tail: Ints, capacity: int) -> int:
    """A bound on the makespan from the jobs of one lane.

    The jobs with a head of at least h and a tail of at least t need h, then the time for their
    work, then t.
    """
    order = np.argsort(-tail)
    best = 0
    head = head[order]
    work = work[order]
    tail = tail[order]
    heads = np.unique(head)
    for opens in heads[:: -(-len(heads) // HEADS)]:
        late = head >= opens
        best = max(best, int(opens + (tail[late] - (-np.cumsum(work[late]) // capacity)).max()))
    return best


def _whole_jobs(head: Ints, duration: Ints, tail: Ints, capacity: int) -> int:
    """A bound on the makespan from more jobs than a lane has units, none of them interrupted.

    Each unit waits for a head and a tail of its own. And of the k × capacity + 1 longest jobs,
    some unit runs k + 1.
    """
    idle = sum(np.sort(head)[:capacity].tolist()) + sum(np.sort(tail)[:capacity].tolist())
    in_the_mean = -(-(idle + int(duration.sum())) // capacity)
    work = offsets_of(np.sort(duration)[::-1])
    longest = np.arange(1, len(duration) + 1, capacity)
    on_one_unit = work[longest] - work[longest - 1 - longest // capacity]
    return max(in_the_mean, int(head.min() + on_one_unit.max() + tail.min()))


def _done_by(time: Ints, room: Ints, start: int, work: int) -> int:
    """When a profile has had room for this much work since `start`."""
    for begin, end, units in zip(time.tolist(), time[1:].tolist(), room.tolist(), strict=False):
        opens = max(begin, start)
        if units and end > opens:
            if (end - opens) * units >= work:
                return int(opens - (-work // units))
            work -= (end - opens) * units
    return 0


def _heavy_cliques(apart: Flags, duration: Ints, budget: Budget) -> Iterator[Ints]:
    """Yields ever heavier cliques, each grown greedily from a random part of the last."""
    rng = np.random.default_rng(0)
    best = ints([])
    promise = np.array([duration[row].sum() for row in apart], np.float64) + duration
    for attempt in range(CLIQUE_TRIES):
        if budget.expired:
            return
        clique = best[rng.random(len(best)) < rng.uniform(0.5, 0.95)].tolist()
        free = apart[clique].all(axis=0)
        score = (
            promise**3 * duration ** rng.random() * rng.uniform(1, 1 + min(attempt, 1), len(free))
        )
        for job in np.flatnonzero(free)[np.argsort(-score[free])].tolist():
            if free[job]:
                clique.append(job)
                free &= apart[job]
        if duration[clique].sum() > duration[best].sum():
            best = ints(clique)
            yield best


def _priced_lanes(usage: Usage, head: Ints, tail: Ints, budget: Budget) -> float:
    """Put a price on each lane's work: the cheapest modes cost no more than the lanes can supply.

    A lane works between the least head and the least tail of the jobs that may use it.
    """
    mode = usage.lanes.owners()
    lane = usage.lanes.items
    count = len(usage.capacity)
    if not count:
        return 0.0
    job = usage.mode_job
    work = floats(usage.units) * usage.duration[mode] / usage.capacity[lane]
    opens, closes = np.full((2, count), 2**61)
    np.minimum.at(opens, lane, head[job[mode]])
    np.minimum.at(closes, lane, tail[job[mode]])
    idle = floats(opens + closes)
    price = np.ones(count)
    best = 0.0
    for done in range(PRICE_ROUNDS):
        if budget.expired:
            break
        price /= price.sum()
        cost = np.bincount(mode, work * price[lane], len(job))
        least = np.minimum.reduceat(cost, usage.modes[:-1])
        best = max(best, float(least.sum() + price @ idle))
        odds = ((least[job] + 1e-300) / (cost + 1e-300)) ** (5 + done / 2)
        chance = odds / np.add.reduceat(odds, usage.modes[:-1])[job]
        load = np.bincount(lane, work * chance[mode], count) + idle + 1e-9
        price = np.maximum(
            price * np.clip(load / (price @ load), 0.5, 2) ** (4 / (8 + done / 2)), 1e-9
        )
    return best
