"""The lane that is free first takes, of the jobs that are about due, the one that idles least."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.kernel import inlined, kernel

# Entries of a lane that one choice looks at.
WINDOW = 200


class Jobs(NamedTuple):
    """Numbered by their relaxed completion, and so each after its predecessors."""

    duration: Ints
    relaxed: Floats
    lanes: Lists
    users: Lists
    successors: Lists
    delay: Ints


class Skyline(NamedTuple):
    start: Ints  # NONE until it is placed
    ready: Ints
    missing: Ints  # predecessors
    free: Ints  # from when each lane is
    first: Ints  # each lane's first entry that is not placed
    turn: Ints  # when each lane chooses next
    queued: Flags
    heap: Ints


@kernel
def advance(jobs: Jobs, skyline: Skyline, urgency: float, patience: int, steps: int) -> bool:
    """Returns whether all jobs are placed. A lane waits rather than idle for over `patience`."""
    for _ in range(steps):
        if not skyline.heap[0]:
            return True
        lane = pop(skyline.heap, skyline.turn)
        now = skyline.turn[lane]
        skyline.queued[lane] = False
        if now < skyline.free[lane]:
            _wake(skyline, lane, now)
            continue
        job, start = _choose(jobs, skyline, lane, now, urgency)
        if job != NONE and start > now + patience:
            _wake(skyline, lane, (now + start + 1) // 2)
        elif job != NONE:
            _place(jobs, skyline, job, start)
    return False


@inlined
def _choose(jobs: Jobs, skyline: Skyline, lane: int, now: int, urgency: float) -> tuple[int, int]:
    first = skyline.first[lane]
    stop = jobs.users.offsets[lane + 1]
    while first < stop and skyline.start[jobs.users.items[first]] != NONE:
        first += 1
    skyline.first[lane] = first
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
        for held in range(jobs.lanes.offsets[job], jobs.lanes.offsets[job + 1]):
            free = skyline.free[jobs.lanes.items[held]]
            start = max(start, free)
            since = since + (free - now)
        score += start - now - since / (jobs.lanes.offsets[job + 1] - jobs.lanes.offsets[job])
        if score < least:
            least = score
            chosen = job
            chosen_start = start
    return chosen, chosen_start


@inlined
def _place(jobs: Jobs, skyline: Skyline, job: int, start: int) -> None:
    skyline.start[job] = start
    end = start + jobs.duration[job]
    for held in range(jobs.lanes.offsets[job], jobs.lanes.offsets[job + 1]):
        skyline.free[jobs.lanes.items[held]] = end
        _wake(skyline, jobs.lanes.items[held], end)
    for arc in range(jobs.successors.offsets[job], jobs.successors.offsets[job + 1]):
        later = jobs.successors.items[arc]
        skyline.ready[later] = max(skyline.ready[later], end + jobs.delay[arc])
        skyline.missing[later] -= 1
        if not skyline.missing[later]:
            for held in range(jobs.lanes.offsets[later], jobs.lanes.offsets[later + 1]):
                _wake(skyline, jobs.lanes.items[held], start)


@inlined
def _wake(skyline: Skyline, lane: int, time: int) -> None:
    if not skyline.queued[lane]:
        skyline.turn[lane] = max(time, skyline.free[lane])
        skyline.queued[lane] = True
        push(skyline.heap, skyline.turn, lane)
