"""A makespan under one calendar is searched in working steps."""

import random

import numpy as np
import pytest

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.portfolio import Portfolio
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.verify import verify
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.structure.working_steps import in_working_steps
from minsum.scheduling.support.budget import Budget
from tests.scheduling.orders import optimum_by_orders


def shop(seed, **changes):
    """Two machines, each with a calendar of its own that has the same breaks."""
    rng = random.Random(seed)
    window = (rng.randint(0, 3), rng.randint(4, 6), 8, 50)
    given = {
        "resources": [[0, 3, 4], [1, 2]],
        "precedences": [(0, 1), (2, 3)],
        "release": [rng.randint(0, 9) for _ in range(5)],
        "family": [0, 1, 0, 1, 0],
        "setups": [(0, 0, 1, 3), (1, NONE, 0, 2)],
        "breaks": [(0, *window), (1, *window)],
        "resource_calendar": [0, 1],
        "objective": Objective.MAKESPAN,
    }
    return Problem.build([rng.randint(1, 7) for _ in range(5)], **given | changes)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_reaches_the_optimum_in_true_time(seed):
    problem = shop(seed)
    start = next(list_schedules(problem))
    steps = in_working_steps(problem, start.makespan)
    assert not steps.inner.breaks
    verify(steps.inner, steps.inward(start))
    assert (steps.outward(steps.inward(start)).piece_start == start.piece_start).all()
    optimum = optimum_by_orders(problem)
    incumbent = Incumbent(problem, start)
    budget = Budget.of(20).until(lambda: incumbent.rank.cost <= optimum)
    Portfolio(incumbent, 1).search(budget, np.random.default_rng(0))
    verify(problem, incumbent.schedule)
    assert incumbent.rank.cost == optimum


@pytest.mark.parametrize(
    "changes",
    [
        {"resource_calendar": [0, None]},
        {"breaks": [(0, 2, 5, 8, 50), (1, 2, 6, 8, 50)]},
        {"objective": Objective.JOB_COMPLETION},
        {"lags": [(0, 4, 2)]},
        {"may_pause": [True] * 4 + [False]},
    ],
)
def test_working_steps_are_not_used_where_they_would_change_the_problem(changes):
    assert in_working_steps(shop(0, **changes), 100) is None
