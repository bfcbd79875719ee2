"""Dispatches orders: of the jobs that are ready, the one that can start soonest mostly goes next.

Only the most urgent orders are on the floor. That keeps every station busy, where appending one
whole order after another would leave gaps. The search is over the orders' urgency.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.search.sequencing.annealing import Record, keep
from minsum.scheduling.search.sequencing.appending import (
    NOISE,
    append_best,
    best_mode,
    fee,
    first_start,
    makespans,
    pay,
    ready_time,
    take,
)
from minsum.scheduling.search.sequencing.board import Board
from minsum.scheduling.search.sequencing.orders import Orders
from minsum.scheduling.search.sequencing.rankings import change_ranking
from minsum.scheduling.support.arrays import Flags, Ints
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.kernel import ZERO, inlined, kernel
from minsum.scheduling.support.random_numbers import below, exponential, uniform

# Of the trials, where orders are optional.
SKIPPING_SHARE = 0.3

u = np.uint64


class Policy(NamedTuple):
    """A job and a mode are judged by the start, with these added."""

    by_duration: float  # × the time that the mode takes beyond the job's shortest
    by_setup: float
    by_fee: float  # × what the mode and its setups cost
    by_rank: float  # × the number of more urgent jobs that are ready
    floor_size: int  # no order is let in while this many jobs are ready; 0 for first come


class Floor(NamedTuple):
    """The state of one pass, and the ranking of the orders that it follows."""

    ranking: Ints  # the most urgent first
    kept: Ints  # the ranking before the change that is being tried
    is_skipped: Flags  # of each order
    release: Ints  # of each order
    shortest: Ints  # duration of each job
    is_in: Flags  # by rank; a skipped order counts as in
    rank: Ints  # of each order that is in
    waiting: Ints  # the jobs that are ready, the most urgent first
    ready: Ints  # when each of those can start
    missing: Ints  # predecessors of each job that are not placed
    mode: Ints
    end: Ints  # with a 0 after the last
    front: Ints
    rng: Ints


@kernel
def anneal_ranking(
    board: Board,
    orders: Orders,
    floor: Floor,
    policy: Policy,
    record: Record,
    temperature: float,
    trials: int,
) -> float:
    """Dispatches the ranking as it is, then tries so many changes. Returns the smoothed cost."""
    cost = np.inf
    first = 0
    last = len(floor.ranking) - 1
    for _ in range(trials + 1):
        flipped = NONE
        if cost < np.inf:
            first, last, flipped = _change(orders, floor)
        for slot in range(len(floor.front)):
            floor.front[slot] = board.empty_front[slot]
        paid, taken = _skip(board, orders, floor)
        if policy.floor_size:
            paid += _dispatch(board, orders, floor, policy, taken)
        else:
            paid += _first_come(board, orders, floor, policy, taken)
        makespan, smooth = makespans(board, floor.front)
        is_worse = paid + smooth > cost * (1 + NOISE)
        is_taken = paid + smooth <= cost + temperature * exponential(floor.rng)
        record.counts[0] += is_worse
        record.counts[1] += is_worse and is_taken
        source, target = (floor.ranking, floor.kept) if is_taken else (floor.kept, floor.ranking)
        for rank in range(first, last + 1):
            target[rank] = source[rank]
        if is_taken:
            cost = paid + smooth
        elif flipped != NONE:
            floor.is_skipped[flipped] = not floor.is_skipped[flipped]
        if paid + makespan < record.cost[0] * (1 - NOISE):
            keep(record, floor.mode, floor.end, paid + makespan)
    return cost


@inlined
def _change(orders: Orders, floor: Floor) -> tuple[int, int, int]:
    """Returns the first and the last rank that changed, and an order skipped or taken, or NONE."""
    order = below(floor.rng, len(floor.ranking))
    if orders.is_optional[order] and uniform(floor.rng) < SKIPPING_SHARE:
        floor.is_skipped[order] = not floor.is_skipped[order]
        return 0, -1, order
    first, last = change_ranking(floor.ranking, floor.rng)
    return first, last, NONE


@inlined
def _skip(board: Board, orders: Orders, floor: Floor) -> tuple[float, int]:
    """Notes the skipped orders' jobs. Returns their cost, and how many jobs are left."""
    cost = 0.0
    taken = len(floor.mode)
    for order in range(len(floor.ranking)):
        if floor.is_skipped[order]:
            for entry in range(orders.jobs.offsets[order], orders.jobs.offsets[order + 1]):
                job = orders.jobs.items[entry]
                floor.mode[job] = board.skip_mode
                floor.end[job] = 0
                cost += board.charges.skip_cost[job]
                taken -= 1
    return cost, taken


@inlined
def _first_come(board: Board, orders: Orders, floor: Floor, policy: Policy, taken: int) -> float:
    """Jobs go in the order in which they become ready. An order enters as the last one starts."""
    heap = floor.waiting
    heap[0] = 0
    cost = 0.0
    entered = 0
    gate = NONE  # the job of the newest order that lets the next one in
    for _ in range(taken):
        while gate == NONE and entered < len(floor.ranking):
            if not floor.is_skipped[floor.ranking[entered]]:
                gate = _enter(board, orders, floor, floor.ranking[entered])
            entered += 1
        job = pop(heap, floor.ready)
        gate = NONE if job == gate else gate
        cost += append_best(board, floor.front, floor.mode, floor.end, job, policy.by_duration, 0)
        for entry in range(
            orders.successors.offsets[u(job)], orders.successors.offsets[u(job + 1)]
        ):
            successor = orders.successors.items[u(entry)]
            floor.missing[u(successor)] -= 1
            if not floor.missing[u(successor)]:
                floor.ready[u(successor)] = ready_time(board, floor.end, successor)
                push(heap, floor.ready, successor)
    return cost


@inlined
def _enter(board: Board, orders: Orders, floor: Floor, order: int) -> int:
    """The order's first jobs join the queue for when they could start. Returns one of them."""
    for entry in range(orders.jobs.offsets[order], orders.jobs.offsets[order + 1]):
        job = orders.jobs.items[u(entry)]
        record = board.jobs[u(job)]
        floor.missing[u(job)] = record["predecessors"]
        if not record["predecessors"]:
            ready = record["earliest_start"]
            floor.ready[u(job)] = best_mode(board, floor.front, job, ready, 0.0, 0)[1]
            push(floor.waiting, floor.ready, job)
    return int(orders.jobs.items[orders.jobs.offsets[order]])


@inlined
def _dispatch(board: Board, orders: Orders, floor: Floor, policy: Policy, taken: int) -> float:
    """Returns the cost, but for a makespan."""
    for rank in range(len(floor.ranking)):
        floor.is_in[rank] = floor.is_skipped[floor.ranking[rank]]
    cost = 0.0
    size = now = next_release = first_out = 0
    for _ in range(taken):
        while (
            size < policy.floor_size and next_release < NEVER and (now >= next_release or not size)
        ):
            now = max(now, next_release)
            size, first_out, next_release = _let_in(board, orders, floor, size, first_out, now)
        index, mode, start, end, setups = _choose(board, floor, policy, size)
        job = floor.waiting[u(index)]
        floor.mode[u(job)] = mode
        floor.end[u(job)] = end
        take(board, floor.front, job, mode, start, end)
        cost += pay(board, floor.front, job, start, end)[0] + fee(board, mode, setups)
        now = max(now, end)
        size -= 1
        for later in range(index, size):
            floor.waiting[u(later)] = floor.waiting[u(later + 1)]
        for entry in range(
            orders.successors.offsets[u(job)], orders.successors.offsets[u(job + 1)]
        ):
            successor = orders.successors.items[u(entry)]
            floor.missing[u(successor)] -= 1
            if not floor.missing[u(successor)]:
                size = _make_ready(board, orders, floor, size, successor)
    return cost


@inlined
def _let_in(
    board: Board, orders: Orders, floor: Floor, size: int, first_out: int, now: int
) -> tuple[int, int, int]:
    """Lets in the most urgent order that is released by now, if there is one.

    Returns the number of ready jobs, the first rank that is still out, and when to look again.
    """
    next_release = NEVER
    for rank in range(first_out, len(floor.ranking)):
        order = floor.ranking[rank]
        if floor.is_in[rank]:
            first_out += rank == first_out
        elif floor.release[order] > now:
            next_release = min(next_release, floor.release[order])
        else:
            floor.is_in[rank] = True
            floor.rank[order] = rank
            for entry in range(orders.jobs.offsets[order], orders.jobs.offsets[order + 1]):
                job = orders.jobs.items[entry]
                floor.missing[job] = board.jobs[job]["predecessors"]
                if not floor.missing[job]:
                    size = _make_ready(board, orders, floor, size, job)
            return size, first_out, now
    return size, first_out, next_release


@inlined
def _make_ready(board: Board, orders: Orders, floor: Floor, size: int, job: int) -> int:
    """Returns the new number of ready jobs."""
    floor.ready[u(job)] = ready_time(board, floor.end, job)
    rank = floor.rank[u(orders.of_job[u(job)])]
    index = size
    while index and floor.rank[u(orders.of_job[u(floor.waiting[u(index - 1)])])] > rank:
        floor.waiting[u(index)] = floor.waiting[u(index - 1)]
        index -= 1
    floor.waiting[u(index)] = job
    return size + 1


@inlined
def _choose(
    board: Board, floor: Floor, policy: Policy, size: int
) -> tuple[int, int, int, int, int]:
    """The next job's place among the ready ones, its mode, and what `first_start` says of it."""
    least = np.inf
    best = (ZERO, ZERO, ZERO, ZERO, ZERO)
    for index in range(size):
        job = floor.waiting[u(index)]
        ready = floor.ready[u(job)]
        handicap = policy.by_rank * index
        if ready + handicap >= least:
            continue
        for mode in range(board.jobs[u(job)]["first_mode"], board.jobs[u(job)]["stop_mode"]):
            start, end, setups = first_start(board, floor.front, job, mode, ready)
            slower = board.modes[u(mode)]["duration"] - floor.shortest[u(job)]
            score = start + handicap + policy.by_duration * slower + policy.by_setup * setups
            score += policy.by_fee * fee(board, mode, setups)
            if score < least:
                least = score
                best = (index, mode, start, end, setups)
    return best
