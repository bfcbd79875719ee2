"""Places the jobs that a trial has taken out. Each may take out others in its turn."""

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.construction.serial import place
from minsum.scheduling.search.construction.state import SKIPPED, SOONEST, Placed, SerialProblem
from minsum.scheduling.search.construction.timelines import Timelines, slot_at
from minsum.scheduling.search.steady.board import (
    holds,
    make_room,
    ready_after,
    settle,
    setups_fit,
)
from minsum.scheduling.search.steady.pricing import is_at_home
from minsum.scheduling.search.steady.ruin import (
    ANYWHERE,
    FIRST_GAP,
    GENTLY,
    HOMEWARD,
    PUSHED,
    RUSHED,
    SKIPPING,
    any_line,
)
from minsum.scheduling.search.steady.state import QUEUED, WAITING, Board, Homes, Relations
from minsum.scheduling.support.kernel import ZERO, inlined, inner
from minsum.scheduling.support.random_numbers import below, uniform

# How many jobs a trial may place beyond twice those that it began with: usually, and now and then.
FEW_PLACEMENTS = 16
MANY_PLACEMENTS = 200
LONG_TRIALS = 0.03
# The share of the trials in which a job that has lost its room may push the next.
PUSHING_TRIALS = 0.35

u = np.uint64


@inlined
def recreate(jobs: SerialProblem, homes: Homes, relations: Relations, board: Board) -> bool:
    """Whether all jobs were placed, so that the schedule is whole again."""
    random = board.random
    left = MANY_PLACEMENTS if uniform(random) < LONG_TRIALS else FEW_PLACEMENTS
    left += 2 * board.counts[QUEUED]
    pushing = 1.5 * uniform(random) if uniform(random) < PUSHING_TRIALS else 0.0
    last_end = min(jobs.shifts.known_until, jobs.clusters.last_end)
    while board.counts[QUEUED]:
        left -= 1
        if left < board.counts[QUEUED]:
            return False
        job = _next_job(jobs, board)
        displaced = PUSHED if uniform(random) < pushing else GENTLY
        if board.style[u(job)] != SKIPPING:
            needs_room = _find_place(jobs, homes, relations, board, job)
            if board.placed.completion[u(job)] > last_end:
                return False
            if needs_room and not make_room(jobs, relations, board, job, displaced):
                return False
        if not settle(jobs, relations, board, job, displaced):
            return False
    return setups_fit(jobs, board)


@inlined
def _next_job(jobs: SerialProblem, board: Board) -> int:
    """Takes from the queue the job whose turn it is, or a predecessor that it would wait for."""
    queue = board.queue
    count = board.counts[QUEUED]
    job: int = queue[0]
    for index in range(1, count):
        if board.turn[u(queue[u(index)])] < board.turn[u(job)]:
            job = queue[u(index)]
    entry = jobs.predecessors.offsets[u(job)]
    while entry < jobs.predecessors.offsets[u(job + 1)]:
        before = jobs.predecessors.items[u(entry)]
        entry += 1
        if board.state[u(before)] == WAITING:
            job = before
            entry = jobs.predecessors.offsets[u(job)]
    at = 0
    while queue[u(at)] != job:
        at += 1
    queue[u(at)] = queue[u(count - 1)]
    board.counts[QUEUED] -= 1
    return job


@inlined
def _find_place(
    jobs: SerialProblem, homes: Homes, relations: Relations, board: Board, job: int
) -> bool:
    """Gives the job its mode and pieces. Returns whether others may be in their way."""
    style = board.style[u(job)]
    if style in (GENTLY, HOMEWARD):
        lines = board.firm_lines if style == HOMEWARD else board.lines
        if _look_at_home(jobs, homes, lines, board.placed, job):
            return bool(style == HOMEWARD)
    if style in (GENTLY, FIRST_GAP, HOMEWARD):
        mode = _any_mode(jobs, board, job) if uniform(board.random) < 0.15 else SOONEST
        _look(jobs, board.lines, board.placed, job, mode, ZERO)
        return False
    mode = board.kept.mode[u(job)]
    time = board.kept.start[u(job)]
    if style != PUSHED:
        mode = _any_mode(jobs, board, job)
        time = 0 if style == RUSHED else _any_time(jobs, homes, relations, board, job, mode)
    _look(jobs, board.firm_lines, board.placed, job, mode, time)
    time = _after_setups(jobs, board, job)
    if time > board.placed.start[u(job)] and (style != ANYWHERE or uniform(board.random) < 0.9):
        _look(jobs, board.firm_lines, board.placed, job, mode, time)
    return True


@inner
def _look(
    jobs: SerialProblem, lines: Timelines, placed: Placed, job: int, mode: int, time: int
) -> None:
    """Finds the job's first gaps from this time on, but does not take them."""
    earliest = jobs.earliest_start[u(job)]
    jobs.earliest_start[u(job)] = max(earliest, min(time, jobs.latest_start[u(job)]))
    placed.wanted[u(job)] = mode
    place(jobs, lines, placed, job, False)
    jobs.earliest_start[u(job)] = earliest


@inlined
def _look_at_home(
    jobs: SerialProblem, homes: Homes, lines: Timelines, placed: Placed, job: int
) -> bool:
    """Whether the job has found gaps in which it has not moved."""
    mode = homes.mode[u(job)]
    if not homes.is_promised[u(job)] or mode == SKIPPED:
        return False
    _look(jobs, lines, placed, job, mode, homes.start[u(job)])
    if homes.tolerance and not is_at_home(homes, placed, job):
        _look(jobs, lines, placed, job, mode, homes.start[u(job)] - homes.tolerance)
    return is_at_home(homes, placed, job)


@inlined
def _any_mode(jobs: SerialProblem, board: Board, job: int) -> int:
    last = jobs.modes.offsets[u(job + 1)] - 1
    # Of several rows, the first is no mode.
    count = max(1, last - jobs.modes.offsets[u(job)])
    return int(jobs.modes.items[u(last - below(board.random, count))])


@inlined
def _any_time(
    jobs: SerialProblem, homes: Homes, relations: Relations, board: Board, job: int, mode: int
) -> int:
    """Mostly a time before the job's last start, at which another job starts or ends."""
    random = board.random
    earliest = jobs.earliest_start[u(job)]
    if homes.tolerance and homes.is_promised[u(job)] and uniform(random) < 0.3:
        return int(homes.start[u(job)] + (2 * below(random, 2) - 1) * homes.tolerance)
    latest = max(board.kept.completion[u(job)], earliest) + 2 * jobs.duration[u(mode)]
    share = uniform(random) ** (1 + 2 * below(random, 2))
    if uniform(random) < 0.5:
        share = 1 - share
    drawn = earliest + int(share * (latest - earliest))
    line = any_line(jobs, board, mode)
    if line == NONE:
        return int(drawn)
    placed = board.placed
    time: int = earliest
    for entry in range(relations.users.offsets[u(line)], relations.users.offsets[u(line + 1)]):
        other = relations.users.items[u(entry)]
        end = placed.completion[u(other)]
        side = end if end <= drawn else placed.start[u(other)]
        if time < side <= drawn and holds(jobs, placed, other, line):
            time = side
    return time


@inlined
def _after_setups(jobs: SerialProblem, board: Board, job: int) -> int:
    """The job's start, or a later one that leaves time for the setups after jobs that are over."""
    lines = board.lines
    mode = board.placed.mode[u(job)]
    start = board.placed.start[u(job)]
    time: int = start
    for entry in range(jobs.lines.offsets[u(mode)], jobs.lines.offsets[u(mode + 1)]):
        line = jobs.lines.items[u(entry)]
        if lines.first_sequence <= line < lines.first_calendar:
            at = slot_at(lines, line, start - 1)
            if lines.room[u(at)] <= start:
                time = max(time, ready_after(jobs, lines, line, at, jobs.setups.family[u(job)]))
    return time
