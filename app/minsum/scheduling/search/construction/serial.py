"""The serial schedule generation scheme: job after job takes the first gaps that it fits.

It keeps every rule but the jobs' latest starts and ends, which it makes dear to miss.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.search.construction.timelines import (
    Timelines,
    enqueue,
    free_until,
    profile_gap,
    sequence_gap,
    slot_at,
    take,
)
from minsum.scheduling.structure.setup_table import SetupTable
from minsum.scheduling.support.arrays import Floats, Ints, Lists
from minsum.scheduling.support.kernel import inlined, inner

# In place of a mode: the one that ends soonest.
SOONEST = -1
# A job takes any gap for this many pieces. Later ones each take an equal share of what is left.
FREE_PIECES = 11

u = np.uint64


class SerialProblem(NamedTuple):
    """The problem as the serial scheme reads it."""

    earliest_start: Ints
    latest_start: Ints  # or NEVER, like the next
    latest_end: Ints
    predecessors: Lists
    delay: Ints  # for each entry of `predecessors`
    terms: Lists  # job -> its terms
    term_weight: Floats
    penalty: float  # for each unit of time by which a job is too late
    linked: Ints  # 1 where later jobs care when this very job ends
    pieces: Ints  # job j has room for the pieces pieces[j] to pieces[j + 1]
    modes: Lists  # job -> its modes, the best first; of several, first a row for what all need
    duration: Ints  # of each mode
    lines: Lists  # mode -> the timelines that must have room for it
    units: Ints
    setups: SetupTable


class Placed(NamedTuple):
    """The mode asked for each job, and the mode and the pieces that it was given."""

    wanted: Ints  # a mode for each job, or SOONEST
    mode: Ints
    completion: Ints
    piece_count: Ints
    piece_start: Ints
    piece_end: Ints
    cursor: Ints  # scratch, for each line of one mode


class Trace(NamedTuple):
    """After the first i jobs of an order: their cost, and a hash of what they leave to the rest."""

    cost: Floats
    key: Ints


@inner
def place_jobs(
    jobs: SerialProblem,
    lines: Timelines,
    placed: Placed,
    order: Ints,
    first: int,
    stop: int,
    trace: Trace,
    rival: Trace,
    compare_from: int,
    slack: float,
) -> int:
    """Places the jobs at `first` to `stop` of the order, and returns how far it came.

    From `compare_from` on, it ends once it has rejoined the rival or is over `slack` dearer.
    """
    cost = trace.cost[first]
    key = trace.key[first]
    for index in range(first, stop):
        job = order[u(index)]
        change, start = _place(jobs, lines, placed, job)
        end = placed.completion[u(job)]
        key += change + jobs.linked[u(job)] * _hash(-1 - job, end)
        cost += jobs.penalty * max(
            0, end - jobs.latest_end[u(job)], start - jobs.latest_start[u(job)]
        )
        for entry in range(jobs.terms.offsets[u(job)], jobs.terms.offsets[u(job + 1)]):
            term = u(jobs.terms.items[u(entry)])
            cost += jobs.term_weight[term] * max(0, end - lines.term_end[term])
            lines.term_end[term] = max(end, lines.term_end[term])
        done = u(index + 1)
        trace.cost[done] = cost
        trace.key[done] = key
        if index >= compare_from and (key == rival.key[done] or cost > rival.cost[done] + slack):
            return index + 1
    return stop


@inlined
def _place(jobs: SerialProblem, lines: Timelines, placed: Placed, job: int) -> tuple[int, int]:
    """Places one job. Returns the change in the timelines' hash, and the job's start."""
    ready = jobs.earliest_start[u(job)]
    for entry in range(jobs.predecessors.offsets[u(job)], jobs.predecessors.offsets[u(job + 1)]):
        before = u(jobs.predecessors.items[u(entry)])
        ready = max(ready, placed.completion[before] + jobs.delay[u(entry)])
    first = jobs.modes.offsets[u(job)]
    stop = jobs.modes.offsets[u(job + 1)]
    best = placed.wanted[u(job)] if stop > first + 1 else jobs.modes.items[u(first)]
    entry = first if best == SOONEST else stop
    soonest = NEVER
    best_start = ready
    # One loop tries the modes and then takes the best, so `_fit_pieces` is inlined only once.
    while True:
        final = entry == stop or ready + jobs.duration[u(jobs.modes.items[u(entry)])] >= soonest
        if final:
            mode = best
            limit = NEVER
            time = best_start
        else:
            mode = jobs.modes.items[u(entry)]
            limit = soonest
            time = ready
        start, end, change = _fit_pieces(jobs, lines, placed, job, mode, time, limit, final)
        if final:
            placed.mode[u(job)] = mode
            placed.completion[u(job)] = end
            return change, start
        if entry == first:
            ready = start
        elif end < soonest:
            best = mode
            best_start = start
            soonest = end
        entry += 1


@inlined
def _fit_pieces(
    jobs: SerialProblem,
    lines: Timelines,
    placed: Placed,
    job: int,
    mode: int,
    time: int,
    limit: int,
    final: bool,
) -> tuple[int, int, int]:
    """Finds gaps for the job's pieces in this mode, and takes them if `final`.

    Returns the start, the end and the change in the timelines' hash. It gives up as soon as the end
    would be `limit` or later.
    """
    first = jobs.lines.offsets[u(mode)]
    stop = jobs.lines.offsets[u(mode + 1)]
    left = jobs.duration[u(mode)]
    piece = 0
    start = NEVER
    change = 0
    base = jobs.pieces[u(job)]
    family = jobs.setups.family[u(job)]
    room = jobs.pieces[u(job + 1)] - base
    while left:
        length = left
        if piece + 1 < room:
            length = 1 if piece < FREE_PIECES else (left - 1) // (room - piece) + 1
        time = _common_gap(
            jobs, lines, placed.cursor, first, stop, time, length, limit - left, family
        )
        start = min(start, time)
        end = time + left
        if end >= limit:
            return start, end, change
        if length < left:
            for entry in range(first, stop):
                end = free_until(lines, placed.cursor[u(entry - first)], end, jobs.units[u(entry)])
        if final:
            for entry in range(first, stop):
                line = jobs.lines.items[u(entry)]
                at = placed.cursor[u(entry - first)]
                if line < lines.first_sequence:
                    take(lines, line, at, time, end, jobs.units[u(entry)])
                    change += jobs.units[u(entry)] * (_hash(line, end) - _hash(line, time))
                elif line < lines.first_calendar:
                    enqueue(lines, line, at, time, end, family)
                    change += _hash(line, end) * (2 * family + 1) - _hash(line, time)
        placed.piece_start[u(base + piece)] = time
        placed.piece_end[u(base + piece)] = end
        left -= end - time
        time = end
        piece += 1
    placed.piece_count[u(job)] = piece
    return start, time, change


@inlined
def _common_gap(
    jobs: SerialProblem,
    lines: Timelines,
    cursor: Ints,
    first: int,
    stop: int,
    time: int,
    length: int,
    limit: int,
    family: int,
) -> int:
    """The first time at which these entries' lines all have room, or one from `limit` on."""
    for entry in range(first, stop):
        cursor[u(entry - first)] = slot_at(lines, jobs.lines.items[u(entry)], time)
    entry = first
    agreed = 0
    while agreed < stop - first and time < limit:
        line = jobs.lines.items[u(entry)]
        at = cursor[u(entry - first)]
        if lines.first_sequence <= line < lines.first_calendar:
            found, at = sequence_gap(lines, jobs.setups, line, at, time, length, family)
        else:
            found, at = profile_gap(lines, line, at, time, length, jobs.units[u(entry)])
        cursor[u(entry - first)] = at
        agreed = agreed + 1 if found == time else 1
        time = found
        entry = entry + 1 if entry + 1 < stop else first
    return time


@inlined
def _hash(salt: int, time: int) -> int:
    mixed = (time + salt * 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D
    return (mixed ^ (mixed >> 31)) * mixed
