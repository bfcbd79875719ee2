"""Priority rules for list scheduling. A low value goes first."""

from collections.abc import Iterator

import numpy as np

from app.scheduling.problem import Objective, Problem
from app.scheduling.structure.precedence import longest_paths, tails
from app.scheduling.support.arrays import Floats, floats


def priorities(problem: Problem) -> Iterator[Floats]:
    """Rules worth trying, the most promising first."""
    crowd = _crowd(problem)
    if problem.objective is Objective.MAKESPAN:
        yield -floats(tails(problem) + problem.duration)
        yield -crowd
        return
    duration = floats(problem.duration)
    # Smith's rule, and the same with a job's cost scaled by how many jobs it holds up.
    for exponent in (0.5, 0.0, 1.0) if crowd.min() < crowd.max() else (0.0,):
        yield _smith(problem, duration * crowd**exponent)
    if problem.has_spans:
        yield _smith(problem, duration * np.sqrt(1 + problem.span_end - problem.span_start))


def _smith(problem: Problem, size: Floats) -> Floats:
    """Terms in order of size over weight; a job goes with the first term that waits for it."""
    terms = problem.terms
    with np.errstate(divide="ignore", over="ignore"):
        ratio = np.add.reduceat(size[terms.items], terms.offsets[:-1]) / problem.term_weight
    urgency = np.empty(terms.row_count, np.int64)
    urgency[np.argsort(ratio, kind="stable")] = np.arange(terms.row_count, 0, -1)
    own = np.zeros(problem.job_count, np.int64)
    np.maximum.at(own, terms.items, urgency[terms.owners()])
    return -floats(longest_paths(problem.predecessors, np.zeros_like(own), own))


def _crowd(problem: Problem) -> Floats:
    """About how many jobs each job conflicts with, and one more."""
    resources = problem.resources
    crowd = 1.0 + problem.neighbours.sizes()
    crowd += np.bincount(resources.items, resources.sizes()[resources.owners()] - 1, len(crowd))
    if problem.has_spans:
        spanned = problem.span_start < problem.span_end
        start, end = problem.span_start[spanned], problem.span_end[spanned]
        opened = np.searchsorted(np.sort(start), end)
        crowd[spanned] += opened - np.searchsorted(np.sort(end), start, side="right") - 1
    return floats(crowd)
