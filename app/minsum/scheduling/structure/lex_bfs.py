"""Lexicographic breadth-first search by partition refinement, in linear time."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.support.arrays import Ints, Lists
from minsum.scheduling.support.kernel import inner, kernel


class Partition(NamedTuple):
    """One circular list of the unvisited vertices and of markers, which follow them in number.

    A marker opens its cell. The list begins with one more node, its head.
    """

    before: Ints
    after: Ints
    cell: Ints  # vertex -> its marker, or -1 once visited; marker -> the cell last split from it


def lex_bfs(graph: Lists, ties: Ints) -> Ints:
    """The order of the search. Among equals it takes the vertex that comes first in `ties`."""
    count = graph.row_count
    before, after, cell = np.zeros((3, count + 2 + len(graph.items) // 2), np.int64)
    ring = np.concatenate(([count, count + 1], ties))
    before[ring] = np.roll(ring, 1)
    after[ring] = np.roll(ring, -1)
    cell[:count] = count + 1
    by_ties = Lists(graph.offsets, np.empty_like(graph.items))
    _sort_lists(graph, np.array(ties), graph.offsets.copy(), by_ties.items)
    order = np.empty(count, np.int64)
    _search(by_ties, Partition(before, after, cell), order)
    return order


@kernel
def _sort_lists(graph: Lists, order: Ints, fill: Ints, items: Ints) -> None:
    for vertex in order:
        for entry in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            items[fill[graph.items[entry]]] = vertex
            fill[graph.items[entry]] += 1


@kernel
def _search(graph: Lists, ring: Partition, order: Ints) -> None:
    head = len(order)
    unused = head + 2
    for index in range(len(order)):
        while ring.after[ring.after[head]] > head:
            _unlink(ring, ring.after[head])
        vertex = ring.after[ring.after[head]]
        order[index] = vertex
        ring.cell[vertex] = -1
        _unlink(ring, vertex)
        first_new = unused
        for entry in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            other = graph.items[entry]
            cell = ring.cell[other]
            if cell < 0:
                continue
            if ring.cell[cell] < first_new:
                ring.cell[cell] = unused
                _insert(ring, unused, cell)
                unused += 1
            ring.cell[other] = ring.cell[cell]
            _unlink(ring, other)
            _insert(ring, other, cell)


@inner
def _unlink(ring: Partition, node: int) -> None:
    ring.after[ring.before[node]] = ring.after[node]
    ring.before[ring.after[node]] = ring.before[node]


@inner
def _insert(ring: Partition, node: int, follower: int) -> None:
    ring.before[node] = ring.before[follower]
    ring.after[node] = follower
    ring.after[ring.before[follower]] = node
    ring.before[follower] = node
