"""Exact searches on small graphs. A set of vertices is an integer with one bit for each."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from minsum.scheduling.support.arrays import Lists
from minsum.scheduling.support.budget import Budget

Rows = Sequence[int] | Mapping[int, int]  # vertex -> its neighbours
Weights = Sequence[float] | Mapping[int, float]


def bit_rows(graph: Lists) -> list[int]:
    """Each vertex's neighbours, as a set of bits."""
    width = graph.row_count // 8 + 1
    packed = np.zeros(graph.row_count * width, np.uint8)
    bits = (1 << (graph.items & 7)).astype(np.uint8)
    np.add.at(packed, graph.owners() * width + (graph.items >> 3), bits)
    return [int.from_bytes(row.tobytes(), "little") for row in packed.reshape(-1, width)]


def members(vertices: int) -> Iterator[int]:
    """The vertices of a set, in rising order."""
    while vertices:
        lowest = vertices & -vertices
        yield lowest.bit_length() - 1
        vertices ^= lowest


def heaviest_clique(
    rows: Rows, among: int, weight: Weights, budget: Budget, above: float = 0
) -> int:
    """The heaviest clique among these vertices, or the empty set if none weighs over `above`."""
    best = 0
    stack: list[tuple[int, float, int, list[tuple[int, float]]]] = []
    stack.append((0, 0, among, _clique_bounds(rows, among, weight)))
    while stack:
        clique, total, among, bounds = stack.pop()
        if total > above:
            best = clique
            above = total
        if not bounds or total + bounds[-1][1] <= above:
            continue
        budget.check()
        vertex = bounds.pop()[0]
        stack.append((clique, total, among ^ 1 << vertex, bounds))
        among &= rows[vertex]
        bounds = _clique_bounds(rows, among, weight)
        stack.append((clique | 1 << vertex, total + weight[vertex], among, bounds))
    return best


def _clique_bounds(rows: Rows, among: int, weight: Weights) -> list[tuple[int, float]]:
    """The vertices, each with a bound on the cliques among it and those before it.

    Covers the weights with stable sets, of which a clique holds at most one vertex each.
    """
    left = {vertex: weight[vertex] for vertex in members(among)}
    bounds: list[tuple[int, float]] = []
    total: float = 0
    while among:
        free = among
        stable = []
        while free:
            vertex = free.bit_length() - 1
            stable.append(vertex)
            free &= ~(rows[vertex] | 1 << vertex)
        least = min(map(left.__getitem__, stable))
        total += least
        for vertex in stable:
            left[vertex] -= least
            if left[vertex] <= 0:
                among ^= 1 << vertex
                bounds.append((vertex, total))
    return bounds


def claw_number(rows: Sequence[int], at_most: int, budget: Budget) -> int | None:
    """The most neighbours of one vertex that can run together, or None if over `at_most`."""
    apart = [~(row | 1 << vertex) for vertex, row in enumerate(rows)]
    ones = [1] * len(rows)
    claws = 0
    if any(_greedy_clique(apart, row) > at_most for row in rows):
        return None
    for row in rows:
        budget.check()
        claws = max(claws, heaviest_clique(apart, row, ones, budget, claws).bit_count())
        if claws > at_most:
            return None
    return claws


def _greedy_clique(rows: Sequence[int], among: int) -> int:
    size = 0
    while among:
        among &= rows[among.bit_length() - 1]
        size += 1
    return size


def shows_five_hole(rows: Sequence[int], tries: int) -> bool:
    """Whether a short search finds a cycle of five without chords, which no perfect graph has."""
    paths = (
        (rows[b] & ~rows[a] & ~rows[end], rows[end] & ~rows[a] & ~rows[b])
        for a in range(len(rows))
        for b in islice(members(rows[a]), 3)
        for end in islice(members(rows[a] & ~rows[b] & ~(1 << b)), 3)
    )
    return any(rows[vertex] & far for near, far in islice(paths, tries) for vertex in members(near))
