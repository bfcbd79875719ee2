"""Comparability graphs: each job starts after the longest path to it, which is a clique. ρ = 1."""

import numpy as np

from app.scheduling.arrays import Ints, Lists
from app.scheduling.budget import Budget
from app.scheduling.makespan.packing import Packing, Pieces
from app.scheduling.precedence import longest_paths
from app.scheduling.structure.graph import induced


def pack_by_paths(duration: Ints, arcs: Lists, jobs: Ints, _: Budget) -> Packing:
    start = longest_paths(induced(arcs, jobs), duration[jobs], np.zeros_like(jobs))
    pieces = Pieces.whole(start, duration[jobs])
    return Packing(pieces, pieces.makespan)
