"""What a solve does before it searches: list schedules, the method and, if large, sweeps."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from minsum.scheduling.auto import improve, tie_breaking
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.portfolio import worthwhile_sweep
from minsum.scheduling.auto.proving import split_weights
from minsum.scheduling.auto.replanning import pull_forward
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.method.effort import Effort
from minsum.scheduling.method.pipeline import run_method
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import BlockingOptions, Options
from minsum.scheduling.search.construction.list_schedules import TINY_JOBS, schedules_by
from minsum.scheduling.search.sweeps.sweeps import Sweep
from minsum.scheduling.support.background import run_all
from minsum.scheduling.support.budget import Budget

SPLITTING_ROUNDS = 40
GREEDY_BOUND_ROUNDS = 20
# What the method may spend on the LP, and again on the values of α.
SPARE_SHARE = 0.01
MAX_SPARE_SECONDS = 1.0


def open_with(
    incumbent: Incumbent, schedules: Iterator[Schedule], options: Options, budget: Budget
) -> None:
    """`schedules` are the list schedules that the incumbent has not seen yet."""
    if _is_tiny(incumbent):
        _open_tiny(incumbent, options, budget)
        return
    construct = partial(_construct, incumbent, schedules, options, budget)
    run_all([partial(_adopt_method, incumbent, options, budget), construct], options.threads)


def solve_greedily(incumbent: Incumbent, schedules: Iterator[Schedule], budget: Budget) -> None:
    """All that the algorithm `greedy` does: list schedules, and a quick bound or conflict."""
    if budget.expired:
        return
    offer_all(incumbent, schedules, budget)
    split_weights(incumbent, budget, GREEDY_BOUND_ROUNDS)
    if incumbent.rank.missed and (conflict := overload(incumbent.problem, budget)):
        incumbent.refute(conflict)


def offer_all(incumbent: Incumbent, schedules: Iterator[Schedule], budget: Budget) -> None:
    """Offers one after the other, until the time is up or the incumbent is good enough."""
    for schedule in schedules:
        incumbent.offer(schedule)
        if budget.expired or incumbent.good_enough:
            return


def _open_tiny(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    # The LP and every α would take longer than the proof, so only those who ask get them.
    effort = Effort(spare_seconds=0) if options.blocking == BlockingOptions() else _effort(options)
    if result := run_method(incumbent.problem, options, budget, effort):
        incumbent.adopt(result)
    if not (budget.expired or options.gap_limit) and tie_breaking.supports(incumbent.problem):
        tie_breaking.branch(incumbent, budget.share(0.3, improve.FIRST_BRANCHING_SECONDS))


def _construct(
    incumbent: Incumbent, schedules: Iterator[Schedule], options: Options, budget: Budget
) -> None:
    problem = incumbent.problem
    sweep, initial = worthwhile_sweep(problem, options.time_limit_seconds), incumbent.initial
    offer_all(incumbent, schedules, budget.share(0.02 if sweep and not initial else 0.3))
    if sweep:
        _sweep(incumbent, sweep, options, budget.share(0.8).until(lambda: incumbent.good_enough))
    if initial:
        pull_forward(incumbent, initial, budget.share(0.5, 2e-4 * problem.job_count))


def _sweep(incumbent: Incumbent, sweep: type[Sweep], options: Options, budget: Budget) -> None:
    if not budget.expired and (
        split := split_weights(incumbent, budget.share(0.4), SPLITTING_ROUNDS)
    ):
        rng = np.random.default_rng(options.seed)
        sweeping = sweep(incumbent.problem, split.relaxed_completion)
        offer_all(incumbent, sweeping.run(rng, budget, incumbent.best.objective), Budget.of(np.inf))


def _is_tiny(incumbent: Incumbent) -> bool:
    """An exact search then ends before more list schedules would be made."""
    problem = incumbent.problem
    if incumbent.initial or problem.job_count > TINY_JOBS:
        return False
    if problem.rules <= branch_and_bound.HANDLES:
        return branch_and_bound.supports(problem)
    return problem.job_count <= improve.FEWEST_JOBS and closing.supports(problem)


def _effort(options: Options) -> Effort:
    return Effort(min(SPARE_SHARE * options.time_limit_seconds, MAX_SPARE_SECONDS))


def _adopt_method(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    if result := run_method(incumbent.problem, options, budget, _effort(options)):
        incumbent.adopt(result)
        if result.explanation and not (budget.expired or incumbent.good_enough):
            relaxed = result.explanation.relaxed_completion
            offer_all(incumbent, schedules_by(incumbent.problem, relaxed), budget)
