"""Priority rules for list scheduling. A low value goes first."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import costs_of, typical_duration
from minsum.scheduling.structure.clusters import ordering_of
from minsum.scheduling.structure.precedence import latest_starts, longest_paths, tails
from minsum.scheduling.structure.scales import scaled_weights
from minsum.scheduling.support.arrays import Floats, Ints, floats, places

# A late cost counts like a delay of this many typical durations.
LATE_SPREAD = 10


def priorities(problem: Problem) -> Iterator[Floats]:
    """Yields each job's priority under each rule worth trying, the most promising rule first."""
    latest = latest_starts(problem) if problem.missable_rules else np.full(1, NEVER)
    bound = latest < NEVER // 2
    if not bound.any():
        yield from _by_cost(problem)
        return
    for index, rule in enumerate(_by_cost(problem)):
        rank = places(np.argsort(rule, kind="stable"))
        # Jobs that cannot wait go first, by their latest end or their latest start.
        urgencies = [latest + problem.duration]
        if index == 0:
            urgencies.append(latest)
        for urgency in urgencies:
            yield floats(np.where(bound, places(np.argsort(urgency)) - len(rank), rank))
        yield rule


def as_scheduled(problem: Problem, schedule: Schedule) -> Ints:
    """The priorities under which first fit comes closest to this schedule.

    A skipped job stands about where the best rule would have it.
    """
    time = schedule.completion if problem.preemptive else schedule.start
    taken = schedule.taken
    if taken.all():
        return time
    times = np.sort(np.append(time[taken], schedule.makespan))
    rank = places(np.argsort(next(priorities(problem)), kind="stable"))
    time = np.where(taken, time, times[rank * len(times) // len(rank)])
    before_all_successors = -longest_paths(ordering_of(problem).predecessors, 0 * time, -time)
    return np.where(taken, time, before_all_successors)


def _by_cost(problem: Problem) -> Iterator[Floats]:
    crowd = _crowd(problem)
    if problem.is_makespan:
        yield -floats(tails(problem) + problem.duration)
        yield -crowd
        return
    duration = floats(problem.duration)
    weighs = _weights(problem) > 0
    if problem.term_due is not None and weighs.any():
        # Due dates, put off more and more for terms that hold up much at little cost.
        ratio = np.minimum(_ratio(problem, duration), 1e300)
        with np.errstate(over="ignore"):
            relative = np.minimum(ratio / np.median(ratio[weighs]), 1e9)
        spread = float(problem.term_due.std() + duration.mean())
        for factor in (0.5, 0.05, 3.0):
            yield _by_terms(problem, problem.term_due + relative * factor * spread)
    # Smith's rule, and the same with a job's cost scaled by how many jobs it holds up.
    exponents = (0.5, 0.0, 1.0) if crowd.min() < crowd.max() else (0.0,)
    for exponent in exponents:
        yield _by_terms(problem, _ratio(problem, duration * crowd**exponent))
    if problem.has_spans:
        size = duration * np.sqrt(1 + problem.span_end - problem.span_start)
        yield _by_terms(problem, _ratio(problem, size))


def _ratio(problem: Problem, size: Floats) -> Floats:
    """Each term's size over its weight."""
    terms = problem.terms
    with np.errstate(divide="ignore", over="ignore"):
        total = np.add.reduceat(size[terms.items], terms.offsets[:-1])
        # A term of milestones has no size, and may have no weight either.
        return floats(np.maximum(total, 0.5) / _weights(problem))


def _weights(problem: Problem) -> Floats:
    """What a step of delay costs each term, with its late cost spread over a few jobs."""
    if problem.term_late_cost is None:
        return scaled_weights(problem)[0]
    costs = costs_of(problem)
    return costs.term_weight + costs.late_cost / (LATE_SPREAD * typical_duration(problem))


def _by_terms(problem: Problem, priority: Floats) -> Floats:
    """Turns priorities of terms into those of jobs: each takes its most urgent term's."""
    terms = problem.terms
    urgency = terms.row_count - places(np.argsort(priority, kind="stable"))
    own = np.zeros(problem.job_count, np.int64)
    np.maximum.at(own, terms.items, urgency[terms.owners()])
    return -floats(longest_paths(ordering_of(problem).predecessors, np.zeros_like(own), own))


def _crowd(problem: Problem) -> Floats:
    """About how many jobs each job conflicts with, and one more."""
    resources = problem.resources
    crowd = 1.0 + problem.neighbours.sizes()
    rivals = resources.sizes()[resources.owners()] - 1.0
    if problem.capacity is not None and problem.units is not None:
        rivals *= problem.units / problem.capacity[resources.owners()] ** 2
    crowd += np.bincount(resources.items, rivals, len(crowd))
    if problem.has_spans:
        spanned = problem.span_start < problem.span_end
        start = problem.span_start[spanned]
        end = problem.span_end[spanned]
        opened = np.searchsorted(np.sort(start), end)
        crowd[spanned] += opened - np.searchsorted(np.sort(end), start, side="right") - 1
    return floats(crowd)
