import pytest

from app.scheduling.bounds.rounding import cost_step, rounded_up
from app.scheduling.problem import Problem


@pytest.mark.parametrize(
    ("fields", "step"),
    [
        ({"weight": [4, 6]}, 20),
        ({"weight": [4, 6], "release": [0, 5]}, 10),
        ({"weight": [4, 6], "preemptive": True}, 2),
        ({"weight": [0.25, 1.5]}, 2.5),
        ({"weight": [1e-30, 1e-30]}, 1e-29),
        ({"weight": [1, 1 / 3]}, 0),
        ({"weight": [1, 1e-9]}, 0),
        ({"weight": [1, 1e100]}, 0),
    ],
)
def test_the_step_of_the_optimum(fields, step):
    assert cost_step(Problem.build([10, 30], **fields)) == pytest.approx(step, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("bound", "step", "rounded"),
    [(7.01, 1, 8), (7, 1, 7), (7.01, 0, 7.01), (0.1 + 0.2, 0.1, 0.3), (99.5, 1, 100), (-3, 1, -3)],
)
def test_a_bound_rises_to_the_next_step_but_not_through_rounding_errors(bound, step, rounded):
    assert rounded_up(bound, step, objective=100) == pytest.approx(rounded)
