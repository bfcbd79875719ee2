import math
import random
from itertools import pairwise, permutations

import numpy as np

from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import missed, verify
from minsum.scheduling.search.links.short_waits import ShortWaits
from minsum.scheduling.search.links.time_windows import TimeWindows
from minsum.scheduling.support.budget import Budget
from tests.scheduling.instances import random_problem
from tests.scheduling.orders import optimum_by_orders
from tests.scheduling.plants import any_rules
from tests.support.sweeps import sweep


def least_cost(engine, problem, seed, slices):
    """Of the schedules that it yields in so many slices, each of which must keep the rules."""
    left = iter(range(2 * slices))
    budget = Budget.of(60, lambda: next(left, None) is None)
    start = Schedule.from_starts(np.arange(problem.job_count), problem.duration)
    costs = []
    for schedule in engine(problem, np.random.default_rng(seed)).run(start, budget):
        verify(problem, schedule, closest=True)
        assert not (problem.max_delays.shortfall(schedule) > 0).any()
        if not missed(problem, schedule).any():
            costs.append(problem.cost_of(schedule))
    return min(costs, default=math.inf)


@sweep(160)
def test_time_windows_keeps_the_rules_and_mostly_finds_the_optimum(seeds):
    reached = []
    for seed in seeds:
        rules = any_rules(seed, among=TimeWindows.handles) | {Feature.MAX_DELAYS}
        problem = random_problem(seed, 5, preemptive=False, rules=rules)
        if problem.max_delays and TimeWindows.supports(problem):
            best = optimum_by_orders(problem)
            found = least_cost(TimeWindows, problem, seed, slices=4)
            assert found >= best, seed
            reached.append(found == best)
    assert len(reached) >= len(seeds) // 8
    assert np.mean(reached) >= 0.9


def line(seed, orders, *, wait, **more):
    rng = random.Random(seed)
    jobs = np.arange(3 * orders).reshape(orders, 3)
    return Problem.build(
        [rng.randint(1, 20) for _ in range(jobs.size)],
        resources=jobs.T.tolist(),
        groups=jobs.tolist(),
        links=[(job, FINISH, job + 1, START, 0, wait) for job in jobs[:, :2].ravel()],
        **more,
    )


def test_short_waits_finds_the_best_tour_of_a_no_wait_line():
    for seed in range(3):
        problem = line(seed, 6, wait=0, objective=Objective.MAKESPAN)
        end = problem.duration.reshape(-1, 3).cumsum(axis=1)
        start = end - problem.duration.reshape(-1, 3)
        gap = (end[:, None] - start[None]).max(axis=2)
        best = min(
            sum(gap[pair] for pair in pairwise(tour)) + end[tour[-1], -1]
            for tour in permutations(range(6))
        )
        assert least_cost(ShortWaits, problem, seed, slices=8) == best


@sweep(24)
def test_short_waits_keeps_setups_releases_and_waits(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        problem = line(
            seed,
            5,
            wait=rng.randrange(9),
            objective=Objective.GROUP_COMPLETION,
            release=[rng.randrange(30) for _ in range(15)],
            family=[rng.choice([0, 1, None]) for _ in range(15)],
            setups=[
                (r, a, b, rng.randint(1, 9)) for r in (0, 2) for a in (NONE, 0, 1) for b in (0, 1)
            ],
        )
        assert ShortWaits.supports(problem)
        assert least_cost(ShortWaits, problem, seed, slices=3) < math.inf


def test_short_waits_leaves_other_shapes_alone():
    assert not ShortWaits.supports(line(0, 5, wait=0, precedences=[(0, 4)]))
    assert not ShortWaits.supports(line(0, 5, wait=0, capacity=[1, 2, 1]))
