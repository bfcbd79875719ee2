"""A program that was written against the released `app.scheduling` still runs."""

from importlib import import_module

import pytest

NAMES = {
    "explanation": "Block Explanation",
    "initial": "Initial",
    "options": "Algorithm BlockingOptions Options RelaxationChoice",
    "problem": "MAX_CAPACITY MAX_HORIZON MAX_WEIGHT Objective Problem",
    "result": "Cause Conflict Guarantee Holds NoSchedule Result",
    "rules": "NEVER NONE PAPER PLANT Alternative Alternatives Demands Downtime Feature Setups",
    "schedule": "Schedule",
    "solve": "solve",
    "warmup": "NOTICE warm_up",
}


@pytest.mark.parametrize("module", NAMES)
def test_each_module_has_its_names(module):
    assert set(NAMES[module].split()) <= set(dir(import_module(f"app.scheduling.{module}")))


def test_the_calls_of_format_1_work():
    from app.scheduling.options import Algorithm, Options
    from app.scheduling.problem import Objective, Problem
    from app.scheduling.solve import solve
    from app.scheduling.warmup import warm_up

    warm_up(print)
    problem = Problem.build([3, 1, 2], resources=[[0, 1, 2]], objective=Objective.JOB_COMPLETION)
    seen = []
    result = solve(problem, Options(time_limit_seconds=30), seen.append, lambda: False)
    assert (result.objective, result.lower_bound, seen[-1].objective) == (10, 10, 10)
    assert result.schedule.completion.tolist() == [6, 1, 3]
    blocking = solve(problem, Options(algorithm=Algorithm.BLOCKING))
    assert blocking.objective <= blocking.guarantee.ratio * blocking.lower_bound
    assert blocking.explanation.blocks


def test_the_calls_of_format_2_work():
    from app.scheduling.initial import Initial
    from app.scheduling.options import Options
    from app.scheduling.problem import Problem
    from app.scheduling.result import NoSchedule
    from app.scheduling.rules import Alternative, Feature
    from app.scheduling.solve import solve

    plant = Problem.build(
        [4, 2],
        resources=[[1], []],
        alternatives=[Alternative(0, 4, {0: 1}), Alternative(0, 5, {1: 1})],
        downtime=[(0, 0, 1, 1)],
        lags=[(1, 0, 0)],
    )
    assert {Feature.ALTERNATIVES, Feature.DOWNTIME} <= plant.rules
    first = solve(plant, Options())
    assert (first.objective, first.schedule.alternative[0]) == (3 + 7, 0)
    initial = Initial(first.schedule)
    assert not initial.moved(solve(plant, Options(), initial=initial).schedule).any()
    impossible = solve(Problem.build([2, 2], conflicts=[(0, 1)], deadline=[3, 3]), Options())
    assert isinstance(impossible, NoSchedule)
    assert sorted(impossible.conflict.jobs) == [0, 1]
