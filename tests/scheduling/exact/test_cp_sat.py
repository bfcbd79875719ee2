import pytest

from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.support.budget import Budget
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import one_by_one, random_problem


@pytest.mark.parametrize("seed", range(80))
def test_finds_and_proves_the_optimum(seed):
    problem = random_problem(seed, preemptive=seed % 2 == 0, longest=3)
    incumbent = one_by_one(problem)
    if problem.term_weight.any():
        closing.close_gap(incumbent, Budget.of(60), seed)
    verify(problem, incumbent.best.schedule)
    assert incumbent.best.lower_bound == incumbent.best.objective == optimum(problem)


@pytest.mark.parametrize("seconds", [0, 0.001, 0.01])
def test_a_search_that_is_cut_short_proves_no_more_than_is_true(seconds):
    problem = random_problem(5, jobs=6, preemptive=True, objective=Objective.JOB_COMPLETION)
    incumbent = one_by_one(problem)
    closing.close_gap(incumbent, Budget.of(seconds), 0)
    assert incumbent.best.lower_bound <= optimum(problem)


@pytest.mark.parametrize(
    "problem",
    [
        Problem.build([10**15, 10**15 + 1], machines=1),
        Problem.build([1, 2], weight=[1, 1 / 3], machines=1),
        Problem.build([10**6, 1], preemptive=True, machines=1),
    ],
)
def test_leaves_alone_what_it_cannot_model_exactly(problem):
    assert not closing.supports(problem)
