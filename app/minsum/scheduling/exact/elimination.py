"""Dynamic programming for trees, and other conflict graphs of small treewidth.

Each job has few starts worth trying. Jobs are eliminated one by one: a table keeps the least cost
of those that are gone, for each choice of starts of their remaining neighbours.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.exact.best import Best
from minsum.scheduling.model.problem import MAX_HORIZON, Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.graph import conflict_graph
from minsum.scheduling.structure.scales import time_step
from minsum.scheduling.structure.treewidth import Bag, elimination_order
from minsum.scheduling.support.arrays import Ints, Lists, floats, ints
from minsum.scheduling.support.budget import Budget

HANDLES = frozenset({Feature.RELEASES, Feature.DUE_DATES, Feature.PREEMPTION})
MAX_MEAN_DEGREE = 10
MAX_TABLE = 8_000_000
MAX_EXACT_TABLE = 500_000
MAX_KEPT = 100_000_000
# About what is done in a second, and what a job costs beside its table.
CELLS_A_SECOND = 60_000_000
CELLS_A_JOB = 3000
# Up to this many starts a job in the mean, every step is tried. Beyond, only ends of other jobs.
FEW_STARTS = 30
MAX_WALKS = 400_000


class Table(NamedTuple):
    """A cost for each choice of starts of some jobs."""

    jobs: tuple[int, ...]  # in the order of elimination, one for each axis
    values: NDArray[Any]


def supports(problem: Problem) -> bool:
    """Whether it knows the problem's rules. The graph is looked at only later."""
    return problem.rules <= HANDLES and (not problem.preemptive or problem.has_unit_durations)


def eliminate(best: Best, budget: Budget) -> None:
    """Finds and proves the optimum, unless the tables would be too large for the budget."""
    problem = best.problem
    count = problem.job_count
    graph = conflict_graph(problem, clique_cover(problem), 3 * MAX_MEAN_DEGREE * count)
    if graph is None or len(graph.items) > MAX_MEAN_DEGREE * count:
        return
    if count * CELLS_A_JOB > CELLS_A_SECOND * budget.remaining:
        return
    with suppress(TimeoutError):
        bags = elimination_order(graph, budget)
        if not bags:
            return
        starts = _starts(problem, graph, budget)
        kept = [math.prod(len(starts[other]) for other in bag.later) for bag in bags]
        cells = [size * len(starts[bag.vertex]) for bag, size in zip(bags, kept, strict=True)]
        quick = sum(cells) <= CELLS_A_SECOND * budget.remaining
        if quick and max(cells) <= MAX_TABLE and sum(kept) <= MAX_KEPT:
            tables = partial(_cheapest, problem, graph, bags, starts, budget)
            _solve(best, tables, repeatable=max(cells) <= MAX_EXACT_TABLE)


def _solve(best: Best, cheapest: Callable[[NDArray[Any]], Schedule], *, repeatable: bool) -> None:
    """In floats first. Where those can have erred, once more in Python's slow integers."""
    problem = best.problem
    terms = problem.objective_terms
    unit, whole, total = terms.whole_weights
    schedule = cheapest(floats(whole) if total < 2**53 else terms.weight)
    best.offer(schedule)
    floor = terms.cost(problem.release + problem.duration)
    excess = problem.cost_of(schedule) - floor
    if total < 2**53 and excess / unit < 2**53:
        best.close()
        return
    best.prove(floor + excess * (1 - Fraction(problem.job_count + 4, 2**50)))
    if repeatable:
        best.offer(cheapest(whole.astype(object)))
        best.close()


def _starts(problem: Problem, graph: Lists, budget: Budget) -> list[Ints]:
    """Among them are those of a schedule in which no job could start sooner by itself.

    A neighbour rules out fewer starts than the two jobs last, so one of the first few is free.
    """
    step = time_step(problem)
    duration = problem.duration
    blocked = np.zeros(problem.job_count, object)
    np.add.at(
        blocked,
        graph.owners(),
        (duration[graph.items] + duration[graph.owners()] - step).astype(object),
    )
    latest = np.minimum(problem.release + blocked, problem.horizon).tolist()
    release = problem.release.tolist()
    steps = blocked.sum() // step
    if steps > FEW_STARTS * problem.job_count and (found := _walks(problem, graph, latest, budget)):
        return found
    if steps > MAX_KEPT // 10:
        raise TimeoutError
    return [np.arange(first, last + 1, step) for first, last in zip(release, latest, strict=True)]


def _walks(problem: Problem, graph: Lists, latest: list[int], budget: Budget) -> list[Ints] | None:
    """Such a job starts at its release, or at the end of a path of jobs that wait in turn."""
    release = problem.release.tolist()
    duration = problem.duration.tolist()
    neighbours = [graph.row(job).tolist() for job in range(problem.job_count)]
    # For each start, the neighbour that it follows; -1 for none, or for several.
    source: list[dict[int, int]] = [{time: -1} for time in release]
    waiting = deque(enumerate(release))
    walks = 0
    while waiting:
        job, start = waiting.popleft()
        end = start + duration[job]
        walks = walks + len(neighbours[job])
        if walks > MAX_WALKS + 20 * problem.job_count:
            return None
        if not len(waiting) % 256:
            budget.check()
        for other in neighbours[job]:
            onward = other != source[job][start] and release[other] < end <= latest[other]
            if onward and source[other].get(end) not in (job, -1):
                source[other][end] = -1 if end in source[other] else job
                waiting.append((other, end))
    return [ints(list(own)) for own in source]


def _cheapest(
    problem: Problem,
    graph: Lists,
    bags: list[Bag],
    starts: list[Ints],
    budget: Budget,
    weight: NDArray[Any],
) -> Schedule:
    """The tables are of the type of `weight`."""
    duration = problem.duration
    # Costs count from each job's earliest end, which keeps them small.
    free = np.maximum(problem.release, problem.objective_terms.due - duration)
    barred = weight.sum() * 4 * MAX_HORIZON + 1 if weight.dtype == object else np.inf
    clash_cost = np.array([0, barred], weight.dtype)
    inbox: defaultdict[int, list[Table]] = defaultdict(list)
    choices = []
    for job, later in bags:
        budget.check()
        own = starts[job]
        axes = (job, *later)
        rivals = set(graph.row(job).tolist())
        total = np.zeros([len(starts[axis]) for axis in axes], weight.dtype)
        late = np.maximum(own - free[job], 0).astype(weight.dtype)
        total += _along(Table((job,), weight[job] * late), axes)
        for other in rivals.intersection(later):
            gap = starts[other] - own[:, None]
            clash = (-duration[other] < gap) & (gap < duration[job])
            total += _along(Table((job, other), clash_cost[clash.view(np.uint8)]), axes)
        for table in inbox.pop(job, ()):
            total += _along(table, axes)
        choices.append(np.asarray(total.argmin(axis=0), np.min_scalar_type(len(own))))
        if later:
            inbox[later[0]].append(Table(later, total.min(axis=0)))
    index = [0] * problem.job_count
    for (job, later), choice in zip(reversed(bags), reversed(choices), strict=True):
        index[job] = int(choice[tuple(index[other] for other in later)])
    start = ints([own[at] for own, at in zip(starts, index, strict=True)])
    return Schedule.from_starts(start, duration)


def _along(table: Table, axes: tuple[int, ...]) -> NDArray[Any]:
    sizes = dict(zip(table.jobs, table.values.shape, strict=True))
    return table.values.reshape([sizes.get(axis, 1) for axis in axes])
