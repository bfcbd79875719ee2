"""Bounds in closed form."""

import numpy as np

from app.scheduling.problem import Objective, Problem
from app.scheduling.structure.precedence import earliest_starts


def direct_bound(problem: Problem) -> float:
    """The cost if no job had to wait for a rival; or by Smith's rule, if all are rivals."""
    bound = problem.cost(earliest_starts(problem) + problem.duration)
    if problem.objective is Objective.JOB_COMPLETION and _one_at_a_time(problem):
        order = np.argsort(-problem.term_weight / problem.duration)
        completion = np.empty_like(order)
        completion[order] = problem.release.min() + np.cumsum(problem.duration[order])
        bound = max(bound, problem.cost(completion))
    return bound


def _one_at_a_time(problem: Problem) -> bool:
    return bool(
        problem.machines == 1
        or problem.resources.sizes().max(initial=0) == problem.job_count
        or problem.span_start.max() < problem.span_end.min()
        or problem.neighbours.sizes().min() == problem.job_count - 1
    )
