"""Recognises comparability graphs by Golumbic's algorithm.

An arc a → b forces a → c where b and c are not adjacent, and c → b where a and c are not. Take
any edge, direct all that it forces, remove those edges, and repeat. Either some edge is forced
both ways, or the arcs together are transitive.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.support.arrays import Ints, Lists
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inlined, inner, kernel

# Steps between two looks at the budget.
STEPS = 10_000_000
# The fields of the progress array.
SEED, DONE, QUEUED, REFUTED = range(4)


class Arcs(NamedTuple):
    """An arc is an entry of the graph's lists."""

    mirror: Ints
    label: Ints  # 0, or 1 + the seed that forced it; negative for the mirror of a forced arc
    queue: Ints
    progress: Ints


def transitive_orientation(graph: Lists, budget: Budget) -> Lists | None:
    """Directs the edges so that every path is a clique, if that is possible."""
    count = len(graph.items)
    mirror = np.sort(graph.items * count + np.arange(count)) % max(count, 1)
    label, queue = np.zeros((2, count), np.int64)
    arcs = Arcs(mirror, label, queue, np.zeros(4, np.int64))
    while not _advance(graph, arcs):
        budget.check()
    return None if arcs.progress[REFUTED] else graph.filtered(label > 0)


@kernel
def _advance(graph: Lists, arcs: Arcs) -> bool:
    """Returns whether the answer is known."""
    progress = arcs.progress
    steps = 0
    while not progress[REFUTED] and progress[SEED] < len(arcs.label):
        if steps > STEPS:
            return False
        if progress[DONE] < progress[QUEUED]:
            steps += _follow(graph, arcs, arcs.queue[progress[DONE]])
            progress[DONE] += 1
        elif arcs.label[progress[SEED]]:
            progress[SEED] += 1
        else:
            _force(arcs, progress[SEED])
    return True


@inner
def _follow(graph: Lists, arcs: Arcs, arc: int) -> int:
    """Merges the neighbours of the arc's two ends. Returns its work."""
    tail = graph.items[arcs.mirror[arc]]
    head = graph.items[arc]
    label = arcs.label[arc]
    out = graph.offsets[tail]
    out_stop = graph.offsets[tail + 1]
    back = graph.offsets[head]
    back_stop = graph.offsets[head + 1]
    work: int = out_stop - out + back_stop - back
    while out < out_stop or back < back_stop:
        a = graph.items[out] if out < out_stop else len(graph.offsets)
        b = graph.items[back] if back < back_stop else len(graph.offsets)
        at_tail = a <= b and _is_left(arcs, out, label)
        at_head = b <= a and _is_left(arcs, back, label)
        if at_tail and not at_head and arcs.label[out] != label:
            _force(arcs, out)
        elif at_head and not at_tail and arcs.label[back] != -label:
            _force(arcs, arcs.mirror[back])
        out += a <= b
        back += b <= a
    return work


@inlined
def _is_left(arcs: Arcs, arc: int, label: int) -> bool:
    """Whether the arc's edge is still in the graph, and was not removed with an earlier seed."""
    own: int = arcs.label[arc]
    return own == 0 or abs(own) == label


@inner
def _force(arcs: Arcs, arc: int) -> None:
    progress = arcs.progress
    if arcs.label[arc]:
        progress[REFUTED] = 1
        return
    arcs.label[arc] = progress[SEED] + 1
    arcs.label[arcs.mirror[arc]] = -progress[SEED] - 1
    arcs.queue[progress[QUEUED]] = arc
    progress[QUEUED] += 1
