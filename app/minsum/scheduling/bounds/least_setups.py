"""The setups that are certain, whichever of some resources is used."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Ints

# Longer waits count as this long, which keeps their sums within 64 bits.
MAX_WAIT = 2**36


def least_setups(problem: Problem, pool: Ints, families: Ints) -> Ints:
    """Family before × family after, for these families in rising order.

    One more row is for a resource's first job, and one more column is 0.
    """
    size = len(families) + 1
    if not problem.setups:
        return np.zeros((size, size), np.int64)
    resource, before, after, duration = problem.setups
    kept = np.isin(resource, pool) & (after != NONE) & np.isin(after, families)
    kept &= (before == NONE) | np.isin(before, families)
    row = np.where(before[kept] == NONE, size - 1, np.searchsorted(families, before[kept]))
    cell = row * size + np.searchsorted(families, after[kept])
    least = np.full(size * size, MAX_WAIT)
    np.minimum.at(least, cell, duration[kept])
    listed_on = np.bincount(cell, minlength=size * size)
    least[listed_on < len(pool)] = 0
    return least.reshape(size, size)
