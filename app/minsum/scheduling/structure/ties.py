"""What chooses among schedules that cost the same and move as many jobs."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule


class Ties(NamedTuple):
    """Of a schedule; the lower the better."""

    setup_time: int
    term_ends: int  # the sum of the completions of the groups, or without any of the terms
    job_ends: int


def ties_of(problem: Problem, schedule: Schedule) -> Ties:
    """In exact arithmetic."""
    completion = schedule.completion
    sets = problem.groups or problem.terms
    ends = np.maximum.reduceat(completion[sets.items], sets.offsets[:-1])
    return Ties(problem.setup_time(schedule), sum(ends.tolist()), sum(completion.tolist()))


def has_few_ties(problem: Problem) -> bool:
    """Whether every job's end has a cost and no setups can differ, so that costs seldom tie."""
    return problem.sums_completions and bool(problem.term_weight.all()) and not problem.setups
