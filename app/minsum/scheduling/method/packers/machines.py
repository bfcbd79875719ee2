"""Fits a packing onto m machines.

A piece waits for those that ended before it began, which keeps every conflict apart, and then
for a machine. By Graham's argument a makespan T becomes at most T(1 − 1/m) + work/m, which is
inequality (14), and no piece is cut.
"""

import numpy as np

from minsum.scheduling.method.packers.pieces import Pack, Packing, Pieces
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import kernel


def pack_on_machines(pack: Pack, machines: int, jobs: Ints, budget: Budget) -> Packing:
    """Packs the jobs with `pack`, and then delays pieces until a machine is free."""
    pieces, clique = pack(jobs, budget)
    by_start = np.lexsort((pieces.job, pieces.start))
    by_end = np.argsort(pieces.end)
    end = np.zeros_like(pieces.end)
    _delay(pieces, by_start, by_end, np.zeros(min(machines, len(end)) + 1, np.int64), end)
    return Packing(Pieces(pieces.job, end - (pieces.end - pieces.start), end), clique)


@kernel
def _delay(pieces: Pieces, by_start: Ints, by_end: Ints, running: Ints, end: Ints) -> None:
    ended = 0
    now = 0
    for piece in by_start:
        while pieces.end[by_end[ended]] <= pieces.start[piece]:
            now = max(now, end[by_end[ended]])
            ended += 1
        if running[0] == len(running) - 1:
            now = max(now, end[pop(running, end)])
        end[piece] = now + pieces.end[piece] - pieces.start[piece]
        push(running, end, piece)
