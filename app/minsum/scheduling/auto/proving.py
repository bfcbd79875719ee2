"""Raises the lower bound, by the cheapest means first."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent, exact_bound
from minsum.scheduling.bounds import changeovers, workload
from minsum.scheduling.bounds.compression import Compression
from minsum.scheduling.bounds.core import core_jobs
from minsum.scheduling.bounds.direct import direct_lateness
from minsum.scheduling.bounds.fixed_costs import fixed_costs, plain_fixed_costs
from minsum.scheduling.bounds.relaxation import relaxed
from minsum.scheduling.bounds.routes import ascent
from minsum.scheduling.bounds.stable_sets import covering, earnings
from minsum.scheduling.bounds.time_prices import lagrangian
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.method.relaxations import splitting
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.state import SKIPPED, SOONEST
from minsum.scheduling.structure.precedence import longest_paths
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
    Prover(incumbent, plain_fixed_costs(incumbent.problem)).prove(split.improve(budget, rounds))
    return split


def raise_bound(incumbent: Incumbent, budget: Budget) -> None:
    """Gives each bound that suits the problem its share of the budget."""
    given = incumbent.problem
    prover = Prover(incumbent, _prove_fixed_costs(incumbent, budget.share(0.3)))
    base = given
    if not budget.expired and (compression := Compression.of(given, incumbent.schedule.makespan)):
        prover = prover._replace(compression=compression)
        base = compression.problem
    problem = relaxed(base, splitting.HANDLES)
    split = splitting.Splitting(problem) if problem else None
    prover.converge(split, budget.share(0.3))
    for relaxation, share in BOUNDS:
        problem = None if budget.expired else relaxed(base, relaxation.HANDLES)
        if problem and relaxation.suits(problem):
            found = relaxation.bounds(problem, prover.known(), budget.share(share))
            # Prices in exact steps prove all that those in bins would.
            if prover.take(problem, found) and relaxation is ascent:
                break
    # On a large problem no other bound has had a use for the time.
    prover.converge(split, budget)


def _prove_fixed_costs(incumbent: Incumbent, budget: Budget) -> Fraction:
    """Returns their bound. It also offers the schedule that the busiest lane suggests."""
    problem = incumbent.problem
    bound, date, skipped = fixed_costs(problem, budget)
    if problem.has_other_costs:
        incumbent.prove(bound + direct_lateness(problem))
    if date is not None and skipped is not None and not budget.expired:
        # A job is due when the first of those that wait for it is.
        date = -longest_paths(problem.predecessors, problem.duration, -date)
        incumbent.offer(FirstFit(problem).by_priority(date, np.where(skipped, SKIPPED, SOONEST)))
    return bound


class Prover(NamedTuple):
    """Passes on the bounds of relaxations, with the fixed costs that those leave out."""

    incumbent: Incumbent
    fixed_costs: Fraction
    compression: Compression | None = None  # if that is what the relaxations were made from

    def known(self) -> Schedule:
        """The best schedule, with the jobs and the times of the relaxations."""
        schedule = self.incumbent.schedule.restricted(core_jobs(self.incumbent.problem))
        return self.compression.inward(schedule) if self.compression else schedule

    def prove(self, bound: float | Fraction) -> None:
        """Takes a bound on the weighted lateness of the core."""
        lateness = exact_bound(bound)
        if self.compression:
            lateness = self.compression.outer_bound(lateness)
        self.incumbent.prove(lateness + self.fixed_costs)

    def converge(self, split: splitting.Splitting | None, budget: Budget) -> None:
        """Goes on with weight splitting for as long as that pays."""
        while split:
            rounds = max(1, min(SPLITTING_ROUNDS, SPLITTING_WORK // split.size))
            self.prove(split.improve(budget, rounds))
            if split.converged or budget.expired:
                return

    def take(self, problem: Problem, found: Iterator[float | Fraction | Floats | Schedule]) -> bool:
        """Takes bounds, schedules, and now and then a relaxation's starts for a list schedule.

        Returns whether there was anything to take.
        """
        assert not problem.has_other_costs  # or they would count twice
        given = self.incumbent.problem
        due = 0.0
        taken = False
        for value in found:
            taken = True
            if isinstance(value, Schedule):
                if problem is given:
                    self.incumbent.offer(value)
            elif not isinstance(value, np.ndarray):
                self.prove(value)
            elif len(value) == given.job_count and (now := clock.now()) >= due:
                self.incumbent.offer(FirstFit(given).on_time(value))
                due = now + 20 * (clock.now() - now)
        return taken


def try_to_close(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """Calls CP-SAT, where it has a chance to end the solve."""
    problem = incumbent.problem
    best = incumbent.best
    # Without a sum over many ends, what is left to decide is mostly yes or no.
    few = problem.job_count <= FEW_JOBS or np.count_nonzero(problem.term_weight) <= 1
    narrow = best.lower_bound >= best.objective * (1 - NARROW_GAP)
    if (few or narrow or incumbent.rank.missed) and closing.supports(problem):
        closing.close_gap(incumbent, budget, seed)
