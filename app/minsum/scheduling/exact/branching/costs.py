"""Costs that kernels can compare exactly, far beyond the 53 bits of a float.

A cost is kept twice: as a float, and as a whole number of weight units modulo 2^64. Floats that are
far apart decide a comparison. If they are close, the difference is small, and the residues give it.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.terms import Terms
from minsum.scheduling.support.kernel import inlined

Residues = NDArray[np.uint64]


class Cost(NamedTuple):
    """One amount in both forms."""

    roughly: float
    residue: np.uint64


def weight_residues(terms: Terms) -> Residues:
    """Of each term."""
    return np.array([whole % 2**64 for whole in terms.whole_weights.whole.tolist()], np.uint64)


def closeness(terms: Terms) -> float:
    """Twice the share by which two float sums over the terms can differ if they should be equal."""
    return (len(terms.weight) + 4) * 2.0**-51


def in_both_forms(terms: Terms, cost: Fraction) -> Cost:
    """For a cost of these terms."""
    return Cost(float(cost), np.uint64(int(cost / terms.whole_weights.unit) % 2**64))


def is_exact_up_to(terms: Terms, cost: Fraction) -> bool:
    """Whether all comparisons with costs up to this one are right."""
    return cost / terms.whole_weights.unit * Fraction(closeness(terms)) < 2**60


@inlined
def is_less(cost: Cost, other: Cost, close: float) -> bool:
    """`close` is the terms' closeness."""
    if abs(cost.roughly - other.roughly) > close * min(cost.roughly, other.roughly):
        return cost.roughly < other.roughly
    return bool(np.int64(cost.residue - other.residue) < 0)
