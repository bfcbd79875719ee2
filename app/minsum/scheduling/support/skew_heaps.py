"""Skew heaps for kernels: many heaps over one set of items, each item in at most one."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inner


class Heaps(NamedTuple):
    """The links of all heaps' nodes."""

    top: Ints  # heap -> its item with the least key, or -1
    key: Ints
    left: Ints
    right: Ints

    @classmethod
    def empty(cls, heaps: int, items: int) -> "Heaps":
        """Heaps with no item in any."""
        key, left, right = np.zeros((3, items), np.int64)
        return cls(np.full(heaps, -1, np.int64), key, left, right)


@inner
def push(heaps: Heaps, heap: int, item: int, key: int) -> None:
    """Adds an item to one of the heaps."""
    heaps.key[item] = key
    heaps.left[item] = -1
    heaps.right[item] = -1
    heaps.top[heap] = _meld(heaps, heaps.top[heap], item)


@inner
def pop(heaps: Heaps, heap: int) -> int:
    """Removes and returns the least item of one of the heaps."""
    item: int = heaps.top[heap]
    heaps.top[heap] = _meld(heaps, heaps.left[item], heaps.right[item])
    return item


@inner
def _meld(heaps: Heaps, low: int, high: int) -> int:
    if low < 0 or high < 0:
        return max(low, high)
    if heaps.key[high] < heaps.key[low]:
        low, high = high, low
    top = low
    while high >= 0:
        child = heaps.right[low]
        if child < 0 or heaps.key[high] < heaps.key[child]:
            child, high = high, child
        heaps.right[low] = heaps.left[low]
        heaps.left[low] = child
        low = child
    return top
