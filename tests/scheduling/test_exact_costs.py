"""Costs and bounds are exact, and the floats that report them claim no more."""

import math
from fractions import Fraction

import pytest

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.terms import as_float
from minsum.scheduling.structure.scales import cost_step
from minsum.scheduling.support.arrays import ints


def starting_at(start, weight):
    problem = Problem.build([1], weight=[weight])
    return Incumbent(problem, Schedule.from_starts(ints([start]), problem.duration))


@pytest.mark.parametrize(
    ("fields", "step"),
    [
        ({"weight": [4, 6]}, 20),
        ({"weight": [4, 6], "release": [0, 5]}, 10),
        ({"weight": [4, 6], "preemptive": True}, 2),
        ({"weight": [0.25, 1.5]}, Fraction(5, 2)),
        ({"weight": [0.1, 0.3]}, 1),
        ({"weight": [1e-30, 1e-30]}, 10 * Fraction(1e-30)),
        ({"weight": [1, 1 / 3]}, Fraction(10, 2**54)),
        ({"weight": [0.1, 2**-30]}, Fraction(2, 2**30)),
        ({"weight": [0, 5e-324]}, Fraction(10, 2**1074)),
        ({"weight": [1, 1e100]}, 10),
    ],
)
def test_the_step_of_the_optimum(fields, step):
    assert cost_step(Problem.build([10, 30], **fields)) == step


@pytest.mark.parametrize(
    ("bound", "weight", "rounded"),
    [
        (7.01, 1, 8),
        (7.0, 1, 7),
        (0.1 + 0.2, 0.1, 0.3),
        (-3.0, 1, 0),
        (1e-300, 2, 2),
        (math.nan, 1, 0),
        (math.inf, 1, 0),
    ],
)
def test_a_bound_rises_to_the_next_step_but_not_through_rounding_errors(bound, weight, rounded):
    incumbent = starting_at(1000, weight)
    incumbent.prove(bound)
    assert incumbent.best.lower_bound == rounded


@pytest.mark.parametrize("cost", [51 * 10**14, 10**17 + 1, 10**17 + 15, 10**18 - 1])
def test_a_bound_meets_a_cost_only_where_they_are_exactly_equal(cost):
    incumbent = starting_at(cost - 1, 1)
    incumbent.prove(Fraction(cost - 1))
    assert not incumbent.best.optimal
    assert incumbent.best.lower_bound <= cost - 1
    incumbent.prove(Fraction(cost))
    assert incumbent.best.optimal
    assert cost - 128 < int(incumbent.best.lower_bound) <= cost


def test_a_decimal_cost_is_told_as_that_decimal():
    assert [as_float(Fraction(tenths, 10)) for tenths in (1, 2, 3)] == [0.1, 0.2, 0.3]


def test_smiths_rule_tells_ratios_apart_that_no_float_does():
    big = 10**15
    problem = Problem.build([big, big + 1], weight=[big - 1, big], machines=1)
    assert direct_bound(problem) == big * (big + 1) + (big - 1) * (2 * big + 1)
