"""Sets of jobs or modes as the bits of an integer, and the maximal sets that can run together."""

from functools import lru_cache

import numpy as np

from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import ZERO, inner, kernel

MAX_SETS = 15_000
MAX_STEPS = 1_000_000


class TooLargeError(Exception):
    """The problem has too many sets, dates or orders to list them all."""


@lru_cache(maxsize=2**14)
def members(bits: int) -> tuple[int, ...]:
    return tuple(index for index in range(bits.bit_length()) if bits >> index & 1)


def bits_of(indices: Ints) -> int:
    return sum(1 << index for index in set(indices.tolist()))


def maximal_sets(allowed: int, rivals: Ints, units: Ints, room: Ints) -> Ints:
    """The maximal subsets of `allowed` that hold no two rivals and fit in the room of each lane.

    `units` has a row for each member and a column for each lane. Each member must fit by itself.
    """
    found = np.empty(MAX_SETS, np.int64)
    stack = np.empty((len(rivals) + 1, 3), np.int64)
    count = _enumerate(allowed, rivals, units, room.copy(), stack, found)
    if count < 0:
        raise TooLargeError
    return found[:count].copy()


@kernel
def _enumerate(
    allowed: int, rivals: Ints, units: Ints, room: Ints, stack: Ints, found: Ints
) -> int:
    """A row of the stack holds a set, the members that could join it, and the next one to try."""
    count = 0
    depth = 0
    stack[0, 0] = 0
    stack[0, 1] = allowed
    stack[0, 2] = 0
    for _ in range(MAX_STEPS):
        fitting = stack[depth, 1]
        member = stack[depth, 2]
        if fitting == 0:
            if count == len(found):
                return -1
            found[count] = stack[depth, 0]
            count += 1
        if fitting >> member == 0:
            if depth == 0:
                return count
            depth -= 1
            _take(units, room, stack[depth, 2] - 1, ZERO - 1)
            continue
        while not fitting >> member & 1:
            member += 1
        stack[depth, 2] = member + 1
        too_large = _take(units, room, member, ZERO + 1)
        depth += 1
        stack[depth, 0] = stack[depth - 1, 0] | 1 << member
        stack[depth, 1] = fitting & ~(rivals[member] | 1 << member | too_large)
        stack[depth, 2] = member + 1
    return -1


@inner
def _take(units: Ints, room: Ints, member: int, times: int) -> int:
    """Takes a member's units from the room, and returns the members that no longer fit."""
    too_large = 0
    for lane in range(len(room)):
        room[lane] -= times * units[member, lane]
        for other in range(len(units)):
            if units[other, lane] > room[lane]:
                too_large |= 1 << other
    return too_large
