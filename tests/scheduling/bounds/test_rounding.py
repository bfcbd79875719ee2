import pytest

from minsum.scheduling.bounds.rounding import CostGrid
from minsum.scheduling.model.problem import Problem


@pytest.mark.parametrize(
    ("fields", "step"),
    [
        ({"weight": [4, 6]}, 20),
        ({"weight": [4, 6], "release": [0, 5]}, 10),
        ({"weight": [4, 6], "preemptive": True}, 2),
        ({"weight": [0.25, 1.5]}, 2.5),
        ({"weight": [1e-30, 1e-30]}, 1e-29),
        ({"weight": [1, 1 / 3]}, 10 * 2**-54),
        ({"weight": [1, 2**-30]}, 10 * 2**-30),
        ({"weight": [0, 5e-324]}, 5e-323),
        ({"weight": [1, 1e100]}, 10),
    ],
)
def test_the_step_of_the_optimum(fields, step):
    assert CostGrid.of(Problem.build([10, 30], **fields)).step == pytest.approx(
        step, rel=1e-12, abs=0
    )


@pytest.mark.parametrize(
    ("bound", "weight", "rounded"),
    [(7.01, 1, 8), (7, 1, 7), (0.1 + 0.2, 0.1, 0.3), (99.5, 1, 100), (-3, 1, -3), (1e-300, 2, 2)],
)
def test_a_bound_rises_to_the_next_step_but_not_through_rounding_errors(bound, weight, rounded):
    grid = CostGrid.of(Problem.build([1], weight=[weight]))
    assert grid.rounded_up(bound) == pytest.approx(rounded)


@pytest.mark.parametrize(
    ("weight", "bound", "cost", "meets"),
    [
        (1, 5.1e15 - 1, 5.1e15, False),
        (1, 1e17 - 16, 1e17, False),
        (0.1, 0.3, 0.1 + 0.2, True),
        (0.1, 0.3, 0.3 + 1e-14, False),
    ],
)
def test_a_bound_meets_a_cost_only_where_rounding_alone_parts_them(weight, bound, cost, meets):
    grid = CostGrid.of(Problem.build([1], weight=[weight]))
    assert grid.beside(bound, cost) == (cost if meets else bound)
