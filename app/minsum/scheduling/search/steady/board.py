"""Takes jobs out of a schedule and puts them in, while all others stay where they are."""

from typing import cast

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import LONG_AGO
from minsum.scheduling.search.construction.attempts import time_of, unplace
from minsum.scheduling.search.construction.gaps import has_breaks
from minsum.scheduling.search.construction.state import Placed, SerialProblem
from minsum.scheduling.search.construction.timelines import (
    Timelines,
    added_setup_time,
    enqueue,
    free_until,
    give_back,
    slot_at,
    take,
)
from minsum.scheduling.search.steady.state import (
    FIXED,
    HOLES,
    QUEUED,
    SETTLED,
    SETUP_TIME,
    TOUCHED,
    UNTOUCHED,
    WAITING,
    Board,
    Relations,
)
from minsum.scheduling.structure.setup_table import setup_time
from minsum.scheduling.structure.shifts import work_end
from minsum.scheduling.support.kernel import inlined, inner
from minsum.scheduling.support.random_numbers import below

# The signs of `occupy`. numba would compile it once more for each literal.
TAKE = cast(int, np.int64(1))
GIVE_BACK = cast(int, np.int64(-1))

u = np.uint64


@inner
def occupy(jobs: SerialProblem, lines: Timelines, placed: Placed, job: int, sign: int) -> int:
    """Takes the job's room, or gives it back. Returns the change in setup time."""
    if placed.start[u(job)] == placed.completion[u(job)]:
        return 0
    mode = placed.mode[u(job)]
    family = jobs.setups.family[u(job)]
    base = jobs.pieces[u(job)]
    setups = 0
    for piece in range(base, base + placed.piece_count[u(job)]):
        start = placed.piece_start[u(piece)]
        end = placed.piece_end[u(piece)]
        for entry in range(jobs.lines.offsets[u(mode)], jobs.lines.offsets[u(mode + 1)]):
            line = jobs.lines.items[u(entry)]
            if line < lines.first_sequence:
                units = sign * jobs.units[u(entry)]
                take(lines, line, slot_at(lines, line, start), start, end, units)
            elif line < lines.first_calendar:
                if sign < 0:
                    give_back(lines, line, start, end, 1)
                at = slot_at(lines, line, start)
                setups += sign * added_setup_time(lines, jobs.setups, line, at, family)
                if sign > 0:
                    enqueue(lines, line, at, start, end, family)
    return setups


@inner
def take_out(jobs: SerialProblem, board: Board, job: int, style: int) -> None:
    """Makes the job wait to be placed in this style, unless it is fixed or waits already."""
    state = board.state[u(job)]
    if state in (WAITING, FIXED):
        return
    counts = board.counts
    if state == UNTOUCHED:
        board.touched[u(counts[TOUCHED])] = job
        counts[TOUCHED] += 1
    else:
        occupy(jobs, board.firm_lines, board.placed, job, GIVE_BACK)
    counts[SETUP_TIME] += occupy(jobs, board.lines, board.placed, job, GIVE_BACK)
    _note_holes(jobs, board, job)
    unplace(board.placed, job)
    board.state[u(job)] = WAITING
    board.style[u(job)] = style
    board.turn[u(job)] = board.kept.start[u(job)]
    board.queue[u(counts[QUEUED])] = job
    counts[QUEUED] += 1


@inlined
def _note_holes(jobs: SerialProblem, board: Board, job: int) -> None:
    placed = board.placed
    if placed.start[u(job)] == placed.completion[u(job)]:
        return
    mode = placed.mode[u(job)]
    for entry in range(jobs.lines.offsets[u(mode)], jobs.lines.offsets[u(mode + 1)]):
        line = jobs.lines.items[u(entry)]
        if board.lines.first_sequence <= line < board.lines.first_calendar:
            at = min(board.counts[HOLES], len(board.hole_line) - 1)
            board.hole_line[u(at)] = line
            board.hole_time[u(at)] = placed.start[u(job)]
            board.counts[HOLES] += 1


@inlined
def setups_fit(jobs: SerialProblem, board: Board) -> bool:
    """Whether the jobs that have become neighbours in a sequence have time for their setup."""
    lines = board.lines
    if board.counts[HOLES] > len(board.hole_line):
        return False
    for hole in range(board.counts[HOLES]):
        line = board.hole_line[u(hole)]
        at = slot_at(lines, line, board.hole_time[u(hole)])
        if ready_after(jobs, lines, line, at, lines.family[u(at + 1)]) > lines.time[u(at + 1)]:
            return False
    return True


@inlined
def ready_after(jobs: SerialProblem, lines: Timelines, line: int, at: int, family: int) -> int:
    """When a sequence is set up for the family, after the job in slot `at`."""
    resource = line - lines.first_sequence
    return _setup_end(jobs, resource, lines.room[u(at)], lines.family[u(at)], family)


@inner
def _setup_end(jobs: SerialProblem, resource: int, time: int, before: int, after: int) -> int:
    length = setup_time(jobs.setups, resource, before, after)
    if has_breaks(jobs):
        return work_end(jobs.shifts, len(jobs.duration) + resource, time, length)
    return time + length


@inlined
def make_room(
    jobs: SerialProblem, relations: Relations, board: Board, job: int, style: int
) -> bool:
    """Takes out the jobs that are in the way of this one's pieces. False if one has to stay."""
    placed = board.placed
    mode = placed.mode[u(job)]
    base = jobs.pieces[u(job)]
    for piece in range(base, base + placed.piece_count[u(job)]):
        entry = jobs.lines.offsets[u(mode)]
        while entry < jobs.lines.offsets[u(mode + 1)]:
            time = _clash(jobs, board, job, piece, entry)
            if time == NONE:
                entry += 1
                continue
            other = _holder(jobs, relations, board, jobs.lines.items[u(entry)], time)
            if other == NONE:
                return False
            take_out(jobs, board, other, style)
    return True


@inlined
def _clash(jobs: SerialProblem, board: Board, job: int, piece: int, entry: int) -> int:
    """A time at which a job that is in the piece's way holds the entry's line, or NONE."""
    lines = board.lines
    line = jobs.lines.items[u(entry)]
    if line >= lines.first_calendar:
        return NONE
    start = board.placed.piece_start[u(piece)]
    end = board.placed.piece_end[u(piece)]
    at = slot_at(lines, line, start)
    if line < lines.first_sequence:
        time = free_until(lines, at, end, jobs.units[u(entry)])
        return time if time < end else NONE
    family = jobs.setups.family[u(job)]
    if ready_after(jobs, lines, line, at, family) > start:
        return int(lines.time[u(at)])
    resource = line - lines.first_sequence
    if _setup_end(jobs, resource, end, family, lines.family[u(at + 1)]) > lines.time[u(at + 1)]:
        return int(lines.time[u(at + 1)])
    return NONE


@inlined
def _holder(jobs: SerialProblem, relations: Relations, board: Board, line: int, time: int) -> int:
    """An untouched job that holds the line then, if possible a loose one; or NONE."""
    placed = board.placed
    found = NONE
    seen = 0
    for entry in range(relations.users.offsets[u(line)], relations.users.offsets[u(line + 1)]):
        job: int = relations.users.items[u(entry)]
        is_running = placed.start[u(job)] <= time < placed.completion[u(job)]
        if is_running and board.state[u(job)] == UNTOUCHED and holds(jobs, placed, job, line):
            if board.loose_at[u(job)] != NONE:
                return job
            seen += 1
            if below(board.random, seen) == 0:
                found = job
    return found


@inlined
def holds(jobs: SerialProblem, placed: Placed, job: int, line: int) -> bool:
    """Whether the job's mode has this line."""
    mode = placed.mode[u(job)]
    found = False
    for entry in range(jobs.lines.offsets[u(mode)], jobs.lines.offsets[u(mode + 1)]):
        found |= jobs.lines.items[u(entry)] == line
    return found


@inlined
def settle(jobs: SerialProblem, relations: Relations, board: Board, job: int, style: int) -> bool:
    """Puts in a job that has room, and takes out those that now come too soon for its links.

    False if one of them has to stay.
    """
    placed = board.placed
    board.state[u(job)] = SETTLED
    if placed.start[u(job)] == LONG_AGO:
        return True
    board.counts[SETUP_TIME] += occupy(jobs, board.lines, placed, job, TAKE)
    occupy(jobs, board.firm_lines, placed, job, TAKE)
    links = relations.links
    own = relations.links_from
    for entry in range(own.offsets[u(job)], own.offsets[u(job + 1)]):
        link = u(own.items[u(entry)])
        other = links.after[link]
        least = time_of(placed, 2 * job + links.before_side[link]) + links.delay[link]
        if LONG_AGO < time_of(placed, 2 * other + links.after_side[link]) < least:
            if other == job or board.state[u(other)] == FIXED:
                return False
            take_out(jobs, board, other, style)
    return True


@inlined
def end_trial(jobs: SerialProblem, board: Board, is_accepted: bool) -> None:
    """Keeps what the trial has done, or puts all its jobs back."""
    counts = board.counts
    for index in range(counts[TOUCHED]):
        job = board.touched[u(index)]
        if board.state[u(job)] == SETTLED:
            occupy(jobs, board.firm_lines, board.placed, job, GIVE_BACK)
            if not is_accepted:
                occupy(jobs, board.lines, board.placed, job, GIVE_BACK)
        board.state[u(job)] = UNTOUCHED
    for index in range(counts[TOUCHED]):
        job = board.touched[u(index)]
        if is_accepted:
            _copy_job(jobs, board.placed, board.kept, job)
        else:
            _copy_job(jobs, board.kept, board.placed, job)
            occupy(jobs, board.lines, board.placed, job, TAKE)
    counts[TOUCHED] = 0
    counts[QUEUED] = 0
    counts[HOLES] = 0
    counts[SETUP_TIME] = 0


@inlined
def _copy_job(jobs: SerialProblem, source: Placed, target: Placed, job: int) -> None:
    target.mode[u(job)] = source.mode[u(job)]
    target.start[u(job)] = source.start[u(job)]
    target.completion[u(job)] = source.completion[u(job)]
    target.piece_count[u(job)] = source.piece_count[u(job)]
    base = jobs.pieces[u(job)]
    for piece in range(base, base + source.piece_count[u(job)]):
        target.piece_start[u(piece)] = source.piece_start[u(piece)]
        target.piece_end[u(piece)] = source.piece_end[u(piece)]
