import random

import pytest

from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.support.arrays import ints
from app.scheduling.verify import InfeasibleScheduleError, Rule, verify, violations
from tests.scheduling.exhaustive import conflict_pairs
from tests.scheduling.instances import random_problem


def from_rounds(rounds):
    job = ints([job for job, own in enumerate(rounds) for _ in own])
    start = ints([time for own in rounds for time in own])
    return Schedule.from_pieces(job, start, start + 1, len(rounds))


@pytest.mark.parametrize("seed", range(150))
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
