"""What a solve does before it searches: list schedules, the method and, if large, sweeps."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from minsum.scheduling.auto import improve
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.portfolio import worthwhile_sweep
from minsum.scheduling.auto.proving import split_weights
from minsum.scheduling.auto.replanning import pull_forward
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.method.pipeline import run_method
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import Options
from minsum.scheduling.search.construction.list_schedules import schedules_by
from minsum.scheduling.search.sweeps.sweeps import Sweep
from minsum.scheduling.support.background import run_all
from minsum.scheduling.support.budget import Budget

SPLITTING_ROUNDS = 40
GREEDY_BOUND_ROUNDS = 20
TINY_JOBS = 12


def open_with(
    incumbent: Incumbent, schedules: Iterator[Schedule], options: Options, budget: Budget
) -> None:
    """`schedules` are the list schedules that the incumbent has not seen yet."""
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


def _construct(
    incumbent: Incumbent, schedules: Iterator[Schedule], options: Options, budget: Budget
) -> None:
    problem = incumbent.problem
    if _is_tiny(incumbent):
        return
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
    return problem.job_count <= improve.TINY_JOBS and closing.supports(problem)


def _adopt_method(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    if result := run_method(incumbent.problem, options, budget, quick=True):
        incumbent.adopt(result)
        if result.explanation and not (
            budget.expired or incumbent.good_enough or _is_tiny(incumbent)
        ):
            relaxed = result.explanation.relaxed_completion
            offer_all(incumbent, schedules_by(incumbent.problem, relaxed), budget)
