"""Changes a sequence of jobs: moves a job, a batch of one family or a whole order, or swaps two.

It also skips an optional order, takes a skipped one, or does both.

A move lists some jobs, each with a key for its new place: 2p + 1 is just after the job that is now
at position p, and 2p - 1 just before it.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.board import Board
from minsum.scheduling.search.sequencing.orders import Orders
from minsum.scheduling.search.sequencing.rankings import distance
from minsum.scheduling.support.arrays import Flags, Floats, Ints
from minsum.scheduling.support.kernel import inlined
from minsum.scheduling.support.random_numbers import below, uniform

SKIP_ORDER, SHIFT_ORDER, MOVE_JOB, SWAP_JOBS, MOVE_BATCH = range(5)

# That a skipped job, once drawn, leads to a move.
TAKING_CHANCE = 0.3

u = np.uint64


class Mover(NamedTuple):
    """The current sequence, and the move that is being drawn."""

    sequence: Ints
    position: Ints  # of each job
    mode: Ints
    chances: Floats  # of the kinds of move, added up
    job: Ints  # those that move, by rising key
    key: Ints
    new_mode: Ints
    size: Ints
    is_moving: Flags
    rng: Ints


@inlined
def draw(board: Board, orders: Orders, mover: Mover) -> bool:
    """Lists a random move. False if it would break a precedence, or change nothing."""
    mover.size[0] = 0
    job = below(mover.rng, len(mover.sequence))
    chance = uniform(mover.rng)
    if mover.mode[job] == board.skip_mode:
        if chance < TAKING_CHANCE:
            _take_order(board, orders, mover, orders.of_job[job])
    elif chance < mover.chances[SKIP_ORDER]:
        _skip_order(board, orders, mover, orders.of_job[job])
    elif chance < mover.chances[SHIFT_ORDER]:
        _shift_order(board, orders, mover, job)
    elif chance < mover.chances[MOVE_JOB]:
        _move_job(board, orders, mover, job)
    elif chance < mover.chances[SWAP_JOBS]:
        _swap_jobs(board, orders, mover, job)
    else:
        _move_batch(board, orders, mover, job)
    return bool(mover.size[0])


@inlined
def rearrange(orders: Orders, mover: Mover, sequence: Ints, mode: Ints) -> tuple[int, int, int]:
    """Makes the move in a copy of the sequence and the modes.

    Returns the first and the last position that change, and the last one of a moved job's order.
    """
    count = len(sequence)
    size = mover.size[0]
    first = max(0, (mover.key[0] + 1) >> 1)
    last = min(count - 1, (mover.key[size - 1] - 1) >> 1)
    felt = 0
    for index in range(size):
        job = u(mover.job[index])
        first = min(first, mover.position[job])
        last = max(last, mover.position[job])
        order_end = orders.jobs.items[u(orders.jobs.offsets[u(orders.of_job[job] + 1)] - 1)]
        felt = max(felt, mover.position[u(order_end)])
        mover.is_moving[job] = True
        mode[job] = mover.new_mode[index]
    filled = first
    index = 0
    for position in range(first, last + 2):
        while index < size and (mover.key[index] < 2 * position or position > last):
            sequence[u(filled)] = mover.job[index]
            filled += 1
            index += 1
        if position <= last and not mover.is_moving[u(mover.sequence[u(position)])]:
            sequence[u(filled)] = mover.sequence[u(position)]
            filled += 1
    for index in range(size):
        mover.is_moving[u(mover.job[index])] = False
    return first, last, max(last, felt)


@inlined
def _add(mover: Mover, job: int, key: int, mode: int) -> None:
    index = mover.size[0]
    mover.size[0] += 1
    while index and mover.key[index - 1] > key:
        mover.job[index] = mover.job[index - 1]
        mover.key[index] = mover.key[index - 1]
        mover.new_mode[index] = mover.new_mode[index - 1]
        index -= 1
    mover.job[index] = job
    mover.key[index] = key
    mover.new_mode[index] = mode


@inlined
def _skip_order(board: Board, orders: Orders, mover: Mover, order: int) -> None:
    if orders.is_optional[order]:
        for entry in range(orders.jobs.offsets[order], orders.jobs.offsets[order + 1]):
            member = orders.jobs.items[entry]
            _add(mover, member, 2 * mover.position[member] + 1, board.skip_mode)


@inlined
def _take_order(board: Board, orders: Orders, mover: Mover, order: int) -> None:
    """Its jobs go in from a random place on. Often an order near that place is skipped instead."""
    count = len(mover.sequence)
    position = below(mover.rng, count)
    other = mover.sequence[min(max(position + distance(mover.rng, count), 0), count - 1)]
    if below(mover.rng, 2) and mover.mode[other] != board.skip_mode:
        _skip_order(board, orders, mover, orders.of_job[other])
    for entry in range(orders.jobs.offsets[order], orders.jobs.offsets[order + 1]):
        member = orders.jobs.items[entry]
        record = board.jobs[member]
        mode = record["first_mode"] + below(mover.rng, record["stop_mode"] - record["first_mode"])
        _add(mover, member, 2 * position - 1, mode)
        position += below(mover.rng, board.slots[-1])


@inlined
def _shift_order(board: Board, orders: Orders, mover: Mover, job: int) -> None:
    """Brings the job forward with all of its order before it, or puts it off with all after it."""
    order = orders.of_job[job]
    here = mover.position[job]
    shift = distance(mover.rng, len(mover.sequence) // 2)
    is_whole = below(mover.rng, 2) == 0
    for entry in range(orders.jobs.offsets[order], orders.jobs.offsets[order + 1]):
        member = orders.jobs.items[entry]
        position = mover.position[member]
        if is_whole or (position - here) * shift >= 0:
            _add(mover, member, 2 * (position + shift) + 1, mover.mode[member])


@inlined
def _free_range(board: Board, orders: Orders, mover: Mover, job: int) -> tuple[int, int]:
    """The positions of the job's last predecessor and first successor, or just off the ends."""
    low = -1
    high = len(mover.sequence)
    for entry in range(board.predecessors.offsets[job], board.predecessors.offsets[job + 1]):
        low = max(low, mover.position[board.predecessors.items[entry]])
    for entry in range(orders.successors.offsets[job], orders.successors.offsets[job + 1]):
        high = min(high, mover.position[orders.successors.items[entry]])
    return low, high


@inlined
def _move_job(board: Board, orders: Orders, mover: Mover, job: int) -> None:
    """Past some of its station's jobs, or onto another station."""
    low, high = _free_range(board, orders, mover, job)
    here = mover.position[job]
    mode = mover.mode[job]
    choices = board.jobs[job]["stop_mode"] - board.jobs[job]["first_mode"]
    shift = distance(mover.rng, high - low)
    target = min(max(here + shift, low + 1), high - 1)
    if choices > 1 and below(mover.rng, 3):
        other = below(mover.rng, choices - 1) + board.jobs[job]["first_mode"]
        mode = other + (other >= mode)
    elif below(mover.rng, 4):
        step = 1 if shift > 0 else -1
        while low < target < high and not _is_rival(orders, mover, job, target):
            target += step
        if not low < target < high:
            return
    elif target == here:
        return
    _add(mover, job, 2 * target + (1 if target > here else -1), mode)


@inlined
def _is_rival(orders: Orders, mover: Mover, job: int, position: int) -> bool:
    other = mover.sequence[u(position)]
    station = orders.station[u(mover.mode[u(job)])]
    return bool(other != job and orders.station[u(mover.mode[u(other)])] == station)


@inlined
def _mode_on(board: Board, orders: Orders, mover: Mover, job: int, other: int) -> int:
    """The job's mode on the other job's station, or NONE."""
    station = orders.station[u(mover.mode[u(other)])]
    if mover.mode[u(job)] == board.skip_mode:
        return NONE
    for mode in range(board.jobs[u(job)]["first_mode"], board.jobs[u(job)]["stop_mode"]):
        if orders.station[u(mode)] == station:
            return mode
    return NONE


@inlined
def _swap_jobs(board: Board, orders: Orders, mover: Mover, job: int) -> None:
    """Two jobs trade places, and stations where they can."""
    low, high = _free_range(board, orders, mover, job)
    here = mover.position[job]
    there = here + distance(mover.rng, high - low)
    if not low < there < high:
        return
    other = mover.sequence[there]
    low, high = _free_range(board, orders, mover, other)
    own_mode = _mode_on(board, orders, mover, job, other)
    other_mode = _mode_on(board, orders, mover, other, job)
    if low < here < high and (own_mode != NONE or other_mode != NONE):
        _add(mover, job, 2 * there + 1, mover.mode[job] if own_mode == NONE else own_mode)
        _add(mover, other, 2 * here + 1, mover.mode[other] if other_mode == NONE else other_mode)


@inlined
def _move_batch(board: Board, orders: Orders, mover: Mover, job: int) -> None:
    """The job and the next ones of its family on its station go behind another job, on its station.

    That one is mostly of the same family.
    """
    count = len(mover.sequence)
    family = board.jobs[job]["family"]
    low, high = _free_range(board, orders, mover, job)
    target = min(max(mover.position[job] + distance(mover.rng, high - low), low + 1), high - 1)
    if below(mover.rng, 4):
        while target < high and board.jobs[mover.sequence[target]]["family"] != family:
            target += 1
    if target == high:
        return
    host = mover.sequence[target]
    most = abs(distance(mover.rng, count))
    for position in range(mover.position[job], count):
        member = mover.sequence[position]
        if member != job and not _is_rival(orders, mover, job, position):
            continue
        low, high = _free_range(board, orders, mover, member)
        mode = _mode_on(board, orders, mover, member, host)
        if board.jobs[member]["family"] != family or member == host or mode == NONE:
            return
        if not low < target < high or mover.size[0] == most:
            return
        _add(mover, member, 2 * target + 1, mode)
