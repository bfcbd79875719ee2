"""Terms: every objective as one kind of sum, with its cost in exact arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.support.arrays import Floats, Ints, Lists, ints

# A weight with at most six decimals counts as that decimal, though no float is exactly 0.1.
MILLION = 10**6


class WholeWeights(NamedTuple):
    """Weight i is exactly `whole[i]` × `unit`, with as large a unit as there is."""

    unit: Fraction
    whole: NDArray[Any]  # of int64, or of Python's integers where those are needed
    total: int


@dataclass(frozen=True, eq=False)
class Terms:
    """A term costs its weight for each step by which its last job completes after its due date.

    For a sum of completion times, every due date is 0.
    """

    jobs: Lists
    weight: Floats
    due: Ints

    @cached_property
    def whole_weights(self) -> WholeWeights:
        """The weights as integers, which proofs need."""
        unit, whole = _as_integers(self.weight)
        divisor = math.gcd(*whole.tolist()) or 1
        whole = whole // divisor
        total = sum(whole.tolist())
        return WholeWeights(unit * divisor, ints(whole) if total < 2**62 else whole, total)

    def completion(self, job_completion: Ints) -> Ints:
        """When the last job of each term completes."""
        return ints(np.maximum.reduceat(job_completion[self.jobs.items], self.jobs.offsets[:-1]))

    def cost(self, job_completion: Ints) -> Fraction:
        """The objective, exactly."""
        return self.cost_at(self.completion(job_completion))

    def cost_at(self, term_completion: Ints) -> Fraction:
        """The objective if the terms complete at these times."""
        unit, whole, total = self.whole_weights
        late = np.maximum(term_completion - self.due, 0)
        if total * int(late.max(initial=1)) < 2**62:
            return unit * int(whole @ late)
        return unit * int(sum(map(mul, whole.tolist(), late.tolist())))


def as_float(cost: Fraction) -> float:
    """Rounded down, so that it can stand as a bound. A short decimal such as 0.1 stays itself."""
    nearest = float(cost)
    if nearest <= cost or (cost.denominator > 1 and Fraction(repr(nearest)) == cost):
        return nearest
    return math.nextafter(nearest, -math.inf)


def _as_integers(weight: Floats) -> tuple[Fraction, NDArray[Any]]:
    """Any unit that divides all weights, and how often it does."""
    if weight.max(initial=0) < 2**62 and (weight == np.floor(weight)).all():
        return Fraction(1), ints(weight)
    millionths = np.rint(weight * MILLION)
    is_decimal = (millionths < 2**53) & (millionths / MILLION == weight)
    if is_decimal.all():
        return Fraction(1, MILLION), ints(millionths)
    fraction, exponent = np.frexp(weight[~is_decimal])
    digits = ints(np.ldexp(fraction, 53)).astype(object)
    places = max(0, 53 - int(exponent.min()))
    whole = np.empty(len(weight), object)
    whole[is_decimal] = ints(millionths[is_decimal]).astype(object) << places
    whole[~is_decimal] = digits * MILLION << (ints(exponent) - 53 + places).astype(object)
    return Fraction(1, MILLION << places), whole
