import numpy as np
import pytest

from app.scheduling.problem import Objective
from app.scheduling.search.colouring.colouring import Colouring
from app.scheduling.search.construction.list_schedules import list_schedules
from app.scheduling.search.critical import Critical
from app.scheduling.search.eviction import Eviction
from app.scheduling.search.negotiation.negotiation import (
    ChainNegotiation,
    Negotiation,
    PairNegotiation,
    SpanNegotiation,
)
from app.scheduling.search.reorder import Reorder
from app.scheduling.support.budget import Budget
from app.scheduling.verify import verify
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import one_by_one, random_problem, stretched

PLAIN = {"objective": Objective.JOB_COMPLETION, "machines": None, "precedences": False}
FEATURES = {
    Negotiation: {},
    ChainNegotiation: {"precedences": True},
    SpanNegotiation: {"conflicts": "spans"},
    PairNegotiation: {"conflicts": "pairs"},
    Reorder: {},
    Critical: {"machines": None, "objective": Objective.GROUP_COMPLETION},
    Eviction: PLAIN | {"preemptive": False},
    Colouring: PLAIN | {"unit": True, "releases": False},
}
each_engine = pytest.mark.parametrize("engine", FEATURES)


@each_engine
@pytest.mark.parametrize("seed", range(20))
def test_yields_only_feasible_schedules_in_any_units(engine, seed):
    problem = random_problem(seed, jobs=8 + 2 * seed, longest=20, **FEATURES[engine])
    if seed % 3 == 0:
        problem = stretched(problem, time=10**12 + 1, weight=10.0 ** (10 * seed - 90))
    assert engine.supports(problem)
    start = one_by_one(problem).best.schedule
    for schedule in engine(problem, np.random.default_rng(seed)).run(start, Budget.of(0.01)):
        verify(problem, schedule)


@each_engine
@pytest.mark.parametrize("seed", range(6))
def test_beats_the_list_schedules(engine, seed):
    features = FEATURES[engine] | {"machines": None, "releases": False}
    features.setdefault("objective", Objective.JOB_COMPLETION)
    problem = random_problem(seed, jobs=50, longest=20, **{"conflicts": "pairs"} | features)
    start = min(list_schedules(problem), key=lambda schedule: problem.cost(schedule.completion))
    assert reaches(engine, problem, start, problem.cost(start.completion) - 0.1)


@pytest.mark.parametrize("engine", [Reorder, Critical, Eviction, Colouring])
@pytest.mark.parametrize("seed", range(10))
def test_finds_the_optimum_of_a_tiny_problem(engine, seed):
    problem = random_problem(seed, jobs=5, **FEATURES[engine] | {"preemptive": False})
    start = one_by_one(problem).best.schedule
    assert reaches(engine, problem, start, optimum(problem))


def reaches(engine, problem, start, cost):
    """Runs get longer until one succeeds, so a busy machine changes only how long this takes."""
    rng = np.random.default_rng(0)
    return problem.cost(start.completion) <= cost or any(
        problem.cost(schedule.completion) <= cost
        for attempt in range(20)
        for schedule in engine(problem, rng, temperature_factor=2 ** (attempt % 6)).run(
            start, Budget.of(0.005 * 1.3**attempt)
        )
    )
