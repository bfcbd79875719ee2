"""Graph classes that an order of the vertices proves. Every order is checked before it is used."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.scheduling.arrays import Flags, Ints, Lists
from app.scheduling.budget import Budget
from app.scheduling.kernel import kernel
from app.scheduling.precedence import longest_paths
from app.scheduling.structure.graph import oriented, places, row_maximum
from app.scheduling.structure.lex_bfs import lex_bfs

# Steps of the transitivity check between two looks at the budget.
STEPS = 50_000_000


class Spans(NamedTuple):
    """Job j covers the points first[j]:stop[j], at least one. Jobs on one point conflict."""

    first: Ints
    stop: Ints


def sides(graph: Lists, search: Ints) -> Flags | None:
    """The two sides of a bipartite graph, given a breadth-first order."""
    zeros = np.zeros(graph.row_count, np.int64)
    # Without odd cycles, every path along the order rises one layer at each step.
    odd: Flags = longest_paths(oriented(graph, search), zeros + 1, zeros) % 2 == 1
    return odd if (odd[graph.owners()] != odd[graph.items]).all() else None


def chordal_cliques(graph: Lists, search: Ints) -> Lists | None:
    """The maximal cliques of a chordal graph, given the order of a lexicographic search.

    The graph is chordal exactly if each vertex's earlier neighbours form a clique.
    """
    count, place = graph.row_count, places(search)
    earlier = oriented(graph, search[::-1])
    parent = search[row_maximum(earlier, place[earlier.items], np.zeros(count, np.int64))]
    via = parent[earlier.owners()]
    needed = np.sort((via * count + earlier.items)[via != earlier.items])
    edges = graph.owners() * count + graph.items
    if (edges[np.searchsorted(edges, needed).clip(max=len(edges) - 1)] != needed).any():
        return None
    size = earlier.sizes()
    maximal = size > 0
    maximal[parent[size == size[parent] + 1]] = False
    last = np.flatnonzero(maximal)
    rest = earlier.select(last)
    rows = np.concatenate((rest.owners(), np.arange(len(last))))
    return Lists.from_entries(rows, np.concatenate((rest.items, last)), len(last))


def interval_spans(graph: Lists, sweeps: int, budget: Budget) -> Spans | None:
    """Looks for an order in which each vertex's later neighbours follow it directly."""
    for order in _sweeps(graph, sweeps, budget, of_complement=False):
        later, place = oriented(graph, order), places(order)
        last = row_maximum(later, place[later.items], place)
        if (last - place == later.sizes()).all():
            return Spans(place, last + 1)
    return None


def transitive_orientation(graph: Lists, sweeps: int, budget: Budget) -> Lists | None:
    """Directs the edges so that every path is a clique, if this is a comparability graph."""
    for order in _sweeps(graph, sweeps, budget, of_complement=True):
        arcs, mark, checked = oriented(graph, order), np.full(len(order), -1, np.int64), 0
        while 0 <= checked < len(order) and not budget.expired:
            checked = _check_transitive(arcs, checked, mark)
        if checked == len(order):
            return arcs
    return None


def _sweeps(graph: Lists, limit: int, budget: Budget, *, of_complement: bool) -> Iterator[Ints]:
    """Searches that each break ties against the one before, until they repeat.

    On the complement of a comparability graph, which every interval graph is, one of the first n
    gives a transitive order (Dusart and Habib), and usually one of the first four.
    """
    order, seen = np.arange(graph.row_count), set()
    for _ in range(min(limit, graph.row_count + 1)):
        if budget.expired:
            return
        order = lex_bfs(graph, order[::-1], of_complement=of_complement)
        if (fingerprint := hash(order.tobytes())) in seen:
            return
        seen.add(fingerprint)
        yield order


@kernel
def _check_transitive(arcs: Lists, first: int, mark: Ints) -> int:
    """Returns the vertex to go on with, or -1 at a path of two arcs that has no shortcut."""
    steps = 0
    for vertex in range(first, len(mark)):
        if steps > STEPS:
            return vertex
        for arc in range(arcs.offsets[vertex], arcs.offsets[vertex + 1]):
            mark[arcs.items[arc]] = vertex
        for arc in range(arcs.offsets[vertex], arcs.offsets[vertex + 1]):
            middle = arcs.items[arc]
            for onward in range(arcs.offsets[middle], arcs.offsets[middle + 1]):
                steps += 1
                if mark[arcs.items[onward]] != vertex:
                    return -1
    return len(mark)
