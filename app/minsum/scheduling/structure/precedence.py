"""The order of the precedences, and longest paths through them."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Ints, Lists, ints, places
from minsum.scheduling.support.kernel import kernel


def delays(problem: Problem) -> Ints:
    """For each entry of `successors`."""
    return np.zeros_like(problem.successors.items) if problem.delay is None else problem.delay


@once
def delays_before(problem: Problem) -> Ints:
    """For each entry of `predecessors`."""
    if problem.delay is None:
        return delays(problem)
    return problem.delay[np.argsort(problem.successors.items, kind="stable")]


def own_earliest_starts(problem: Problem) -> Ints:
    if problem.pinned_start is None:
        return problem.release
    return ints(np.maximum(problem.release, problem.pinned_start))


def own_latest_starts(problem: Problem) -> Ints:
    """By a job's own deadline and pin; near NEVER for a job with neither."""
    latest = (NEVER if problem.deadline is None else problem.deadline) - problem.duration
    if (pin := problem.pinned_start) is None:
        return ints(latest)
    return ints(np.where(pin == NONE, latest, np.minimum(latest, pin)))


@once
def earliest_starts(problem: Problem) -> Ints:
    """Each job's release or pin, or the end of the longest chain before it."""
    own = own_earliest_starts(problem)
    return longest_paths(problem.successors, problem.duration, own, delays(problem))


@once
def latest_starts(problem: Problem) -> Ints:
    """By the deadlines and pins of each job and of those after it; above NEVER / 2 without any."""
    return -_backwards(problem, -own_latest_starts(problem) - problem.duration) - problem.duration


def tails(problem: Problem) -> Ints:
    """The length of the longest chain after each job."""
    return _backwards(problem, np.zeros_like(problem.duration))


def _backwards(problem: Problem, initial: Ints) -> Ints:
    return longest_paths(problem.predecessors, problem.duration, initial, delays_before(problem))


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
