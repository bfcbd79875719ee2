"""The board's engines under breaks, optional orders and costs beside tardiness."""

import random
from itertools import pairwise, permutations

import numpy as np

from minsum.scheduling.auto.portfolio import recipes
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.verify import verify
from minsum.scheduling.search.sequencing.board import fits_on_board
from minsum.scheduling.search.sequencing.engines.batches import Batches
from minsum.scheduling.search.sequencing.engines.common import HANDLES
from minsum.scheduling.search.sequencing.engines.flow_line import FlowLine
from minsum.scheduling.search.sequencing.engines.rebuilding import Rebuilding
from minsum.scheduling.search.sequencing.engines.sequencing import Sequencing
from minsum.scheduling.search.sequencing.engines.shop import Shop
from tests.scheduling.instances import random_arguments
from tests.scheduling.magnitudes import with_magnitudes
from tests.scheduling.orders import optimum_by_orders
from tests.scheduling.plants import any_rules
from tests.scheduling.search.test_sequencing import reaches, run
from tests.scheduling.works import WORKS
from tests.support.sweeps import sweep

STATIONS = range(3)
CREW = 3


def works(seed, orders, longest_route=4):
    """Orders through three stations with a crew. Each other rule is there by chance."""
    rng = random.Random(seed)
    ends = np.cumsum([0] + [rng.randint(1, longest_route) for _ in range(orders)]).tolist()
    groups = [list(range(first, stop)) for first, stop in pairwise(ends)]
    jobs = range(ends[-1])
    optional = [group for group in groups if rng.random() < 0.4]
    goals = [Goal(Measure.LATE_GROUPS, 20), Goal(Measure.SETUP_TIME, 2)]
    given = {
        "breaks": [(0, 8, 14, 14, 40), (1, 5, 7, 9, 60)],
        "downtime": [(0, 20, 23, 1), (CREW, 10, 30, 1)],
        "closed": [(40, 44)],
        "may_pause": [rng.random() < 0.7 for _ in jobs],
        # Some setups are longer than a detour over a short job.
        "setups": [
            (station, before, after, rng.choice([0, 1, 2, 9]))
            for station in STATIONS
            for before, after in [*permutations(range(3), 2), (NONE, 0)]
        ],
        "release": [rng.randint(0, 10) for _ in jobs],
    }
    return Problem.build(
        [1] * len(jobs),
        resources=[[], [], [], jobs],
        capacity=[1, 1, 1, 3],
        demands=[(job, CREW, rng.randint(1, 2)) for job in jobs],
        alternatives=[
            Alternative(job, rng.randint(1, 6), {station: 1}, rng.choice([0, 0, 3]))
            for job in jobs
            for station in rng.sample(STATIONS, rng.randint(1, 2))
        ],
        lags=[
            (rng.choice(group[:index]), job, rng.choice([0, 0, 2]))
            for group in groups
            for index, job in enumerate(group)
            if index
        ],
        groups=groups,
        group_due=[rng.randint(5, 5 * orders) for _ in groups],
        family=[rng.choice([0, 1, 2, None]) for _ in jobs],
        resource_calendar=[0, None, 1, rng.choice([None, 1])],
        optional=optional,
        skip_cost=[rng.randint(5, 60) for _ in optional],
        goals=[Goal(Measure.GROUP_TARDINESS), *rng.sample(goals, rng.randint(0, 2))],
        **{name: rule for name, rule in given.items() if rng.random() < 0.7},
    )


@sweep(240)
def test_every_rule_is_kept_at_any_magnitude(seeds):
    checked = 0
    for seed in seeds:
        rules = any_rules(seed, among=WORKS & HANDLES)
        given = random_arguments(
            seed, 3 + seed % 20, longest=9, rules=rules, preemptive=False, conflicts="sets"
        )
        if seed % 3 == 0:
            given = with_magnitudes(given, random.Random(seed))
        problem = Problem.build(**given)
        if not fits_on_board(problem):
            continue
        checked += 1
        for engine in (FlowLine, Shop, Batches, Sequencing):
            for schedule in run(engine, problem, 0.002, seed):
                verify(problem, schedule, closest=True)
    assert checked > len(seeds) / 2


@sweep(80)
def test_engines_count_costs_as_the_problem_does(seeds):
    """Each yields only what it takes for better, so its true costs must never rise."""
    for seed in seeds:
        problem = works(seed, 9)
        for engine in (Shop, Sequencing, Rebuilding):
            assert engine.supports(problem)
            schedules = list(run(engine, problem, 0.01, seed))
            for schedule in schedules:
                verify(problem, schedule)
            costs = [problem.cost_of(schedule) for schedule in schedules]
            assert costs, (seed, engine)
            assert costs == sorted(costs, reverse=True), (seed, engine)


@sweep(24)
def test_sequencing_finds_the_optimum_of_a_small_works(seeds):
    for seed in seeds:
        problem = works(seed, 3, longest_route=2)
        assert reaches(Sequencing, problem, optimum_by_orders(problem)), seed


def test_rebuilding_fills_each_shift_with_the_orders_that_fit_it():
    """Orders of 1 + 9, 2 + 8 and so on fill ten shifts of 10 steps only if none shares one."""
    lengths = [length for first in range(1, 6) for length in (first, 10 - first)] * 2
    groups = [[job, job + 1] for job in range(0, 20, 2)]
    problem = Problem.build(
        lengths,
        resources=[range(20)],
        precedences=groups,
        groups=groups,
        group_due=[300] * 5 + [140] * 5,
        downtime=[(0, start, start + 20, 1) for start in range(10, 900, 30)],
        goals=[Goal(Measure.GROUP_TARDINESS)],
    )
    assert reaches(Rebuilding, problem, 0)


def test_rebuilding_is_the_favourite_where_shifts_are_short():
    problem = next(each for seed in range(20) if (each := works(seed, 9)).breaks)
    favourite = recipes(problem)[0][0]
    assert Rebuilding in dict(favourite)
