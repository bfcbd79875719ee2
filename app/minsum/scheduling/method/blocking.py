"""Algorithm ALG (§2): cut the jobs into blocks by f*, pack each, and run them in sequence."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from minsum.scheduling.method.packers.pieces import Pack, Pieces
from minsum.scheduling.method.relaxations.relaxed import Relaxed
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Floats, Ints, ints
from minsum.scheduling.support.budget import Budget


class Packed(NamedTuple):
    """A block of jobs, with its own schedule from time 0."""

    jobs: Ints
    pieces: Pieces
    completion: Ints
    makespan: int
    release: int
    reversed: bool
    heaviest_clique: int  # where the packer knows it


class Placed(NamedTuple):
    """A packed block, with its number and the time at which it starts."""

    number: int
    start: int
    block: Packed


@dataclass(frozen=True, eq=False)
class Layout:
    """The blocks of one α."""

    alpha: float
    blocks: list[Placed]
    objective: float

    def schedule(self) -> Schedule:
        """The pieces of all blocks, as one schedule."""
        parts = [
            (block.jobs[block.pieces.job], block.pieces.start + start, block.pieces.end + start)
            for _, start, block in self.blocks
        ]
        job, begin, end = (np.concatenate(column) for column in zip(*parts, strict=True))
        return Schedule.from_pieces(job, begin, end, int(job.max()) + 1)


def block_numbers(completion: Floats, alpha: float, beta: float) -> Ints:
    """For each f*, the integer i with β^(α+i−1) < f* <= β^(α+i)."""
    return ints(np.ceil(np.log2(completion) / math.log2(beta) - alpha))


def every_alpha(completion: Floats, beta: float) -> list[float]:
    """One α for each partition: it changes only where β^(α+i) passes some f*."""
    changes = np.unique(np.log2(completion) / math.log2(beta) % 1)
    between = (changes + np.append(changes[1:], changes[0] + 1)) / 2 % 1
    return sorted(between.tolist())


def alpha_grid(count: int) -> list[float]:
    """This many values of α, evenly spaced between 0 and 1."""
    return [(index + 0.5) / count for index in range(count)]


class Blocker:
    """Lays out the blocks for one α after another. Most blocks stay as they were for the last."""

    def __init__(
        self, problem: Problem, relaxed: Relaxed, beta: float, pack: Pack, *, may_reverse: bool
    ) -> None:
        self._problem = problem
        self._order = relaxed.order
        self._beta = beta
        self._sorted = relaxed.completion[relaxed.order]
        self._pack = pack
        self._may_reverse = may_reverse
        self._last: dict[tuple[int, int], Packed] = {}

    def lay_out(self, alpha: float, budget: Budget) -> Layout:
        """Cuts the jobs into the blocks of this α, and runs those one after another."""
        budget.check()
        number = np.maximum.accumulate(block_numbers(self._sorted, alpha, self._beta))
        cuts = [0, *(np.flatnonzero(np.diff(number)) + 1).tolist(), len(number)]
        self._last = {
            cut: self._last.get(cut) or self._packed(self._order[slice(*cut)], budget)
            for cut in pairwise(cuts)
        }
        blocks = []
        now = 0
        completion = np.empty(len(number), np.int64)
        for (first, _), block in self._last.items():
            now = max(now, block.release)
            blocks.append(Placed(int(number[first]), now, block))
            completion[block.jobs] = now + block.completion
            now += block.makespan
        return Layout(alpha, blocks, self._problem.cost(completion))

    def _packed(self, jobs: Ints, budget: Budget) -> Packed:
        budget.check()
        pieces, clique = self._pack(jobs, budget)
        completion = pieces.completion(len(jobs))
        reverse = False
        if self._may_reverse:
            mirrored = pieces.mirrored()
            backwards = mirrored.completion(len(jobs))
            saving = (self._problem.term_weight[jobs] * (completion - backwards)).sum()
            reverse = bool(saving > 0)
            if reverse:
                pieces = mirrored
                completion = backwards
        release = int(self._problem.release[jobs].max())
        return Packed(jobs, pieces, completion, pieces.makespan, release, reverse, clique)
