"""Preemptive jobs of any length, with breaks and fixed costs."""

import math

from minsum.scheduling.exact.preemptive import cases
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.solve import solve
from minsum.scheduling.support.budget import Budget
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import one_by_one, random_problem
from tests.scheduling.plants import any_rules
from tests.support.sweeps import sweep


@sweep(80)
def test_the_cases_prove_the_optimum(seeds):
    for seed in seeds:
        rules = any_rules(seed, cases.DECIDED | {Feature.BREAKS}) - {Feature.SETUPS}
        problem = random_problem(seed, 3, longest=3, rules=rules, preemptive=True)
        assert cases.supports(problem)
        cases.branch(incumbent := one_by_one(problem), Budget.of(60))
        verify(problem, incumbent.schedule, closest=True)
        assert (math.inf if incumbent.conflict else incumbent.bound) == optimum(problem), seed
        assert incumbent.settled, seed


def test_days_of_work_in_minutes_are_proved():
    """Job 0 fills the first shift but for 80 minutes. Job 2 is not worth its time."""
    problem = Problem.build(
        [400, 500, 900],
        due=[480, 480, 480],
        preemptive=True,
        resources=[range(3)],
        breaks=[(0, 480, 1440, 1440, 10_000)],
        resource_calendar=[0],
        optional=[[2]],
        skip_cost=[700],
        goals=[Goal(Measure.JOB_COMPLETION), Goal(Measure.LATE_JOBS, 50)],
    )
    result = solve(problem, Options(time_limit_seconds=60))
    assert result.optimal
    assert result.objective == 400 + (1440 + 420) + 50 + 700
