"""Raises the lower bound, by the cheapest means first."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.bounds import changeovers, workload
from minsum.scheduling.bounds.relaxation import relaxed
from minsum.scheduling.bounds.routes import ascent
from minsum.scheduling.bounds.stable_sets import covering, earnings
from minsum.scheduling.bounds.time_prices import lagrangian
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.method.relaxations import splitting
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.support.arrays import Floats
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.clock import clock

# Between two reports: the most rounds, and the most rounds × size.
SPLITTING_ROUNDS = 50
SPLITTING_WORK = 10_000_000
# Each bound after weight splitting, with its share of the time that is left.
BOUNDS = (
    (changeovers, 0.15),
    (workload, 0.15),
    (covering, 0.4),
    (earnings, 0.75),
    (ascent, 0.7),
    (lagrangian, 0.7),
)
# CP-SAT closes a gap only where it is narrow or the jobs are few.
NARROW_GAP = 0.05
FEW_JOBS = 45


def split_weights(incumbent: Incumbent, budget: Budget, rounds: int) -> splitting.Splitting | None:
    """Proves the bound of this many rounds. None where weight splitting does not apply."""
    if not (problem := relaxed(incumbent.problem, splitting.HANDLES)):
        return None
    split = splitting.Splitting(problem)
    incumbent.prove(split.improve(budget, rounds))
    return split


def raise_bound(incumbent: Incumbent, budget: Budget) -> None:
    """Gives each bound that suits the problem its share of the budget."""
    problem = relaxed(incumbent.problem, splitting.HANDLES)
    split = splitting.Splitting(problem) if problem else None
    _converge(incumbent, split, budget.share(0.3))
    for relaxation, share in BOUNDS:
        problem = None if budget.expired else relaxed(incumbent.problem, relaxation.HANDLES)
        if problem and relaxation.suits(problem):
            found = relaxation.bounds(problem, incumbent.schedule, budget.share(share))
            has_run = _take(incumbent, found, relaxed=problem is not incumbent.problem)
            # Prices in exact steps prove all that those in bins would.
            if has_run and relaxation is ascent:
                break
    # On a large problem no other bound has had a use for the time.
    _converge(incumbent, split, budget)


def _converge(incumbent: Incumbent, split: splitting.Splitting | None, budget: Budget) -> None:
    while split:
        incumbent.prove(
            split.improve(budget, max(1, min(SPLITTING_ROUNDS, SPLITTING_WORK // split.size)))
        )
        if split.converged or budget.expired:
            return


def _take(
    incumbent: Incumbent, found: Iterator[float | Fraction | Floats | Schedule], *, relaxed: bool
) -> bool:
    """Takes bounds, schedules, and now and then a relaxation's starts for a list schedule.

    Returns whether there was anything to take.
    """
    due = 0.0
    taken = False
    for value in found:
        taken = True
        if isinstance(value, Schedule):
            if not relaxed:
                incumbent.offer(value)
        elif not isinstance(value, np.ndarray):
            incumbent.prove(value)
        elif (now := clock.now()) >= due:
            incumbent.offer(FirstFit(incumbent.problem).on_time(value))
            due = now + 20 * (clock.now() - now)
    return taken


def try_to_close(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """Calls CP-SAT, where it has a chance to end the solve."""
    problem = incumbent.problem
    best = incumbent.best
    few = problem.job_count <= FEW_JOBS or problem.terms.row_count == 1
    narrow = best.lower_bound >= best.objective * (1 - NARROW_GAP)
    if (few or narrow or incumbent.rank.missed) and closing.supports(problem):
        closing.close_gap(incumbent, budget, seed)
