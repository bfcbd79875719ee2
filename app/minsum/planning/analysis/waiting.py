"""What waiting costs, and which resource is to blame for it.

A job is ready once it is released and its links let it start. Of the resources that it then waits
with, the one that has no room for it for longest is blamed for that long. A resource has no room
in its breaks.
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
    ready, awaited = readiness(problem, schedule)
    since = np.roll(schedule.piece_end, 1)
    since[schedule.offsets[:-1]] = ready
    blocked = _blocked(usage, since[usage.piece])
    longest = np.zeros(len(since), np.int64)
    np.maximum.at(longest, usage.piece, blocked)
    worst = blocked == longest[usage.piece]
    blame = blocked * worst / np.bincount(usage.piece, worst)[usage.piece]
    return floats(blame), _urgency(problem, schedule, awaited)[usage.job]


def readiness(problem: Problem, schedule: Schedule) -> tuple[Ints, Ints]:
    """When each job is ready, and the predecessor that decides it, or NONE."""
    links = problem.all_links
    binds = (links.is_maximum == 0) & schedule.taken[links.before] & schedule.taken[links.after]
    before = links.before[binds]
    after = links.after[binds]
    done = schedule.start[after] + np.minimum(links.shortfall(schedule)[binds], 0)
    ready = np.maximum(problem.release, np.minimum(problem.dates.earliest_start, schedule.start))
    awaited = np.full(problem.job_count, NONE)
    own = ready.copy()
    np.maximum.at(ready, after, done)
    last = (done == ready[after]) & (done > own[after])
    awaited[after[last]] = before[last]
    return ready, awaited


def _urgency(problem: Problem, schedule: Schedule, awaited: Ints) -> Floats:
    """The weight of the terms that end when they do because of each job. One on time has none."""
    completion = schedule.counted_completion
    term = problem.terms.owners()
    member = problem.terms.items
    ends = problem.term_completion(completion)
    terms = problem.objective_terms
    lateness = np.maximum(ends - terms.due, 0)
    # The fixed cost of a late term is spread over the steps by which it is late.
    weight = (terms.weight + terms.late_costs / np.maximum(lateness, 1)) * (lateness > 0)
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
    levels = _in_working_steps(usage)
    start = usage.working_steps(uses.resource, since)
    end = usage.working_steps(uses.resource, uses.start)
    capacity = usage.capacity[levels.resource]
    room = capacity - levels.load - levels.lost
    size_class = _size_classes(uses)
    blocked = (uses.start - since) - (end - start)
    for each in distinct(size_class).tolist():
        use = np.flatnonzero(size_class == each)
        least = usage.capacity.copy()
        np.minimum.at(least, uses.resource[use], uses.units[use])
        full = room < least[levels.resource]
        blocked[use] += levels.time_in(full, uses.resource[use], start[use], end[use])
    return blocked


def _in_working_steps(usage: Usage) -> Levels:
    """The levels with the setups, and with each resource's time counted without its breaks."""
    resource, _, after, duration = usage.setups
    if not len(resource) and not usage.problem.breaks:
        return usage.levels

    def converted(stretches: Stretches) -> Stretches:
        start = usage.working_steps(stretches.resource, stretches.start)
        end = usage.working_steps(stretches.resource, stretches.end)
        return stretches._replace(start=start, end=end)

    end = usage.working_steps(resource, usage.schedule.start[after])
    setups = Stretches(resource, end - duration, end, np.ones_like(end))
    taken = Stretches(*map(np.concatenate, zip(converted(usage.uses), setups, strict=True)))
    return Levels(taken, converted(usage.down))


def _size_classes(uses: Stretches) -> Ints:
    """Ranks each use among the different demands on its resource."""
    width = int(uses.units.max(initial=0)) + 1
    own = uses.resource * width + uses.units
    keys = distinct(own)
    first = np.searchsorted(keys, uses.resource * width)
    count = np.searchsorted(keys, (uses.resource + 1) * width) - first
    return ints((np.searchsorted(keys, own) - first) * np.minimum(count, _MAX_SIZES) // count)
