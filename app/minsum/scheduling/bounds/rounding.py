"""Rounds a bound up to a cost that the optimum can have."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.scales import time_step
from minsum.scheduling.support.arrays import Floats

# Well above the relative error of a cost, or of a multiple of a decimal step.
NOISE = 1e-14
# With a weight such as 0.1, two ways to work out one cost differ by up to this share of it.
DECIMAL_ERROR = 2.0**-50
MAX_DECIMALS = 6


@dataclass(frozen=True)
class CostGrid:
    """The optimum is a multiple of each step. The cost of another schedule need not be."""

    binary_step: float
    exact_below: float  # floats hold every cost below this exactly
    step: float  # the larger of that and a decimal one
    error: float  # 0 unless a weight is itself a rounded number

    @classmethod
    def of(cls, problem: Problem) -> "CostGrid":
        weight = problem.term_weight[problem.term_weight > 0]
        if not len(weight):
            return cls(1.0, math.inf, 0.0, 0.0)
        bit = _lowest_bits(weight)
        unit, binary = float(bit.min()), 1
        if weight.max() < unit * 2**62:
            binary = int(np.gcd.reduce((weight / unit).astype(np.int64)))
        rounded = ((weight > bit * 2**40) & (bit < 1)).any()
        binary_step = unit * (binary * time_step(problem))
        return cls(
            binary_step=binary_step,
            exact_below=unit * 2**53,
            step=max(binary_step, time_step(problem) * weight_step(problem)),
            error=DECIMAL_ERROR if rounded else 0.0,
        )

    def rounded_up(self, bound: float) -> float:
        """The best bound that follows from `bound`."""
        if 0 < bound < self.exact_below:
            bound = max(1, math.ceil(bound / self.binary_step)) * self.binary_step
        if 0 < bound < self.step / NOISE:
            bound = max(bound, math.ceil(bound / self.step * (1 - NOISE)) * self.step)
        return bound

    def beside(self, bound: float, cost: float) -> float:
        """The bound to report with a schedule: its cost, where only rounding tells them apart."""
        error = self.error if cost >= self.exact_below else 0.0
        return cost if bound >= cost * (1 - error) else bound

    def step_near(self, cost: float) -> float:
        """Two multiples of the step that differ and are near this cost differ by at least this."""
        return max(0.0, self.step - 1e-12 * cost)


def weight_step(problem: Problem) -> float:
    """The largest short decimal that divides all weights, or 0 if there is none."""
    weights = problem.term_weight[problem.term_weight > 0]
    if not len(weights) or (weights == weights[0]).all():
        return float(weights.max(initial=0))
    for decimals in range(MAX_DECIMALS + 1):
        whole = np.rint(weights * 10**decimals)
        if whole.max() < 2**53 and (whole / 10**decimals == weights).all():
            return float(Fraction(int(np.gcd.reduce(whole.astype(np.int64))), 10**decimals))
    return 0.0


def _lowest_bits(weight: Floats) -> Floats:
    """The largest power of two that divides each weight."""
    fraction, exponent = np.frexp(weight)
    digits = np.ldexp(fraction, 53).astype(np.int64)
    return np.asarray(np.ldexp((digits & -digits).astype(np.float64), exponent - 53))
