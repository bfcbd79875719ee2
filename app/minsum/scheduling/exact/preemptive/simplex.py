"""The dual simplex method on a dense tableau of floats, with a bound that does not trust it.

The search solves thousands of LPs a second, each with a few dozen rows. Handing one to a library
takes longer than solving it here.
"""

import numpy as np

from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.kernel import inlined, inner, kernel

SMALLEST_PIVOT = 1e-9
# The shares of the largest cost, and of the largest lower limit, that count as nothing.
COST_NOISE = 1e-13
VALUE_NOISE = 2e-14
EPSILON = 2.0**-52
# The rows of a table. Its columns are the variables: the LP's columns, then the sums of its rows.
COST = 0
LOWER = 1
UPPER = 2
VALUE = 3
DUAL = 4
# These rows go by the columns of the tableau instead.
REDUCED = 5
SIDE = 6  # 1 for a variable at its lower limit, and -1 for one at its upper limit
SCRATCH = 7
SIZE = 8
TABLE_ROWS = 9


@kernel
def minimise(matrix: Floats, tableau: Floats, table: Floats, basis: Ints) -> float:
    """A proved lower bound: infinite if there is no solution, and NaN if the method failed.

    Costs must not be negative, and limits must be finite. Each number may have been rounded a few
    times. The solution is left in the table. `tableau` and `basis` are room to work in: the basis
    names the variable of each column of the tableau, and then of each of its rows.
    """
    rows, columns = matrix.shape
    noise, cost_noise = _begin(matrix, tableau, table, basis)
    for _ in range(100 + 20 * rows):
        row, excess = _most_violated(table, basis, columns, noise)
        if row < 0:
            _read_duals(table[REDUCED], 1.0, table, basis, columns)
            return _dual_bound(matrix, table, 1.0)
        sign = -np.sign(excess)
        column = _entering(tableau[row], table, sign, cost_noise)
        if column < 0:
            _read_duals(tableau[row], -sign, table, basis, columns)
            table[DUAL, basis[columns + row]] = sign
            return np.inf if _dual_bound(matrix, table, 0.0) > 0 else np.nan
        _pivot(tableau, table, basis, row, column, excess)
    return np.nan


@inner
def _begin(matrix: Floats, tableau: Floats, table: Floats, basis: Ints) -> tuple[float, float]:
    """Puts each column at its lower limit. Returns the noise in values and in costs."""
    rows, columns = matrix.shape
    noise = 1e-9
    cost_noise = 0.0
    for variable in range(columns + rows):
        basis[variable] = variable
        table[VALUE, variable] = 0.0
        noise = max(noise, VALUE_NOISE * table[LOWER, variable])
    for row in range(rows):
        for column in range(columns):
            tableau[row, column] = matrix[row, column]
    for column in range(columns):
        cost_noise = max(cost_noise, COST_NOISE * table[COST, column])
        table[REDUCED, column] = table[COST, column]
        table[SIDE, column] = 1.0
        if table[LOWER, column]:
            table[VALUE, column] = table[LOWER, column]
            for row in range(rows):
                table[VALUE, columns + row] += matrix[row, column] * table[LOWER, column]
    return noise, cost_noise


@inner
def _most_violated(table: Floats, basis: Ints, columns: int, noise: float) -> tuple[int, float]:
    """The row whose variable is furthest outside its limits, or -1, and how far it is above."""
    worst = -1
    worst_excess = noise
    for row in range(len(basis) - columns):
        variable = basis[columns + row]
        value = table[VALUE, variable]
        excess = value - min(max(value, table[LOWER, variable]), table[UPPER, variable])
        if abs(excess) > abs(worst_excess):
            worst = row
            worst_excess = excess
    return worst, worst_excess


@inner
def _entering(entries: Floats, table: Floats, sign: float, noise: float) -> int:
    """The cheapest column that moves the row the right way. Of equals, the largest pivot."""
    best = -1
    best_pivot = 0.0
    best_ratio = np.inf
    for column in range(len(entries)):
        pivot = sign * entries[column] * table[SIDE, column]
        if pivot > SMALLEST_PIVOT:
            saving = best_ratio * pivot - abs(table[REDUCED, column])
            if saving > noise or (saving >= -noise and pivot > best_pivot):
                best = column
                best_pivot = pivot
                best_ratio = abs(table[REDUCED, column]) / pivot
    return best


@inner
def _pivot(
    tableau: Floats, table: Floats, basis: Ints, row: int, column: int, excess: float
) -> None:
    rows, columns = tableau.shape
    pivot = tableau[row, column]
    step = -excess / pivot
    entering = basis[column]
    table[VALUE, entering] += step
    solved = table[SCRATCH]
    for other in range(columns):
        solved[other] = tableau[row, other] * (-1 / pivot)
    solved[column] = 1 / pivot
    for other in range(rows):
        table[VALUE, basis[columns + other]] += tableau[other, column] * step
        _substitute(tableau[other], solved, column, columns)
    _substitute(table[REDUCED], solved, column, columns)
    for other in range(columns):
        tableau[row, other] = solved[other]
    table[SIDE, column] = -np.sign(excess)
    basis[column] = basis[columns + row]
    basis[columns + row] = entering


@inlined
def _substitute(entries: Floats, solved: Floats, column: int, columns: int) -> None:
    factor = entries[column]
    if factor:
        entries[column] = 0.0
        for other in range(columns):
            entries[other] += factor * solved[other]


@inner
def _read_duals(entries: Floats, factor: float, table: Floats, basis: Ints, columns: int) -> None:
    for variable in range(len(basis)):
        table[DUAL, variable] = 0.0
    for column in range(columns):
        table[DUAL, basis[column]] = factor * entries[column]


@inner
def _dual_bound(matrix: Floats, table: Floats, cost_factor: float) -> float:
    """Weak duality, which holds for any multipliers, less the most that rounding can add."""
    rows, columns = matrix.shape
    error = (rows + 32) * EPSILON
    reduced = table[SCRATCH]
    size = table[SIZE]
    for column in range(columns):
        reduced[column] = cost_factor * table[COST, column]
        size[column] = reduced[column]
    total = 0.0
    magnitude = 0.0
    parts = rows
    for row in range(rows):
        dual = table[DUAL, columns + row]
        part = min(dual * table[LOWER, columns + row], dual * table[UPPER, columns + row])
        total += part
        magnitude += abs(part)
        for column in range(columns):
            reduced[column] -= dual * matrix[row, column]
            size[column] += abs(dual * matrix[row, column])
    for column in range(columns):
        least = reduced[column] - error * size[column]
        part = min(least * table[LOWER, column], least * table[UPPER, column])
        total += part
        magnitude += abs(part)
        parts += part != 0
    return float(total - (parts + 8) * EPSILON * magnitude)
