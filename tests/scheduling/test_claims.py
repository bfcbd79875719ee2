import pytest

from minsum.scheduling.bounds import workload
from minsum.scheduling.bounds.time_prices import lagrangian
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.support.budget import Budget
from tests.scheduling import claims
from tests.scheduling.instances import one_by_one
from tests.support.sweeps import each_seed, sweep


@each_seed(100)
def test_a_solve_agrees_with_exhaustive_search(seed):
    claims.solve_is_right(seed)


@each_seed(100)
def test_each_exact_search_agrees_with_exhaustive_search(seed):
    claims.exact_searches_are_right(seed)


@each_seed(100)
def test_no_bound_passes_the_optimum(seed):
    claims.bounds_are_valid(seed)


@sweep(60)
def test_small_mixes_of_any_rules_end_at_the_optimum(seeds):
    for seed in seeds:
        claims.mixes_end_at_the_optimum(seed)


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


def test_a_deadline_that_leaves_no_idle_time_binds_the_last_piece():
    problem = Problem.build(
        duration=[2, 3],
        resources=[[0], [0, 1]],
        resource_weight=[1, 0],
        objective=Objective.RESOURCE_COMPLETION,
        precedences=[(0, 1)],
        preemptive=True,
        deadline=[None, 5],
    )
    closing.close_gap(incumbent := one_by_one(problem, late=3), Budget.of(claims.PATIENT), 0)
    assert incumbent.conflict is None
    assert incumbent.best.schedule.completion.tolist() == [2, 5]


def test_downtime_of_a_resource_that_only_some_alternatives_use_stops_no_bound():
    problem = Problem.build(
        duration=[1, 1],
        resources=[[], []],
        conflicts=[(0, 1)],
        objective=Objective.MAKESPAN,
        downtime=[(0, 0, 4, 1)],
        alternatives=[Alternative(0, 1, {0: 1}), Alternative(0, 2, {1: 1})],
    )
    assert 2 <= max(workload.bounds(problem, one_by_one(problem).schedule, Budget.of(1))) <= 3


@each_seed(20)
def test_related_problems_get_claims_that_agree(seed):
    claims.relations_hold(seed)


@pytest.mark.parametrize("seed", range(6))
def test_claims_on_larger_problems_agree(seed):
    claims.large_claims_agree(seed)


def test_cp_sat_agrees_with_branch_and_bound_at_the_edge_of_its_range():
    assert sum(map(claims.cp_sat_is_right_at_the_edge, range(40))) >= 15
