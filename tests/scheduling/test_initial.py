"""Solves that go on from an earlier schedule."""

import numpy as np
import pytest

from app.scheduling.initial import Initial
from app.scheduling.options import Options
from app.scheduling.problem import Objective, Problem
from app.scheduling.result import Result
from app.scheduling.schedule import Schedule
from app.scheduling.solve import solve
from app.scheduling.support.arrays import ints, offsets_of
from app.scheduling.verify import verify
from tests.scheduling.instances import random_problem
from tests.scheduling.plants import some_rules


@pytest.mark.parametrize("seed", range(20))
def test_the_result_is_never_worse_than_a_feasible_initial_schedule(seed):
    problem = random_problem(seed, jobs=40, longest=20, rules=some_rules(seed) if seed % 2 else ())
    earlier = solve(problem, Options(time_limit_seconds=0.1))
    schedule = earlier.schedule if isinstance(earlier, Result) else earlier.closest
    result = solve(problem, Options(), stopped=lambda: True, initial=Initial(schedule))
    assert (type(result), result.objective) == (type(earlier), earlier.objective)


@pytest.mark.parametrize("seed", range(30))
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
    result = solve(problem, Options(time_limit_seconds=0.1), initial=Initial(broken))
    feasible = isinstance(result, Result)
    verify(problem, result.schedule if feasible else result.closest, closest=not feasible)


def test_jobs_stay_where_moving_them_would_gain_nothing():
    """Only job 0 is late. It needs the place of job 1, and the other two are best left alone."""
    problem = Problem.build(
        [2] * 4, resources=[range(4)], due=[2, 50, 50, 50], objective=Objective.JOB_TARDINESS
    )
    initial = Initial(Schedule.from_starts(ints([5, 0, 30, 20]), problem.duration))
    result = solve(problem, Options(time_limit_seconds=60), initial=initial)
    assert result.objective == 0
    assert initial.moved(result.schedule).tolist() == [True, True, False, False]
