"""The dual simplex method in exact arithmetic, for the few LPs that floats cannot decide."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.support.budget import Budget

Integers = NDArray[Any]  # of Python's integers


def minimise_exactly(
    matrix: Integers, cost: list[int], lower: list[int], upper: list[int], budget: Budget
) -> list[Fraction] | None:
    """The columns' values, or None if there is no solution. Costs must not be negative.

    The limits are those of the columns, and then of the rows' sums. The tableau stays whole: all
    its entries are over one denominator, as in Bareiss's elimination.
    """
    rows, columns = matrix.shape
    tableau = np.vstack((matrix, np.array(cost, object)))
    denominator = 1
    outside = list(range(columns))
    basic = list(range(columns, columns + rows))
    value = np.array(lower[:columns], object)  # of the variables outside the basis
    side = np.ones(columns, np.int64)  # 1 at the lower limit, and -1 at the upper one
    pivots = 0
    while True:
        budget.check()
        used = np.flatnonzero(value)
        sums = (tableau[:rows, used] * value[used]).sum(axis=1).tolist()
        excess = [
            total - min(max(total, lower[variable] * denominator), upper[variable] * denominator)
            for total, variable in zip(sums, basic, strict=True)
        ]
        violated = [row for row in range(rows) if excess[row]]
        if not violated:
            found = dict(zip(outside, map(Fraction, value), strict=True))
            found |= {basic[row]: Fraction(sums[row], denominator) for row in range(rows)}
            return [found[column] for column in range(columns)]
        row = max(violated, key=lambda row: abs(excess[row]))
        pivots += 1
        if pivots > 5 * rows:
            # Bland's rule is slower, but cannot cycle.
            row = min(violated, key=basic.__getitem__)
        sign = 1 if excess[row] < 0 else -1
        helpful = np.flatnonzero(tableau[row] * (sign * side) > 0).tolist()
        if not helpful:
            return None
        column = _cheapest(tableau[rows], tableau[row], sorted(helpful, key=outside.__getitem__))
        tableau, denominator = _pivoted(tableau, denominator, row, column)
        value[column] = lower[basic[row]] if sign > 0 else upper[basic[row]]
        side[column] = sign
        outside[column], basic[row] = basic[row], outside[column]


def _cheapest(reduced: Integers, entries: Integers, columns: list[int]) -> int:
    """The first of the columns with the least ratio of reduced cost to entry."""
    best = columns[0]
    for column in columns:
        if abs(reduced[column] * entries[best]) < abs(reduced[best] * entries[column]):
            best = column
    return best


def _pivoted(tableau: Integers, denominator: int, row: int, column: int) -> tuple[Integers, int]:
    sign = 1 if tableau[row, column] > 0 else -1
    pivot = sign * tableau[row, column]
    entries = sign * tableau[row]
    factors = tableau[:, column]
    result = tableau.copy()
    changed = np.flatnonzero((factors != 0) | (pivot != denominator))
    result[changed] = (
        tableau[changed] * pivot - np.outer(factors[changed], entries)
    ) // denominator
    result[:, column] = sign * factors
    result[row] = -entries
    result[row, column] = sign * denominator
    return result, pivot
