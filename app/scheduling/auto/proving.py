"""Raises the lower bound, by the cheapest means first."""

from app.scheduling.auto.incumbent import Incumbent
from app.scheduling.bounds import stable_sets, time_prices
from app.scheduling.exact import cp_sat
from app.scheduling.method.relaxations.splitting import Splitting
from app.scheduling.support.budget import Budget

SPLITTING_ROUNDS = 50
# CP-SAT closes a gap only where it is narrow or the jobs are few.
NARROW_GAP = 0.05
FEW_JOBS = 45


def raise_bound(incumbent: Incumbent, budget: Budget) -> None:
    problem, turn = incumbent.problem, budget.share(0.4)
    splitting = Splitting(problem)
    while not (splitting.converged or turn.expired):
        incumbent.prove(splitting.improve(turn, SPLITTING_ROUNDS))
    incumbent.prove(splitting.bound)
    for relaxation in (stable_sets, time_prices):
        if relaxation.supports(problem) and not budget.expired:
            share = 0.75 if relaxation is stable_sets else 0.5
            for bound in relaxation.bounds(problem, incumbent.best.schedule, budget.share(share)):
                incumbent.prove(bound)


def try_to_close(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    problem = incumbent.problem
    few = problem.job_count <= FEW_JOBS or problem.terms.row_count == 1
    if (few or incumbent.best.gap <= NARROW_GAP) and cp_sat.supports(problem):
        cp_sat.close_gap(incumbent, budget, seed)
