"""Preemptive first fit: job after job takes the earliest time that those before it left free.

In the order of a lexicographic search this colours a chordal graph with ρ = 1, because a job's
earlier neighbours form a clique. By duration over weight it is the sorted greedy.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.method.packers.pieces import STEPS, Packing, Pieces
from minsum.scheduling.support.arrays import Ints, Lists, distinct, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inlined, inner, kernel

NEVER = 2**62
# The fields of the progress array.
JOB, PIECES, USED, FREED = range(4)


class Work(NamedTuple):
    """The jobs for first fit to place, and the cliques that they compete in."""

    left: Ints  # work that is not placed yet
    clock: Ints  # the release, then the end of the last piece
    held: Lists  # job -> its cliques
    successors: Lists
    capacity: Ints  # clique -> jobs at once


class Steps(NamedTuple):
    """The load of each clique over time, as a linked list that begins at the clique's own index."""

    time: Ints
    load: Ints
    after: Ints


def colour_chordal(duration: Ints, held: Lists, place: Ints, jobs: Ints, budget: Budget) -> Packing:
    """Packs a block of a chordal graph. `place` is each job's turn in the search."""
    order = np.argsort(place[jobs])
    own = held.select(jobs[order])
    cliques = distinct(own.items)
    own = Lists(own.offsets, np.searchsorted(cliques, own.items))
    no_arcs = Lists.empty(len(jobs))
    work = Work(duration[jobs[order]], np.zeros_like(jobs), own, no_arcs, np.ones_like(cliques))
    pieces = first_fit(work, budget)
    return Packing(pieces._replace(job=order[pieces.job]))


def first_fit(jobs: Work, budget: Budget) -> Pieces:
    """Places the jobs in the order of their indices, and uses up `left` and `clock`."""
    cliques = len(jobs.capacity)
    count = len(jobs.left)
    steps = Steps(*np.zeros((3, 3 * cliques + 2 * count + 1), np.int64))
    steps.after[:cliques] = cliques
    steps.time[cliques] = NEVER
    steps.load[cliques] = -1
    pieces = Pieces.blank(count + 1)
    progress = ints([0, 0, cliques + 1, -1])
    cursor = np.zeros(cliques, np.int64)
    while not _advance(jobs, steps, cursor, pieces, progress):
        budget.check()
        if progress[PIECES] == len(pieces.job):
            pieces = pieces.resized(2 * len(pieces.job))
        if progress[USED] + 2 * cliques > len(steps.time):
            steps = Steps(*(np.resize(column, 2 * len(column)) for column in steps))
    return pieces.resized(int(progress[PIECES]))


@kernel
def _advance(jobs: Work, steps: Steps, cursor: Ints, pieces: Pieces, progress: Ints) -> bool:
    """Returns whether all jobs are placed. It stops early when it needs room."""
    held = jobs.held
    effort = 0
    for job in range(progress[JOB], len(jobs.left)):
        progress[JOB] = job
        if effort > 40 * STEPS:
            return False
        first = held.offsets[job]
        stop = held.offsets[job + 1]
        for entry in range(first, stop):
            cursor[held.items[entry]] = held.items[entry]
        while jobs.left[job] > 0:
            crowded = progress[USED] + 2 * (stop - first) > len(steps.time)
            if crowded or progress[PIECES] == len(pieces.job):
                return False
            effort += _run_or_wait(jobs, steps, cursor, pieces, progress, job)
        for arc in range(jobs.successors.offsets[job], jobs.successors.offsets[job + 1]):
            later = jobs.successors.items[arc]
            jobs.clock[later] = max(jobs.clock[later], jobs.clock[job])
    return True


@inlined
def _run_or_wait(
    jobs: Work, steps: Steps, cursor: Ints, pieces: Pieces, progress: Ints, job: int
) -> int:
    """Runs the job until a clique's load changes, or waits for a full one. Returns its effort."""
    held = jobs.held
    now = jobs.clock[job]
    start = now
    end = now + jobs.left[job]
    effort = 0
    for entry in range(held.offsets[job], held.offsets[job + 1]):
        clique = held.items[entry]
        effort += _seek(steps, cursor, clique, now, progress)
        change = steps.time[steps.after[cursor[clique]]]
        if steps.load[cursor[clique]] == jobs.capacity[clique]:
            start = max(start, change)
        end = min(end, change)
    if start > now:
        jobs.clock[job] = start
        return effort
    for entry in range(held.offsets[job], held.offsets[job + 1]):
        _occupy(steps, cursor[held.items[entry]], start, end, progress)
    piece = progress[PIECES] - 1
    if piece < 0 or pieces.job[piece] != job or pieces.end[piece] != start:
        piece += 1
        pieces.job[piece] = job
        pieces.start[piece] = start
        progress[PIECES] = piece + 1
    pieces.end[piece] = jobs.clock[job] = end
    jobs.left[job] -= end - start
    return effort


@inner
def _seek(steps: Steps, cursor: Ints, clique: int, now: int, progress: Ints) -> int:
    """Moves the cursor to the step at this time, merging equal loads. Returns its effort."""
    step = cursor[clique]
    effort = 1
    while True:
        after = steps.after[step]
        if steps.load[after] == steps.load[step]:
            steps.after[step] = steps.after[after]
            steps.after[after] = progress[FREED]
            progress[FREED] = after
        elif steps.time[after] <= now:
            step = after
        else:
            cursor[clique] = step
            return effort
        effort += 1


@inner
def _occupy(steps: Steps, step: int, start: int, end: int, progress: Ints) -> None:
    if end < steps.time[steps.after[step]]:
        _split(steps, step, end, progress)
    if start > steps.time[step]:
        _split(steps, step, start, progress)
        step = steps.after[step]
    steps.load[step] += 1


@inner
def _split(steps: Steps, step: int, time: int, progress: Ints) -> None:
    new = progress[FREED]
    if new >= 0:
        progress[FREED] = steps.after[new]
    else:
        new = progress[USED]
        progress[USED] += 1
    steps.time[new] = time
    steps.load[new] = steps.load[step]
    steps.after[new] = steps.after[step]
    steps.after[step] = new
