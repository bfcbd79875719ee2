"""The order of the precedences, and longest paths through them."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Ints, Lists, ints, places
from minsum.scheduling.support.kernel import kernel


@once
def delays_before(problem: Problem) -> Ints:
    """The delay of each entry of `predecessors`."""
    if problem.delay is None:
        return problem.arcs.delay
    return problem.delay[np.argsort(problem.arcs.after, kind="stable")]


def own_latest_starts(problem: Problem) -> Ints:
    """By each job's own dates; near NEVER for a job without any."""
    dates = problem.dates
    return ints(np.minimum(dates.latest_start, dates.latest_end - problem.duration))


def own_latest_ends(problem: Problem) -> Ints:
    """By each job's own dates; NEVER for a job without any."""
    dates = problem.dates
    unbroken_end = np.where(
        dates.in_one_piece, dates.latest_start + problem.longest_duration, NEVER
    )
    return ints(np.minimum(dates.latest_end, unbroken_end))


@once
def earliest_starts(problem: Problem) -> Ints:
    """Each job's own earliest start, or the end of the longest chain before it."""
    own = problem.dates.earliest_start
    return longest_paths(problem.successors, problem.duration, own, problem.arcs.delay)


@once
def latest_starts(problem: Problem) -> Ints:
    """By the dates of each job and of those after it; above NEVER / 2 without any."""
    return -_backwards(problem, -own_latest_starts(problem) - problem.duration) - problem.duration


def latest_mode_starts(problem: Problem) -> Ints:
    """The same for each mode: a slow one may have to start sooner."""
    job = problem.modes.of_jobs.owners()
    in_time = problem.dates.latest_end[job] - problem.modes.duration
    return ints(np.minimum(latest_starts(problem)[job], in_time))


def tails(problem: Problem) -> Ints:
    """The length of the longest chain after each job."""
    return _backwards(problem, np.zeros_like(problem.duration))


def _backwards(problem: Problem, initial: Ints) -> Ints:
    return longest_paths(problem.predecessors, problem.duration, initial, delays_before(problem))


def last_jobs(problem: Problem) -> tuple[Ints, Ints]:
    """Each job and term of it, but for most jobs that have a successor in the same term."""
    job = problem.terms.items
    term = problem.terms.owners()
    arcs = problem.successors
    followed = np.flatnonzero(arcs.sizes()[job])
    keys = term * problem.job_count
    inside = np.isin(keys[followed] + arcs.items[arcs.offsets[job[followed]]], keys + job)
    return np.delete(job, followed[inside]), np.delete(term, followed[inside])


def topological(arcs: Lists, order: Ints) -> Ints:
    """The order, with each vertex put off until just after those with an arc to it."""
    if not len(arcs.items):
        return order
    rank = longest_paths(arcs, np.ones_like(order), places(order) * len(order))
    return np.argsort(rank, kind="stable")


def longest_paths(arcs: Lists, length: Ints, initial: Ints, delay: Ints | int = 0) -> Ints:
    """The least values from `initial` up with value[b] >= value[a] + length[a] + delay on arcs."""
    value = ints(initial)
    if len(arcs.items):
        missing = np.bincount(arcs.items, minlength=len(value))
        _relax(arcs, length[arcs.owners()] + delay, value, missing, np.empty_like(value))
    return value


@kernel
def _relax(arcs: Lists, length: Ints, value: Ints, missing: Ints, queue: Ints) -> None:
    size = 0
    for job in range(len(value)):
        if not missing[job]:
            queue[size] = job
            size += 1
    for index in range(len(value)):
        job = queue[index]
        for entry in range(arcs.offsets[job], arcs.offsets[job + 1]):
            later = arcs.items[entry]
            value[later] = max(value[later], value[job] + length[entry])
            missing[later] -= 1
            if not missing[later]:
                queue[size] = later
                size += 1
