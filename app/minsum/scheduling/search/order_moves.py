"""Random changes to an order of jobs that keep each job after its predecessors."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.serial import SOONEST, Placed, SerialProblem
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, places
from minsum.scheduling.support.kernel import inlined, inner
from minsum.scheduling.support.random_numbers import below, exponential, new_state, uniform

# Where a job goes within the stretch of the order that a move changes.
FRONT = -1
STAYS = 0
BACK = 1
# The chances of a move's kinds.
MODE_ONLY = 0.25
SWAP = 0.25
WITH_TERM = 0.4
WITH_BLOCK = 0.6
MEAN_BLOCK = 4.0
MAX_DRAWN = 500


class Moves(NamedTuple):
    """The current order and modes, the trial, and the tables that moves are drawn from."""

    order: Ints
    position: Ints  # of each job in the order
    mode: Ints  # of each job under the order
    wanted: Ints  # as in `Placed`, without the trial's changes
    trial: Ints  # differs from the order only during a trial
    side: Ints
    users: Lists  # timeline that jobs change -> the jobs that may use it
    rivals: Floats  # of each mode: how many are drawn at most, which makes moves of every length
    first_sequence: int
    members: Lists  # term -> its jobs
    successors: Lists
    rng: Ints


def moves_of(problem: Problem, fit: FirstFit, order: Ints, rng: np.random.Generator) -> Moves:
    """The state for drawing moves, starting from this order."""
    jobs = fit.blank.jobs
    lines = fit.blank.lines
    count = problem.job_count
    held = jobs.lines.select(jobs.modes.items)
    job = jobs.modes.owners()[held.owners()]
    changing = held.items < lines.first_calendar
    users = Lists.from_entries(held.items[changing], job[changing], len(lines.stop))
    rivals = np.bincount(jobs.lines.owners(), users.sizes()[jobs.lines.items], len(jobs.duration))
    return Moves(
        order=order,
        position=places(order),
        mode=np.zeros(count, np.int64),
        wanted=np.zeros(count, np.int64),
        trial=order.copy(),
        side=np.zeros(count, np.int64),
        users=users,
        rivals=floats(np.clip(rivals, 1, MAX_DRAWN)),
        first_sequence=lines.first_sequence,
        members=problem.terms,
        successors=problem.successors,
        rng=new_state(rng),
    )


@inner
def propose(jobs: SerialProblem, moves: Moves, placed: Placed, first: int) -> int:
    """Writes a trial that begins to differ at `first`. Returns its last change, or -1 for none."""
    job = moves.order[first]
    rng = moves.rng
    mode = moves.mode[job]
    mode_count = jobs.modes.offsets[job + 1] - jobs.modes.offsets[job] - 1
    if mode_count and uniform(rng) < MODE_ONLY:
        mode = _draw_mode(jobs, moves, placed, job, mode_count)
        if uniform(rng) < 0.5:
            return first
    last, line = _rival(jobs, moves, job, mode)
    if last <= first:
        return first if placed.wanted[job] != moves.wanted[job] else -1
    rival = moves.order[last]
    kind = uniform(rng)
    pulls = kind < (1 + SWAP) / 2
    pushes = kind > (1 - SWAP) / 2
    if pushes:
        last = _mark(jobs, moves, job, BACK, line, first, last)
    if pulls:
        last = _mark(jobs, moves, rival, FRONT, line, first, last)
    if placed.wanted[job] == moves.wanted[job] and uniform(rng) < 0.5:
        placed.wanted[job] = placed.wanted[rival] = SOONEST
    _take_along(moves, moves.successors, BACK, first, last)
    _take_along(moves, jobs.predecessors, FRONT, first, last)
    _write_trial(moves, first, last)
    return last


@inlined
def _draw_mode(jobs: SerialProblem, moves: Moves, placed: Placed, job: int, count: int) -> int:
    """Draws one of the job's modes for the trial. If it has that one, it takes the soonest."""
    # Short modes come first, and are drawn more often.
    drawn = 1 + int(count * uniform(moves.rng) ** 1.5)
    mode: int = jobs.modes.items[jobs.modes.offsets[job] + drawn]
    placed.wanted[job] = SOONEST if mode == moves.mode[job] else mode
    return mode


@inlined
def _write_trial(moves: Moves, first: int, last: int) -> None:
    """Sorts the jobs at `first` to `last` into the trial by their sides, and clears the sides."""
    filled = first
    for side in range(FRONT, BACK + 1):
        for index in range(first, last + 1):
            if moves.side[moves.order[index]] == side:
                moves.trial[filled] = moves.order[index]
                filled += 1
    for index in range(first, last + 1):
        moves.side[moves.order[index]] = STAYS


@inlined
def _rival(jobs: SerialProblem, moves: Moves, job: int, mode: int) -> tuple[int, int]:
    """Draws jobs that share a line with this one. Returns the next one's position and line."""
    lines = jobs.lines.offsets[mode + 1] - jobs.lines.offsets[mode]
    users = moves.users
    nearest = 0
    shared = 0
    if not lines:
        return nearest, shared
    for _ in range(int(moves.rivals[mode] ** uniform(moves.rng)) + 1):
        line = jobs.lines.items[jobs.lines.offsets[mode] + below(moves.rng, lines)]
        count = users.offsets[line + 1] - users.offsets[line]
        if count:
            position = moves.position[users.items[users.offsets[line] + below(moves.rng, count)]]
            if moves.position[job] < position < (nearest or len(moves.order)):
                nearest = position
                shared = line
    return nearest, shared


@inlined
def _mark(
    jobs: SerialProblem, moves: Moves, job: int, side: int, line: int, first: int, last: int
) -> int:
    """Sends a job to a side, perhaps with its term or with the jobs set up after it.

    Returns the last position that the move now changes.
    """
    moves.side[job] = side
    terms = jobs.terms.offsets[job + 1] - jobs.terms.offsets[job]
    if line >= moves.first_sequence and uniform(moves.rng) < WITH_BLOCK:
        return _mark_followers(jobs, moves, job, side, line, last)
    if terms and uniform(moves.rng) < WITH_TERM:
        term = jobs.terms.items[jobs.terms.offsets[job] + below(moves.rng, terms)]
        for entry in range(moves.members.offsets[term], moves.members.offsets[term + 1]):
            position = moves.position[moves.members.items[entry]]
            if position >= first:
                moves.side[moves.members.items[entry]] = side
                last = max(last, position)
    return last


@inlined
def _mark_followers(
    jobs: SerialProblem, moves: Moves, job: int, side: int, line: int, last: int
) -> int:
    """Sends the next few jobs on the line to the job's side. Returns the move's last position."""
    left = 1 + int(MEAN_BLOCK * exponential(moves.rng))
    stop = last if side == BACK else len(moves.order)
    for index in range(moves.position[job] + 1, stop):
        mode = moves.mode[moves.order[index]]
        for entry in range(jobs.lines.offsets[mode], jobs.lines.offsets[mode + 1]):
            if jobs.lines.items[entry] == line:
                moves.side[moves.order[index]] = side
                last = max(last, index)
                left -= 1
        if not left:
            break
    return last


@inlined
def _take_along(moves: Moves, arcs: Lists, side: int, first: int, last: int) -> None:
    """A job that moves takes along the jobs that must stay before it, or after it."""
    if not len(arcs.items):
        return
    for step in range(last + 1 - first):
        job = moves.order[last - step if side == FRONT else first + step]
        if moves.side[job] == side:
            for entry in range(arcs.offsets[job], arcs.offsets[job + 1]):
                if first <= moves.position[arcs.items[entry]] <= last:
                    moves.side[arcs.items[entry]] = side
