"""Preemptive first fit: job after job takes the earliest time that those before it left free.

In the order of a lexicographic search this colours a chordal graph with ρ = 1, because a job's
earlier neighbours form a clique. By duration over weight it is the sorted greedy.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.method.packers.pieces import STEPS, Packing, Pieces
from minsum.scheduling.support.arrays import Ints, Lists, distinct, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inner, kernel

NEVER = 2**62
# The fields of the progress array.
JOB, PIECES, USED, FREED = range(4)


class Jobs(NamedTuple):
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
    order = np.argsort(place[jobs])
    own = held.select(jobs[order])
    cliques = distinct(own.items)
    own = Lists(own.offsets, np.searchsorted(cliques, own.items))
    no_arcs = Lists(np.zeros(len(jobs) + 1, np.int64), ints([]))
    work = Jobs(duration[jobs[order]], np.zeros_like(jobs), own, no_arcs, np.ones_like(cliques))
    pieces = first_fit(work, budget)
    return Packing(pieces._replace(job=order[pieces.job]))


def first_fit(jobs: Jobs, budget: Budget) -> Pieces:
    """Places the jobs in the order of their indices, and uses up `left` and `clock`."""
    cliques, count = len(jobs.capacity), len(jobs.left)
    steps = Steps(*np.zeros((3, 3 * cliques + 2 * count + 1), np.int64))
    steps.after[:cliques], steps.time[cliques], steps.load[cliques] = cliques, NEVER, -1
    pieces, progress = Pieces.blank(count + 1), ints([0, 0, cliques + 1, -1])
    cursor = np.zeros(cliques, np.int64)
    while not _advance(jobs, steps, cursor, pieces, progress):
        budget.check()
        if progress[PIECES] == len(pieces.job):
            pieces = pieces.resized(2 * len(pieces.job))
        if progress[USED] + 2 * cliques > len(steps.time):
            steps = Steps(*(np.resize(column, 2 * len(column)) for column in steps))
    return pieces.resized(int(progress[PIECES]))


@kernel
def _advance(jobs: Jobs, steps: Steps, cursor: Ints, pieces: Pieces, progress: Ints) -> bool:
    """Returns whether all jobs are placed. It stops early when it needs room."""
    held, work = jobs.held, 0
    for job in range(progress[JOB], len(jobs.left)):
        progress[JOB] = job
        if work > 40 * STEPS:
            return False
        first, stop = held.offsets[job], held.offsets[job + 1]
        for entry in range(first, stop):
            cursor[held.items[entry]] = held.items[entry]
        while jobs.left[job] > 0:
            crowded = progress[USED] + 2 * (stop - first) > len(steps.time)
            if crowded or progress[PIECES] == len(pieces.job):
                return False
            now = jobs.clock[job]
            start, end = now, now + jobs.left[job]
            for entry in range(first, stop):
                clique = held.items[entry]
                work += _seek(steps, cursor, clique, now, progress)
                change = steps.time[steps.after[cursor[clique]]]
                if steps.load[cursor[clique]] == jobs.capacity[clique]:
                    start = max(start, change)
                end = min(end, change)
            if start > now:
                jobs.clock[job] = start
                continue
            for entry in range(first, stop):
                _occupy(steps, cursor[held.items[entry]], start, end, progress)
            piece = progress[PIECES] - 1
            if piece < 0 or pieces.job[piece] != job or pieces.end[piece] != start:
                piece += 1
                pieces.job[piece], pieces.start[piece], progress[PIECES] = job, start, piece + 1
            pieces.end[piece] = jobs.clock[job] = end
            jobs.left[job] -= end - start
        for arc in range(jobs.successors.offsets[job], jobs.successors.offsets[job + 1]):
            later = jobs.successors.items[arc]
            jobs.clock[later] = max(jobs.clock[later], jobs.clock[job])
    return True


@inner
def _seek(steps: Steps, cursor: Ints, clique: int, now: int, progress: Ints) -> int:
    """Moves the cursor to the step at this time, merging steps of equal load. Returns its work."""
    step, work = cursor[clique], 1
    while True:
        after = steps.after[step]
        if steps.load[after] == steps.load[step]:
            steps.after[step] = steps.after[after]
            steps.after[after], progress[FREED] = progress[FREED], after
        elif steps.time[after] <= now:
            step = after
        else:
            cursor[clique] = step
            return work
        work += 1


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
    steps.time[new], steps.load[new], steps.after[new] = time, steps.load[step], steps.after[step]
    steps.after[step] = new
