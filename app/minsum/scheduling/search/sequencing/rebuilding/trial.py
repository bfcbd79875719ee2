"""One trial: the orders that it has taken out, how its costs have changed, and the way back."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.appending import pay
from minsum.scheduling.search.sequencing.board import Board
from minsum.scheduling.search.sequencing.orders import Orders
from minsum.scheduling.search.sequencing.rebuilding.plant import Plant, book, unbook
from minsum.scheduling.support.arrays import Flags, Floats, Ints
from minsum.scheduling.support.kernel import inlined, inner

u = np.uint64

# The entries of `Trial.change`.
FEES, WORK = range(2)


class Trial(NamedTuple):
    """The orders that a trial has touched, as they were before it."""

    touched: Ints
    size: Ints  # how many of those there are
    is_touched: Flags
    mode: Ints  # of each job before the trial, like the next two
    start: Ints
    end: Ints
    cost: Floats  # of each order before the trial: of its dates, or of skipping it
    new_cost: Floats
    change: Floats  # in the fees, and in the time that jobs and setups take
    limit: Ints  # scratch: by when each job should end
    front: Ints  # scratch: the board's empty one
    rng: Ints

    @classmethod
    def empty(cls, board: Board, orders: Orders, rng: Ints) -> "Trial":
        """One that has touched nothing."""
        count = orders.jobs.row_count
        mode, start, end, limit = np.zeros((4, len(board.jobs)), np.int64)
        return cls(
            touched=np.zeros(count, np.int64),
            size=np.zeros(1, np.int64),
            is_touched=np.zeros(count, np.bool_),
            mode=mode,
            start=start,
            end=end,
            cost=np.zeros(count),
            new_cost=np.zeros(count),
            change=np.zeros(2),
            limit=limit,
            front=board.empty_front.copy(),
            rng=rng,
        )


class Site(NamedTuple):
    """All that a trial reads and changes."""

    board: Board
    orders: Orders
    plant: Plant
    trial: Trial
    due: Ints  # of each job: the last end at which it costs nothing, or NEVER
    unit: float  # a typical duration


@inlined
def entries(site: Site, order: int) -> tuple[int, int]:
    """Where the order's jobs begin and stop in `orders.jobs.items`."""
    return site.orders.jobs.offsets[u(order)], site.orders.jobs.offsets[u(order + 1)]


@inlined
def put(site: Site, job: int, mode: int, start: int, end: int) -> None:
    """Books the job, and counts its fee and its work."""
    _count(site, mode, book(site.plant, job, mode, start, end), 1)


@inlined
def _count(site: Site, mode: int, setups: int, sign: int) -> None:
    record = site.plant.modes[u(mode)]
    site.trial.change[FEES] += sign * (record["cost"] + site.board.charges.setup_weight * setups)
    site.trial.change[WORK] += sign * (record["duration"] + setups)


@inner
def clear(site: Site, order: int) -> None:
    """Takes out those of the order's jobs that are in."""
    plant = site.plant
    first, stop = entries(site, order)
    for entry in range(first, stop):
        job = site.orders.jobs.items[u(entry)]
        mode = plant.mode[u(job)]
        if mode != site.board.skip_mode:
            _count(site, mode, unbook(plant, job), -1)
            plant.mode[u(job)] = site.board.skip_mode


@inlined
def take_out(site: Site, order: int) -> None:
    """Adds the order to the trial, unless it is there already."""
    trial = site.trial
    if not trial.is_touched[u(order)]:
        trial.is_touched[u(order)] = True
        trial.touched[u(trial.size[0])] = order
        trial.size[0] += 1
        clear(site, order)


@inner
def put_back(site: Site, order: int) -> None:
    """Books a cleared order as it was before the trial."""
    trial = site.trial
    first, stop = entries(site, order)
    for entry in range(first, stop):
        job = site.orders.jobs.items[u(entry)]
        if trial.mode[u(job)] != site.board.skip_mode:
            put(site, job, trial.mode[u(job)], trial.start[u(job)], trial.end[u(job)])


@inlined
def cost_of(site: Site, order: int) -> float:
    """What the order's dates cost as it is booked now; or what it costs to skip it."""
    board = site.board
    plant = site.plant
    charges = board.charges
    first, stop = entries(site, order)
    cost = 0.0
    for entry in range(first, stop):
        job = site.orders.jobs.items[u(entry)]
        if plant.mode[u(job)] == board.skip_mode:
            cost += charges.skip_cost[u(job)]
        else:
            cost += pay(board, site.trial.front, job, plant.start[u(job)], plant.end[u(job)])[0]
    for entry in range(first, stop):
        job = site.orders.jobs.items[u(entry)]
        for row in range(charges.offsets[u(job)], charges.offsets[u(job + 1)]):
            term = charges.terms[u(row)]
            if term["slot"] != NONE:
                site.trial.front[u(term["slot"])] = term["due"]
    return cost
