"""Runs a kernel in slices, so that it can be timed and stopped."""

import time
from collections.abc import Iterator

from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.clock import clock

# Long enough to hide the cost of a call and of waiting for the interpreter lock.
SLICE_SECONDS = 0.008
LEAST_SLICES = 40


def slices(budget: Budget) -> Iterator[tuple[float, int]]:
    """Yields how much of the budget is used, from 0 to 1, and how many steps to take next.

    The first slice, of one step, is taken even if no time is left.
    """
    began = now = clock.now()
    length = max(budget.deadline - began, 1e-9)
    target = min(SLICE_SECONDS, length / LEAST_SLICES)
    steps = 1.0
    while True:
        before = time.thread_time()
        yield min(1.0, (now - began) / length), int(steps)
        if budget.expired:
            return
        taken = time.thread_time() - before
        steps = max(1.0, steps * min(4.0, target / max(taken, 1e-6)))
        now = clock.now()


def between(first: float, last: float, progress: float) -> float:
    """Geometric interpolation."""
    return float(first * (last / first) ** progress)
