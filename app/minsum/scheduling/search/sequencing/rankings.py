"""Random changes to a ranking of orders."""

import math

from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inlined
from minsum.scheduling.support.random_numbers import below, uniform

SWAP_SHARE = 0.3


@inlined
def distance(rng: Ints, most: int) -> int:
    """From 1 to `most`, forwards or backwards. Each doubling is about equally likely."""
    steps = int(math.exp(uniform(rng) * math.log(most + 1)))
    return steps if below(rng, 2) else -steps


@inlined
def change_ranking(ranking: Ints, rng: Ints) -> tuple[int, int]:
    """Moves one order, or swaps two. Returns the first and the last rank that it touched."""
    count = len(ranking)
    source = below(rng, count)
    target = source + distance(rng, count)
    if not 0 <= target < count:
        target = below(rng, count)
    order = ranking[source]
    if uniform(rng) < SWAP_SHARE:
        ranking[source] = ranking[target]
    else:
        step = 1 if target > source else -1
        for rank in range(source, target, step):
            ranking[rank] = ranking[rank + step]
    ranking[target] = order
    return min(source, target), max(source, target)
