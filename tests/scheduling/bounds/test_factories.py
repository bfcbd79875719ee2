"""The bounds that count routes and setups."""

import random

from minsum.scheduling.bounds import changeovers, workload
from minsum.scheduling.bounds.routes import ascent
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.support.budget import Budget
from tests.scheduling.orders import optimum_by_orders
from tests.support.sweeps import each_seed


def best_bound(module, problem):
    assert module.suits(problem)
    return max(module.bounds(problem, next(list_schedules(problem)), Budget.of(60)))


def small_factory(seed, objective):
    """Orders on a line or through pools, with setups that break the triangle inequality."""
    rng = random.Random(f"factory {seed}")
    orders, stages = rng.choice([(2, 2), (2, 3), (3, 2), (4, 1), (5, 1)])
    jobs = range(orders * stages)
    stations = range(max(2, stages))
    groups = [list(jobs[first : first + stages]) for first in jobs[::stages]]
    pooled = rng.choice([0, 0.3, 1]) if len(jobs) < 6 else 0
    alternatives = []
    for job in jobs:
        chosen = stations if rng.random() < pooled else [job % stages]
        alternatives += [Alternative(job, rng.randint(1, 5), {station: 1}) for station in chosen]
    setups = [
        (station, before, after, rng.choice([1, 2, 4, 9]))
        for station in stations
        for before in (NONE, 0, 1, 2)
        for after in (0, 1, 2)
        if rng.random() < (0.3 if before in (NONE, after) else 0.95)
    ]
    begins = rng.randint(1, 9)
    return Problem.build(
        [1] * len(jobs),
        resources=[[] for _ in stations],
        alternatives=alternatives,
        release=[rng.choice([0, 0, 0, 3]) for _ in jobs],
        lags=[(job, job + 1, rng.choice([0, 0, 3])) for group in groups for job in group[:-1]],
        groups=groups,
        group_weight=[rng.randint(1, 4) for _ in groups],
        group_due=[rng.randint(0, 12) for _ in groups],
        family=[0, 1] + [rng.choice([0, 1, 2, 2, None]) for _ in jobs[2:]],
        setups=setups,
        downtime=[(rng.choice(stations), begins + 3, begins + 5, 1)][: rng.randint(0, 1)],
        closed=[(begins, begins + rng.randint(1, 6))][: rng.randint(0, 1)],
        objective=objective,
    )


@each_seed(40)
def test_prices_on_routes_are_valid(seed):
    problem = small_factory(seed, Objective.GROUP_TARDINESS)
    assert best_bound(ascent, problem) <= optimum_by_orders(problem)


@each_seed(40)
def test_changeovers_are_valid(seed):
    problem = small_factory(seed, Objective.MAKESPAN)
    assert best_bound(changeovers, problem) <= optimum_by_orders(problem)


def test_prices_on_routes_count_setups():
    """Without the setup the two jobs would cost 6."""
    setups = [(0, 0, 1, 5), (0, 1, 0, 5)]
    problem = Problem.build([2, 2], resources=[[0, 1]], family=[0, 1], setups=setups)
    assert 10 < best_bound(ascent, problem) <= optimum_by_orders(problem) == 11


def test_prices_on_routes_see_that_a_shift_holds_only_whole_jobs():
    """The first shift has time for one and a half jobs."""
    problem = Problem.build(
        [4, 1, 4, 1],
        resources=[[0, 2], [1, 3]],
        precedences=[(0, 1), (2, 3)],
        closed=[(6, 100)],
        groups=[[0, 1], [2, 3]],
        objective=Objective.GROUP_COMPLETION,
    )
    assert 100 < best_bound(ascent, problem) <= optimum_by_orders(problem) == 110


def test_prices_on_routes_say_nothing_if_the_only_downtime_ends_before_the_releases():
    problem = Problem.build(
        [1, 1], release=[5, 5], resources=[[0]], precedences=[(0, 1)], downtime=[(0, 1, 2, 1)]
    )
    assert ascent.suits(problem)
    assert not list(ascent.bounds(problem, next(list_schedules(problem)), Budget.of(60)))


def test_each_family_pays_a_setup_unless_it_opens_a_machine():
    """Three families on two machines need one setup, so 12 + 4 steps in all."""
    problem = Problem.build(
        [2] * 6,
        resources=[[], []],
        alternatives=[Alternative(job, 2, {machine: 1}) for job in range(6) for machine in (0, 1)],
        family=[0, 0, 1, 1, 2, 2],
        setups=[(m, a, b, 4) for m in (0, 1) for a in range(3) for b in range(3) if a != b],
        objective=Objective.MAKESPAN,
    )
    assert best_bound(changeovers, problem) == 8


def test_one_of_two_machines_runs_two_of_three_jobs():
    problem = Problem.build([10] * 3, machines=2, objective=Objective.MAKESPAN)
    assert best_bound(workload, problem) == 20


def test_each_machine_waits_for_a_release_of_its_own():
    """The second machine has nothing to do for 6 steps, so 24 + 6 steps in all."""
    problem = Problem.build(
        [12, 2, 2, 2, 3, 3], release=[0] + [6] * 5, machines=2, objective=Objective.MAKESPAN
    )
    assert best_bound(workload, problem) == optimum_by_orders(problem) == 15
