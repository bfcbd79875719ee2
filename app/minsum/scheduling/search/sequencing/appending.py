"""Appends one job to the board: when it can start, what it takes, and what that costs."""

import math

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.board import BUCKETS, Board
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inlined, kernel

# Changes below this share of the cost are rounding.
NOISE = 1e-12

u = np.uint64  # an unsigned index spares numba's check for a negative one


@inlined
def ready_time(board: Board, end: Ints, job: int) -> int:
    """When its own dates and its predecessors let the job start."""
    record = board.jobs[u(job)]
    ready: int = max(record["earliest_start"], end[record["predecessor"]] + record["delay"])
    if record["predecessors"] > 1:
        before = board.predecessors
        for entry in range(before.offsets[u(job)] + 1, before.offsets[u(job + 1)]):
            ready = max(ready, end[u(before.items[u(entry)])] + board.delay[u(entry)])
    return ready


@inlined
def first_start(board: Board, front: Ints, job: int, mode: int, ready: int) -> tuple[int, int]:
    """When the job can start in this mode, and how long the setups before it take."""
    record = board.modes[u(mode)]
    setups = 0
    if record["setups_at"] != NONE:
        setups = _setup(board, record["setups_at"], front[record["family_slot"]], job)
    start = max(ready, front[record["slot"]] + setups)
    for entry in range(record["first_entry"], record["stop_entry"]):
        lane = u(board.lane[entry])
        free = front[u(board.slots[lane] + board.units[entry] - 1)]
        if board.setups_at[lane] != NONE:
            setup = _setup(board, board.setups_at[lane], front[u(board.slots[-1]) + lane], job)
            setups += setup
            free += setup
        start = max(start, free)
    if record["has_stops"]:
        start = past_stops(board, front, mode, start)
    return start, setups


@inlined
def _setup(board: Board, table: int, before: int, job: int) -> int:
    return int(board.setup[u(table + before * board.families + board.jobs[u(job)]["family"])])


@inlined
def past_stops(board: Board, front: Ints, mode: int, start: int) -> int:
    """The first start from this one on at which no stop is in the mode's way."""
    stops = board.stops
    first = stops.of_modes.offsets[u(mode)]
    last = stops.of_modes.offsets[u(mode + 1)]
    entry = first
    agreed = 0
    while agreed < last - first:
        row = stops.of_modes.items[u(entry)]
        window = stops.first[u(row * BUCKETS + min(start >> stops.bucket_bits, BUCKETS - 1))]
        agreed += 1
        while stops.start[u(window)] < start + board.modes[u(mode)]["duration"]:
            free = stops.end[u(window)]
            spare = stops.room[u(window)] - stops.units[u(entry)]
            if spare >= 0:
                # The window leaves room once all but the spare units are free.
                free = min(free, front[u(board.slots[u(row + 1)] - 1 - spare)])
            if free > max(start, stops.start[u(window)]):
                start = free
                agreed = 1
            window += 1
        entry = entry + 1 if entry + 1 < last else first
    return start


@inlined
def take(board: Board, front: Ints, job: int, mode: int, start: int, end: int) -> None:
    """Of the units that are free by `start`, the job takes those that were freed last."""
    record = board.modes[u(mode)]
    family = board.jobs[u(job)]["family"]
    front[record["slot"]] = end
    front[u(board.spare_slot)] = 0
    if record["setups_at"] != NONE:
        front[record["family_slot"]] = family
    for entry in range(record["first_entry"], record["stop_entry"]):
        lane = u(board.lane[entry])
        units = board.units[entry]
        stop = board.slots[lane + u(1)]
        slot = board.slots[lane] + units
        while slot < stop and front[u(slot)] <= start:
            slot += 1
        while slot < stop and front[u(slot)] < end:
            front[u(slot - units)] = front[u(slot)]
            slot += 1
        front[u(slot - 1)] = end
        while units > 1:
            front[u(slot - units)] = end
            units -= 1
        if board.setups_at[lane] != NONE:
            front[u(board.slots[-1]) + lane] = family


@inlined
def pay(board: Board, front: Ints, job: int, start: int, end: int) -> tuple[float, float]:
    """What the job adds to the cost, and what it would add for each step that it ended later."""
    if not board.jobs[u(job)]["has_cost"]:
        return 0.0, 0.0
    costs = board.costs
    late = end - costs.due[u(job)]
    slot = costs.term_slot[u(job)]
    if slot != NONE:
        late = end - front[u(slot)]
        front[u(slot)] = max(front[u(slot)], end)
    rate = costs.weight[u(job)] if late > 0 else 0.0
    cost = rate * late
    if costs.penalty:
        missed = max(end - costs.latest_end[u(job)], start - costs.latest_start[u(job)])
        if missed > 0:
            return cost + costs.penalty * missed, rate + costs.penalty
    return cost, rate


@inlined
def best_mode(
    board: Board, front: Ints, job: int, ready: int, thrift: float, target: int
) -> tuple[int, int]:
    """The mode that ends soonest, and its start.

    A step of work or setup counts `thrift` beside a step of the end. All ends before `target` are
    equally good.
    """
    record = board.jobs[u(job)]
    least = np.inf
    best = best_start = 0
    for mode in range(record["first_mode"], record["stop_mode"]):
        start, setups = first_start(board, front, job, mode, ready)
        duration = board.modes[u(mode)]["duration"]
        score = max(start + duration, target) + thrift * (duration + setups)
        if score < least:
            least = score
            best = mode
            best_start = start
    return best, best_start


@inlined
def append_best(
    board: Board, front: Ints, modes: Ints, ends: Ints, job: int, thrift: float, target: int
) -> float:
    """Appends the job in its best mode, notes that and its end, and returns its cost."""
    mode, start = best_mode(board, front, job, ready_time(board, ends, job), thrift, target)
    end = ends[u(job)] = start + board.modes[u(mode)]["duration"]
    modes[u(job)] = mode
    take(board, front, job, mode, start, end)
    return pay(board, front, job, start, end)[0]


@kernel
def append_all(
    board: Board, front: Ints, sequence: Ints, modes: Ints, ends: Ints, thrift: float, target: int
) -> float:
    """Appends each job in its best mode, and returns the cost."""
    cost = 0.0
    for job in sequence:
        cost += append_best(board, front, modes, ends, job, thrift, target)
    return cost + makespans(board, front)[0]


@inlined
def makespans(board: Board, front: Ints) -> tuple[float, float]:
    """The makespan of a complete front, if that is the cost; and a smooth stand-in for it.

    The makespan alone would not tell a search that it has relieved one of several last lanes.
    """
    costs = board.costs
    if costs.makespan_slot == NONE:
        return 0.0, 0.0
    makespan = front[costs.makespan_slot]
    crowd = 1e-3
    for slot in range(board.slots[-1]):
        crowd += math.exp((front[slot] - makespan) / costs.softness)
    return float(makespan), makespan + costs.softness * math.log(crowd)
