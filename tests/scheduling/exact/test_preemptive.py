import math
import random
from dataclasses import replace

import numpy as np
import pytest

from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.exact.preemptive import agreeable, flow, orders
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.solve import solve
from minsum.scheduling.support.budget import Budget
from tests.scheduling import relations
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import one_by_one, random_arguments
from tests.scheduling.orders import exact_cost
from tests.scheduling.plants import some_rules
from tests.support.sweeps import each_seed

PATIENT = 60


def mix(seed, jobs, longest):
    rules = some_rules(seed) - {Feature.SETUPS} if seed % 4 else ()
    return random_arguments(seed, jobs, longest=longest, rules=rules, preemptive=True)


def on_one_lane_each(seed, jobs, longest):
    """A mix of the rules that Horn's test covers."""
    rng = random.Random(f"lanes {seed}")
    rules = {rule for rule in sorted(flow.HANDLES) if rng.random() < 0.5}
    given = random_arguments(
        seed, jobs, longest=longest, rules=rules, preemptive=True, precedences=False
    )
    count = len(given["resources"])
    lane = [rng.choice([0, 0, 1, None]) for _ in range(jobs)]
    users = [[job for job in range(jobs) if lane[job] == resource] for resource in range(count)]
    units = rng.randint(1, given.get("capacity", [1])[0])
    demands = [(job, 0, units) for job in users[0]]
    return given | {"conflicts": [], "spans": [], "resources": users, "demands": demands}


def settled_by(method, problem):
    """The exact cost that the method proves by itself, from a poor schedule."""
    incumbent = one_by_one(problem, late=3)
    method(incumbent, Budget.of(PATIENT))
    if incumbent.conflict:
        return math.inf
    verify(problem, incumbent.schedule)
    assert incumbent.best.optimal
    return exact_cost(problem, incumbent.schedule.completion)


@each_seed(60)
def test_orders_find_and_prove_the_optimum(seed):
    problem = Problem.build(**mix(seed, jobs=2 + seed % 3, longest=3))
    assert settled_by(orders.branch, problem) == optimum(problem)


@pytest.mark.parametrize("seed", range(10))
def test_orders_agree_with_cp_sat_where_exhaustive_search_is_too_slow(seed):
    problem = Problem.build(**mix(seed, jobs=6, longest=4))
    theirs = settled_by(lambda best, budget: closing.close_gap(best, budget, seed), problem)
    assert settled_by(orders.branch, problem) == theirs


@each_seed(20)
def test_longer_steps_cost_no_more_than_their_factor(seed):
    """The finer grid can only help. The last factor is beyond what floats can count."""
    given = mix(seed, jobs=4, longest=9)
    costs = [
        settled_by(orders.branch, Problem.build(**relations.scaled(given, factor))) / factor
        for factor in (1, 6, 6 * 10**8, 6 * 10**14)
    ]
    assert costs == sorted(costs, reverse=True)


def test_the_lightest_weight_still_decides_a_tie():
    weight = [1e100, 5e-324, 1e-323]
    problem = Problem.build([4, 10**9, 10**9], weight=weight, machines=1, preemptive=True)
    incumbent = one_by_one(problem)
    orders.branch(incumbent, Budget.of(PATIENT))
    assert incumbent.schedule.completion.tolist() == [4, 2 * 10**9 + 4, 10**9 + 4]


@pytest.mark.parametrize("method", [orders.branch, flow.meet_dates])
def test_claims_nothing_when_time_runs_out(method):
    problem = Problem.build([5] * 9, machines=2, preemptive=True, objective=Objective.MAKESPAN)
    incumbent = one_by_one(problem)
    method(incumbent, Budget.of(0))
    assert incumbent.best.lower_bound == 0


@each_seed(60)
def test_the_flow_settles_deadlines_one_term_and_no_lateness(seed):
    problem = Problem.build(**on_one_lane_each(seed, jobs=4, longest=3))
    least = optimum(problem)
    assert flow.supports(problem)
    if least in (0, math.inf) or np.count_nonzero(problem.term_weight) == 1:
        assert settled_by(flow.meet_dates, problem) == least
    else:
        incumbent = one_by_one(problem)
        flow.meet_dates(incumbent, Budget.of(PATIENT))
        verify(problem, incumbent.best.schedule)
        assert incumbent.best.lower_bound <= least


@pytest.mark.parametrize("seed", range(15))
def test_the_flow_and_the_orders_agree_on_a_long_makespan(seed):
    problem = Problem.build(
        **on_one_lane_each(seed, jobs=8, longest=10 ** (9 + 7 * (seed % 2)))
        | {"objective": Objective.MAKESPAN}
    )
    assert settled_by(flow.meet_dates, problem) == settled_by(orders.branch, problem)


@each_seed(30)
def test_shortest_first_agrees_with_the_orders(seed):
    rng = random.Random(seed)
    jobs = rng.randint(1, 7)
    width = rng.randint(1, 4)
    longest = rng.choice([4, 30, 10**9])
    durations = sorted(rng.randint(longest // 2, longest) for _ in range(jobs))
    weights = sorted((rng.choice([0, 1, 1, 3]) for _ in durations), reverse=True)
    tight = 5 + max(longest, sum(durations) // width)
    deadlines = sorted(tight + rng.randint(-longest // 2, longest // 2) for _ in durations)
    limit = rng.choice([{"machines": width}, {"resources": [range(jobs)], "capacity": [width]}])
    problem = Problem.build(
        durations, weight=weights, release=[5] * jobs, deadline=deadlines, preemptive=True, **limit
    )
    assert agreeable.supports(problem)
    assert settled_by(agreeable.shortest_first, problem) == settled_by(orders.branch, problem)


@pytest.mark.parametrize(
    "change", [{"weight": [1, 1, 9]}, {"deadline": [9, 9, 4]}, {"release": [1, 0, 0]}]
)
def test_shortest_first_leaves_jobs_that_do_not_agree(change):
    assert not agreeable.supports(Problem.build([2, 3, 4], machines=2, preemptive=True, **change))


def solved(durations, **given):
    problem = Problem.build(durations, preemptive=True, **given)
    return problem, solve(problem, Options(time_limit_seconds=PATIENT))


@pytest.mark.parametrize("unit", [60, 10**9 + 7])
@pytest.mark.parametrize("machines", [2, 5, 60])
def test_one_job_more_than_machines_shares_a_tight_deadline(machines, unit):
    """No machine can idle, so only one job ends before the deadline."""
    deadline = (machines + 1) * unit
    jobs = machines + 1
    problem, result = solved(
        [machines * unit] * jobs, machines=machines, deadline=[deadline] * jobs
    )
    verify(problem, result.schedule)
    assert result.lower_bound == result.objective == machines * (unit + deadline)


@pytest.mark.parametrize(("jobs", "machines", "unit"), [(3, 2, 60), (300, 7, 10**9 + 7)])
def test_equal_jobs_fill_their_machines(jobs, machines, unit):
    durations = [machines * unit] * jobs
    given = {"machines": machines, "release": [1] * jobs}
    end = 1 + jobs * unit
    _, result = solved(durations, objective=Objective.MAKESPAN, **given)
    assert result.lower_bound == result.objective == end
    problem, result = solved(
        durations, objective=Objective.JOB_TARDINESS, due=[end] * jobs, **given
    )
    verify(problem, result.schedule)
    assert result.objective == 0


@pytest.mark.parametrize("method", [orders.branch, flow.meet_dates])
@pytest.mark.parametrize(("deadline", "cost"), [(499, math.inf), (500, 0)])
def test_downtime_makes_a_deadline_impossible_without_any_weight(method, deadline, cost):
    problem = Problem.build(
        [300], resources=[[0]], downtime=[(0, 100, 300, 1)], deadline=[deadline], preemptive=True
    )
    assert settled_by(method, replace(problem, term_weight=np.zeros(1))) == cost
