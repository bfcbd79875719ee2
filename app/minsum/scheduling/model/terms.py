"""Terms: every objective as one kind of sum, with its cost in exact arithmetic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints

# A weight with at most six decimals counts as that decimal, though no float is exactly 0.1.
MILLION = 10**6


class WholeWeights(NamedTuple):
    """Weight i is exactly `whole[i]` × `unit`, with as large a unit as there is."""

    unit: Fraction
    whole: NDArray[Any]  # of int64, or of Python's integers where those are needed
    total: int


class CostWeights(NamedTuple):
    """The weights of the measures that have no terms, with one entry for each rank."""

    setup_time: Floats
    alternative_cost: Floats
    skip_cost: Floats


# Of a problem that states no goals.
PLAIN_WEIGHTS = CostWeights(floats([0]), floats([1]), floats([1]))


class LaterTerms(NamedTuple):
    """The terms of the ranks from 2 on. Term i has the jobs `jobs.row(i)`."""

    offsets: Ints
    items: Ints
    rank: Ints
    weight: Floats
    due: Ints
    late_cost: Floats

    @property
    def jobs(self) -> Lists:
        """The jobs of each term."""
        return Lists(self.offsets, self.items)

    def of_rank(self, rank: int) -> "Terms":
        """Those of one rank."""
        rows = np.flatnonzero(self.rank == rank)
        jobs = self.jobs.select(rows)
        return Terms(jobs, self.weight[rows], self.due[rows], self.late_cost[rows])

    def renamed(self, new_index: Ints) -> "LaterTerms":
        """With the jobs renamed as by `Lists.renamed`, and without the terms that this empties."""
        jobs = self.jobs.renamed(new_index)
        rows = np.flatnonzero(jobs.sizes())
        offsets, items = jobs.select(rows)
        return LaterTerms(
            offsets, items, self.rank[rows], self.weight[rows], self.due[rows], self.late_cost[rows]
        )


@dataclass(frozen=True, eq=False)
class Terms:
    """A term costs its weight for each step by which its last job completes after its due date.

    If that happens at all, it also costs its late cost. For a sum of completion times, every due
    date is 0.
    """

    jobs: Lists
    weight: Floats
    due: Ints
    late_cost: Floats | None = None

    @classmethod
    def weightless(cls, job_count: int) -> "Terms":
        """Each job as a term that costs nothing."""
        jobs = Lists(np.arange(job_count + 1), np.arange(job_count))
        return cls(jobs, np.zeros(job_count), np.zeros(job_count, np.int64))

    @classmethod
    def sum_of(cls, parts: Sequence["Terms"]) -> "Terms":
        """All terms of these parts, of which there is at least one."""
        if len(parts) == 1:
            return parts[0]
        late_cost = np.concatenate([part.late_costs for part in parts])
        return cls(
            reduce(Lists.joined, (part.jobs for part in parts)),
            np.concatenate([part.weight for part in parts]),
            np.concatenate([part.due for part in parts]),
            late_cost if late_cost.any() else None,
        )

    @property
    def late_costs(self) -> Floats:
        """The late cost of each term, also where none has any."""
        return np.zeros_like(self.weight) if self.late_cost is None else self.late_cost

    @cached_property
    def whole_weights(self) -> WholeWeights:
        """The weights as integers, which proofs need."""
        return as_whole(self.weight)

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
            cost = unit * int(whole @ late)
        else:
            cost = unit * int(sum(map(mul, whole.tolist(), late.tolist())))
        return cost if self.late_cost is None else cost + exact_sum(self.late_cost[late > 0])


def as_whole(weights: Floats) -> WholeWeights:
    """Any weights or costs as integers."""
    unit, whole = _as_integers(weights)
    divisor = math.gcd(*whole.tolist()) or 1
    whole = whole // divisor
    total = sum(whole.tolist())
    return WholeWeights(unit * divisor, ints(whole) if total < 2**62 else whole, total)


def exact_sum(costs: Floats) -> Fraction:
    """Their sum, with short decimals counted as in `as_whole`."""
    unit, whole = _as_integers(costs)
    return unit * int(sum(whole.tolist()))


def weighted(costs: Floats, weight: float) -> Floats:
    """The products, without the rounding errors that would spoil a short decimal."""
    if weight == 1:
        return costs
    product = costs * weight
    decimal = np.rint(product * MILLION) / MILLION
    is_decimal = (product < 2**40 / MILLION) & (abs(decimal - product) <= 2**-50 * product)
    return floats(np.where(is_decimal, decimal, product))


def as_float(cost: Fraction) -> float:
    """Rounded down, so that it can stand as a bound. A short decimal such as 0.1 stays itself."""
    nearest = float(cost)
    if cost.denominator == 1 and abs(nearest) < 2**53:
        return nearest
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
