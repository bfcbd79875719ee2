"""A ceiling on the size of a stable set from Lovász's ϑ, for graphs too hard for exact search.

Take a positive definite matrix M that is the identity but for the entries of conflicting jobs. By
Cauchy and Schwarz no stable set is larger than the sum of the entries of M⁻¹. L-BFGS lowers that
sum, behind a barrier that keeps M positive definite.
"""

from collections import deque

import numpy as np

from minsum.scheduling.support.arrays import Flags, Floats, floats
from minsum.scheduling.support.budget import Budget

# What the barrier may add at most, as a share of the ceiling, stage by stage.
BARRIERS = (0.1, 0.04, 0.02)
ROUNDS = 100
MEMORY = 8
SMALL_MATRIX = 64


def theta(adjacent: Flags, budget: Budget) -> float:
    """A ceiling on the size of a stable set. It is proved, however soon the budget ends."""
    dual = _Dual(adjacent)
    entries = np.zeros(len(dual.pairs[0]))
    if not len(entries):
        return dual.proved(entries)
    for stage, share in enumerate(BARRIERS):
        barrier = share * dual.value(entries) / len(adjacent)
        turn = budget.share(1 / (len(BARRIERS) - stage))
        entries = _descend(dual, entries, barrier, turn)
    return dual.proved(entries)


class _Dual:
    def __init__(self, adjacent: Flags) -> None:
        self.pairs = np.nonzero(np.tril(adjacent))
        self._count = len(adjacent)

    def _matrix(self, entries: Floats) -> Floats:
        matrix = np.eye(self._count)
        matrix[self.pairs] = matrix[self.pairs[::-1]] = entries
        return matrix

    def value(self, entries: Floats) -> float:
        return float(np.linalg.solve(self._matrix(entries), np.ones(self._count)).sum())

    def with_barrier(self, entries: Floats, barrier: float) -> tuple[float, Floats]:
        """The value and its gradient. The value is infinite outside the cone."""
        matrix = self._matrix(entries)
        first, second = self.pairs
        try:
            inverse, volume = _inverted(matrix)
        except np.linalg.LinAlgError:
            return np.inf, entries
        point = inverse.sum(axis=1)
        gradient = -2 * (point[first] * point[second] + barrier * inverse[self.pairs])
        return float(point.sum() - barrier * volume), gradient

    def proved(self, entries: Floats) -> float:
        """Trusts no inverse: M − 1/t has to be positive semidefinite, or t pays for the lack."""
        value = self.value(entries)
        matrix = self._matrix(entries)
        least = np.linalg.eigvalsh(matrix - 1 / value)[0]
        return value * (1 + max(0.0, -float(least)) + 1e-12 * float(abs(matrix).sum()))


def _inverted(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and the log of the determinant. Raises unless the matrix is positive definite.

    By halves, since numpy's products are several times quicker than its general inverse.
    """
    if len(matrix) <= SMALL_MATRIX:
        volume = 2 * float(np.log(np.linalg.cholesky(matrix).diagonal()).sum())
        return floats(np.linalg.inv(matrix)), volume
    half = len(matrix) // 2
    upper, upper_volume = _inverted(matrix[:half, :half])
    solved = upper @ matrix[:half, half:]
    lower, lower_volume = _inverted(matrix[half:, half:] - matrix[half:, :half] @ solved)
    corner = -solved @ lower
    return np.block(
        [[upper - corner @ solved.T, corner], [corner.T, lower]]
    ), upper_volume + lower_volume


def _descend(dual: _Dual, entries: Floats, barrier: float, budget: Budget) -> Floats:
    value, gradient = dual.with_barrier(entries, barrier)
    history: deque[tuple[Floats, Floats]] = deque(maxlen=MEMORY)
    for _ in range(ROUNDS):
        step = -_bent(gradient, history) if history else -0.01 * np.sign(gradient)
        for _ in range(20):
            if budget.expired:
                return entries
            trial, slope = dual.with_barrier(entries + step, barrier)
            if trial <= value + 1e-4 * (gradient @ step):
                break
            step /= 3
        else:
            return entries
        if step @ (slope - gradient) <= 1e-12:
            return entries + step
        history.append((step, slope - gradient))
        entries = entries + step
        value = trial
        gradient = slope
    return entries


def _bent(gradient: Floats, history: deque[tuple[Floats, Floats]]) -> Floats:
    """The gradient times the inverse Hessian, as the last steps suggest it."""
    result = floats(gradient)
    factors = []
    for step, change in reversed(history):
        factors.append(step @ result / (step @ change))
        result -= factors[-1] * change
    step, change = history[-1]
    result *= step @ change / (change @ change)
    for (step, change), factor in zip(history, reversed(factors), strict=True):
        result += step * (factor - change @ result / (step @ change))
    return result
