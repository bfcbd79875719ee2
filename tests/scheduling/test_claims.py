import pytest

from app.scheduling.bounds.time_prices import lagrangian
from app.scheduling.problem import Objective, Problem
from app.scheduling.support.budget import Budget
from tests.scheduling import claims
from tests.scheduling.instances import one_by_one


@pytest.mark.parametrize("seed", range(150))
def test_a_solve_agrees_with_exhaustive_search(seed):
    claims.solve_is_right(seed)


@pytest.mark.parametrize("seed", range(200))
def test_each_exact_search_agrees_with_exhaustive_search(seed):
    claims.exact_searches_are_right(seed)


@pytest.mark.parametrize("seed", range(200))
def test_no_bound_passes_the_optimum(seed):
    claims.bounds_are_valid(seed)


def test_rounding_does_not_make_a_job_late_that_can_end_just_when_it_is_due():
    step = 10**9
    for duration in range(1, 8):
        for before in range(1, 8):
            problem = Problem.build(
                duration=[before * step, duration * step],
                weight=[0, 1],
                release=[1, 1],
                resources=[[0, 1]],
                precedences=[(0, 1)],
                due=[before * step + 1, (before + duration) * step + 1],
                objective=Objective.JOB_TARDINESS,
            )
            found = lagrangian.bounds(problem, one_by_one(problem).schedule, Budget.of(0.01))
            assert max(bound for bound in found if isinstance(bound, float)) == 0


@pytest.mark.parametrize("seed", range(50))
def test_related_problems_get_claims_that_agree(seed):
    claims.relations_hold(seed)
