"""Random changes to an order of jobs that keep each job after its predecessors."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.state import SKIPPED, SOONEST, Placed, SerialProblem
from minsum.scheduling.structure.clusters import ordering_of
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints, places
from minsum.scheduling.support.kernel import inlined
from minsum.scheduling.support.random_numbers import below, exponential, new_state, uniform

# Where a job goes within the stretch of the order that a move changes.
FRONT = -1
STAYS = 0
BACK = 1
# The chances of a move's kinds.
MODE_ONLY = 0.25
NEW_MODES = 0.7
SKIP = 0.15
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
    predecessors: Lists
    cluster: Ints  # of each job, or NONE
    clusters: Lists
    job_set: Ints  # the optional set of each job, or NONE
    sets: Lists
    outlay: Floats  # one entry: what the trial pays at once, in the hope of later gains
    rng: Ints


def moves_of(problem: Problem, fit: FirstFit, order: Ints, rng: np.random.Generator) -> Moves:
    """The state for drawing moves, starting from this order."""
    jobs = fit.blank.jobs
    lines = fit.blank.lines
    count = problem.job_count
    ordering = ordering_of(problem)
    held = jobs.lines.select(jobs.modes.items)
    job = jobs.modes.owners()[held.owners()]
    changing = held.items < lines.first_calendar
    users = Lists.from_entries(held.items[changing], job[changing], len(lines.stop))
    rivals = np.bincount(jobs.lines.owners(), users.sizes()[jobs.lines.items], len(jobs.duration))
    return Moves(
        order=order,
        position=places(order),
        mode=ints(problem.modes.offsets[:-1]),
        wanted=np.zeros(count, np.int64),
        trial=order.copy(),
        side=np.zeros(count, np.int64),
        users=users,
        rivals=floats(np.clip(rivals, 1, MAX_DRAWN)),
        first_sequence=lines.first_sequence,
        members=problem.terms,
        successors=ordering.successors,
        predecessors=ordering.predecessors,
        cluster=ordering.cluster,
        clusters=ordering.clusters,
        job_set=problem.job_set,
        sets=problem.optional or Lists.of([]),
        outlay=np.zeros(1),
        rng=new_state(rng),
    )


@inlined
def propose(jobs: SerialProblem, moves: Moves, placed: Placed, first: int) -> int:
    """Writes a trial that begins to differ at `first`. Returns its last change, or -1 for none."""
    job = moves.order[first]
    rng = moves.rng
    mode = moves.mode[job]
    moves.outlay[0] = 0
    if moves.job_set[job] != NONE and (placed.wanted[job] == SKIPPED or uniform(rng) < SKIP):
        return _skip_or_take(jobs, moves, placed, job, first)
    mode_count = jobs.modes.offsets[job + 1] - jobs.modes.offsets[job] - 1
    if mode_count and uniform(rng) < MODE_ONLY:
        mode = _draw_mode(jobs, moves, placed, job, mode_count)
        if uniform(rng) < 0.5:
            return first
    last, line = _rival(jobs, moves, job, mode)
    if last > first and placed.wanted[moves.order[last]] == SKIPPED:
        last = _take_instead(jobs, moves, placed, moves.order[last], first)
    elif last > first:
        last = _pass_rival(jobs, moves, placed, line, first, last)
    if last <= first:
        return first if placed.wanted[job] != moves.wanted[job] else -1
    _take_along(moves, moves.successors, BACK, first, last)
    _take_along(moves, moves.predecessors, FRONT, first, last)
    _write_trial(moves, first, last)
    return last


@inlined
def _pass_rival(
    jobs: SerialProblem, moves: Moves, placed: Placed, line: int, first: int, last: int
) -> int:
    """Sends the job at `first` back, its rival at `last` to the front, or both."""
    job = moves.order[first]
    rival = moves.order[last]
    kind = uniform(moves.rng)
    pulls = kind < (1 + SWAP) / 2
    pushes = kind > (1 - SWAP) / 2
    if moves.cluster[job] != moves.cluster[rival]:
        for member, side in ((job, BACK * pushes), (rival, FRONT * pulls)):
            if moves.cluster[member] != NONE:
                last = _mark_cluster(moves, placed, moves.cluster[member], side, first, last)
    if pushes:
        last = _mark(jobs, moves, job, BACK, line, first, last)
    if pulls:
        last = _mark(jobs, moves, rival, FRONT, line, first, last)
    if placed.wanted[job] == moves.wanted[job] and uniform(moves.rng) < 0.5:
        placed.wanted[job] = placed.wanted[rival] = SOONEST
    return last


@inlined
def _mark_cluster(
    moves: Moves, placed: Placed, cluster: int, side: int, first: int, last: int
) -> int:
    """Sends a cluster to a side. At another time other modes may suit it, so it chooses anew."""
    if side != STAYS and uniform(moves.rng) < NEW_MODES:
        for entry in range(moves.clusters.offsets[cluster], moves.clusters.offsets[cluster + 1]):
            job = moves.clusters.items[entry]
            if moves.position[job] >= first and placed.wanted[job] != SKIPPED:
                placed.wanted[job] = SOONEST
    return _mark_all(moves, moves.clusters, cluster, side, first, last)


@inlined
def _take_instead(jobs: SerialProblem, moves: Moves, placed: Placed, rival: int, first: int) -> int:
    """Takes a skipped rival, now or where it stands, and perhaps skips the job at `first`."""
    job = moves.order[first]
    last = _skip_or_take(jobs, moves, placed, rival, first)
    if last < first:
        return last
    if uniform(moves.rng) < 0.5:
        _mark_all(moves, moves.sets, moves.job_set[rival], FRONT, first, last)
    if moves.job_set[job] != NONE and uniform(moves.rng) < 0.5:
        last = max(last, _skip_or_take(jobs, moves, placed, job, first))
    return last


@inlined
def _skip_or_take(jobs: SerialProblem, moves: Moves, placed: Placed, job: int, first: int) -> int:
    """Reverses the choice for the job's set. Returns its last position, or -1 if it has begun."""
    begin = moves.sets.offsets[moves.job_set[job]]
    stop = moves.sets.offsets[moves.job_set[job] + 1]
    last = first
    for entry in range(begin, stop):
        if moves.position[moves.sets.items[entry]] < first:
            return -1
        last = max(last, moves.position[moves.sets.items[entry]])
    skips = placed.wanted[job] != SKIPPED
    for entry in range(begin, stop):
        placed.wanted[moves.sets.items[entry]] = SKIPPED if skips else SOONEST
    if skips:
        moves.outlay[0] += jobs.costs.skip_cost[job] * (stop - begin)
    return last


@inlined
def _draw_mode(jobs: SerialProblem, moves: Moves, placed: Placed, job: int, count: int) -> int:
    """Draws one of the job's modes for the trial. If it has that one, it takes the soonest."""
    # Short modes come first, and are drawn more often.
    drawn = 1 + int(count * uniform(moves.rng) ** 1.5)
    mode: int = jobs.modes.items[jobs.modes.offsets[job] + drawn]
    placed.wanted[job] = SOONEST if mode == moves.mode[job] else mode
    if jobs.costs.has_others:
        moves.outlay[0] += max(
            0, jobs.costs.mode_cost[mode] - jobs.costs.mode_cost[moves.mode[job]]
        )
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
        return _mark_all(moves, moves.members, term, side, first, last)
    return last


@inlined
def _mark_all(moves: Moves, sets: Lists, row: int, side: int, first: int, last: int) -> int:
    """Sends the jobs of a set to a side, if they are not placed yet. Returns the last position."""
    for entry in range(sets.offsets[row], sets.offsets[row + 1]):
        position = moves.position[sets.items[entry]]
        if position >= first:
            moves.side[sets.items[entry]] = side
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
