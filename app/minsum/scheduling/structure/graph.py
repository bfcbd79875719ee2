"""Graphs as lists of neighbours, each list sorted."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.cliques import Cover
from minsum.scheduling.support.arrays import Flags, Ints, Lists, offsets_of, places

CLIQUES_AT_ONCE = 1000


def conflict_graph(problem: Problem, cover: Cover, max_entries: int) -> Lists | None:
    """Every conflict as a pair, or None where listing them would take more entries than this."""
    if not problem.has_spans and problem.resources.sizes().max(initial=0) < 2:
        return problem.neighbours
    if not cover.complete or square_size(cover.cliques) > max_entries:
        return None
    return graph_of(cover.cliques, problem.job_count)


def square_size(cliques: Lists) -> int:
    """The sum of the cliques' squared sizes: about the entries that their pairs take."""
    return int((cliques.sizes() ** 2).sum())


def graph_of(cliques: Lists, count: int) -> Lists:
    """The graph on `count` vertices in which two are adjacent if they share a clique."""
    mates = cliques.select(cliques.owners())
    job = cliques.items[mates.owners()]
    others = job != mates.items
    return Lists.from_entries(job[others], mates.items[others], count)


def adjacency(cliques: Lists, count: int) -> Flags:
    """The graph as a matrix. The cliques come a few at a time, since they may be many and large."""
    adjacent = np.zeros((count, count), np.bool_)
    for first in range(0, cliques.row_count, CLIQUES_AT_ONCE):
        some = cliques.select(np.arange(first, min(first + CLIQUES_AT_ONCE, cliques.row_count)))
        if square_size(some) <= count * count:
            graph = graph_of(some, count)
            adjacent[graph.owners(), graph.items] = True
        else:
            member = np.zeros((some.row_count, count), np.float32)
            member[some.owners(), some.items] = 1
            adjacent |= member.T @ member > 0
    np.fill_diagonal(adjacent, False)
    return adjacent


def lists_of(matrix: Flags) -> Lists:
    """The columns that are true in each row."""
    return Lists(offsets_of(matrix.sum(axis=1)), np.flatnonzero(matrix) % matrix.shape[1])


def complement(graph: Lists) -> Lists:
    """The graph whose edges are the pairs that this one lacks."""
    apart = ~np.eye(graph.row_count, dtype=np.bool_)
    apart[graph.owners(), graph.items] = False
    return lists_of(apart)


def oriented(graph: Lists, order: Ints) -> Lists:
    """Each vertex's neighbours that come later in the order."""
    place = places(order)
    return graph.filtered(place[graph.owners()] < place[graph.items])


def induced(graph: Lists, vertices: Ints) -> Lists:
    """The arcs among these vertices, each named by its place in `vertices`. Lists are unsorted."""
    if not len(graph.items):
        return Lists.empty(len(vertices))
    place = np.full(graph.row_count, -1, np.int64)
    place[vertices] = np.arange(len(vertices))
    return graph.select(vertices).renamed(place)


def row_maximum(lists: Lists, values: Ints, initial: Ints) -> Ints:
    """For each list, the largest of its initial value and the values of its entries."""
    largest = initial.copy()
    np.maximum.at(largest, lists.owners(), values)
    return largest
