"""The serial scheme with unscheduling, and an annealer over its list.

Each job takes its first gap. If that is too late for a maximum delay, the earlier jobs that the
delay ties it to must start later, and the list is placed again from the first of them on.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.search.links.costs import FAR, Times, cost_of
from minsum.scheduling.search.links.network import Network
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.kernel import inlined, inner, kernel
from minsum.scheduling.support.random_numbers import below, exponential, uniform

# How often one job may send others back, before its link counts as missed.
PATIENCE = 12
# So many jobs before a change are placed again in the mean.
REPLACED = 4.0
# Places in `Project.costs`. The best schedule misses no link; the current one may, by MISSED.
CURRENT = 0
BEST = 1
MISSED = 2

u = np.uint64  # an unsigned index spares numba's check for a negative one


class Project(NamedTuple):
    """The current schedule, the best one, and a trial with the profile of its placed jobs."""

    order: Ints  # the jobs by their current starts
    start: Times
    best_start: Times
    costs: Floats  # at CURRENT, BEST and MISSED
    trial_order: Ints
    key: Times  # by which the trial's list is sorted
    placed_at: Times  # -FAR for a job that is not placed
    placed_by: Times  # the same, with FAR for such a job
    not_before: Times
    setbacks: Ints
    time: Ints  # the profile has `room` from each of these times on
    room: Ints
    steps: Ints  # one number: how many steps the profile has
    rng: Ints

    @classmethod
    def of(cls, net: Network, order: Ints, rng: Ints) -> "Project":
        """With nothing placed yet. The first trial's list is about this order."""
        count = len(order)
        start, best_start, key, placed_at, placed_by, not_before = np.zeros((6, count), np.int32)
        start[order] = np.cumsum(net.duration[order])
        slots = len(net.blank_time) + 2 * count + 2
        return cls(
            order=order.copy(),
            start=start,
            best_start=best_start,
            costs=np.full(MISSED + 1, np.inf),
            trial_order=order.copy(),
            key=key,
            placed_at=placed_at,
            placed_by=placed_by,
            not_before=not_before,
            setbacks=np.zeros(count, np.int64),
            time=np.zeros(slots, np.int64),
            room=np.zeros((slots, len(net.guard)), np.int64),
            steps=np.zeros(1, np.int64),
            rng=rng,
        )


@kernel
def anneal(net: Network, project: Project, temperature: float, reach: float, trials: int) -> None:
    """A trial moves one job by about `reach`, with all that its links take along."""
    count = len(project.order)
    for _ in range(trials):
        first = _propose(net, project, reach)
        if project.costs[MISSED]:
            first = 0
        allowed = project.costs[CURRENT] + temperature * exponential(project.rng)
        missed = _place_from(net, project, first, _latest_end(net, allowed))
        if missed == FAR:
            continue
        cost = cost_of(net.costs, project.placed_at) + net.costs.penalty * missed
        if cost > allowed:
            continue
        project.costs[CURRENT] = cost
        project.costs[MISSED] = missed
        for job in range(count):
            project.start[job] = project.placed_at[job]
            project.order[job] = project.trial_order[job]
        _sort(project.order, project.start)
        if not missed and cost < project.costs[BEST]:
            project.costs[BEST] = cost
            for job in range(count):
                project.best_start[job] = project.start[job]


@inner
def _propose(net: Network, project: Project, reach: float) -> int:
    """Makes the trial's list, and returns how many of its first jobs keep their starts."""
    count = len(project.order)
    job = below(project.rng, count)
    shift = 1 + int(reach * exponential(project.rng))
    key = project.key
    if uniform(project.rng) < 0.5:
        moved = np.int32(min(project.start[job] + shift, FAR // 2))
        for other in range(count):
            key[other] = max(project.start[other], moved + net.forward[job, other])
    else:
        moved = np.int32(max(project.start[job] - shift, net.head[job] - 1))
        for other in range(count):
            key[other] = min(project.start[other], moved - net.backward[job, other])
    for index in range(count):
        project.trial_order[index] = project.order[index]
    _sort(project.trial_order, key)
    first = 0
    while first < count and project.trial_order[first] == project.order[first]:
        first += 1
    # Jobs just before the change may have been held back for the sake of those after it.
    return max(0, first - int(REPLACED * exponential(project.rng)))


@inner
def _sort(order: Ints, key: Times) -> None:
    """By insertion, since the order is nearly right."""
    for index in range(1, len(order)):
        job = order[index]
        place = index
        while place and key[u(order[u(place - 1)])] > key[u(job)]:
            order[u(place)] = order[u(place - 1)]
            place -= 1
        order[u(place)] = job


@inlined
def _latest_end(net: Network, allowed: float) -> int:
    """A trial that would end later than this is given up."""
    if net.makespan_weight:
        return int(min(FAR // 2, allowed / net.makespan_weight))
    return FAR // 2


@inner
def _place_from(net: Network, project: Project, first: int, latest_end: int) -> int:
    """Places the trial's list. Returns by how much links are missed, or FAR if it gave up."""
    order = project.trial_order
    _clear(net, project)
    for index in range(first):
        job = order[index]
        _place(net, project, job, project.start[u(job)], 1)
    missed = 0
    index = first
    while index < len(order):
        job = order[u(index)]
        start = _first_gap(net, project, job, _ready(net, project, job))
        if start + net.tail[u(job)] > latest_end:
            return FAR
        excess = _excess(net, project, job, start)
        if excess > 0 and project.setbacks[u(job)] < PATIENCE:
            project.setbacks[u(job)] += 1
            index = _send_back(net, project, index, start)
            continue
        missed += max(0, excess)
        if missed * net.costs.penalty > project.costs[CURRENT]:
            return FAR
        _place(net, project, job, start, 1)
        index += 1
    return min(missed, FAR)


@inlined
def _clear(net: Network, project: Project) -> None:
    for job in range(len(project.order)):
        project.placed_at[job] = -FAR
        project.placed_by[job] = FAR
        project.not_before[job] = net.head[job]
        project.setbacks[job] = 0
    project.steps[0] = len(net.blank_time)
    for step in range(len(net.blank_time)):
        project.time[step] = net.blank_time[step]
        for word in range(len(net.guard)):
            project.room[step, word] = net.blank_room[step, word]


@inlined
def _ready(net: Network, project: Project, job: int) -> int:
    """The first start that the placed jobs allow."""
    ready = project.not_before[u(job)]
    for other in range(len(project.order)):
        ready = max(ready, np.int32(project.placed_at[other] + net.backward[u(job), other]))
    return int(ready)


@inlined
def _excess(net: Network, project: Project, job: int, start: int) -> int:
    """By how much this start is too late for the placed jobs."""
    most = np.int32(-FAR)
    for other in range(len(project.order)):
        most = max(most, np.int32(net.forward[u(job), other] - project.placed_by[other]))
    return int(start + most)


@inner
def _send_back(net: Network, project: Project, index: int, start: int) -> int:
    """Holds back the jobs for which this start is too late. Returns the first one's place."""
    order = project.trial_order
    job = order[u(index)]
    first = index
    for place in range(index - 1, -1, -1):
        other = u(order[place])
        needed = start + net.forward[u(job), other]
        if needed > project.placed_at[other]:
            project.not_before[other] = needed
            first = place
    for place in range(index - 1, first - 1, -1):
        earlier = order[place]
        _place(net, project, earlier, project.placed_at[u(earlier)], -1)
        project.placed_at[u(earlier)] = -FAR
        project.placed_by[u(earlier)] = FAR
    return first


@inlined
def _step_at(project: Project, time: int) -> int:
    """The last step that begins by this time. Most jobs are placed near the profile's end."""
    step: int = project.steps[0] - 2
    while project.time[u(step)] > time:
        step -= 1
    return step


@inlined
def _first_gap(net: Network, project: Project, job: int, start: int) -> int:
    duration = net.duration[u(job)]
    step = _step_at(project, start)
    while duration and project.time[u(step)] < start + duration:
        lacking = 0
        for word in range(len(net.guard)):
            lacking |= net.guard[word] & ~(project.room[u(step), word] - net.demand[u(job), word])
        step += 1
        if lacking:
            start = project.time[u(step)]
    return start


@inner
def _place(net: Network, project: Project, job: int, start: int, sign: int) -> None:
    """Takes the job's units from the profile, or with the sign -1 gives them back."""
    project.placed_at[u(job)] = start
    project.placed_by[u(job)] = start
    first = _split(project, start)
    stop = _split(project, start + net.duration[u(job)])
    for step in range(first, stop):
        for word in range(len(net.guard)):
            project.room[u(step), word] -= sign * net.demand[u(job), word]
    if sign < 0:
        _merge(project, stop)
        if first < stop:
            _merge(project, first)


@inlined
def _split(project: Project, time: int) -> int:
    """The step that begins at this time, which is made if there is none."""
    step = _step_at(project, time)
    if project.time[u(step)] == time:
        return step
    for slot in range(project.steps[0], step, -1):
        _copy_step(project, slot - 1, slot)
    project.steps[0] += 1
    project.time[u(step + 1)] = time
    return step + 1


@inlined
def _merge(project: Project, step: int) -> None:
    """Drops the step if it has the room of the one before."""
    if not step:
        return
    for word in range(project.room.shape[1]):
        if project.room[u(step), word] != project.room[u(step - 1), word]:
            return
    project.steps[0] -= 1
    for slot in range(step, project.steps[0]):
        _copy_step(project, slot + 1, slot)


@inlined
def _copy_step(project: Project, source: int, target: int) -> None:
    project.time[u(target)] = project.time[u(source)]
    for word in range(project.room.shape[1]):
        project.room[u(target), word] = project.room[u(source), word]
