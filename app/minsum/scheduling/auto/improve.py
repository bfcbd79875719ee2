"""Shares the time and the threads for one connected problem between search and proof."""

from functools import partial

import numpy as np

from minsum.scheduling.auto.conflicts.finding import refute
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.portfolio import Portfolio
from minsum.scheduling.auto.proving import raise_bound, try_to_close
from minsum.scheduling.exact import elimination, one_block
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.exact.preemptive import agreeable, cases, flow, orders
from minsum.scheduling.options import Options
from minsum.scheduling.support.background import run_all
from minsum.scheduling.support.budget import Budget

# Most problems that branch and bound can finish at all take less than this.
FIRST_BRANCHING_SECONDS = 0.1
# With this few preemptive jobs, the search over orders comes before all bounds, for this long.
FEW_PREEMPTIVE_JOBS = 12
FEW_PREEMPTIVE_SECONDS = 3.0
# Under rules that branch and bound lacks, other exact searches come first: briefly with few jobs,
# and for this long with the fewest.
FEW_JOBS = 20
FEWEST_JOBS = 7
FEWEST_SECONDS = 3.0


def improve(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    """Works until the budget is spent, or the incumbent is good enough or proved impossible."""
    budget = budget.until(lambda: incumbent.settled)
    try_exactly(incumbent, budget, FIRST_BRANCHING_SECONDS)
    if budget.expired:
        return
    portfolio = Portfolio(incumbent, budget.remaining)
    first, *others = np.random.default_rng(options.seed).spawn(options.threads)
    prover = partial(_prove_then_search, incumbent, portfolio, options, budget, first)
    run_all([prover, *(partial(portfolio.search, budget, rng) for rng in others)], options.threads)


def try_exactly(incumbent: Incumbent, budget: Budget, branching_seconds: float) -> None:
    """The exact methods that end soon, or soon know that they will not."""
    _branch(incumbent, budget.share(0.5, branching_seconds))
    if elimination.supports(incumbent.problem) and not (budget.expired or incumbent.settled):
        elimination.eliminate(incumbent, budget.share(0.7))
    if one_block.supports(incumbent.problem) and not (budget.expired or incumbent.settled):
        one_block.pack_whole(incumbent, budget.share(0.2))
    if not (budget.expired or incumbent.settled) and agreeable.supports(incumbent.problem):
        agreeable.shortest_first(incumbent, budget.share(0.7))
    if not (budget.expired or incumbent.settled) and flow.supports(incumbent.problem):
        flow.meet_dates(incumbent, budget.share(0.7))
    _order(incumbent, budget.share(0.5, branching_seconds / 2))
    problem = incumbent.problem
    if problem.job_count <= FEWEST_JOBS:
        _search_other_rules(incumbent, budget.share(0.8, FEWEST_SECONDS))
    elif problem.job_count <= FEW_JOBS:
        _search_other_rules(incumbent, budget.share(0.3, branching_seconds))


def _search_other_rules(incumbent: Incumbent, budget: Budget) -> None:
    """The exact searches for the rules that branch and bound does not know."""
    problem = incumbent.problem
    budget = budget.until(lambda: incumbent.settled)
    if budget.expired or problem.rules <= branch_and_bound.HANDLES:
        return
    by_cp_sat = closing.supports(problem)
    if cases.supports(problem):
        # CP-SAT is quicker with little work, but has a variable for each step of it.
        if by_cp_sat:
            closing.close_gap(incumbent, budget.share(0.15), 0)
        if not budget.expired:
            cases.branch(incumbent, budget.share(0.7 if by_cp_sat else 1))
    if by_cp_sat and not budget.expired:
        closing.close_gap(incumbent, budget, 0)


def _branch(incumbent: Incumbent, budget: Budget) -> None:
    if branch_and_bound.supports(incumbent.problem) and not (budget.expired or incumbent.settled):
        branch_and_bound.branch(incumbent, budget)


def _order(incumbent: Incumbent, budget: Budget) -> None:
    if orders.supports(incumbent.problem) and not (budget.expired or incumbent.settled):
        orders.branch(incumbent, budget)


def _prove_then_search(
    incumbent: Incumbent,
    portfolio: Portfolio,
    options: Options,
    budget: Budget,
    rng: np.random.Generator,
) -> None:
    # With no thread beside it, most of the time must go to the search.
    share = 0.5 if options.threads > 1 else 0.25
    if incumbent.initial:
        portfolio.refine_gently(budget.share(0.25), rng)
    if incumbent.problem.job_count <= FEW_PREEMPTIVE_JOBS:
        _order(incumbent, budget.share(1.8 * share, FEW_PREEMPTIVE_SECONDS))
    portfolio.race(budget, rng, trials=1)
    if incumbent.rank.missed:
        refute(incumbent, budget.share(0.6 * share))
    raise_bound(incumbent, budget.share(share))
    portfolio.race(budget, rng)
    # Its bound is strong only where each job is a term; elsewhere CP-SAT does better.
    _branch(incumbent, budget.share((1.2 if incumbent.problem.by_jobs else 0.2) * share))
    _order(incumbent, budget.share(share))
    if incumbent.rank.missed:
        refute(incumbent, budget.share(share))
    if not budget.expired:
        try_to_close(incumbent, budget.share(1.8 * share), options.seed)
    portfolio.search(budget, rng)
