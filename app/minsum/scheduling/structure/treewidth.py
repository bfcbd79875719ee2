"""An order in which to eliminate a graph's vertices, so that each has few neighbours left."""

from itertools import permutations
from typing import NamedTuple

from minsum.scheduling.support.arrays import Lists
from minsum.scheduling.support.budget import Budget

MAX_WIDTH = 8
# networkx cannot be interrupted, and takes a time that is quadratic at best.
MAX_CORE = 1000


class Bag(NamedTuple):
    """A vertex as it is eliminated, with the neighbours that it still has."""

    vertex: int
    later: tuple[int, ...]  # its neighbours when it goes, in the order in which they go


def elimination_order(graph: Lists, budget: Budget) -> list[Bag] | None:
    """The vertices in the order in which they go, or None if none of small width is found."""
    neighbours = {vertex: set(graph.row(vertex).tolist()) for vertex in range(graph.row_count)}
    # Trees and series-parallel parts of any size go first, which never widens the decomposition.
    gone = _eliminate_up_to(1, neighbours, budget) + _eliminate_up_to(2, neighbours, budget)
    if len(neighbours) > MAX_CORE:
        return None
    for vertex in _by_decomposition(neighbours):
        if len(neighbours[vertex]) > MAX_WIDTH:
            return None
        gone.append((vertex, _eliminate(neighbours, vertex)))
    turn = {vertex: index for index, (vertex, _) in enumerate(gone)}
    return [Bag(vertex, tuple(sorted(later, key=turn.__getitem__))) for vertex, later in gone]


def _eliminate_up_to(
    degree: int, neighbours: dict[int, set[int]], budget: Budget
) -> list[tuple[int, set[int]]]:
    """Eliminates vertices of at most this degree while there are any, and gives their bags."""
    gone = []
    waiting = list(neighbours)
    while waiting:
        budget.check()
        vertex = waiting.pop()
        if vertex in neighbours and len(neighbours[vertex]) <= degree:
            later = _eliminate(neighbours, vertex)
            gone.append((vertex, later))
            waiting += later
    return gone


def _eliminate(neighbours: dict[int, set[int]], vertex: int) -> set[int]:
    later = neighbours.pop(vertex)
    for other in later:
        neighbours[other].remove(vertex)
    for a, b in permutations(later, 2):
        neighbours[a].add(b)
    return later


def _by_decomposition(neighbours: dict[int, set[int]]) -> list[int]:
    """From the leaves of a tree decomposition up: a vertex goes with the last bag that holds it."""
    if not neighbours:
        return []
    # Imported here: it is slow to load, and most problems never need it.
    import networkx as nx

    core = nx.from_edgelist((vertex, other) for vertex, own in neighbours.items() for other in own)
    tree: nx.Graph[frozenset[int]] = nx.approximation.treewidth_min_degree(core)[1]
    from_root = (vertex for bag in nx.dfs_preorder_nodes(tree) for vertex in bag)
    return list(reversed(dict.fromkeys(from_root)))
