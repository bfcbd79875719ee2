"""Solves that go on from an earlier schedule."""

import threading
from dataclasses import replace

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.opening import open_with
from minsum.scheduling.auto.portfolio import Portfolio
from minsum.scheduling.auto.replanning import repairs
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.result import Result
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.negotiation.negotiation import Negotiation
from minsum.scheduling.solve import solve
from minsum.scheduling.support.arrays import ints, offsets_of
from minsum.scheduling.support.budget import Budget
from tests.scheduling.instances import random_problem
from tests.scheduling.plants import some_rules
from tests.support.sweeps import each_seed


def shown(result):
    return result.schedule if isinstance(result, Result) else result.closest


@each_seed(20)
def test_the_result_is_never_worse_than_a_feasible_initial_schedule(seed):
    problem = random_problem(seed, jobs=40, longest=20, rules=some_rules(seed) if seed % 2 else ())
    earlier = shown(solve(problem, Options(time_limit_seconds=0.1)))
    later = shown(solve(problem, Options(), stopped=lambda: True, initial=Initial(earlier)))
    assert Incumbent(problem, later).rank <= Incumbent(problem, earlier).rank


@each_seed(30)
def test_a_partial_schedule_that_breaks_rules_is_repaired(seed):
    problem, rng = (
        random_problem(seed, jobs=12, rules=some_rules(seed)),
        np.random.default_rng(seed),
    )
    known = rng.random(12) < seed / 25
    start = rng.integers(-5, 10 ** (1 + seed % 3 * 8), known.sum())
    broken = Schedule(
        offsets=offsets_of(known),
        piece_start=start,
        piece_end=start + 2,
        alternative=rng.integers(-1, 4, 12),
    )
    for repaired in repairs(problem, Initial(broken)):
        verify(problem, repaired, closest=True)
    result = solve(problem, Options(time_limit_seconds=0.1), initial=Initial(broken))
    verify(problem, shown(result), closest=not isinstance(result, Result))


def test_jobs_stay_where_moving_them_would_gain_nothing():
    """Only job 0 is late. It needs the place of job 1, and the other two are best left alone."""
    problem = Problem.build(
        [2] * 4, resources=[range(4)], due=[2, 50, 50, 50], objective=Objective.JOB_TARDINESS
    )
    initial = Initial(Schedule.from_starts(ints([5, 0, 30, 20]), problem.duration))
    result = solve(problem, Options(time_limit_seconds=60), initial=initial)
    assert result.objective == 0
    assert initial.moved(result.schedule).tolist() == [True, True, False, False]


def test_refining_an_initial_schedule_does_not_put_off_the_proof_of_a_few_jobs():
    # Branch and bound does not take this one, so its proof comes after the refining.
    problem = random_problem(4, jobs=8, longest=9, rules=some_rules(4))
    assert not branch_and_bound.supports(problem)
    initial, patience = Initial(next(list_schedules(problem))), Budget.of(60)
    options = Options(time_limit_seconds=3600)
    assert solve(problem, options, stopped=lambda: patience.expired, initial=initial).conflict


def transfers(count=2000, hosts=80):
    rng = np.random.default_rng(0)
    ends = rng.integers(hosts, size=(2, count))
    return Problem.build(
        rng.integers(1, 60, count),
        weight=rng.integers(1, 11, count),
        resources=[np.flatnonzero((ends == host).any(axis=0)) for host in range(hosts)],
    )


def cheapest(problem, schedules):
    return min(schedules, key=lambda schedule: problem.cost(schedule.completion))


def test_an_overrun_puts_off_the_jobs_in_its_way_and_shifts_no_others():
    problem = transfers()
    initial = Initial(cheapest(problem, list_schedules(problem)))
    overrun = 30 * (np.arange(problem.job_count) == initial.start.argmin())
    problem = replace(problem, duration=problem.duration + overrun)
    shifted, *others = repairs(problem, initial)
    gentlest = min(others, key=lambda schedule: initial.moved(schedule).sum())
    verify(problem, gentlest)
    assert initial.moved(gentlest).sum() < 20 < 1000 < initial.moved(shifted).sum()
    assert cheapest(problem, [shifted, gentlest]) is gentlest


def test_a_poor_initial_schedule_does_not_keep_a_large_problem_from_its_sweeps(monkeypatch):
    problem = transfers()
    listed = cheapest(problem, list_schedules(problem))
    incumbent = Incumbent(problem, listed, initial=Initial(listed))
    monkeypatch.setattr("minsum.scheduling.auto.opening._adopt_method", lambda *_: None)
    monkeypatch.setattr("minsum.scheduling.auto.opening.pull_forward", lambda *_: None)
    open_with(incumbent, iter(()), Options(time_limit_seconds=1), Budget.of(60))
    assert incumbent.best.objective < 0.98 * problem.cost(listed.completion)


def test_an_initial_schedule_does_not_keep_the_search_from_a_fresh_run(monkeypatch):
    problem, fresh = transfers(), threading.Event()
    poor = FirstFit(problem).by_priority(-problem.duration)
    portfolio = Portfolio(Incumbent(problem, poor, initial=Initial(poor)), 2)
    monkeypatch.setattr(Negotiation, "run", lambda *_: fresh.set() or ())
    portfolio.search(Budget.of(20, fresh.is_set), np.random.default_rng(0))
    assert fresh.is_set()
