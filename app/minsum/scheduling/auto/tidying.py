"""The last step of a solve, which breaks ties: how long it gets, and what it runs."""

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.ranks import blend_of
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import Options
from minsum.scheduling.search.tidying.walk import Tidying
from minsum.scheduling.structure.ties import has_few_ties
from minsum.scheduling.support.budget import Budget

# Its time: a base, more for each job, and a cap. Setups are worth more than ends.
SECONDS = (0.01, 0.0002, 0.2)
SECONDS_WITH_SETUPS = (0.1, 0.003, 1.0)
# Of the time limit, unless the optimum is proved.
UNPROVED_SHARE = 0.03
# With less time for each job it could not try a single order, and is left out.
LEAST_SECONDS_PER_JOB = 5e-6


def reserved_seconds(problem: Problem, options: Options) -> float:
    """What the search leaves for tidying."""
    if has_few_ties(problem):
        return 0.0
    return _seconds(problem, UNPROVED_SHARE * options.time_limit_seconds)


def tidying_seconds(incumbent: Incumbent, options: Options) -> float:
    """How long tidying may take now that the search is over; 0 if there is nothing to tidy."""
    problem = incumbent.problem
    initial = incumbent.initial
    all_in_place = initial and initial.known.all() and not incumbent.rank.moved
    if incumbent.is_tidy or incumbent.rank.missed or all_in_place or _cost_decides(problem):
        return 0.0
    if incumbent.bound >= incumbent.rank.cost:
        return _seconds(problem, options.time_limit_seconds)
    return reserved_seconds(problem, options)


def tidy(incumbent: Incumbent, seed: int, budget: Budget) -> None:
    """Looks for less setup time and earlier ends, at no more cost and with no more moved jobs."""
    rng = np.random.default_rng(seed)
    search = Tidying(_with_later_ranks(incumbent), incumbent.schedule, incumbent.initial, rng)
    for schedule in search.run(budget):
        incumbent.offer(schedule)


def _with_later_ranks(incumbent: Incumbent) -> Problem:
    """A blend of the ranks. Setup time alone in the last one is left out: it is a tie anyway."""
    problem = incumbent.problem
    rank = problem.rank_count
    if rank > 1 and _counts_only_setups(problem.of_rank(rank)):
        rank -= 1
    return blend_of(incumbent, rank) if rank > 1 else problem


def _counts_only_setups(problem: Problem) -> bool:
    terms = problem.objective_terms
    costs = (terms.weight, terms.late_costs, problem.mode_cost, problem.set_cost)
    return not any(each.any() for each in costs)


def _seconds(problem: Problem, limit: float) -> float:
    least, per_job, most = SECONDS_WITH_SETUPS if problem.setups else SECONDS
    seconds = min(least + per_job * problem.job_count, most, limit)
    return seconds if seconds >= LEAST_SECONDS_PER_JOB * problem.job_count else 0.0


def _cost_decides(problem: Problem) -> bool:
    """Whether the cost is a multiple of the sum of the ends, and no setups or groups can differ."""
    weight = problem.term_weight
    is_plain_sum = problem.sums_completions and 0 < weight.min() == weight.max()
    return is_plain_sum and not (problem.setups or problem.groups)
