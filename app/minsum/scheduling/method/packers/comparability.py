"""Comparability graphs: each job starts after the longest path to it, which is a clique. ρ = 1."""

import numpy as np

from minsum.scheduling.method.packers.pieces import Packing, Pieces
from minsum.scheduling.structure.graph import induced
from minsum.scheduling.structure.precedence import longest_paths
from minsum.scheduling.support.arrays import Ints, Lists
from minsum.scheduling.support.budget import Budget


def pack_by_paths(duration: Ints, arcs: Lists, jobs: Ints, _: Budget) -> Packing:
    """Packs a block along `arcs`, a transitive orientation of the conflicts."""
    start = longest_paths(induced(arcs, jobs), duration[jobs], np.zeros_like(jobs))
    pieces = Pieces.whole(start, duration[jobs])
    return Packing(pieces, pieces.makespan)
