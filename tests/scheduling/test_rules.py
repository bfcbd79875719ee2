"""A plant's rules, in solves that are too large for exhaustive search."""

from dataclasses import fields, replace

import numpy as np
import pytest

from minsum.scheduling.auto.portfolio import recipes
from minsum.scheduling.exact import elimination, one_block
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.model.declarations import DECLARATIONS
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import PLANT, Feature
from minsum.scheduling.model.verify import missed, verify
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.result import Cause, NoSchedule
from minsum.scheduling.solve import solve
from tests.scheduling.instances import random_problem
from tests.scheduling.plants import some_rules
from tests.support.sweeps import each_seed

PATIENT = Options(time_limit_seconds=600, threads=2)


@each_seed(40)
def test_every_mix_gets_schedules_that_keep_the_rules(seed):
    problem, seen = random_problem(seed, jobs=45, longest=20, rules=some_rules(seed)), []
    solve(problem, Options(time_limit_seconds=0.1, threads=2, seed=seed), seen.append)
    for shown in seen:
        if isinstance(shown, NoSchedule):
            verify(problem, shown.closest, closest=True)
            assert missed(problem, shown.closest).any()
        else:
            verify(problem, shown.schedule)
            assert shown.lower_bound <= shown.objective == problem.cost(shown.schedule.completion)


def test_a_rule_that_nobody_lists_is_off_everywhere():
    problem = Problem.build([1, 1], conflicts=[(0, 1)], objective=Objective.MAKESPAN)
    vars(problem)["rules"] = frozenset({"a new rule"})
    assert recipes(problem) == ([], [])
    assert not any(m.supports(problem) for m in (branch_and_bound, closing, elimination, one_block))


def test_every_rule_and_every_array_is_declared_once():
    assert sorted(each.feature for each in DECLARATIONS if each.feature) == sorted(Feature)
    declared = [array.name for each in DECLARATIONS for array in each.arrays]
    scalars = ["machines", "preemptive", "objective"]
    assert sorted(declared + scalars) == sorted(field.name for field in fields(Problem))


def test_an_unknown_rule_or_array_raises():
    problem = Problem.build([1])
    with pytest.raises(ValueError, match="a new rule"):
        problem.without(frozenset({"a new rule"}))
    with pytest.raises(ValueError, match="max_delay"):
        Problem.from_arrays(
            problem.to_arrays() | {"max_delay": np.zeros(0)},
            machines=None,
            preemptive=False,
            objective=problem.objective,
        )


def test_a_rule_that_binds_no_job_is_not_in_force():
    idle = {"capacity": [1, 5], "downtime": [(1, 0, 9, 1)], "setups": [(0, 3, 4, 9)]}
    problem = Problem.build([1, 1], resources=[[0, 1], []], family=[0, 1], lags=[(0, 1, 0)], **idle)
    assert problem.rules == {Feature.PRECEDENCES}


def test_blocking_refuses_what_the_paper_does_not_cover():
    with pytest.raises(ValueError, match="deadlines"):
        solve(Problem.build([1], deadline=[5]), Options(algorithm=Algorithm.BLOCKING))


@pytest.mark.parametrize("seed", range(10))
def test_arrays_give_the_problem_back(seed):
    problem = random_problem(seed, jobs=9, rules=PLANT)
    scalars = {name: getattr(problem, name) for name in ("machines", "preemptive", "objective")}
    again = Problem.from_arrays(problem.to_arrays(), **scalars)
    assert again.rules == problem.rules
    np.testing.assert_equal(vars(replace(again)), vars(replace(problem)))


def gist(found):
    return found and (found.jobs, found.cause, found.earliest, found.latest, found.shortfall)


def among_others(duration, **rules):
    """The first jobs share resource 0 with 300 more, which have loose deadlines."""
    count = len(duration) + 300
    lists = {
        key: [*rules[key], *[None] * 300] for key in ("release", "pinned_start") if key in rules
    }
    lists["deadline"] = [*rules.get("deadline", [None] * len(duration)), *range(5000, 5300)]
    return Problem.build([*duration, *[7] * 300], **{"resources": [range(count)]} | rules | lists)


@pytest.mark.parametrize(
    ("problem", "conflict", "by"),
    [
        (
            among_others([5], release=[2], deadline=[6]),
            ((0,), Cause.WINDOW, 2, 6, 1),
            1,
        ),
        (
            among_others([2, 3], deadline=[None, 7], lags=[(0, 1, 4)]),
            ((0, 1), Cause.CHAIN, 0, 7, 2),
            2,
        ),
        (
            among_others([4, 5, 1], deadline=[8, 8, 30]),
            ((0, 1), Cause.OVERLOAD, 0, 8, 1),
            1,
        ),
        (
            among_others([4, 1, 9], deadline=[6, None, 40], pinned_start=[None, 2, None]),
            ((0, 1), Cause.COMBINATION, 0, 6, 1),
            1,
        ),
        (
            among_others([4, 2], deadline=[9, 50], downtime=[(0, 3, 6, 1)]),
            ((0,), Cause.COMBINATION, 0, 9, 1),
            1,
        ),
    ],
)
def test_an_impossible_problem_names_few_jobs_and_comes_close(problem, conflict, by):
    seen = []

    def done():
        return gist(seen[-1].conflict) == conflict and missed(problem, seen[-1].closest).sum() == by

    result = solve(
        problem, replace(PATIENT, time_limit_seconds=30), seen.append, lambda: bool(seen) and done()
    )
    assert gist(result.conflict) == conflict
    assert missed(problem, result.closest).sum() == by


def test_no_schedule_in_time_is_not_called_impossible():
    """Only the long job first keeps both deadlines, and the first list schedule has it second."""
    problem = Problem.build([4, 1], release=[0, 3], deadline=[6, 5], resources=[[0, 1]])
    hasty = solve(problem, Options(algorithm=Algorithm.GREEDY), stopped=lambda: True)
    assert isinstance(hasty, NoSchedule)
    assert hasty.conflict is None
    assert solve(problem, PATIENT).schedule.start.tolist() == [0, 4]


def test_a_third_job_can_spare_two_others_their_setup():
    """Without it the first two have no schedule, so they are no proof by themselves."""
    rules = {
        "resources": [[0, 1, 2]],
        "family": [0, 1, 2],
        "setups": [(0, 0, 1, 50), (0, 1, 0, 50)],
    }
    result = solve(Problem.build([1, 1, 1], deadline=[3, 3, None], **rules), PATIENT)
    assert result.schedule.start[2] == 1


def test_a_preemptive_job_pauses_over_every_night():
    nights = [(24 * day + 8, 24 * day + 24) for day in range(365)]
    result = solve(
        Problem.build([800], preemptive=True, closed=nights), Options(algorithm=Algorithm.GREEDY)
    )
    assert result.objective == 99 * 24 + 8


def test_no_cost_grows_with_the_length_of_the_time_axis():
    unit = 10**14
    problem = Problem.build(
        [3 * unit, 2 * unit + 1],
        resources=[[0, 1], []],
        alternatives=[Alternative(0, 3 * unit, {}), Alternative(0, unit, {1: 1})],
        downtime=[(1, 0, 900 * unit, 1)],
        closed=[(4 * unit, 5 * unit)],
    )
    result = solve(problem, PATIENT)
    assert result.optimal
    assert result.objective == 10 * unit + 1
