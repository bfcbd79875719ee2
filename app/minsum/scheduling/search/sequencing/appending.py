"""Appends one job to the board: when it can start, what it takes, and what that costs."""

import math

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.board import BUCKETS, PAUSES, Board
from minsum.scheduling.structure.shifts import next_shift, work_end, work_start
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import ZERO, inlined, kernel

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
def first_start(board: Board, front: Ints, job: int, mode: int, ready: int) -> tuple[int, int, int]:
    """When the job can start and end in this mode, and how long the setups before it take."""
    record = board.modes[u(mode)]
    free = front[record["slot"]]
    setups = 0
    if record["setups_at"] != NONE:
        setups = _setup(board, record["setups_at"], front[record["family_slot"]], job)
        free = _set_up(board, mode, record["setup_row"], free, setups)
    start = max(ready, free)
    for entry in range(record["first_entry"], record["stop_entry"]):
        lane = u(board.lane[entry])
        free = front[u(board.slots[lane] + board.units[entry] - 1)]
        if board.setups_at[lane] != NONE:
            setup = _setup(board, board.setups_at[lane], front[u(board.slots[-1]) + lane], job)
            setups += setup
            free = _set_up(board, mode, board.setup_row[lane], free, setup)
        start = max(start, free)
    if record["at_breaks"]:
        start, end = _in_shifts(board, front, mode, start)
        return start, end, setups
    if record["has_stops"]:
        start = past_stops(board, front, mode, start, NONE)
    return start, start + record["duration"], setups


@inlined
def _set_up(board: Board, mode: int, row: int, free: int, setup: int) -> int:
    """When a setup is done, which takes only the working steps of its resource."""
    if board.modes[u(mode)]["at_breaks"]:
        return work_end(board.shifts, row, free, setup)
    return free + setup


@inlined
def _in_shifts(board: Board, front: Ints, mode: int, time: int) -> tuple[int, int]:
    """The first start from this time on, and the end, for a mode that has breaks."""
    record = board.modes[u(mode)]
    while True:
        start, closes = next_shift(board.shifts, mode, time)
        end = start + record["duration"]
        if end > closes and record["at_breaks"] == PAUSES:
            end = work_end(board.shifts, mode, closes, end - closes)
        elif end > closes:
            time = closes
            continue
        if not record["has_stops"]:
            return start, end
        time = past_stops(board, front, mode, start, end)
        if time == start:
            return start, end


@inlined
def _setup(board: Board, table: int, before: int, job: int) -> int:
    return int(board.setup[u(table + before * board.families + board.jobs[u(job)]["family"])])


@inlined
def past_stops(board: Board, front: Ints, mode: int, start: int, end: int) -> int:
    """The first start from this one on at which no stop is in the mode's way.

    A mode that may pause gives the `end` of this start, and has to ask again if it is put off.
    Others give NONE.
    """
    stops = board.stops
    first = stops.of_modes.offsets[u(mode)]
    last = stops.of_modes.offsets[u(mode + 1)]
    entry = first
    agreed = 0
    while agreed < last - first:
        row = stops.of_modes.items[u(entry)]
        window = stops.first[u(row * BUCKETS + min(start >> stops.bucket_bits, BUCKETS - 1))]
        agreed += 1
        while stops.start[u(window)] < max(end, start + board.modes[u(mode)]["duration"]):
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
    """What the job's dates cost, and what they would add for each step that it ended later."""
    if not board.jobs[u(job)]["has_cost"]:
        return 0.0, 0.0
    charges = board.charges
    cost = rate = 0.0
    for entry in range(charges.offsets[u(job)], charges.offsets[u(job + 1)]):
        term = charges.terms[u(entry)]
        paid_until = term["due"]
        if term["slot"] != NONE:
            paid_until = front[u(term["slot"])]
            front[u(term["slot"])] = max(paid_until, end)
        is_late = end > paid_until
        cost += is_late * term["weight"] * (end - paid_until)
        cost += (is_late and paid_until == term["due"]) * term["late_cost"]
        rate += is_late * term["weight"]
    if charges.penalty:
        missed = max(end - charges.latest_end[u(job)], start - charges.latest_start[u(job)])
        if missed > 0:
            return cost + charges.penalty * missed, rate + charges.penalty
    return cost, rate


@inlined
def fee(board: Board, mode: int, setups: int) -> float:
    """What the mode and its setups cost, whenever the job ends."""
    return float(board.modes[u(mode)]["cost"] + board.charges.setup_weight * setups)


@inlined
def best_mode(
    board: Board, front: Ints, job: int, ready: int, thrift: float, target: int
) -> tuple[int, int, int, int]:
    """The mode that ends soonest for its fee, and then what `first_start` says of it.

    A step of work or setup counts `thrift` beside a step of the end. All ends before `target` are
    equally good.
    """
    record = board.jobs[u(job)]
    least = np.inf
    best = (ZERO, ZERO, ZERO, ZERO)
    for mode in range(record["first_mode"], record["stop_mode"]):
        start, end, setups = first_start(board, front, job, mode, ready)
        score = max(end, target) + thrift * (board.modes[u(mode)]["duration"] + setups)
        score += board.charges.steps_per_cost * fee(board, mode, setups)
        if score < least:
            least = score
            best = (mode, start, end, setups)
    return best


@inlined
def append_best(
    board: Board, front: Ints, modes: Ints, ends: Ints, job: int, thrift: float, target: int
) -> float:
    """Appends the job in its best mode, notes that and its end, and returns its cost."""
    ready = ready_time(board, ends, job)
    mode, start, end, setups = best_mode(board, front, job, ready, thrift, target)
    ends[u(job)] = end
    modes[u(job)] = mode
    take(board, front, job, mode, start, end)
    return pay(board, front, job, start, end)[0] + fee(board, mode, setups)


@kernel
def append_all(
    board: Board, front: Ints, sequence: Ints, modes: Ints, ends: Ints, thrift: float, target: int
) -> float:
    """Appends each job in its best mode, and returns the cost."""
    cost = 0.0
    for job in sequence:
        cost += append_best(board, front, modes, ends, job, thrift, target)
    return cost + makespans(board, front)[0]


@kernel
def find_starts(board: Board, modes: Ints, ends: Ints, starts: Ints) -> None:
    """Works out when each job starts from its mode and its end."""
    for job in range(len(starts)):
        record = board.modes[modes[job]]
        starts[job] = ends[job] - record["duration"]
        if record["at_breaks"]:
            starts[job] = work_start(board.shifts, modes[job], ends[job], record["duration"])


@inlined
def makespans(board: Board, front: Ints) -> tuple[float, float]:
    """The makespan of a complete front, if that is the cost; and a smooth stand-in for it.

    The makespan alone would not tell a search that it has relieved one of several last lanes.
    """
    charges = board.charges
    if charges.makespan_slot == NONE:
        return 0.0, 0.0
    makespan = front[charges.makespan_slot]
    crowd = 1e-3
    for slot in range(board.slots[-1]):
        crowd += math.exp((front[slot] - makespan) / charges.softness)
    return float(makespan), makespan + charges.softness * math.log(crowd)
