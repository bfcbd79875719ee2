import math
import random

from minsum.scheduling.model.milestones import Contraction, beyond_blocking
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.solve import solve
from tests.scheduling.orders import optimum_by_orders
from tests.support.sweeps import sweep


def project(seed):
    rng = random.Random(seed)
    duration = rng.sample([0, 0, 0, 1, 2, 3, 4], 7)
    arcs = [sorted(rng.sample(range(7), 2)) for _ in range(6)]
    return Problem.build(
        duration,
        weight=[rng.randint(1, 3) * (each > 0) for each in duration],
        release=[rng.choice([0, 0, 0, 0, 5]) for _ in duration],
        resources=[rng.sample(range(7), 5)],
        lags=[(*arc, rng.choice([0, 0, 0, 2])) for arc in arcs],
        objective=rng.choice([Objective.JOB_COMPLETION, Objective.MAKESPAN]),
    )


@sweep(200)
def test_a_contraction_keeps_the_optimum(seeds):
    contracted = [problem for problem in map(project, seeds) if Contraction.of(problem)]
    assert len(contracted) > len(seeds) / 2
    for problem in contracted:
        result = solve(problem, Options(time_limit_seconds=5))
        verify(problem, result.schedule)
        assert result.optimal
        assert result.objective == problem.cost_of(result.schedule) == optimum_by_orders(problem)


def test_blocking_takes_a_milestone_that_costs_nothing():
    arguments = {"resources": [[0, 2, 3]], "precedences": [(0, 1), (1, 2)]}
    problem = Problem.build([2, 0, 3, 1], weight=[1, 0, 9, 1], **arguments)
    assert not beyond_blocking(problem)
    result = solve(problem, Options(algorithm=Algorithm.BLOCKING))
    verify(problem, result.schedule)
    assert sorted(job for block in result.explanation.blocks for job in block.jobs) == [0, 2, 3]
    relaxed = result.explanation.relaxed_completion
    assert math.isclose(relaxed[1], relaxed[0])
    assert beyond_blocking(Problem.build([2, 0, 3, 1], **arguments)) == {Feature.MILESTONES}


def test_a_rule_that_goes_with_its_milestone_does_not_keep_blocking_away():
    # The lag after the first milestone is a release. The one between the jobs stays a lag.
    jobs = {"duration": [0, 2, 3], "weight": [0, 1, 1]}
    problem = Problem.build(**jobs, lags=[(0, 1, 4)])
    assert not beyond_blocking(problem)
    result = solve(problem, Options(algorithm=Algorithm.BLOCKING))
    verify(problem, result.schedule)
    assert result.guarantee
    assert beyond_blocking(Problem.build(**jobs, lags=[(0, 1, 4), (1, 2, 1)])) == {Feature.LAGS}
