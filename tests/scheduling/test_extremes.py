"""Numbers and sizes at which rounding, grids and tables can go wrong."""

import tracemalloc

import numpy as np
import pytest

from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.solve import solve
from tests.scheduling.instances import random_arguments


@pytest.mark.parametrize(
    ("duration", "conflicts", "least"),
    [
        ([120, 120, 120, 120, 1], [(0, 1), (1, 3), (2, 3)], 721),
        ([120, 240, 120, 120, 120, 14], [(0, 2), (0, 3), (1, 2), (1, 4), (2, 3)], 1214),
    ],
)
def test_a_part_is_proved_from_a_schedule_that_lies_off_its_grid(duration, conflicts, least):
    result = solve(Problem.build(duration, conflicts=conflicts), Options())
    assert result.objective == result.lower_bound == least


@pytest.mark.parametrize("release", [17 * 10**14, 10**16])
@pytest.mark.parametrize("algorithm", Algorithm)
def test_late_releases_hide_no_gap(algorithm, release):
    problem = Problem.build([20, 30, 90], release=[release] * 3, conflicts=[(0, 1), (1, 2)])
    result = solve(problem, Options(algorithm=algorithm))
    excess = int((result.schedule.completion - release).sum())
    assert result.lower_bound <= 3 * release + 200
    assert excess == 200 or not (result.optimal or algorithm is Algorithm.AUTO)


@pytest.mark.parametrize("algorithm", Algorithm)
@pytest.mark.parametrize("weights", [(5e-324, 0), (5e-324, 1e100), (1e-310, 3e-310)])
@pytest.mark.parametrize("conflicts", ["transfers", "pairs", "spans"])
def test_subnormal_weights(algorithm, weights, conflicts):
    given = random_arguments(
        1, 60, longest=99, conflicts=conflicts, objective=Objective.JOB_COMPLETION
    )
    problem = Problem.build(**given | {"weight": np.resize(weights, 60)})
    result = solve(problem, Options(algorithm=algorithm, time_limit_seconds=0.2, threads=2))
    verify(problem, result.schedule)
    assert 0 < result.lower_bound <= result.objective


@pytest.mark.parametrize("objective", [Objective.JOB_COMPLETION, Objective.RESOURCE_COMPLETION])
@pytest.mark.parametrize(("jobs", "resources"), [(30, 4000), (300, 400)])
def test_many_resources_need_no_table_of_all_by_all(objective, jobs, resources):
    rng = np.random.default_rng(0)
    users = [rng.choice(jobs, 2 * jobs // 5, replace=False) for _ in range(resources)]
    problem = Problem.build(rng.integers(1, 99, jobs), resources=users, objective=objective)
    tracemalloc.start()
    try:
        solve(problem, Options(time_limit_seconds=1))
        assert tracemalloc.get_traced_memory()[1] < 250 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"duration": [2.5, 1]}, "a duration must be a whole number of at least 0, not 2.5"),
        ({"duration": [-1, 1]}, "a duration"),
        ({"release": [0.5, 0]}, "a release"),
        ({"release": [1]}, "a release is given 1 times, not 2"),
        ({"conflicts": [(0, 1.5)]}, "a job in a conflict"),
        ({"resources": [[0.5]]}, "a job"),
        ({"machines": 1.5}, "machines"),
        ({"weight": [float("nan"), 1]}, "a weight"),
        ({"lags": [(0, 1, 0.5)]}, "a lag"),
        ({"deadline": [None, 2.5]}, "a deadline"),
    ],
)
def test_building_changes_no_number_in_silence(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Problem.build(**{"duration": [2.0, 1]} | arguments)
