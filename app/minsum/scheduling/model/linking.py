"""Sorts the links that a caller gives into arcs, links that are always kept, and the rest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minsum.scheduling.model import arguments
from minsum.scheduling.model.arcs import FINISH, START, Links
from minsum.scheduling.model.rules import MAX_HORIZON, NEVER, rows_or_none
from minsum.scheduling.support.arrays import Flags, Ints, Lists


class Linked(NamedTuple):
    """The fields of a problem that tie jobs together in time."""

    successors: Lists
    delay: Ints
    links: Links | None
    max_delays: Links | None


def linked(precedences: ArrayLike, lags: ArrayLike, links: ArrayLike, count: int) -> Linked:
    """Takes the arguments of `Problem.build` that have these names."""
    given = arguments.rows(links, 6, "a link", -MAX_HORIZON)
    if not len(given):
        return Linked(*arguments.arcs(precedences, lags, count), links=None, max_delays=None)
    before, before_side, after, after_side, delay, most = given.T
    is_plain = (before_side == FINISH) & (after_side == START) & (delay >= 0)
    plain = np.column_stack((before, after, delay))[is_plain]
    lagged = np.concatenate((arguments.rows(lags, 3, "a lag"), plain))
    successors, delays = arguments.arcs(precedences, lagged, count)
    least = Links(before, before_side, after, after_side, delay, np.zeros_like(delay))
    greatest = Links(after, after_side, before, before_side, -most, np.ones_like(delay))
    on_cycle = np.zeros_like(is_plain)
    on_cycle[~is_plain] = _on_cycles(successors, before[~is_plain], after[~is_plain])
    missable = np.flatnonzero(np.concatenate((on_cycle, most != NEVER)))
    return Linked(
        successors,
        delays,
        links=rows_or_none(least, np.flatnonzero(~is_plain & ~on_cycle)),
        max_delays=rows_or_none(least.joined(greatest), missable),
    )


def _on_cycles(successors: Lists, before: Ints, after: Ints) -> Flags:
    """Which of these links lie on a cycle of them and the arcs."""
    if not len(before):
        return np.zeros(0, np.bool_)
    tail = np.concatenate((successors.owners(), before))
    head = np.concatenate((successors.items, after))
    if (tail < head).all():
        return np.zeros(len(before), np.bool_)
    component = strong_components(successors.row_count, tail, head)
    return np.asarray(component[before] == component[after])


def strong_components(count: int, tail: Ints, head: Ints) -> Ints:
    """A label for each vertex. Two have the same where these arcs lead from each to the other."""
    import networkx  # slow to import, and seldom needed

    graph = networkx.DiGraph(zip(tail.tolist(), head.tolist(), strict=True))
    component = np.arange(count)
    for vertices in networkx.strongly_connected_components(graph):
        if len(vertices) > 1:
            component[list(vertices)] = min(vertices)
    return component
