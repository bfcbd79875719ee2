"""Later ranks of the goals choose among the schedules that tie on the earlier ones."""

import pytest

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.ranks import blend_of
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.solve import solve
from tests.scheduling.instances import random_problem
from tests.scheduling.orders import ranks_by_orders
from tests.scheduling.plants import any_rules
from tests.scheduling.test_ties import CHANGEOVER, paint_shop
from tests.support.sweeps import sweep


def with_ranks(seeds, jobs):
    problems = (
        random_problem(seed, jobs, rules=any_rules(seed), preemptive=False) for seed in seeds
    )
    return [problem for problem in problems if problem.rank_count > 1]


def costs(problem, schedule):
    return problem.cost_of(schedule), *problem.later_costs(schedule)


@sweep(80)
def test_a_small_problem_ends_at_the_optimum_of_every_rank(seeds):
    for problem in with_ranks(seeds, 4):
        if best := ranks_by_orders(problem):
            result = solve(problem, Options(time_limit_seconds=5))
            verify(problem, result.schedule)
            assert costs(problem, result.schedule) == best


def test_in_a_blend_no_later_rank_makes_up_for_an_earlier_one():
    compared = 0
    for problem in with_ranks(range(40), 7):
        first, *others = list_schedules(problem)
        blend = blend_of(Incumbent(problem, first), problem.rank_count)
        for other in others:
            if costs(problem, other) > costs(problem, first):
                assert blend.cost_of(other) > blend.cost_of(first)
                compared += 1
    assert compared > 10


def test_a_later_rank_is_searched_where_the_objective_is_proved_at_once():
    """The first schedule takes the quick alternatives, and ties would keep them."""
    count = 100
    problem = Problem.build(
        [1] * count,
        resources=[[], []],
        alternatives=[
            Alternative(job, 1 + slow, {slow: 1}, cost=1 - slow)
            for job in range(count)
            for slow in (0, 1)
        ],
        due=[2 * count] * count,
        goals=[Goal(Measure.LATE_JOBS), Goal(Measure.ALTERNATIVE_COST, rank=2)],
    )
    result = solve(problem, Options(time_limit_seconds=20))
    assert result.optimal
    assert costs(problem, result.schedule) == (0, 0)


@pytest.mark.soak
def test_fewest_late_orders_then_fewest_changeovers():
    goals = [Goal(Measure.LATE_GROUPS), Goal(Measure.SETUP_TIME, rank=2)]
    problem = paint_shop(100, colours=3, stations=3, goals=goals)
    result = solve(problem, Options(time_limit_seconds=3))
    assert costs(problem, result.schedule) == (0, 6 * CHANGEOVER)
