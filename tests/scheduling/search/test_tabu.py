from dataclasses import replace

import numpy as np
import pytest

from minsum.scheduling.exact.branching.branch_and_bound import branch
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.search.tabu import Tabu
from minsum.scheduling.support.arrays import Lists
from minsum.scheduling.support.budget import Budget
from tests.scheduling.instances import one_by_one, random_problem
from tests.scheduling.orders import optimum_by_orders
from tests.support.sweeps import each_seed


def shop(seed, jobs):
    """Any precedences and releases, three stations, and some jobs that need none."""
    features = {"objective": Objective.MAKESPAN, "machines": None, "preemptive": False}
    problem = random_problem(seed, jobs, longest=20, conflicts="sets", precedences=True, **features)
    station = np.random.default_rng(seed).integers(4, size=jobs)
    return replace(problem, resources=Lists.of(np.flatnonzero(station == s) for s in range(3)))


@each_seed(40)
def test_reaches_the_optimum_through_feasible_schedules(seed):
    assert_reaches_the_optimum(shop(seed, jobs=12), seed)


def assert_reaches_the_optimum(problem, seed):
    assert Tabu.supports(problem)
    exact, found = one_by_one(problem), one_by_one(problem)
    branch(exact, Budget.of(60))
    budget = Budget.of(20, lambda: found.best.objective == exact.best.objective)
    for schedule in Tabu(problem, np.random.default_rng(seed)).run(found.best.schedule, budget):
        verify(problem, schedule)
        found.offer(schedule)
    assert found.best.objective == exact.best.lower_bound


@each_seed(25)
def test_reaches_the_optimum_of_a_flexible_shop_with_lags(seed):
    rng = np.random.default_rng(seed)
    alternatives = [
        Alternative(job, int(rng.integers(1, 20)), {int(station): 1} if station < 3 else {})
        for job in range(9)
        for station in rng.choice(4, rng.integers(1, 4), p=[0.32, 0.32, 0.32, 0.04])
    ]
    lags = [(job, job + 1, rng.integers(4)) for job in range(8) if job % 3 < 2]
    problem = Problem.build(
        [1] * 9,
        resources=[[]] * 3,
        alternatives=alternatives,
        lags=lags,
        objective=Objective.MAKESPAN,
    )
    assert_reaches_the_optimum(problem, seed)


def test_leaves_jobs_with_two_resources_to_other_engines():
    features = {"objective": Objective.MAKESPAN, "machines": None}
    assert not Tabu.supports(random_problem(0, 20, conflicts="transfers", **features))


@pytest.mark.parametrize("seed", range(8))
def test_reaches_the_optimum_of_a_shop_with_milestones(seed):
    rng = np.random.default_rng(seed)
    duration = rng.integers(1, 20, 9) * (np.arange(9) % 3 != seed % 3)
    station = rng.integers(2, size=9)
    problem = Problem.build(
        duration,
        resources=[np.flatnonzero(station == each) for each in range(2)],
        precedences=[(job, job + 1) for job in range(8) if job % 3 < 2] + [(1, 5)],
        objective=Objective.MAKESPAN,
    )
    assert Tabu.supports(problem)
    found = one_by_one(problem)
    best = optimum_by_orders(problem)
    budget = Budget.of(20, lambda: found.rank.cost == best)
    for schedule in Tabu(problem, rng).run(found.schedule, budget):
        verify(problem, schedule)
        found.offer(schedule)
    assert found.rank.cost == best
