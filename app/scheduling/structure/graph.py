"""Graphs as lists of neighbours, each list sorted."""

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.structure.cliques import Cover
from app.scheduling.structure.precedence import longest_paths
from app.scheduling.support.arrays import Flags, Ints, Lists, offsets_of


def conflict_graph(problem: Problem, cover: Cover, max_entries: int) -> Lists | None:
    """Every conflict as a pair, or None where listing them would take more entries than this."""
    if not problem.has_spans and problem.resources.sizes().max(initial=0) < 2:
        return problem.neighbours
    if not cover.complete or square_size(cover.cliques) > max_entries:
        return None
    return graph_of(cover.cliques, problem.job_count)


def square_size(cliques: Lists) -> int:
    return int((cliques.sizes() ** 2).sum())


def graph_of(cliques: Lists, count: int) -> Lists:
    mates = cliques.select(cliques.owners())
    job = cliques.items[mates.owners()]
    others = job != mates.items
    return Lists.from_entries(job[others], mates.items[others], count)


def complement(graph: Lists) -> Lists:
    apart = ~np.eye(graph.row_count, dtype=np.bool_)
    apart[graph.owners(), graph.items] = False
    return Lists(offsets_of(apart.sum(axis=1)), np.flatnonzero(apart) % graph.row_count)


def filtered(lists: Lists, keep: Flags) -> Lists:
    return Lists(offsets_of(keep)[lists.offsets], lists.items[keep])


def oriented(graph: Lists, order: Ints) -> Lists:
    """Each vertex's neighbours that come later in the order."""
    place = places(order)
    return filtered(graph, place[graph.owners()] < place[graph.items])


def induced(graph: Lists, vertices: Ints) -> Lists:
    """The arcs among these vertices, each named by its place in `vertices`. Lists are unsorted."""
    if not len(graph.items):
        return Lists(np.zeros(len(vertices) + 1, np.int64), graph.items)
    place = np.full(graph.row_count, -1, np.int64)
    place[vertices] = np.arange(len(vertices))
    return graph.select(vertices).renamed(place)


def row_maximum(lists: Lists, values: Ints, initial: Ints) -> Ints:
    """For each list, the largest of its initial value and the values of its entries."""
    largest = initial.copy()
    np.maximum.at(largest, lists.owners(), values)
    return largest


def topological(arcs: Lists, order: Ints) -> Ints:
    """The order, with each vertex put off until after those with an arc to it."""
    return np.argsort(longest_paths(arcs, np.ones_like(order), places(order)), kind="stable")


def places(order: Ints) -> Ints:
    """The inverse of a permutation."""
    place = np.empty(len(order), np.int64)
    place[order] = np.arange(len(order))
    return place
