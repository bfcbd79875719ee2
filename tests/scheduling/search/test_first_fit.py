"""The serial scheme and the searches over it, under goals, shifts, links and optional jobs."""

import numpy as np
import pytest

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.replanning import put_back, repairs
from minsum.scheduling.auto.tidying import tidy
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import NEVER, Feature
from minsum.scheduling.model.verify import missed, verify
from minsum.scheduling.search.construction.costs import costs_of
from minsum.scheduling.search.construction.first_fit import FirstFit, modes_of
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.construction.state import SKIPPED, SOONEST
from minsum.scheduling.search.reorder import GreedyReorder, Reorder
from minsum.scheduling.structure.precedence import earliest_starts, latest_starts, tails
from minsum.scheduling.structure.shifts import shifts_of
from minsum.scheduling.support.budget import Budget
from tests.scheduling.instances import random_problem
from tests.scheduling.plants import any_rules
from tests.support.sweeps import sweep

DAY = 1440


def drawn(problem, rng):
    """A schedule from a random order, with random modes, and a third of the sets skipped."""
    offsets = problem.modes.offsets
    modes = rng.integers(offsets[:-1], offsets[1:])
    modes[rng.random(len(modes)) < 0.5] = SOONEST
    skipped_sets = np.flatnonzero(rng.random(len(problem.set_cost)) < 0.3)
    modes[np.isin(problem.job_set, skipped_sets)] = SKIPPED
    fit = FirstFit(problem)
    return fit, fit.by_priority(rng.random(len(modes)), modes)


@sweep(120)
def test_every_schedule_keeps_the_rules_and_the_limits_of_the_chains(seeds):
    for seed in seeds:
        problem = random_problem(seed, 3 + seed % 20, rules=any_rules(seed))
        rng = np.random.default_rng(seed)
        start = drawn(problem, rng)[1]
        searched = (Reorder, GreedyReorder)[seed % 2](problem, rng).run(start, Budget.of(0.001))
        for schedule in (start, *list_schedules(problem), *searched):
            verify(problem, schedule, closest=True)
            taken = schedule.taken
            assert (schedule.start >= earliest_starts(problem))[taken].all()
            assert (schedule.completion + tails(problem) <= schedule.makespan)[taken].all()
            if not missed(problem, schedule).any():
                assert (schedule.start <= latest_starts(problem))[taken].all()


@sweep(160)
def test_the_search_counts_what_a_schedule_costs(seeds):
    for seed in seeds:
        rules = any_rules(seed) | {Feature.LATE_COSTS}
        problem = random_problem(seed, 3 + seed % 10, rules=rules)
        fit, schedule = drawn(problem, np.random.default_rng(seed))
        late_cost = problem.objective_terms.late_costs.sum()
        if missed(problem, schedule).any():
            assert fit.trace.cost[-1] >= costs_of(problem).penalty
        elif late_cost:
            unit = late_cost / costs_of(problem).late_cost.sum()
            assert fit.trace.cost[-1] * unit == pytest.approx(float(problem.cost_of(schedule)))


@sweep(100)
def test_an_earlier_schedule_is_repaired_put_back_and_tidied(seeds):
    for seed in seeds:
        problem = random_problem(seed, 8, rules=any_rules(seed))
        rng = np.random.default_rng(seed)
        earlier = drawn(problem, rng)[1]
        other = drawn(problem, rng)[1]
        # Parts of two schedules break rules, and may skip only a part of a set.
        jobs = np.arange(3)
        initial = Initial(earlier.with_parts([(jobs, other.restricted(jobs))]))
        for schedule in repairs(problem, initial):
            verify(problem, schedule, closest=True)
        incumbent = Incumbent(problem, other, initial=initial)
        put_back(incumbent, initial, Budget.of(1))
        if not incumbent.rank.missed:
            tidy(incumbent, seed, Budget.of(0.002))
        verify(problem, incumbent.schedule, closest=True)


def test_only_a_newly_skipped_job_has_moved():
    problem = Problem.build([1] * 3, optional=[[0], [1], [2]], skip_cost=[1] * 3)
    fit = FirstFit(problem)
    before = fit.in_order(np.arange(3), np.array([SOONEST, SKIPPED, SKIPPED]))
    after = fit.in_order(np.arange(3), np.array([SKIPPED, SKIPPED, SOONEST]))
    assert modes_of(problem, after).tolist() == [SKIPPED, SKIPPED, 2]
    assert Initial(before).moved(after).tolist() == [True, False, False]


@pytest.mark.parametrize("most", [0, 30])
def test_the_first_schedule_of_a_plant_keeps_its_maximum_delays(most):
    rng = np.random.default_rng(0)
    count = 1200
    station = np.concatenate([rng.permutation(6)[:4] for _ in range(count // 4)])
    problem = Problem.build(
        rng.integers(10, 120, count),
        resources=[np.flatnonzero(station == each) for each in range(6)],
        links=[(job, FINISH, job + 1, START, 0, most) for job in range(count) if job % 4 < 3],
        groups=np.arange(count).reshape(-1, 4),
        objective=Objective.GROUP_COMPLETION,
        breaks=[(0, 960, DAY, DAY, 10**6)],
        resource_calendar=[0, 0, 0, 0, None, None],
    )
    verify(problem, next(list_schedules(problem)))


def test_breaks_are_written_out_only_as_far_as_a_schedule_gets():
    """One step of work a day makes the schedule far longer than the first guess."""
    problem = Problem.build(
        [10] * 5, resources=[range(5)], breaks=[(0, 1, DAY, DAY, 10**12)], resource_calendar=[0]
    )
    schedule = next(list_schedules(problem))
    verify(problem, schedule)
    assert schedule.makespan == 49 * DAY + 1
    assert schedule.makespan <= shifts_of(problem, 0).known_until < 200 * DAY


def test_a_job_pauses_so_that_it_ends_no_sooner_than_a_link_allows():
    problem = Problem.build(
        [6, 3],
        links=[(0, FINISH, 1, FINISH, 0, NEVER)],
        breaks=[(0, 4, 8, 0, 1)],
        job_calendar=[None, 0],
    )
    schedule = next(list_schedules(problem))
    assert (schedule.start[1], schedule.completion[1]) == (2, 9)


def test_links_that_cannot_all_hold_push_no_job_past_the_horizon():
    delay = 3 * 10**17
    links = [(0, START, 1, START, delay, NEVER), (1, START, 0, START, delay, NEVER)]
    problem = Problem.build([1, 1], resources=[[0, 1]], links=links)
    schedule = next(list_schedules(problem))
    verify(problem, schedule, closest=True)
    assert schedule.makespan == delay + 1
