"""Beam search for the sequence of whole orders: the best few beginnings are each extended in turn.

Annealing does poorly on lines, whose orders have to interlock tightly. The beam builds such
sequences directly.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from minsum.scheduling.search.sequencing.appending import makespans
from minsum.scheduling.search.sequencing.board import Board
from minsum.scheduling.search.sequencing.chains import Chains, append_order
from minsum.scheduling.search.sequencing.orders import Orders
from minsum.scheduling.support.arrays import Flags, Floats, Ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import kernel

u = np.uint64


class Guide(NamedTuple):
    """A beginning is judged by its cost, the time that its front has reached, and what is left."""

    slot_weight: Floats  # of each unit's free time in that; they add up to 1
    stake: Floats  # by the length of the beginning: what a step of that time costs
    price: Floats  # length × order: what it is expected to cost if it is still left


class Level(NamedTuple):
    """Beginnings of one length. All arrays have a row for each."""

    fronts: Ints
    is_done: Flags  # × order
    cost: Floats
    key: Ints  # a hash of the set of its orders

    @classmethod
    def empty(cls, board: Board, orders: int, width: int) -> "Level":
        """Each row is the empty beginning."""
        return cls(
            fronts=np.tile(board.empty_front, width),
            is_done=np.zeros(width * orders, np.bool_),
            cost=np.zeros(width),
            key=np.zeros(width, np.int64),
        )


def beam_search(
    board: Board, orders: Orders, chains: Chains, guide: Guide, width: int, budget: Budget
) -> tuple[float, Ints]:
    """Returns the best ranking's cost, and the ranking. Past the budget the beam is one wide."""
    count = orders.jobs.row_count
    level = Level.empty(board, count, width)
    following = Level.empty(board, count, width)
    mode, end = np.zeros((2, len(board.jobs) + 1), np.int64)
    salt = np.random.default_rng(0).integers(2**62, size=count)
    extend = partial(_extend, board, orders, chains, guide, mode, end)
    history = []
    size = 1
    for length in range(1, count + 1):
        children = np.flatnonzero(~level.is_done[: size * count])
        score = np.empty(len(children))
        extend(level, following, length, children, score, False)
        chosen = _shortlist(score, 1 if budget.expired else width)
        keys = level.key[children[chosen] // count] ^ salt[children[chosen] % count]
        # Of those with the same orders only the best goes on, which keeps the beam varied.
        distinct = np.sort(np.unique(keys, return_index=True)[1])[:width]
        size = len(distinct)
        children = children[chosen[distinct]]
        following.key[:size] = keys[distinct]
        extend(level, following, length, children, score, True)
        history.append(children)
        level, following = following, level
    ranking = np.empty(count, np.int64)
    row = 0
    for depth in reversed(range(count)):
        row, ranking[depth] = divmod(history[depth][row], count)
    return float(score[0]), ranking


def _shortlist(score: Floats, width: int) -> Ints:
    """Twice `width` of the lowest scores, the best first."""
    some = np.arange(len(score))
    if len(score) > 2 * width:
        some = np.argpartition(score, 2 * width)[: 2 * width]
    return some[np.argsort(score[some])]


@kernel
def _extend(
    board: Board,
    orders: Orders,
    chains: Chains,
    guide: Guide,
    mode: Ints,
    end: Ints,
    level: Level,
    following: Level,
    length: int,
    children: Ints,
    score: Floats,
    keeps: bool,
) -> None:
    """Scores each child, which is a row × the number of orders + an order, and perhaps keeps it."""
    count = len(orders.jobs.offsets) - 1
    size = len(board.empty_front)
    price = guide.price[length * count :]
    row = -1
    left = 0.0
    for index in range(len(children)):
        if not row * count <= children[index] < (row + 1) * count:
            row = children[index] // count
            left = 0.0
            for other in range(count):
                left += 0.0 if level.is_done[u(row * count + other)] else price[other]
        order = children[index] - row * count
        front = following.fronts[(index if keeps else 0) * size :]
        for slot in range(size):
            front[slot] = level.fronts[u(row * size + slot)]
        cost = level.cost[row] + append_order(board, orders, chains, mode, end, front, order)
        time = 0.0
        for slot in range(len(guide.slot_weight)):
            time += guide.slot_weight[slot] * front[slot]
        score[index] = cost + guide.stake[length] * time + left - price[order]
        if length == count:
            score[index] = cost + makespans(board, front)[0]
        if keeps:
            following.cost[index] = cost
            for other in range(count):
                is_done = level.is_done[u(row * count + other)] or other == order
                following.is_done[u(index * count + other)] = is_done
