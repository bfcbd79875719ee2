"""Best fit: a sweep through time that leaves the cliques as little idle time as it can.

The clique that is free first chooses next, among its jobs that the relaxation completes soon.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.kernel import inlined, kernel

# Entries of a clique that one choice looks at.
WINDOW = 200


class OrderedJobs(NamedTuple):
    """The jobs, numbered by their relaxed completion, and so each after its predecessors."""

    duration: Ints
    relaxed: Floats
    cliques: Lists
    users: Lists
    successors: Lists
    delay: Ints


class Skyline(NamedTuple):
    """The state of a sweep: the jobs placed so far, and how far each clique is filled."""

    start: Ints  # NONE until it is placed
    ready: Ints
    missing: Ints  # how many predecessors are not yet placed
    free: Ints  # the time from which each clique is free
    first: Ints  # each clique's first entry that is not placed
    turn: Ints  # when each clique chooses next
    queued: Flags
    heap: Ints


@kernel
def advance(jobs: OrderedJobs, skyline: Skyline, urgency: float, patience: int, steps: int) -> bool:
    """Makes this many choices, and returns whether all jobs are placed.

    A clique puts off its choice if the best job would leave it idle for more than `patience`.
    """
    for _ in range(steps):
        if not skyline.heap[0]:
            return True
        clique = pop(skyline.heap, skyline.turn)
        now = skyline.turn[clique]
        skyline.queued[clique] = False
        if now < skyline.free[clique]:
            _wake(skyline, clique, now)
            continue
        job, start = _choose(jobs, skyline, clique, now, urgency)
        if job != NONE and start > now + patience:
            _wake(skyline, clique, (now + start + 1) // 2)
        elif job != NONE:
            _place(jobs, skyline, job, start)
    return False


@inlined
def _choose(
    jobs: OrderedJobs, skyline: Skyline, clique: int, now: int, urgency: float
) -> tuple[int, int]:
    first = skyline.first[clique]
    stop = jobs.users.offsets[clique + 1]
    while first < stop and skyline.start[jobs.users.items[first]] != NONE:
        first += 1
    skyline.first[clique] = first
    least = np.inf
    chosen = NONE
    chosen_start = 0
    for entry in range(first, min(stop, first + WINDOW)):
        job = jobs.users.items[entry]
        score = urgency * jobs.relaxed[job]
        if score >= least:
            break
        if skyline.start[job] != NONE or skyline.missing[job]:
            continue
        start = max(now, skyline.ready[job])
        since = 0.0
        for held in range(jobs.cliques.offsets[job], jobs.cliques.offsets[job + 1]):
            free = skyline.free[jobs.cliques.items[held]]
            start = max(start, free)
            since = since + (free - now)
        score += start - now - since / (jobs.cliques.offsets[job + 1] - jobs.cliques.offsets[job])
        if score < least:
            least = score
            chosen = job
            chosen_start = start
    return chosen, chosen_start


@inlined
def _place(jobs: OrderedJobs, skyline: Skyline, job: int, start: int) -> None:
    skyline.start[job] = start
    end = start + jobs.duration[job]
    for held in range(jobs.cliques.offsets[job], jobs.cliques.offsets[job + 1]):
        skyline.free[jobs.cliques.items[held]] = end
        _wake(skyline, jobs.cliques.items[held], end)
    for arc in range(jobs.successors.offsets[job], jobs.successors.offsets[job + 1]):
        later = jobs.successors.items[arc]
        skyline.ready[later] = max(skyline.ready[later], end + jobs.delay[arc])
        skyline.missing[later] -= 1
        if not skyline.missing[later]:
            for held in range(jobs.cliques.offsets[later], jobs.cliques.offsets[later + 1]):
                _wake(skyline, jobs.cliques.items[held], start)


@inlined
def _wake(skyline: Skyline, clique: int, time: int) -> None:
    if not skyline.queued[clique]:
        skyline.turn[clique] = max(time, skyline.free[clique])
        skyline.queued[clique] = True
        push(skyline.heap, skyline.turn, clique)
