"""Longest paths through the precedences."""

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.support.arrays import Ints, Lists, ints
from app.scheduling.support.kernel import kernel


def earliest_starts(problem: Problem) -> Ints:
    """Each job's release, or the end of the longest chain before it."""
    return longest_paths(problem.successors, problem.duration, problem.release)


def tails(problem: Problem) -> Ints:
    """The length of the longest chain after each job."""
    return longest_paths(problem.predecessors, problem.duration, np.zeros_like(problem.duration))


def longest_paths(arcs: Lists, length: Ints, initial: Ints) -> Ints:
    """The least values from `initial` up with value[b] >= value[a] + length[a] on each arc."""
    value = ints(initial)
    if len(arcs.items):
        missing = np.bincount(arcs.items, minlength=len(value))
        _relax(arcs, length, value, missing, np.empty_like(value))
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
            value[later] = max(value[later], value[job] + length[job])
            missing[later] -= 1
            if not missing[later]:
                queue[size] = later
                size += 1
