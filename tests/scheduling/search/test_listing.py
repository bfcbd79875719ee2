import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.search.construction import dispatch as dispatching
from minsum.scheduling.search.construction.dispatch import dispatch
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.construction.serial import FREE_PIECES
from minsum.scheduling.search.construction.timelines import LOOK_BACK
from minsum.scheduling.support.arrays import floats
from tests.scheduling.exhaustive import conflict_pairs
from tests.scheduling.instances import random_problem
from tests.support.sweeps import each_seed


@each_seed(120)
def test_every_list_schedule_is_feasible(seed):
    problem = random_problem(seed, jobs=1 + seed // 2, longest=9)
    schedules = list(list_schedules(problem))
    assert len(schedules) >= 2
    for schedule in schedules:
        verify(problem, schedule)


@each_seed(80)
def test_first_fit_takes_the_earliest_units_of_time_that_are_free(seed):
    problem = random_problem(seed, jobs=12, precedences=False)
    pairs, rounds = conflict_pairs(problem), []
    for job, length in enumerate(problem.duration):
        free = [
            time
            for time in range(problem.release[job], problem.horizon)
            if not any(time in own for other, own in enumerate(rounds) if (other, job) in pairs)
            and sum(time in own for own in rounds) < (problem.machines or 99)
        ]
        runs = (free[at : at + length] for at in range(len(free)))
        rounds.append(next(r for r in runs if problem.preemptive or r[-1] - r[0] == length - 1))
    schedule = FirstFit(problem).in_order(np.arange(12))
    assert schedule.completion.tolist() == [own[-1] + 1 for own in rounds]


def test_first_fit_stays_feasible_with_more_gaps_than_it_looks_at():
    count = 2 * LOOK_BACK
    release = [3 * job for job in range(count)] + [0, 0]
    problem = Problem.build(
        [1] * count + [2, 500], release=release, resources=[range(count + 2)], preemptive=True
    )
    schedule = FirstFit(problem).in_order(np.arange(count + 2))
    verify(problem, schedule)
    assert np.diff(schedule.offsets).max() == FREE_PIECES + 1


def test_dispatch_keeps_smiths_order_when_it_has_to_shorten_its_lookahead(monkeypatch):
    monkeypatch.setattr(dispatching, "LOOKS", 0)
    duration = np.random.default_rng(0).permutation(2000) + 1
    schedule = dispatch(Problem.build(duration, resources=[range(2000)]), floats(duration))
    assert schedule.completion.tolist() == (duration * (duration + 1) // 2).tolist()
