"""Goals, breaks, links and optional jobs in the model: their costs, checks and arrays."""

import random
from fractions import Fraction

import numpy as np
import pytest

from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.calendars import Breaks
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import Rule, Violation, missed, violations
from minsum.scheduling.support.arrays import ints
from tests.support.sweeps import each_seed

GOALS = [
    Goal(Measure.JOB_TARDINESS, 3),
    Goal(Measure.LATE_JOBS, 10),
    Goal(Measure.SETUP_TIME, 2),
    Goal(Measure.MAKESPAN, rank=5),
]


def plant(**changes):
    """Jobs 0, 1 and 3 share a mill that stops from 4 to 6 in each 10 steps. 2 is a milestone."""
    given = {
        "weight": [0.1, 1, 1, 1],
        "due": [5, None, 20, 0],
        "resources": [[0, 1, 2, 3], []],
        "conflicts": [(1, 2)],
        "alternatives": [Alternative(3, 2, {}, 7), Alternative(3, 1, {1: 1}, 9)],
        "family": [0, 1, 0, None],
        "setups": [(0, NONE, 0, 1), (0, 0, 1, 8)],
        "breaks": [(0, 4, 6, 10, 5)],
        "resource_calendar": [0, None],
        "may_pause": [True, False, True, True],
        "links": [(0, FINISH, 1, START, 0, 11), (1, START, 2, FINISH, -1, NEVER)],
        "optional": [[3]],
        "skip_cost": [50],
        "goals": GOALS,
    }
    return Problem.build([5, 3, 0, 2], **given | changes)


def held(*stretches, skipped=()):
    start, end = ints(stretches).T
    is_skipped = np.isin(np.arange(len(start)), skipped)
    return Schedule.from_starts(start, end - start, np.zeros_like(start), is_skipped)


RIGHT = [(1, 8), (18, 21), (19, 19), (21, 23)]


def test_cost_adds_up_the_goals_of_rank_one():
    problem = plant()
    schedule = held(*RIGHT)
    assert not violations(problem, schedule, 9)
    assert problem.cost_of(schedule) == Fraction(9, 10) + 1 + 3 * 23 + 10 + 2 * 9 + 7
    assert problem.later_costs(schedule) == (23,)
    without = held(*RIGHT, skipped=[3])
    assert not violations(problem, without, 9)
    assert problem.cost_of(without) == Fraction(9, 10) + 1 + 2 * 9 + 50
    assert problem.later_costs(without) == (21,)


def test_worked_pieces_leave_out_the_pauses():
    worked = plant().worked(held(*RIGHT))
    assert worked.offsets.tolist() == [0, 2, 3, 4, 5]
    pieces = np.column_stack((worked.piece_start, worked.piece_end)).tolist()
    assert pieces == [[1, 4], [6, 8], [18, 21], [19, 19], [21, 23]]


@pytest.mark.parametrize(
    ("job", "stretch", "expected"),
    [
        (0, (1, 7), [Violation(Rule.MAX_DELAY, (0, 1), 18), Violation(Rule.DURATION, (0,), 1)]),
        (1, (17, 20), [Violation(Rule.SETUP, (0, 1), 17, 0)]),
        (
            1,
            (20, 23),
            [Violation(Rule.MAX_DELAY, (0, 1), 20), Violation(Rule.RESOURCE, (1, 3), 21, 0)],
        ),
        (2, (16, 16), [Violation(Rule.LAG, (1, 2), 16)]),
        (3, (25, 28), [Violation(Rule.BREAK, (3,), 25)]),
        (3, (22, 26), [Violation(Rule.BREAK, (3,), 24)]),
    ],
)
def test_each_new_rule_is_checked(job, stretch, expected):
    problem = plant(links=[(0, FINISH, 1, START, 0, 10 + job), (1, START, 2, FINISH, -1, NEVER)])
    stretches = [stretch if index == job else each for index, each in enumerate(RIGHT)]
    assert violations(problem, held(*stretches), 9) == expected


def test_only_a_job_that_may_pause_spans_a_break():
    schedule = held(*RIGHT[:3], (23, 27))
    assert not violations(plant(), schedule, 9)
    found = violations(plant(may_pause=[True, True, True, False]), schedule, 9)
    assert Violation(Rule.BREAK, (3,), 24) in found


def test_a_set_is_skipped_as_a_whole_and_then_binds_nobody():
    problem = plant(optional=[[1, 3]], deadline=[None, None, None, -1])
    assert not violations(problem, held(*RIGHT, skipped=[1, 3]), 9)
    assert not missed(problem, held(*RIGHT, skipped=[1, 3])).any()
    assert violations(problem, held(*RIGHT, skipped=[3]), 9) == [Violation(Rule.SKIP, (3,), 0)]


def test_only_maximum_delays_and_links_on_cycles_may_be_missed():
    links = [(1, START, 0, START, -5, NEVER), (1, START, 2, START, 1, NEVER)]
    problem = Problem.build([1, 1, 1], precedences=[(0, 1)], links=links)
    assert problem.missable_rules == {Feature.MAX_DELAYS}
    assert problem.links.after.tolist() == [2]
    assert missed(problem, held((0, 1), (8, 9), (9, 10))).tolist() == [3, 0, 0]


def test_it_is_stored_and_restricted_whole():
    problem = plant()
    loaded = Problem.from_arrays(
        problem.to_arrays(), machines=None, preemptive=False, objective=problem.objective
    )
    assert loaded.rules == problem.rules
    assert loaded.cost_of(held(*RIGHT)) == problem.cost_of(held(*RIGHT))
    part = problem.restricted(ints([2, 3]))
    assert part.cost_of(held(*RIGHT[2:])) == 3 * 23 + 10 + 7
    assert part.later_costs(held(*RIGHT[2:], skipped=[1])) == (19,)
    assert not part.rules & {Feature.LINKS, Feature.MAX_DELAYS, Feature.UNBROKEN_JOBS}


@each_seed(30)
def test_repeating_breaks_agree_with_counting_each_step(seed):
    rng = random.Random(seed)
    rows = []
    for calendar in (0, 0, 1, 1):
        start = rng.randrange(20)
        rows.append(
            (calendar, start, start + rng.randint(1, 6), rng.randint(1, 9), rng.randint(1, 6))
        )
    origin = rng.randrange(15)
    rows.append((1, 90, 91, 0, 1))
    calendars = Breaks(*ints(rows).T).shifted(origin).until(40)
    for calendar in (0, 1):
        closed = {
            step + repeat * every - origin
            for own, start, end, every, times in rows
            for repeat in range(times)
            for step in range(start, end)
            if own == calendar
        }
        counted = [len(set(range(time)) - closed) for time in range(41)]
        assert calendars.open_steps(np.full(41, calendar), np.arange(41)).tolist() == counted
