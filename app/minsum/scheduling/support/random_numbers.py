"""Random numbers for kernels. The state is an array of one number, owned by one thread."""

import math

import numpy as np

from minsum.scheduling.support.arrays import Ints, Singles
from minsum.scheduling.support.kernel import inner

NOISE_SHIFTS = 4096


def new_state(rng: np.random.Generator) -> Ints:
    """A state that is seeded from this generator."""
    return rng.integers(2**63, size=1)


@inner
def uniform(state: Ints) -> float:
    """Strictly between 0 and 1, from the high bits of a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float((((state[0] >> 24) & (2**40 - 1)) + 0.5) * 2.0**-40)


@inner
def below(state: Ints, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(state) * count)


@inner
def exponential(state: Ints) -> float:
    """A draw with the mean 1."""
    return -math.log(uniform(state))


def new_noise(rng: np.random.Generator, size: int) -> Singles:
    """Negated Gumbel draws, to be read from a random shift below NOISE_SHIFTS.

    The least of cost + temperature × noise is a sample of the Boltzmann distribution.
    """
    return -rng.gumbel(size=size + NOISE_SHIFTS).astype(np.float32)


@inner
def cheapest(cost: Singles, count: int) -> int:
    """The index of the least of the first `count` costs.

    Each cost's bits and index are packed in one integer, because LLVM uses SIMD for a minimum of
    integers but not for one of floats.
    """
    least = 2**63 - 1
    for index in range(count):
        bits = np.int64(np.float32(cost[index]).view(np.int32))
        ordered = bits ^ ((bits >> 31) & 0x7FFFFFFF)
        least = min(least, int(ordered << 32 | index))
    return least & 0xFFFFFFFF
