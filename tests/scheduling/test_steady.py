"""Solves in which a moved job has a cost, and solves that leave out the jobs that have started."""

import random
from dataclasses import replace

import numpy as np
import pytest

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.remainder import Remainder
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import missed, verify
from minsum.scheduling.options import Options
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.steady.search import SteadySearch
from minsum.scheduling.solve import solve
from minsum.scheduling.support.arrays import ints
from minsum.scheduling.support.budget import Budget
from tests.scheduling import claims, steady
from tests.scheduling.orders import optimum_by_orders
from tests.support.sweeps import sweep


@sweep(48)
def test_a_tiny_solve_ends_at_the_least_sum_with_true_claims(seeds):
    for seed in seeds:
        claims.steady_solve_is_right(seed)


@sweep(16)
def test_a_larger_solve_claims_nothing_false(seeds):
    for seed in seeds:
        claims.steady_claims_agree(seed)


@sweep(120)
def test_the_search_keeps_every_rule_and_only_improves(seeds):
    improved = 0
    for seed in seeds:
        case = steady.drawn_case(seed, 25, preemptive=False)
        start = case.repaired()
        moves = (case.initial, float(case.move_cost), case.tolerance)
        search = SteadySearch(case.problem, start, *moves, np.random.default_rng(seed))
        found = [start, *search.run(start, Budget.of(0.01), is_warm=True)]
        for schedule in found:
            verify(case.problem, schedule, closest=True)
        ranks = [(missed(case.problem, each).sum(), case.sum_of(each)) for each in found]
        assert ranks == sorted(ranks, reverse=True) or case.problem.max_delays
        improved += ranks[-1] < ranks[0]
    assert improved


def test_an_overrun_displaces_one_job_and_not_the_chain_behind_it():
    count = 60
    planned = Schedule.from_starts(2 * np.arange(count), np.full(count, 2))
    problem = Problem.build(
        [3] + [2] * (count - 1), resources=[range(count)], pinned_start=[0] + [None] * (count - 1)
    )
    initial = Initial(planned)
    result = solve(problem, Options(time_limit_seconds=0.5, move_cost=10**6), initial=initial)
    assert np.flatnonzero(initial.moved(result.schedule)).tolist() == [1]


def test_a_job_that_has_started_never_counts_as_moved():
    planned = Schedule.from_starts(ints([0, 2]), ints([2, 2]))
    later = Schedule.from_starts(ints([1, 3]), ints([2, 2]))
    assert Initial(planned, np.array([True, False])).moved(later).tolist() == [False, True]


def under_way(seed, objective):
    """Job 0 is done, and job 1 is running at time 5."""
    rng = random.Random(seed)
    done = rng.randint(1, 5)
    return Problem.build(
        [0, *(rng.randint(1, 6) for _ in range(4))],
        release=[done, 5, *(rng.choice([5, 5, 7]) for _ in range(3))],
        pinned_start=[done, 5, None, None, None],
        resources=[rng.sample(range(1, 5), 2) for _ in range(2)],
        conflicts=[rng.sample(range(1, 5), 2)],
        lags=[(rng.randint(1, 2), 3, rng.randint(0, 2))],
        groups=[[0, 1, rng.randint(2, 4)], [rng.randint(0, 1)], [3, 4]],
        objective=objective,
    )


@pytest.mark.parametrize(
    "objective", [Objective.JOB_COMPLETION, Objective.GROUP_COMPLETION, Objective.MAKESPAN]
)
def test_the_jobs_that_have_not_started_have_the_same_optimum_alone(objective):
    without_pins = 0
    for seed in range(40):
        problem = under_way(seed, objective)
        outer = Incumbent(problem, next(list_schedules(problem)))
        remainder = Remainder.of(outer)
        without_pins += Feature.PINS not in remainder.problem.rules
        remainder.prove(optimum_by_orders(remainder.problem))
        assert outer.bound == optimum_by_orders(problem)
    assert without_pins


def test_a_conflict_among_the_jobs_that_have_not_started_names_them():
    problem = replace(under_way(0, Objective.JOB_COMPLETION), deadline=ints([99, 99, 99, 99, 5]))
    assert solve(problem, Options()).conflict.jobs == (4,)
