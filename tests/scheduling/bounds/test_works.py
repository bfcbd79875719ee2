"""The bounds that count breaks, links and fixed costs."""

import math
import random

import pytest

from minsum.scheduling.auto.proving import raise_bound
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import NEVER, Feature
from minsum.scheduling.model.verify import verify
from minsum.scheduling.support.budget import Budget
from tests.scheduling.instances import one_by_one, random_arguments
from tests.scheduling.orders import optimum_by_orders
from tests.scheduling.plants import any_rules
from tests.support.sweeps import sweep

NIGHTS = [(0, 8, 24, 24, 30)]
LATE_JOBS = [Goal(Measure.LATE_JOBS)]


def after_all_bounds(problem, seconds=60):
    incumbent = one_by_one(problem)
    incumbent.prove(direct_bound(problem))
    raise_bound(incumbent, Budget.of(seconds).until(lambda: incumbent.settled))
    verify(problem, incumbent.schedule, closest=True)
    return incumbent


ALONE = {
    "a pause overnight": (Problem.build([10], breaks=NIGHTS, job_calendar=[0]), 26),
    "a job that waits for a whole shift": (
        Problem.build([6], release=[4], breaks=NIGHTS, job_calendar=[0], may_pause=[False]),
        30,
    ),
    "a maximum delay that pulls the first job along": (
        Problem.build([2, 1], release=[0, 20], links=[(0, FINISH, 1, START, 0, 3)]),
        17 + 21,
    ),
    "the cheapest alternative": (
        Problem.build([1], alternatives=[Alternative(0, 1, {}, 7), Alternative(0, 1, {}, 4)]),
        1 + 4,
    ),
    "the less of skipping and running": (
        Problem.build([5, 5], optional=[[0], [1]], skip_cost=[3, 9]),
        3 + 5,
    ),
    "an optional job without the time": (
        Problem.build([5], deadline=[4], optional=[[0]], skip_cost=[50]),
        50,
    ),
    "a job that must be late": (Problem.build([5, 2], due=[4, 4], goals=LATE_JOBS), 1),
}


@pytest.mark.parametrize(("problem", "cost"), ALONE.values(), ids=ALONE)
def test_what_jobs_cost_without_any_rival(problem, cost):
    assert direct_bound(problem) == optimum_by_orders(problem) == cost


TOGETHER = {
    "each family but the first is set up": (
        Problem.build(
            [1] * 4,
            resources=[range(4)],
            family=[0, 1, 2, 2],
            setups=[(0, a, b, 4 + b) for a in range(3) for b in range(3) if a != b],
            goals=[Goal(Measure.SETUP_TIME, 2)],
        ),
        2 * (4 + 5),
    ),
    "nights in a makespan": (
        Problem.build(
            [6, 6, 6],
            resources=[range(3)],
            breaks=NIGHTS,
            resource_calendar=[0],
            objective=Objective.MAKESPAN,
        ),
        50,
    ),
    "a shift that holds one of three jobs": (
        Problem.build(
            [5, 5, 5],
            due=[24] * 3,
            resources=[range(3)],
            breaks=NIGHTS,
            resource_calendar=[0],
            goals=LATE_JOBS,
        ),
        2,
    ),
    "a milestone after rivals": (
        Problem.build(
            [4, 5, 0], weight=[0, 0, 1], resources=[[0, 1]], precedences=[(0, 2), (1, 2)]
        ),
        9,
    ),
    "a queue, and a milestone that nothing comes before": (
        Problem.build([2, 3, 0], resources=[[0, 1]], pinned_start=[None, None, 40]),
        2 + 5 + 40,
    ),
    "a queue, and the costs of its alternatives": (
        Problem.build(
            [1, 1],
            resources=[[0, 1]],
            alternatives=[Alternative(0, 2, {}, 10), Alternative(1, 3, {}, 20)],
        ),
        2 + 5 + 30,
    ),
}


@pytest.mark.parametrize(("problem", "cost"), TOGETHER.values(), ids=TOGETHER)
def test_what_rivals_cost_one_another(problem, cost):
    assert after_all_bounds(problem).bound == optimum_by_orders(problem) == cost


@pytest.mark.parametrize("by_skipping", [False, True])
def test_one_machine_is_solved_by_its_knapsack(by_skipping):
    rng = random.Random(0)
    jobs = range(300)
    costs = [rng.randint(1, 10) for _ in jobs]
    dates = [rng.randint(0, 9000) for _ in jobs]
    fields = {"due": dates, "weight": costs, "goals": LATE_JOBS}
    if by_skipping:
        fields = {"deadline": dates, "skip_cost": costs, "optional": [[job] for job in jobs]}
        fields["goals"] = [Goal(Measure.SKIP_COST)]
    problem = Problem.build([rng.randint(1, 100) for _ in jobs], resources=[jobs], **fields)
    best = after_all_bounds(problem).best
    assert best.optimal
    assert best.objective > direct_bound(problem)


def test_a_link_from_a_job_that_may_be_skipped_raises_no_bound():
    problem = Problem.build(
        [9, 1], links=[(0, START, 1, START, 50, NEVER)], optional=[[0]], skip_cost=[2]
    )
    assert after_all_bounds(problem).bound == 3


@sweep(120)
def test_bounds_are_valid_where_all_jobs_share_their_nights(seeds):
    for seed in seeds:
        rules = any_rules(seed) | {Feature.BREAKS}
        given = random_arguments(seed, 3 + seed % 2, rules=rules, preemptive=False)
        given["job_calendar"] = [0] * len(given["duration"])
        problem = Problem.build(**given)
        least = optimum_by_orders(problem)
        assert least == math.inf or after_all_bounds(problem, 0.01).bound <= least, seed
