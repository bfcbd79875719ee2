"""Recognises line graphs of multigraphs, by finding the hosts that the jobs connect."""

import numpy as np

from minsum.scheduling.structure.graph import induced
from minsum.scheduling.support.arrays import Ints, Lists, ints
from minsum.scheduling.support.budget import Budget


def line_cliques(graph: Lists, budget: Budget) -> Lists | None:
    """Cliques that cover the edges with at most two at each vertex, if there are such."""
    twin = _first_twins(graph)
    kept = np.flatnonzero(twin == np.arange(len(twin)))
    simple = _Neighbours(induced(graph, kept))
    cells: list[set[int]] = []
    covered: set[int] = set()
    for vertex in range(len(kept)):
        if vertex in covered:
            continue
        found = (_spread(simple, cell, budget) for cell in _first_cells(simple, vertex))
        component = next(filter(None, found), None)
        if component is None:
            return None
        cells += component
        covered.update(*component)
    cells_of = Lists.of(map(list, cells)).transposed(len(kept))
    cliques = cells_of.select(np.searchsorted(kept, twin)).transposed(len(cells))
    return cliques.without_shorter_than(2)


class _Neighbours(dict[int, set[int]]):
    """Made on demand, since most graphs are refuted after a few vertices."""

    def __init__(self, graph: Lists) -> None:
        self._graph = graph

    def __missing__(self, vertex: int) -> set[int]:
        return self.setdefault(vertex, set(self._graph.row(vertex).tolist()))


def _first_twins(graph: Lists) -> Ints:
    """For each vertex, the first with the same closed neighbourhood: a parallel edge."""
    label = np.random.default_rng(0).integers(0, 2**63, graph.row_count)
    signature = label.copy()
    np.add.at(signature, graph.owners(), label[graph.items])
    _, first, kind = np.unique(signature, return_index=True, return_inverse=True)
    twin = ints(first[kind])
    for vertex in np.flatnonzero(twin != np.arange(len(twin))).tolist():
        other = int(twin[vertex])
        if {vertex, *graph.row(vertex).tolist()} != {other, *graph.row(other).tolist()}:
            twin[vertex] = vertex
    return twin


def _first_cells(graph: _Neighbours, vertex: int) -> list[set[int]]:
    """Two jobs share their host with all common neighbours, but for one that closes a triangle."""
    if not graph[vertex]:
        return [{vertex}]
    other = min(graph[vertex])
    common = graph[vertex] & graph[other]
    cell = common | {vertex, other}
    lonely = [third for third in sorted(common) if graph[third].isdisjoint(common)]
    return [cell, *(cell - {third} for third in lonely[:2])]


def _spread(graph: _Neighbours, first: set[int], budget: Budget) -> list[set[int]] | None:
    """The neighbours of a job that are not in one of its cells must form its other cell."""
    cells = [first]
    held: dict[int, list[set[int]]] = {vertex: [first] for vertex in first}
    for cell in cells:
        for vertex in cell:
            budget.check()
            rest = graph[vertex].difference(*held[vertex])
            if len(graph[vertex] & cell) < len(cell) - 1:
                return None
            if not rest:
                continue
            rest.add(vertex)
            cells.append(rest)
            for member in rest:
                held.setdefault(member, []).append(rest)
                if len(held[member]) > 2:
                    return None
    return cells
