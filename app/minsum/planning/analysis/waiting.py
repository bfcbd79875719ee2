"""What waiting costs, and which resource is to blame for it.

A job is ready once it is released and its predecessors are done. Of the resources that it then
waits with, the one that has no room for it for longest is blamed for that long.
"""

import numpy as np

from minsum.planning.analysis.usage import Levels, Stretches, Usage
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Floats, Ints, distinct, floats, ints

# Each size of demand on a resource takes a pass, so further sizes are rounded down to these.
_MAX_SIZES = 8


def blamed_waiting(usage: Usage) -> tuple[Floats, Floats]:
    """For each use, the time for which it is to blame; and what a step of that costs."""
    problem = usage.problem
    schedule = usage.schedule
    ready, awaited = _ready(problem, schedule)
    since = np.roll(schedule.piece_end, 1)
    since[schedule.offsets[:-1]] = ready
    blocked = _blocked(usage, since[usage.piece])
    longest = np.zeros(len(since), np.int64)
    np.maximum.at(longest, usage.piece, blocked)
    worst = blocked == longest[usage.piece]
    blame = blocked * worst / np.bincount(usage.piece, worst)[usage.piece]
    return floats(blame), _urgency(problem, schedule, awaited)[usage.job]


def _ready(problem: Problem, schedule: Schedule) -> tuple[Ints, Ints]:
    """When each job is ready, and the predecessor that decides it, or NONE."""
    before = problem.successors.owners()
    after = problem.successors.items
    done = schedule.completion[before] + (0 if problem.delay is None else problem.delay)
    ready = np.maximum(problem.release, np.minimum(problem.dates.earliest_start, schedule.start))
    awaited = np.full(problem.job_count, NONE)
    own = ready.copy()
    np.maximum.at(ready, after, done)
    last = (done == ready[after]) & (done > own[after])
    awaited[after[last]] = before[last]
    return ready, awaited


def _urgency(problem: Problem, schedule: Schedule, awaited: Ints) -> Floats:
    """The weight of the terms that end when they do because of each job. One on time has none."""
    completion = schedule.completion
    term = problem.terms.owners()
    member = problem.terms.items
    ends = problem.term_completion(completion)
    weight = problem.term_weight
    if problem.term_due is not None:
        weight = weight * (ends > problem.term_due)
    last = completion[member] == ends[term]
    shares = last * (weight / np.bincount(term, last))[term]
    urgency = np.bincount(member, shares, problem.job_count).tolist()
    waiting = np.flatnonzero(awaited != NONE)
    waiting = waiting[np.argsort(-schedule.start[waiting])]
    for job, before in zip(waiting.tolist(), awaited[waiting].tolist(), strict=True):
        urgency[before] += urgency[job]
    return floats(urgency)


def _blocked(usage: Usage, since: Ints) -> Ints:
    """For each use, how long its resource had no room for it between `since` and its start."""
    uses = usage.uses
    levels = _with_setups(usage)
    capacity = usage.capacity[levels.resource]
    room = capacity - levels.load - levels.lost
    size_class = _size_classes(uses)
    blocked = np.zeros(len(since), np.int64)
    for each in distinct(size_class).tolist():
        use = np.flatnonzero(size_class == each)
        least = usage.capacity.copy()
        np.minimum.at(least, uses.resource[use], uses.units[use])
        full = room < least[levels.resource]
        blocked[use] = levels.time_in(full, uses.resource[use], since[use], uses.start[use])
    return blocked


def _with_setups(usage: Usage) -> Levels:
    resource, _, after, duration = usage.changeovers
    if not len(resource):
        return usage.levels
    end = usage.schedule.start[after]
    setups = Stretches(resource, end - duration, end, np.ones_like(end))
    return Levels(Stretches(*map(np.concatenate, zip(usage.uses, setups, strict=True))), usage.down)


def _size_classes(uses: Stretches) -> Ints:
    """Ranks each use among the different demands on its resource."""
    width = int(uses.units.max(initial=0)) + 1
    own = uses.resource * width + uses.units
    keys = distinct(own)
    first = np.searchsorted(keys, uses.resource * width)
    count = np.searchsorted(keys, (uses.resource + 1) * width) - first
    return ints((np.searchsorted(keys, own) - first) * np.minimum(count, _MAX_SIZES) // count)
