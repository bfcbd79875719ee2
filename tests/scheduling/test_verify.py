import random

import pytest

from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import (
    InfeasibleScheduleError,
    Rule,
    Violation,
    verify,
    violations,
)
from minsum.scheduling.support.arrays import ints
from tests.scheduling.exhaustive import conflict_pairs
from tests.scheduling.instances import random_problem
from tests.support.sweeps import each_seed


def from_rounds(rounds):
    job = ints([job for job, own in enumerate(rounds) for _ in own])
    start = ints([time for own in rounds for time in own])
    return Schedule.from_pieces(job, start, start + 1, len(rounds))


@each_seed(150)
def test_finds_what_comparing_every_unit_of_time_finds(seed):
    problem, rng = random_problem(seed, preemptive=True), random.Random(seed)
    rounds = [set(rng.sample(range(12), length)) for length in problem.duration]
    found = violations(problem, from_rounds(rounds), limit=1000)

    def broken(*rules):
        return {violation.jobs for violation in found if violation.rule in rules}

    arcs = zip(problem.successors.owners(), problem.successors.items, strict=True)
    busiest = max(sum(time in own for own in rounds) for time in range(12))
    assert broken(Rule.CONFLICT, Rule.RESOURCE, Rule.SPAN) == {
        (a, b) for a, b in conflict_pairs(problem) if rounds[a] & rounds[b]
    }
    assert broken(Rule.PRECEDENCE) == {(a, b) for a, b in arcs if min(rounds[b]) <= max(rounds[a])}
    assert broken(Rule.RELEASE) == {
        (job,) for job, own in enumerate(rounds) if min(own) < problem.release[job]
    }
    assert bool(broken(Rule.MACHINES)) == (busiest > (problem.machines or busiest))
    assert not broken(Rule.DURATION, Rule.INTERRUPTION)


@pytest.mark.parametrize(
    ("rounds", "cause"),
    [([[0], [0]], "duration"), ([[0, 2], [0]], "interruption"), ([[0, 1], []], "not scheduled")],
)
def test_refuses_a_job_that_does_not_run_as_it_should(rounds, cause):
    with pytest.raises(InfeasibleScheduleError, match=cause):
        verify(Problem.build([2, 1]), from_rounds(rounds))


def test_machines_are_reused_as_soon_as_they_are_free():
    schedule = Schedule.from_starts(ints([0, 0, 2, 3]), ints([2, 3, 4, 1]))
    assert schedule.piece_machine.tolist() == [0, 1, 0, 1]


PLANT = Problem.build(
    [2, 2, 2, 2],
    resources=[[], [0, 1], []],
    capacity=[3, 1, 1],
    demands=[(0, 0, 2), (2, 0, 2)],
    alternatives=[Alternative(3, 2, {2: 1}), Alternative(3, 1, {1: 1})],
    deadline=[None, 30, None, None],
    pinned_start=[None, None, 10, None],
    lags=[(0, 3, 4)],
    downtime=[(0, 14, 16, 1), (0, 15, 17, 1), (2, 40, 41, 1)],
    closed=[(50, 52)],
    family=[0, 1, None, 1],
    setups=[(1, NONE, 0, 1), (1, 0, 1, 3)],
)


@pytest.mark.parametrize(
    ("start", "chosen", "broken"),
    [
        ([1, 6, 10, 7], 0, None),
        ([13, 1, 10, 19], 0, None),
        ([0, 6, 10, 7], 0, Violation(Rule.SETUP, (0,), 0, 1)),
        ([1, 5, 10, 7], 0, Violation(Rule.SETUP, (0, 1), 5, 1)),
        ([1, 6, 10, 6], 0, Violation(Rule.LAG, (0, 3), 6)),
        ([1, 29, 10, 7], 0, Violation(Rule.DEADLINE, (1,), 31)),
        ([1, 6, 9, 7], 0, Violation(Rule.PIN, (2,), 9)),
        ([9, 1, 10, 20], 0, Violation(Rule.CAPACITY, (0, 2), 10, 0)),
        ([14, 1, 10, 20], 0, Violation(Rule.DOWNTIME, (0,), 15, 0)),
        ([1, 6, 10, 39], 0, Violation(Rule.DOWNTIME, (3,), 40, 2)),
        ([1, 6, 10, 49], 0, Violation(Rule.DOWNTIME, (3,), 50)),
        ([1, 6, 10, 7], 1, Violation(Rule.RESOURCE, (1, 3), 7, 1)),
        ([1, 6, 10, 7], 2, Violation(Rule.ALTERNATIVE, (3,), 7)),
    ],
)
def test_names_the_rule_of_a_plant_that_is_broken(start, chosen, broken):
    schedule = Schedule.from_starts(
        ints(start), ints([2, 2, 2, 2 - chosen % 2]), ints([0, 0, 0, chosen])
    )
    assert violations(PLANT, schedule, limit=9) == ([broken] if broken else [])
