"""The units of a problem's times and weights."""

import math
from fractions import Fraction

import numpy as np

from minsum.scheduling.model.declaration import Kind
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.terms import as_whole
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Floats, floats

# Times the value that nine in ten do not pass.
OUTLIER = 10.0


@once
def time_step(problem: Problem) -> int:
    """Some optimal schedule has only multiples of this as its times. Others need not."""
    # A job that may not end before a break is over can end one step after it.
    if problem.preemptive or (problem.breaks and problem.holds_back_finishes):
        return 1
    times = problem.values_of(Kind.DATE, Kind.LENGTH)
    return math.gcd(*(int(np.gcd.reduce(values)) for values in times)) or 1


@once
def cost_step(problem: Problem) -> Fraction:
    """The optimum is a multiple of this. The cost of another schedule need not be."""
    step = problem.objective_terms.whole_weights.unit * time_step(problem)
    if not problem.has_other_costs:
        return step
    late_costs = problem.objective_terms.late_costs
    others = np.concatenate(
        (late_costs, problem.mode_cost, problem.set_cost, [problem.setup_weight])
    )
    unit = as_whole(others).unit
    common = step.denominator * unit.denominator
    return Fraction(math.gcd(int(step * common), int(unit * common)), common)


def scaled_weights(problem: Problem) -> tuple[Floats, int]:
    """The weights ÷ 2^exponent, of which the largest is near 1, and that exponent."""
    exponent = math.frexp(problem.term_weight.max(initial=0))[1]
    return floats(np.ldexp(problem.term_weight, -exponent)), exponent


def unscaled_bound(bound: float, exponent: int) -> float:
    """Rounds down, since a subnormal result is not exact."""
    return math.nextafter(math.ldexp(bound, exponent), 0)


def ceiling(values: Floats) -> float:
    """Values above this are outliers."""
    positive = values[values > 0]
    return OUTLIER * float(np.quantile(positive, 0.9, method="lower")) if len(positive) else 0.0


def weight_unit(problem: Problem) -> float:
    """The scaled weight for each job, in a mean that outliers do not sway."""
    weight = scaled_weights(problem)[0]
    total = float(np.minimum(weight, ceiling(weight)).sum())
    # Heavier jobs are then at most 1e30 units, which any sum can hold.
    return max(total / problem.job_count, 1e-30)


def relative_weights(problem: Problem) -> Floats:
    """The terms' weights in that unit, so that temperatures need no other."""
    return scaled_weights(problem)[0] / weight_unit(problem)


@once
def mean_duration(problem: Problem) -> float:
    """With outliers cut."""
    duration = floats(problem.duration)
    return float(np.minimum(duration, ceiling(duration)).mean())
