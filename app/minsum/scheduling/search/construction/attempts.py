"""Decides which job of a cluster is placed next, and takes jobs out again when a link is missed.

When a job comes too late for one before it, that one gets a floor and is placed again. The jobs
only look for gaps at first, and take them once all links hold.
"""

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import LONG_AGO
from minsum.scheduling.search.construction.state import Placed, SerialProblem
from minsum.scheduling.search.construction.timelines import Timelines, give_back, near_the_end
from minsum.scheduling.support.kernel import inlined

# The entries of `Placed.attempt`.
AT = 0  # the place in the queue of the job that is being placed
PHASE = 1
LEFT = 2  # placements, until the next leap
LEAPS = 3
LANDED = 4  # the time of the last leap
ENTRIES = 5
# The phases. One that has given up misses links, and keeps every other rule.
LOOKING = 0
TAKING = 1
GIVEN_UP = 2
# A leap goes half of the way to where the lines are free for good, and this one all of it.
LAST_LEAP = 6

u = np.uint64


@inlined
def first_job(jobs: SerialProblem, placed: Placed, cluster: int) -> int:
    """Begins to place a cluster whose jobs are all in the queue."""
    first = jobs.clusters.offsets[u(cluster)]
    stop = jobs.clusters.offsets[u(cluster + 1)]
    _begin(placed, first, stop, LOOKING)
    placed.attempt[LEFT] = jobs.clusters.patience * (stop - first)
    placed.attempt[LEAPS] = 0
    placed.attempt[LANDED] = 0
    return int(placed.queue[u(first)])


@inlined
def next_job(jobs: SerialProblem, lines: Timelines, placed: Placed, cluster: int) -> int:
    """After one job has been placed: the next, or NONE once the cluster is done."""
    attempt = placed.attempt
    first = jobs.clusters.offsets[u(cluster)]
    stop = jobs.clusters.offsets[u(cluster + 1)]
    job = placed.queue[u(attempt[AT])]
    if cluster >= jobs.clusters.first_optional and lateness(jobs, placed, job):
        unplace(placed, job)
        return NONE
    attempt[AT] += 1
    attempt[LEFT] -= 1
    overruns = placed.completion[u(job)] > jobs.clusters.last_end
    if attempt[PHASE] != GIVEN_UP and (overruns or missed_links(jobs, placed, job)):
        is_spent = overruns or attempt[LEFT] <= 0
        begun = placed.start[u(_first_taken(placed, first))]
        _take_out(jobs, lines, placed, first if is_spent else _raise_floors(jobs, placed, job))
        if is_spent:
            _leap(jobs, lines, placed, first, stop, begun)
    elif attempt[AT] == stop:
        if attempt[PHASE] != LOOKING:
            return NONE
        _take_out(jobs, lines, placed, first)
        attempt[PHASE] = TAKING
    return int(placed.queue[u(attempt[AT])])


@inlined
def lateness(jobs: SerialProblem, placed: Placed, job: int) -> int:
    """By how much the job misses its own dates."""
    late_end = placed.completion[u(job)] - jobs.latest_end[u(job)]
    return int(max(0, late_end, placed.start[u(job)] - jobs.latest_start[u(job)]))


@inlined
def missed_links(jobs: SerialProblem, placed: Placed, job: int) -> int:
    """The most by which a placed job of its cluster comes too soon for this one."""
    links = jobs.clusters.links_from
    most = 0
    for side in range(2 * job, 2 * job + 2):
        for entry in range(links.other.offsets[u(side)], links.other.offsets[u(side + 1)]):
            time = time_of(placed, links.other.items[u(entry)])
            if time != LONG_AGO:
                most = max(most, time_of(placed, side) + links.delay[u(entry)] - time)
    return most


@inlined
def time_of(placed: Placed, side: int) -> int:
    """The start or the completion of a job."""
    return int(placed.completion[u(side >> 1)] if side & 1 else placed.start[u(side >> 1)])


@inlined
def unplace(placed: Placed, job: int) -> None:
    """Marks a job as holding nothing and binding nobody."""
    placed.start[u(job)] = LONG_AGO
    placed.completion[u(job)] = LONG_AGO
    placed.setup_time[u(job)] = 0
    placed.change[u(job)] = 0


@inlined
def _begin(placed: Placed, first: int, stop: int, phase: int) -> None:
    for at in range(first, stop):
        job = placed.queue[u(at)]
        unplace(placed, job)
        placed.floor[u(2 * job)] = 0
        placed.floor[u(2 * job + 1)] = 0
    placed.attempt[AT] = first
    placed.attempt[PHASE] = phase


@inlined
def _first_taken(placed: Placed, at: int) -> int:
    """The first job from this place of the queue on that is placed. There must be one."""
    while placed.start[u(placed.queue[u(at)])] == LONG_AGO:
        at += 1
    return int(placed.queue[u(at)])


@inlined
def _raise_floors(jobs: SerialProblem, placed: Placed, job: int) -> int:
    """Holds back the jobs that come too soon for this one. Returns the place of the first."""
    links = jobs.clusters.links_from
    first: int = placed.attempt[AT] - 1
    for side in range(2 * job, 2 * job + 2):
        for entry in range(links.other.offsets[u(side)], links.other.offsets[u(side + 1)]):
            other = links.other.items[u(entry)]
            least = time_of(placed, side) + links.delay[u(entry)]
            if LONG_AGO < time_of(placed, other) < least:
                placed.floor[u(other)] = max(placed.floor[u(other)], least)
                at = placed.attempt[AT] - 1
                while placed.queue[u(at)] != other >> 1:
                    at -= 1
                first = min(first, at)
    return first


@inlined
def _take_out(jobs: SerialProblem, lines: Timelines, placed: Placed, first: int) -> None:
    """Takes out the jobs from this place of the queue on, the last one first."""
    attempt = placed.attempt
    while attempt[AT] > first:
        attempt[AT] -= 1
        job = placed.queue[u(attempt[AT])]
        if attempt[PHASE] == TAKING and placed.start[u(job)] != LONG_AGO:
            mode = placed.mode[u(job)]
            base = jobs.pieces[u(job)]
            for piece in range(base, base + placed.piece_count[u(job)]):
                start = placed.piece_start[u(piece)]
                end = placed.piece_end[u(piece)]
                for entry in range(jobs.lines.offsets[u(mode)], jobs.lines.offsets[u(mode + 1)]):
                    give_back(lines, jobs.lines.items[u(entry)], start, end, jobs.units[u(entry)])
        unplace(placed, job)


@inlined
def _leap(
    jobs: SerialProblem, lines: Timelines, placed: Placed, first: int, stop: int, begun: int
) -> None:
    """Begins again at a time with more room, or gives up where the lines were already free."""
    attempt = placed.attempt
    free = 0
    for at in range(first, stop):
        mode = placed.mode[u(placed.queue[u(at)])]
        for entry in range(jobs.lines.offsets[u(mode)], jobs.lines.offsets[u(mode + 1)]):
            free = max(free, near_the_end(lines, jobs.lines.items[u(entry)], 0))
    if attempt[LANDED] >= free or attempt[LEAPS] == LAST_LEAP:
        _begin(placed, first, stop, GIVEN_UP)
        return
    attempt[LEAPS] += 1
    attempt[LEFT] = jobs.clusters.patience * (stop - first)
    attempt[LANDED] = free if attempt[LEAPS] == LAST_LEAP else min(free, (begun + free + 1) // 2)
    _begin(placed, first, stop, LOOKING)
    for at in range(first, stop):
        placed.floor[u(2 * placed.queue[u(at)])] = attempt[LANDED]
