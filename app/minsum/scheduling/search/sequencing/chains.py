"""Appends a whole order to the board.

Most orders of a flow line are plain chains, which take a loop of their own that is several times
quicker. Any other order is appended job by job.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.appending import (
    append_best,
    past_stops,
    pay,
)
from minsum.scheduling.search.sequencing.board import MEETS_NONE, Board
from minsum.scheduling.search.sequencing.orders import Orders
from minsum.scheduling.support.arrays import Flags, Ints
from minsum.scheduling.support.kernel import inlined

THRIFT = 0.5

STEP = np.dtype(
    [
        ("duration", np.int64),
        ("delay", np.int64),
        ("earliest_start", np.int64),
        ("slot", np.uint32),
        ("family_slot", np.uint32),
        ("setups_at", np.int64),  # of the column of its own family, or NONE
        ("family", np.int32),
        ("stopped_mode", np.int32),  # its mode if that has stops, or else NONE
    ]
)

u = np.uint64


class Chains(NamedTuple):
    """The orders in which each job has one mode, one station, and waits for the one before it."""

    is_plain: Flags  # of each order
    steps: NDArray[np.void]  # in the order of `Orders.jobs`

    @classmethod
    def of(cls, board: Board, orders: Orders) -> "Chains":
        """Only the last job of a plain chain costs anything."""
        offsets, job = orders.jobs
        jobs = board.jobs[job]
        modes = board.modes[jobs["first_mode"]]
        is_first = np.isin(np.arange(len(job)), offsets)
        is_last = np.roll(is_first, -1)
        follows = (jobs["predecessors"] == 1) & (jobs["predecessor"] == np.roll(job, 1))
        plain = (is_first | follows) & (is_last | (jobs["has_cost"] == 0))
        plain &= jobs["stop_mode"] == jobs["first_mode"] + 1
        plain &= (modes["first_entry"] == modes["stop_entry"]) & (modes["slot"] != board.spare_slot)
        plain &= (modes["at_breaks"] == MEETS_NONE) & (modes["cost"] == 0)
        plain &= not board.charges.setup_weight
        steps = np.zeros(len(job), STEP)
        for name in ("duration", "slot", "family_slot"):
            steps[name] = modes[name]
        for name in ("delay", "earliest_start", "family"):
            steps[name] = jobs[name]
        table = modes["setups_at"]
        steps["setups_at"] = np.where(table == NONE, NONE, table + jobs["family"])
        steps["stopped_mode"] = np.where(modes["has_stops"], jobs["first_mode"], NONE)
        return cls(np.logical_and.reduceat(plain, offsets[:-1]), steps)


@inlined
def append_order(
    board: Board, orders: Orders, chains: Chains, modes: Ints, ends: Ints, front: Ints, order: int
) -> float:
    """Returns its cost. `modes` and `ends` are scratch."""
    first = orders.jobs.offsets[u(order)]
    stop = orders.jobs.offsets[u(order + 1)]
    if not chains.is_plain[u(order)]:
        cost = 0.0
        for entry in range(first, stop):
            cost += append_best(board, front, modes, ends, orders.jobs.items[u(entry)], THRIFT, 0)
        return cost
    start = end = 0
    for entry in range(first, stop):
        step = chains.steps[u(entry)]
        free = front[step["slot"]]
        if step["setups_at"] != NONE:
            free += board.setup[u(step["setups_at"] + front[step["family_slot"]] * board.families)]
            front[step["family_slot"]] = step["family"]
        start = max(end + step["delay"], max(free, step["earliest_start"]))
        if step["stopped_mode"] != NONE:
            start = past_stops(board, front, int(step["stopped_mode"]), start, NONE)
        end = front[step["slot"]] = start + step["duration"]
    return pay(board, front, orders.jobs.items[u(stop - 1)], start, end)[0]
