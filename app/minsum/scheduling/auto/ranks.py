"""Searches the later ranks of the goals, one after the other.

Search and proofs know only one objective. For each rank they get a blend of it and the earlier
ones, in which no gain in a rank makes up for a loss in an earlier one.
"""

from functools import partial

import numpy as np

from minsum.scheduling.auto.improve import improve
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.inner import StandIn
from minsum.scheduling.auto.portfolio import Portfolio
from minsum.scheduling.auto.proving import FEW_JOBS
from minsum.scheduling.auto.reframing import reframed
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import MAX_WEIGHT
from minsum.scheduling.options import Options
from minsum.scheduling.search.tidying.walk import Tidying
from minsum.scheduling.structure.scales import cost_step
from minsum.scheduling.support.background import run_all
from minsum.scheduling.support.budget import Budget

# Of the time limit, what the search for the objective leaves to later ranks at least.
LATER_SHARE = 0.3
# The same if one counts setups: fewer setups leave more time, so its blend helps the objective too.
LATER_SHARE_WITH_SETUPS = 0.65
# The most time for all later ranks: a base, and more for each job squared.
SECONDS = (0.6, 0.002)
# Of a rank's time, if it counts setups: before its blend is searched, and again afterwards.
BATCHING_SHARE = 0.1
# Beyond this ratio, the floats of the search no longer see the later rank.
MAX_FACTOR = 10**9


def objective_budget(incumbent: Incumbent, budget: Budget) -> Budget:
    """What the search for the objective gets of the time for all ranks."""
    problem = incumbent.problem
    if problem.rank_count == 1:
        return budget
    counts_setups = bool(problem.setups) and problem.weights.setup_time[1:].any()
    share = LATER_SHARE_WITH_SETUPS if counts_setups else LATER_SHARE
    reserved = min(share * budget.remaining, _most_seconds(problem))
    return Budget(budget.deadline - reserved, budget.stopped)


def _most_seconds(problem: Problem) -> float:
    least, per_pair = SECONDS
    return least + per_pair * problem.job_count**2


def search_later_ranks(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    """Nothing that it finds out about a blend is taken as proved."""
    problem = incumbent.problem
    budget = budget.share(1, _most_seconds(problem))
    for rank in range(2, problem.rank_count + 1):
        if budget.expired or incumbent.conflict:
            return
        # Where this rank has nothing to gain, the time still serves the objective.
        if incumbent.rank.later_costs[rank - 2] or not incumbent.settled:
            turn = budget.share(1 / (problem.rank_count + 1 - rank))
            _search_rank(incumbent, rank, options, turn)


def _search_rank(incumbent: Incumbent, rank: int, options: Options, budget: Budget) -> None:
    problem = incumbent.problem
    if problem.job_count <= FEW_JOBS or not problem.of_rank(rank).setup_weight:
        _search(_blend(incumbent, rank), options, budget)
        return
    batching_seconds = BATCHING_SHARE * budget.remaining
    _batch_families(incumbent, rank, options.seed, budget.share(1, batching_seconds))
    _search(_blend(incumbent, rank), options, budget.share(1, budget.remaining - batching_seconds))
    _batch_families(incumbent, rank, options.seed + 1, budget.share(1, batching_seconds))


def _blend(incumbent: Incumbent, rank: int) -> Incumbent:
    """Its schedules go on to the incumbent of the problem, which ranks them exactly."""
    return StandIn(incumbent, blend_of(incumbent, rank), incumbent.schedule, incumbent.initial)


def blend_of(incumbent: Incumbent, rank: int) -> Problem:
    """The ranks up to this one, weighted so that all that ranks after the incumbent costs more."""
    problem = incumbent.problem
    costs = (incumbent.rank.cost, *incumbent.rank.later_costs)
    factors = [1]
    later = costs[rank - 1]
    for earlier in range(rank - 1, 0, -1):
        factor = min(later // cost_step(problem.of_rank(earlier)) + 1, MAX_FACTOR * factors[0])
        factors.insert(0, factor)
        later += factor * costs[earlier - 1]
    largest = max(
        factor * _largest_cost(problem.of_rank(index + 1)) for index, factor in enumerate(factors)
    )
    return problem.blended([factor / max(1, largest / MAX_WEIGHT) for factor in factors])


def _largest_cost(problem: Problem) -> float:
    terms = problem.objective_terms
    costs = (terms.weight, terms.late_costs, problem.mode_cost, problem.set_cost)
    return max(problem.setup_weight, *(float(each.max(initial=0)) for each in costs))


def _batch_families(incumbent: Incumbent, rank: int, seed: int, budget: Budget) -> None:
    """Tidying saves setups quickly, and holds on to all that the earlier ranks have reached."""
    if budget.expired or incumbent.rank.missed or not incumbent.rank.later_costs[rank - 2]:
        return
    earlier = blend_of(incumbent, rank - 1)
    search = Tidying(earlier, incumbent.schedule, None, np.random.default_rng(seed))
    for schedule in search.run(budget):
        incumbent.offer(schedule)


def _search(blend: Incumbent, options: Options, budget: Budget) -> None:
    blend.prove(direct_bound(blend.problem))
    if blend.problem.job_count <= FEW_JOBS:
        # Only here can a proof end the search early.
        improve(reframed(blend), options, budget)
        return
    budget = budget.until(lambda: blend.settled)
    search_alone(blend, options, budget)


def search_alone(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    """Gives all threads to the engines, and none to proofs."""
    if not budget.expired:
        portfolio = Portfolio(incumbent, budget.remaining)
        rngs = np.random.default_rng(options.seed).spawn(options.threads)
        run_all([partial(portfolio.search, budget, rng) for rng in rngs], options.threads)
