"""Any perfect graph with preemption or unit jobs, ρ = 1.

A perfect graph has a stable set that meets every heaviest clique. It runs until a job ends or
another clique has become a heaviest one, which happens at most about 2n times whatever the
durations. Where there is no such set, the graph is not perfect.
"""

from minsum.scheduling.method.packers.pieces import NotPackedError, Packing, Pieces
from minsum.scheduling.structure.bitgraph import bit_rows, heaviest_clique, members
from minsum.scheduling.structure.graph import induced
from minsum.scheduling.support.arrays import Ints, Lists, ints
from minsum.scheduling.support.budget import Budget


def colour_perfect(duration: Ints, graph: Lists, jobs: Ints, budget: Budget) -> Packing:
    """Packs a block within its heaviest clique, or raises NotPackedError."""
    rows = bit_rows(induced(graph, jobs))
    left = duration[jobs].tolist()
    alive = (1 << len(jobs)) - 1
    tight = [heaviest_clique(rows, alive, left, budget)]
    now = 0
    end = sum(left[job] for job in members(tight[0]))
    pieces = []
    while alive:
        stable = _extended(rows, _meeting(rows, tight, alive, budget), alive)
        step = min(left[job] for job in members(stable))
        # The heaviest clique that gets no work must still fit in the time after this step.
        missed = heaviest_clique(rows, alive & ~stable, left, budget, end - now - step)
        if missed:
            step = end - now - sum(left[job] for job in members(missed))
            tight.append(missed)
        if not step:
            continue
        for job in members(stable):
            pieces.append((job, now, now + step))
            left[job] -= step
            if not left[job]:
                alive ^= 1 << job
        now += step
    return Packing(Pieces(*ints(ints(pieces).T)), end)


def _meeting(rows: list[int], cliques: list[int], among: int, budget: Budget) -> int:
    """A stable set that meets every clique, by backtracking on the clique with the least choice."""
    stack = [(0, among, cliques)]
    while stack:
        budget.check()
        stable, free, missed = stack.pop()
        missed = [clique & free for clique in missed if not clique & stable]
        if not missed:
            return stable
        choice = min(missed, key=int.bit_count)
        if choice:
            job = next(members(choice))
            free ^= 1 << job
            stack += [(stable, free, missed), (stable | 1 << job, free & ~rows[job], missed)]
    raise NotPackedError


def _extended(rows: list[int], stable: int, among: int) -> int:
    """Adds the most urgent jobs that can run as well."""
    for job in members(among & ~stable):
        if not rows[job] & stable:
            stable |= 1 << job
    return stable
