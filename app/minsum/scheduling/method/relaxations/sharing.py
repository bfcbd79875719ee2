"""The three passes of one round of weight splitting."""

from typing import NamedTuple

from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.kernel import ZERO, inner, kernel

# A share can always grow back, and never becomes a slow subnormal number.
SMALLEST_SHARE = 1e-9


class Network(NamedTuple):
    """A node is a job or a term. It shares its weight among options, each a reason to end late."""

    order: Ints  # a node comes before those that it passes weight to
    offsets: Ints  # node -> its options
    delay: Floats  # node -> how long it ends after the target of any of its options
    target: Ints  # option -> the node that receives its weight, or -1
    share: Floats  # option -> its part of the node's weight
    flow: Floats  # option -> its weight
    value: Floats  # option -> the completion time that it argues for
    level: Floats  # node -> the mean value of its options


class Queues(NamedTuple):
    """Each clique is one machine, with its entries in order of release."""

    offsets: Ints
    speed: Ints  # clique -> units that it has; its releases are multiplied by this
    option: Ints
    duration: Ints
    work: Ints  # duration × units
    release: Ints


class Waiting(NamedTuple):
    """Room for the longest queue: a binary heap of entries, and the work left of each entry."""

    key: Floats
    entry: Ints
    left: Ints


@kernel
def spread(network: Network, weight: Floats) -> None:
    """Passes each node's weight to its options, by their shares."""
    for node in network.order:
        for option in range(network.offsets[node], network.offsets[node + 1]):
            flow = weight[node] * network.share[option]
            network.flow[option] = flow
            if network.target[option] >= 0:
                weight[network.target[option]] += flow


@kernel
def serve(
    queues: Queues, first: int, stop: int, flow: Floats, value: Floats, waiting: Waiting
) -> None:
    """Always runs the released job with the most weight per work.

    That minimises the weighted mean busy time, and no job completes before its mean busy time
    plus half its duration. Without releases this is Smith's rule.
    """
    for clique in range(first, stop):
        base = queues.offsets[clique]
        end = queues.offsets[clique + 1]
        coming = base
        size = ZERO
        now = 0
        while coming < end or size > 0:
            if size == 0:
                now = queues.release[coming]
            while coming < end and queues.release[coming] <= now:
                option = queues.option[coming]
                left = queues.work[coming]
                waiting.left[coming - base] = left
                value[option] = 0.5 * queues.duration[coming]
                _rise(waiting, size, flow[option] / left, coming)
                size += 1
                coming += 1
            entry = waiting.entry[0]
            run = waiting.left[entry - base]
            if coming < end:
                run = min(run, queues.release[coming] - now)
            work = float(queues.work[entry]) * queues.speed[clique]
            value[queues.option[entry]] += (now + 0.5 * run) * (run / work)
            now += run
            waiting.left[entry - base] -= run
            if waiting.left[entry - base] == 0:
                size -= 1
                _drop_top(waiting, size)


@inner
def _rise(heap: Waiting, slot: int, key: float, entry: int) -> None:
    while slot > 0 and heap.key[(slot - 1) >> 1] < key:
        parent = (slot - 1) >> 1
        heap.key[slot] = heap.key[parent]
        heap.entry[slot] = heap.entry[parent]
        slot = parent
    heap.key[slot] = key
    heap.entry[slot] = entry


@inner
def _drop_top(heap: Waiting, size: int) -> None:
    """Sinks the hole to a leaf, which needs no unpredictable branch, and refills it from there."""
    slot = ZERO
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += (child + 1 < size) & (heap.key[child + 1] > heap.key[child])
        heap.key[slot] = heap.key[child]
        heap.entry[slot] = heap.entry[child]
        slot = child
    _rise(heap, slot, heap.key[size], heap.entry[size])


@kernel
def adjust(network: Network, step: float) -> None:
    """Finds each node's level, then moves its weight towards the options above that level."""
    for index in range(len(network.order) - 1, -1, -1):
        node = network.order[index]
        first = network.offsets[node]
        stop = network.offsets[node + 1]
        level = 0.0
        total = 0.0
        for option in range(first, stop):
            if network.target[option] >= 0:
                network.value[option] = network.level[network.target[option]] + network.delay[node]
            level += network.share[option] * network.value[option]
        network.level[node] = level
        for option in range(first, stop):
            pull = step * (network.value[option] - level) / max(network.value[option], level)
            factor = 1 + pull if pull > 0 else 1 / (1 - pull)
            network.share[option] = max(network.share[option] * factor, SMALLEST_SHARE)
            total += network.share[option]
        for option in range(first, stop):
            network.share[option] /= total
