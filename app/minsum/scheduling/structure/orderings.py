"""Graph classes that an order of the vertices proves. Every order is checked before it is used."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.structure.graph import oriented, row_maximum
from minsum.scheduling.structure.lex_bfs import lex_bfs
from minsum.scheduling.structure.precedence import longest_paths
from minsum.scheduling.support.arrays import Flags, Ints, Lists, places
from minsum.scheduling.support.budget import Budget

# This many searches for an interval order, and on small graphs more, up to this many entries.
SWEEPS = 8
SWEEP_ENTRIES = 300_000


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
    count = graph.row_count
    place = places(search)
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


def interval_spans(graph: Lists, budget: Budget) -> Spans | None:
    """Looks for an order in which each vertex's later neighbours follow it directly.

    Each search breaks ties against the one before. On an interval graph that reaches such an
    order, nearly always within four searches.
    """
    order = np.arange(graph.row_count)
    seen = set()
    for _ in range(max(SWEEPS, SWEEP_ENTRIES // (len(graph.items) + 1000))):
        order = lex_bfs(graph, order[::-1])
        later = oriented(graph, order)
        place = places(order)
        last = row_maximum(later, place[later.items], place)
        if (last - place == later.sizes()).all():
            return Spans(place, last + 1)
        budget.check()
        if order.tobytes() in seen:
            break
        seen.add(order.tobytes())
    return None
