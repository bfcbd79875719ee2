"""Bounds in closed form."""

import numpy as np

from minsum.scheduling.bounds.relaxation import relaxed
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, Feature
from minsum.scheduling.structure.precedence import earliest_starts

HANDLES = PAPER | {Feature.CAPACITIES, Feature.DUE_DATES, Feature.PINS, Feature.LAGS}


def direct_bound(given: Problem) -> float:
    """The cost if no job had to wait for a rival; or by Smith's rule, if all are rivals."""
    if not (problem := relaxed(given, HANDLES)):
        return 0.0
    bound = problem.cost(earliest_starts(problem) + problem.duration)
    if problem.sums_completions and _one_at_a_time(problem):
        # Ratios that differ can be one and the same float.
        order = np.argsort(-problem.term_weight.astype(np.longdouble) / problem.duration)
        completion = np.empty_like(order)
        completion[order] = problem.release.min() + np.cumsum(problem.duration[order])
        bound = max(bound, problem.cost(completion))
    return bound


def _one_at_a_time(problem: Problem) -> bool:
    single = slice(None) if problem.capacity is None else problem.capacity == 1
    return bool(
        problem.machines == 1
        or problem.resources.sizes()[single].max(initial=0) == problem.job_count
        or problem.span_start.max() < problem.span_end.min()
        or problem.neighbours.sizes().min() == problem.job_count - 1
    )
