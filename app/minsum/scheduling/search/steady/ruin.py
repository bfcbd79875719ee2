"""Chooses the jobs that a trial takes out first, and how each is to be placed again."""

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import LONG_AGO
from minsum.scheduling.search.construction.state import SerialProblem
from minsum.scheduling.search.steady.board import take_out
from minsum.scheduling.search.steady.state import LOOSE, QUEUED, WAITING, Board, Homes, Relations
from minsum.scheduling.support.arrays import Lists
from minsum.scheduling.support.kernel import inlined, inner
from minsum.scheduling.support.random_numbers import below, uniform

# The styles. With these a job looks for room that is free:
GENTLY = 0  # at home, or else in the first gap
FIRST_GAP = 1
# With these it takes the room of others:
HOMEWARD = 2
PUSHED = 3  # as soon as possible from where it was
ANYWHERE = 4  # at a random time, in a random mode
RUSHED = 5  # as soon as its links allow
# And with this it is left out:
SKIPPING = 6

# Shares of the trials.
LOOSE_SEEDS = 0.8
WITH_RELATIVES = 0.5
WITH_NEIGHBOURS = 0.4
MOST_RELATIVES = 24
MOST_NEIGHBOURS = 6

u = np.uint64


@inlined
def ruin(jobs: SerialProblem, homes: Homes, relations: Relations, board: Board) -> None:
    """Takes out one job, and perhaps those that it is linked with or shares a line with."""
    random = board.random
    seed = relations.movable[u(below(random, len(relations.movable)))]
    if board.counts[LOOSE] and uniform(random) < LOOSE_SEEDS:
        seed = board.loose[u(below(random, board.counts[LOOSE]))]
    style = _style_for(homes, relations, board, seed)
    take_out(jobs, board, seed, style)
    is_skipped = board.kept.start[u(seed)] == LONG_AGO
    if style == SKIPPING or is_skipped:
        others = style if style != ANYWHERE else GENTLY
        _take_out_all(jobs, board, relations.sets, relations.job_set[u(seed)], others)
    if style != SKIPPING and uniform(random) < WITH_RELATIVES:
        _take_out_relatives(jobs, relations, board, style)
    own = board.counts[QUEUED]
    if uniform(random) < WITH_NEIGHBOURS:
        _take_out_neighbours(jobs, relations, board, seed)
    if style >= HOMEWARD or uniform(random) < 0.5:
        for index in range(own):
            board.turn[u(board.queue[u(index)])] = LONG_AGO


@inlined
def _style_for(homes: Homes, relations: Relations, board: Board, job: int) -> int:
    draw = uniform(board.random)
    if relations.job_set[u(job)] != NONE and uniform(board.random) < 0.15:
        return SKIPPING
    if homes.is_promised[u(job)] and board.loose_at[u(job)] != NONE:
        if uniform(board.random) < 0.5:
            return HOMEWARD
        if draw < 0.15:
            return GENTLY
    if draw < 0.4:
        return FIRST_GAP
    return ANYWHERE if draw < 0.9 else RUSHED


@inner
def _take_out_all(jobs: SerialProblem, board: Board, lists: Lists, row: int, style: int) -> None:
    for entry in range(lists.offsets[u(row)], lists.offsets[u(row + 1)]):
        take_out(jobs, board, lists.items[u(entry)], style)


@inlined
def _take_out_relatives(
    jobs: SerialProblem, relations: Relations, board: Board, style: int
) -> None:
    """Follows the links from the waiting jobs. Skipped jobs stay skipped."""
    if style == ANYWHERE:
        style = FIRST_GAP if uniform(board.random) < 0.6 else GENTLY
    most = 2 + below(board.random, MOST_RELATIVES)
    only_loose = uniform(board.random) < 0.5
    relatives = relations.relatives
    index = 0
    while index < board.counts[QUEUED] < most:
        job = board.queue[u(index)]
        first = relatives.offsets[u(job)]
        for entry in range(first, min(first + most, relatives.offsets[u(job + 1)])):
            other = relatives.items[u(entry)]
            is_wanted = board.loose_at[u(other)] != NONE or not only_loose
            if is_wanted and board.kept.start[u(other)] != LONG_AGO:
                take_out(jobs, board, other, style)
        index += 1


@inlined
def _take_out_neighbours(jobs: SerialProblem, relations: Relations, board: Board, job: int) -> None:
    """Some jobs on one of the job's lines: loose ones, or those that are near it in time."""
    random = board.random
    kept = board.kept
    line = any_line(jobs, board, kept.mode[u(job)])
    if line == NONE:
        return
    first = relations.users.offsets[u(line)]
    count = relations.users.offsets[u(line + 1)] - first
    left = 1 + below(random, MOST_NEIGHBOURS)
    time = float(kept.start[u(job)])
    reach = 2.0 * left * (kept.completion[u(job)] - time)
    by_time = uniform(random) < 0.4
    is_shuffled = uniform(random) < 0.5
    shift = below(random, count)
    for index in range(count):
        other = relations.users.items[u(first + (index + shift) % count)]
        start = kept.start[u(other)]
        is_wanted = abs(start - time) < reach if by_time else board.loose_at[u(other)] != NONE
        if is_wanted and start != LONG_AGO and board.state[u(other)] != WAITING:
            take_out(jobs, board, other, below(random, FIRST_GAP + 1))
            if is_shuffled:
                board.turn[u(other)] = 2 * time * uniform(random)
            left -= 1
            if left == 0:
                return


@inlined
def any_line(jobs: SerialProblem, board: Board, mode: int) -> int:
    """One of the mode's lines at random; NONE if it has none, or that is a calendar."""
    first = jobs.lines.offsets[u(mode)]
    count = jobs.lines.offsets[u(mode + 1)] - first
    if count == 0:
        return NONE
    line: int = jobs.lines.items[u(first + below(board.random, count))]
    return line if line < board.lines.first_calendar else NONE
