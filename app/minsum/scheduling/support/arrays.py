"""The array types of the solver.

Every array is contiguous, writable and of one of these types: numba compiles a kernel again for
each other layout that it meets.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Flags = NDArray[np.bool_]


def ints(values: ArrayLike) -> Ints:
    """A new array of 64-bit integers."""
    return np.array(values, dtype=np.int64, order="C")


def whole_numbers(values: ArrayLike, name: str, least: int = 0) -> Ints:
    """Like `ints`, for a caller's values: raises ValueError where that would change one."""
    given = np.asarray(values)
    if not given.size:
        return ints(given)
    with np.errstate(invalid="ignore"):
        whole = ints(given)
    if len(wrong := given[(whole != given) | (whole < least)]):
        raise ValueError(f"{name} must be a whole number of at least {least}, not {wrong[0]}")
    return whole


def floats(values: ArrayLike) -> Floats:
    """A new array of 64-bit floats."""
    return np.array(values, dtype=np.float64, order="C")


def offsets_of(sizes: ArrayLike) -> Ints:
    """Where consecutive runs of these sizes begin, and where the last one ends."""
    counts = np.asarray(sizes, np.int64)
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.add.accumulate(counts, out=offsets[1:])
    return offsets


def places(order: Ints) -> Ints:
    """The inverse of a permutation."""
    place = np.empty(len(order), np.int64)
    place[order] = np.arange(len(order))
    return place


def distinct(values: Ints) -> Ints:
    """Sorted and without repeats; several times faster than `np.unique` on large arrays."""
    ordered = np.sort(values)
    return ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))[: len(ordered)]]


class Lists(NamedTuple):
    """Many lists of indices in two arrays: list i is `items[offsets[i]:offsets[i + 1]]`."""

    offsets: Ints
    items: Ints

    @classmethod
    def of(cls, rows: Iterable[Sequence[int]]) -> "Lists":
        """From Python's lists."""
        rows = list(rows)
        items = np.fromiter(chain.from_iterable(rows), dtype=np.int64)
        return cls(offsets_of([len(row) for row in rows]), items)

    @classmethod
    def empty(cls, row_count: int) -> "Lists":
        """This many lists, with nothing in them."""
        return cls(np.zeros(row_count + 1, np.int64), ints([]))

    @classmethod
    def from_entries(cls, rows: Ints, items: Ints, row_count: int) -> "Lists":
        """Puts `items[i]` in list `rows[i]`. Each list comes out sorted, without repeats."""
        if not len(items):
            return cls.empty(row_count)
        width = int(items.max()) + 1
        keys = distinct(rows * width + items)
        return cls(offsets_of(np.bincount(keys // width, minlength=row_count)), keys % width)

    @classmethod
    def with_values(
        cls, rows: Ints, items: Ints, values: Ints, row_count: int
    ) -> tuple["Lists", Ints]:
        """Like `from_entries`, with a value for each entry. Of repeats the last one counts."""
        if not len(items):
            return cls.empty(row_count), values.copy()
        keys = rows * (int(items.max()) + 1) + items
        order = keys.argsort(kind="stable")
        keys = keys[order]
        kept = order[np.concatenate((keys[1:] != keys[:-1], [True]))]
        offsets = offsets_of(np.bincount(rows[kept], minlength=row_count))
        return cls(offsets, items[kept]), values[kept]

    @property
    def row_count(self) -> int:
        """The number of lists."""
        return len(self.offsets) - 1

    def row(self, index: int) -> Ints:
        """One list."""
        return self.items[self.offsets[index] : self.offsets[index + 1]]

    def sizes(self) -> Ints:
        """The length of each list."""
        return self.offsets[1:] - self.offsets[:-1]

    def owners(self) -> Ints:
        """For each entry of `items`, the list that holds it."""
        return np.arange(self.row_count, dtype=np.int64).repeat(self.sizes())

    def entries(self) -> "Lists":
        """The same lists, of positions in `items`."""
        return Lists(self.offsets, np.arange(len(self.items)))

    def transposed(self, item_count: int) -> "Lists":
        """For each item, the lists that hold it."""
        return Lists.from_entries(self.items, self.owners(), item_count)

    def select(self, rows: Ints) -> "Lists":
        """These lists, in this order."""
        first = self.offsets[rows]
        sizes = self.offsets[rows + 1] - first
        offsets = offsets_of(sizes)
        source = (first - offsets[:-1]).repeat(sizes)
        source += np.arange(len(source))
        return Lists(offsets, self.items[source])

    def renamed(self, new_index: Ints) -> "Lists":
        """Replaces each item by its new index, and drops it where that is negative."""
        items = new_index[self.items]
        return Lists(offsets_of(items >= 0)[self.offsets], items[items >= 0])

    def filtered(self, keep: Flags) -> "Lists":
        """Only the entries of `items` that are flagged."""
        return Lists(offsets_of(keep)[self.offsets], self.items[keep])

    def joined(self, other: "Lists") -> "Lists":
        """These lists, and then the other's."""
        offsets = np.concatenate((self.offsets, other.offsets[1:] + self.offsets[-1]))
        return Lists(offsets, np.concatenate((self.items, other.items)))

    def without_shorter_than(self, size: int) -> "Lists":
        """Only the lists with at least this many items."""
        return self.select(np.flatnonzero(self.sizes() >= size))
