"""Finds the optimum of a tiny weighted sum and breaks its ties, in one exact search.

Each weight is multiplied by more than the ends can add up to, and then raised by 1. The best
schedule under those weights is optimal, and among the optimal ones has the least sum of ends.
"""

from dataclasses import replace
from fractions import Fraction

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.inner import InnerIncumbent
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.ties import has_few_ties
from minsum.scheduling.support.arrays import floats
from minsum.scheduling.support.budget import Budget


def supports(problem: Problem) -> bool:
    """Whether only the jobs' ends break ties, and floats hold the raised weights exactly."""
    if problem.beyond_paper or problem.groups or problem.rank_count > 1:
        return False
    if not (has_few_ties(problem) and branch_and_bound.supports(problem)):
        return False
    return problem.objective_terms.whole_weights.total * _factor(problem) < 2**52


def branch(incumbent: Incumbent, budget: Budget) -> None:
    """If it ends in time, the incumbent is optimal and needs no tidying."""
    raised = _Raised(incumbent)
    branch_and_bound.branch(raised, budget)
    incumbent.is_tidy = raised.bound >= raised.objective


def _factor(problem: Problem) -> int:
    """More than the sum of the ends in any schedule without needless idling."""
    return problem.job_count * problem.horizon + 1


class _Raised(InnerIncumbent):
    def __init__(self, outer: Incumbent) -> None:
        problem = outer.problem
        self._factor = _factor(problem)
        self._unit, whole, _ = problem.objective_terms.whole_weights
        raised = replace(problem, term_weight=floats(whole * self._factor + 1))
        super().__init__(outer, raised, outer.schedule)

    def _outer_bound(self, bound: Fraction) -> Fraction:
        return self._unit * (bound - (self._factor - 1)) / self._factor
