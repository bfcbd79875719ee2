import numpy as np
import pytest

from minsum.scheduling.auto.portfolio import recipes
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.verify import verify
from minsum.scheduling.search.colouring.colouring import Colouring, FewestColours
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.critical import Critical
from minsum.scheduling.search.eviction import Eviction
from minsum.scheduling.search.genetic import Genetic
from minsum.scheduling.search.negotiation.negotiation import (
    ChainNegotiation,
    Negotiation,
    PairNegotiation,
    SpanNegotiation,
)
from minsum.scheduling.search.reorder import GreedyReorder, Reorder
from minsum.scheduling.support.budget import Budget
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import one_by_one, random_arguments, random_problem, stretched
from tests.scheduling.plants import any_rules, some_rules
from tests.scheduling.relations import scaled
from tests.scheduling.works import WORKS
from tests.support.sweeps import each_seed, sweep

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
@each_seed(20)
def test_yields_only_feasible_schedules_in_any_units(engine, seed):
    problem = random_problem(seed, jobs=8 + 2 * seed, longest=20, **FEATURES[engine])
    if seed % 3 == 0:
        problem = stretched(problem, time=10**12 + 1, weight=10.0 ** (10 * seed - 90))
    assert engine.supports(problem)
    start = one_by_one(problem).best.schedule
    for schedule in engine(problem, np.random.default_rng(seed)).run(start, Budget.of(0.01)):
        verify(problem, schedule)


@each_seed(60)
def test_yields_only_schedules_that_keep_a_plants_rules(seed):
    objective = Objective.MAKESPAN if seed % 2 else Objective.JOB_COMPLETION
    given = random_arguments(
        seed, 6 + seed // 2, longest=20, objective=objective, rules=some_rules(seed)
    )
    problem = Problem.build(**scaled(given, 10 ** (seed % 3 * 6)))
    fresh, refining = recipes(problem)
    assert refining
    for (engine, _), *_ in fresh + refining:
        running = engine(problem, np.random.default_rng(seed))
        for schedule in running.run(one_by_one(problem).schedule, Budget.of(0.005)):
            verify(problem, schedule, closest=True)


@pytest.mark.parametrize("engine", [Genetic, Negotiation, ChainNegotiation, Critical])
@sweep(32)
def test_keeps_the_links_milestones_and_breaks_that_it_handles(engine, seeds):
    features = {"objective": Objective.MAKESPAN, "machines": None, "preemptive": False}
    for seed in seeds:
        rules = any_rules(seed, engine.handles & WORKS) & engine.handles
        given = random_arguments(seed, 6 + seed, longest=20, rules=rules, **features)
        problem = Problem.build(**given | {"goals": ()})
        if engine.supports(problem):
            running = engine(problem, np.random.default_rng(seed))
            for schedule in running.run(next(list_schedules(problem)), Budget.of(0.002)):
                verify(problem, schedule, closest=True)


@pytest.mark.parametrize("engine", [Reorder, GreedyReorder, Genetic, Negotiation])
@pytest.mark.parametrize("seed", range(4))
def test_gains_from_capacities_and_alternatives(engine, seed):
    objective = Objective.MAKESPAN if engine is Genetic else Objective.JOB_COMPLETION
    features = PLAIN | {"objective": objective, "preemptive": False, "releases": False}
    rules = {Feature.CAPACITIES, Feature.ALTERNATIVES}
    problem = random_problem(seed, 60, longest=20, conflicts="sets", rules=rules, **features)
    start = next(list_schedules(problem))
    assert reaches(engine, problem, start, problem.cost(start.completion) - 0.1)


def test_fewest_colours_finds_a_planted_colouring():
    rng = np.random.default_rng(0)
    pairs = [(a, b) for a in range(150) for b in range(a) if (a - b) % 5 and rng.random() < 0.3]
    problem = Problem.build([3] * 150, conflicts=pairs, objective=Objective.MAKESPAN)
    start = next(list_schedules(problem))
    assert start.makespan > 15
    assert reaches(FewestColours, problem, start, 15)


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
