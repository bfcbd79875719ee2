"""The order of the precedences, and longest paths through them.

The limits that it gives a job hold whenever that job is taken, whichever others are skipped.
"""

import numpy as np

from minsum.scheduling.model.arcs import FINISH, Links
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Flags, Ints, Lists, ints, offsets_of, places
from minsum.scheduling.support.kernel import kernel


@once
def delays_before(problem: Problem) -> Ints:
    """The delay of each entry of `predecessors`."""
    if problem.delay is None:
        return problem.arcs.delay
    return problem.delay[np.argsort(problem.arcs.after, kind="stable")]


def own_latest_starts(problem: Problem) -> Ints:
    """By each job's own dates; near NEVER for a job without any."""
    dates = problem.dates
    return ints(np.minimum(dates.latest_start, dates.latest_end - problem.duration))


def own_latest_ends(problem: Problem) -> Ints:
    """By each job's own dates; NEVER for a job without any."""
    dates = problem.dates
    unbroken_end = np.where(
        never_pauses(problem), dates.latest_start + problem.longest_duration, NEVER
    )
    return ints(np.minimum(dates.latest_end, unbroken_end))


def never_pauses(problem: Problem) -> Flags:
    """Whether each job takes just its mode's duration from its start to its end."""
    unbroken = problem.dates.in_one_piece.copy()
    if problem.breaks:
        job = problem.modes.of_jobs.owners()[problem.mode_calendars.owners()]
        unbroken[job[problem.pausing[job]]] = False
    return unbroken


@once
def earliest_starts(problem: Problem) -> Ints:
    """Each job's own earliest start, or the end of the longest chain before it."""
    own = problem.dates.earliest_start
    if not (problem.links or problem.optional):
        return longest_paths(problem.successors, problem.duration, own, problem.arcs.delay)
    before, after, lead = leads(problem)
    return _along(problem, before, after, lead, own)


@once
def latest_starts(problem: Problem) -> Ints:
    """By the dates of each job and of those after it; above NEVER / 2 without any."""
    own = own_latest_starts(problem)
    if not (problem.links or problem.optional):
        return -_backwards(problem, -own - problem.duration) - problem.duration
    before, after, lead = leads(problem)
    return -_along(problem, after, before, lead, -own)


def leads(problem: Problem) -> tuple[Ints, Ints, Ints]:
    """Two jobs and the least time between their starts, for the links that are always kept."""
    links = Links.of_arcs(problem.arcs).joined(problem.links)
    to_finish = links.after_side == FINISH
    lead = links.delay + problem.duration[links.before] * (links.before_side == FINISH)
    lead -= problem.longest_duration[links.after] * to_finish
    # A job that may pause can start at any time and still end late.
    binds = ~to_finish | never_pauses(problem)[links.after]
    return links.before[binds], links.after[binds], lead[binds]


def _along(problem: Problem, source: Ints, target: Ints, length: Ints, initial: Ints) -> Ints:
    """Longest paths over those arcs whose source is taken whenever their target is."""
    kept = np.flatnonzero(is_taken_with(problem, source, target))
    kept = kept[np.argsort(source[kept], kind="stable")]
    arcs = Lists(offsets_of(np.bincount(source[kept], minlength=len(initial))), target[kept])
    return longest_paths(arcs, np.zeros_like(initial), initial, length[kept])


def is_taken_with(problem: Problem, jobs: Ints, others: Ints) -> Flags:
    """Whether each of the jobs is taken in every schedule that takes the other."""
    job_set = problem.job_set
    return np.asarray((job_set[jobs] == NONE) | (job_set[jobs] == job_set[others]))


def latest_mode_starts(problem: Problem) -> Ints:
    """The same for each mode: a slow one may have to start sooner."""
    job = problem.modes.of_jobs.owners()
    in_time = problem.dates.latest_end[job] - problem.modes.duration
    return ints(np.minimum(latest_starts(problem)[job], in_time))


def tails(problem: Problem) -> Ints:
    """The length of the longest chain of arcs after each job."""
    none = np.zeros_like(problem.duration)
    if not problem.optional:
        return _backwards(problem, none)
    before, after, delay = problem.arcs
    return _along(problem, after, before, problem.duration[after] + delay, none)


def _backwards(problem: Problem, initial: Ints) -> Ints:
    return longest_paths(problem.predecessors, problem.duration, initial, delays_before(problem))


def last_jobs(problem: Problem) -> tuple[Ints, Ints]:
    """Each job and term of it, but for most jobs that have a successor in the same term."""
    job = problem.terms.items
    term = problem.terms.owners()
    arcs = problem.successors
    if problem.optional:
        arcs = arcs.filtered(is_taken_with(problem, arcs.items, arcs.owners()))
    followed = np.flatnonzero(arcs.sizes()[job])
    keys = term * problem.job_count
    inside = np.isin(keys[followed] + arcs.items[arcs.offsets[job[followed]]], keys + job)
    return np.delete(job, followed[inside]), np.delete(term, followed[inside])


def topological(arcs: Lists, order: Ints) -> Ints:
    """The order, with each vertex put off until just after those with an arc to it."""
    if not len(arcs.items):
        return order
    rank = longest_paths(arcs, np.ones_like(order), places(order) * len(order))
    return np.argsort(rank, kind="stable")


def longest_paths(arcs: Lists, length: Ints, initial: Ints, delay: Ints | int = 0) -> Ints:
    """The least values from `initial` up with value[b] >= value[a] + length[a] + delay on arcs."""
    value = ints(initial)
    if len(arcs.items):
        missing = np.bincount(arcs.items, minlength=len(value))
        _relax(arcs, length[arcs.owners()] + delay, value, missing, np.empty_like(value))
    return value


@kernel
def _relax(arcs: Lists, length: Ints, value: Ints, missing: Ints, queue: Ints) -> None:
    size = 0
    for job in range(len(value)):
        if not missing[job]:
            queue[size] = job
            size += 1
    for index in range(len(value)):
        job = queue[index]
        for entry in range(arcs.offsets[job], arcs.offsets[job + 1]):
            later = arcs.items[entry]
            value[later] = max(value[later], value[job] + length[entry])
            missing[later] -= 1
            if not missing[later]:
                queue[size] = later
                size += 1
