"""The engines that append jobs to the board: for flow lines, shops with orders, and families."""

import random
from itertools import permutations

import numpy as np
import pytest

from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.result import Result
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.sequencing.board import fits_on_board
from minsum.scheduling.search.sequencing.engines.batches import Batches
from minsum.scheduling.search.sequencing.engines.flow_line import FlowLine
from minsum.scheduling.search.sequencing.engines.sequencing import Sequencing
from minsum.scheduling.search.sequencing.engines.shop import Shop
from minsum.scheduling.solve import solve
from minsum.scheduling.support.budget import Budget
from tests.scheduling.instances import random_arguments
from tests.scheduling.magnitudes import with_magnitudes
from tests.scheduling.plants import some_rules
from tests.support.sweeps import each_seed


def line(seed, orders, stations, reversed_orders=0, **rules):
    rng = random.Random(seed)
    jobs = np.arange(orders * stations).reshape(orders, stations)
    routes = [route[::-1] if order < reversed_orders else route for order, route in enumerate(jobs)]
    return Problem.build(
        [rng.randint(1, 30) for _ in jobs.flat],
        resources=jobs.T.tolist(),
        precedences=[route[at : at + 2] for route in routes for at in range(stations - 1)],
        groups=jobs.tolist(),
        **{"objective": Objective.GROUP_COMPLETION} | rules,
    )


def run(engine, problem, seconds, seed=0):
    start = next(list_schedules(problem))
    return engine(problem, np.random.default_rng(seed)).run(start, Budget.of(seconds))


def reaches(engine, problem, cost):
    """Runs get longer until one succeeds, so that a slow machine does not fail."""
    return any(
        problem.cost_of(schedule) <= cost
        for seed in range(9)
        for schedule in run(engine, problem, 0.02 * 2**seed, seed)
    )


@each_seed(60)
def test_every_rule_is_kept_at_any_magnitude(seed):
    """Also on problems that the engines are not made for."""
    given = random_arguments(
        seed, 3 + seed // 2, longest=9, rules=some_rules(seed), preemptive=False, conflicts="sets"
    )
    problem = Problem.build(**with_magnitudes(given, random.Random(seed)) if seed % 2 else given)
    if not fits_on_board(problem):
        problem = line(seed, 9, 3, closed=[(20, 30)], capacity=[1, 2, 3], downtime=[(2, 5, 50, 2)])
    for engine in (FlowLine, Shop, Batches, Sequencing):
        schedules = list(run(engine, problem, 0.004, seed))
        assert schedules, engine
        for schedule in schedules:
            verify(problem, schedule, closest=True)


def test_a_line_is_known_by_its_structure_even_with_an_odd_order_or_a_stop():
    assert FlowLine.supports(line(0, 20, 4))
    assert FlowLine.supports(line(0, 20, 4, reversed_orders=1, downtime=[(1, 50, 80, 1)]))
    assert not FlowLine.supports(line(0, 20, 4, reversed_orders=10))
    assert Shop.supports(line(0, 20, 4, capacity=[2] * 4))


@pytest.mark.parametrize("seed", range(3))
def test_the_beam_finds_the_best_sequence_of_a_line(seed):
    problem = line(seed, 7, 4)
    durations = problem.duration.reshape(7, 4).tolist()

    def cost_of(sequence):
        free, total = [0] * 4, 0
        for order in sequence:
            end = 0
            for station, duration in enumerate(order):
                end = free[station] = max(end, free[station]) + duration
            total += end
        return total

    assert reaches(FlowLine, problem, min(map(cost_of, permutations(durations))))


def test_dispatching_keeps_the_busiest_pool_at_work():
    """Each machine of the middle pool can start at 1 and never rest, and end 1 before the end."""
    jobs = np.arange(36).reshape(12, 3)
    problem = Problem.build(
        [time for order in range(12) for time in (1 + order // 2, 10, 6 - order // 2)][::-1],
        resources=jobs.T.tolist(),
        capacity=[2, 2, 2],
        precedences=[order[at : at + 2] for order in jobs for at in range(2)],
        objective=Objective.MAKESPAN,
    )
    assert reaches(Shop, problem, 1 + 60 + 1)


def families(deadline=None):
    """Four families of equal work on four machines: no setup is needed."""
    count = 120
    duration = [1 + job // 4 % 7 for job in range(count)]
    return Problem.build(
        duration,
        resources=[[]] * 4,
        alternatives=[Alternative(j, duration[j], {m: 1}) for j in range(count) for m in range(4)],
        family=[job % 4 for job in range(count)],
        setups=[(m, a, b, 20) for m in range(4) for a, b in permutations(range(4), 2)],
        deadline=[deadline] * count,
        objective=Objective.MAKESPAN,
    )


def test_each_family_gets_a_machine_of_its_own():
    assert reaches(Batches, families(), 115)


def test_a_deadline_that_only_batches_can_keep_is_kept():
    seen = []

    def has_schedule():
        return any(isinstance(each, Result) for each in seen)

    result = solve(families(115), Options(time_limit_seconds=30), seen.append, has_schedule)
    assert result.objective == 115
