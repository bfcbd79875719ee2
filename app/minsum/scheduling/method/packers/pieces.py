"""What a packer takes and returns."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.budget import Budget

# Steps of a kernel between two looks at the budget.
STEPS = 500_000
MAX_PIECES = 8_000_000


class Pieces(NamedTuple):
    """A block's schedule from time 0. A job is named by its place in the block."""

    job: Ints
    start: Ints
    end: Ints

    @classmethod
    def whole(cls, start: Ints, duration: Ints) -> "Pieces":
        """One piece for each job."""
        return cls(np.arange(len(start)), start, start + duration)

    @classmethod
    def blank(cls, room: int) -> "Pieces":
        """Room for this many pieces, for a kernel to fill."""
        return cls(*np.zeros((3, room), np.int64))

    @property
    def makespan(self) -> int:
        """The end of the last piece."""
        return int(self.end.max())

    def mirrored(self) -> "Pieces":
        """The whole block backwards: what ran together still does, on the same machines."""
        return Pieces(self.job, self.makespan - self.end, self.makespan - self.start)

    def completion(self, count: int) -> Ints:
        """The end of each job's last piece, in a block of `count` jobs."""
        completion = np.zeros(count, np.int64)
        np.maximum.at(completion, self.job, self.end)
        return completion

    def resized(self, room: int) -> "Pieces":
        """A copy, cut or grown to `room` pieces. Raises NotPackedError for too many."""
        if room > MAX_PIECES:
            raise NotPackedError
        return Pieces(*(np.resize(column, room) for column in self))


class Packing(NamedTuple):
    """A packer's answer for one block."""

    pieces: Pieces
    heaviest_clique: int = 0  # where the packer knows it


class NotPackedError(Exception):
    """The packer cannot keep its promise on this block."""


# Takes the block's jobs, the most urgent first. Raises TimeoutError when the budget runs out.
Pack = Callable[[Ints, Budget], Packing]
