"""A binary heap of indices for kernels, least `key[index]` first. Slot 0 holds its size."""

from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inner


@inner
def push(heap: Ints, key: Ints, item: int) -> None:
    """Adds an item."""
    heap[0] += 1
    slot = heap[0]
    while slot > 1 and key[heap[slot >> 1]] > key[item]:
        heap[slot] = heap[slot >> 1]
        slot >>= 1
    heap[slot] = item


@inner
def pop(heap: Ints, key: Ints) -> int:
    """Removes and returns the item of the least key."""
    least: int = heap[1]
    last = heap[heap[0]]
    heap[0] -= 1
    slot = 1
    while 2 * slot <= heap[0]:
        child = 2 * slot
        if child < heap[0] and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[child]] >= key[last]:
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot] = last
    return least
