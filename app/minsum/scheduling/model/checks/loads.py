"""Whether more runs at some moment than there are machines or units for."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.checks.violation import Rule, Violation
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, Downtime
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Ints

# Jobs that one violation names.
MAX_NAMED = 20


def machines(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    if not problem.machine_limit:
        return
    order = np.argsort(schedule.piece_start, kind="stable")
    start = schedule.piece_start[order]
    ended = np.searchsorted(np.sort(schedule.piece_end), start, side="right")
    for at in np.flatnonzero(np.arange(len(start)) - ended >= problem.machine_limit):
        yield Violation(Rule.MACHINES, (int(schedule.piece_job[order[at]]),), int(start[at]))


def capacities(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    """Each moment from which a resource is asked for more than its downtime leaves."""
    if problem.capacity is None and not problem.downtime:
        return
    held = problem.held(schedule).select(schedule.piece_job)
    piece, none = held.resources.owners(), np.zeros(0, np.int64)
    used = Downtime(
        held.resources.items, schedule.piece_start[piece], schedule.piece_end[piece], held.units
    )
    down = problem.downtime or Downtime(none, none, none, none)
    down = Downtime(*(column[down.resource != NONE] for column in down))
    resource, time, load, lost = _levels(used, down)
    capacity = np.ones_like(load) if problem.capacity is None else problem.capacity[resource]
    # Two jobs on a resource of one unit are named as a pair, by `overlaps`.
    crowded = (load > capacity) & (capacity > 1)
    starved = (lost > 0) & (load > np.maximum(capacity - lost, 0)) & ~crowded
    grew = (np.diff(load, prepend=0) > 0) | (np.diff(lost, prepend=0) > 0)
    for at in np.flatnonzero((crowded | starved) & grew):
        running = (used.resource == resource[at]) & (used.start <= time[at]) & (time[at] < used.end)
        jobs = tuple(schedule.piece_job[piece[running]][:MAX_NAMED].tolist())
        rule = Rule.CAPACITY if crowded[at] else Rule.DOWNTIME
        yield Violation(rule, jobs, int(time[at]), int(resource[at]))


def _levels(used: Downtime, down: Downtime) -> tuple[Ints, Ints, Ints, Ints]:
    """Each resource and time at which something changes, and the units in use and lost by then."""
    resource = np.concatenate((used.resource, used.resource, down.resource, down.resource))
    time = np.concatenate((used.start, used.end, down.start, down.end))
    change = np.concatenate((used.units, -used.units, down.units, -down.units))
    order = np.lexsort((time, resource))
    resource, time, change = resource[order], time[order], change[order]
    by_job = order < 2 * len(used.units)
    last = np.flatnonzero(np.diff(resource, append=NONE) | np.diff(time, append=0))
    load, lost = np.cumsum(change * by_job), np.cumsum(change * ~by_job)
    return resource[last], time[last], load[last], lost[last]


def closures(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    """Each piece that runs while the whole plant is down."""
    if not problem.downtime or not (plant := problem.downtime.resource == NONE).any():
        return
    order = np.argsort(problem.downtime.start[plant])
    start = problem.downtime.start[plant][order]
    reach = np.maximum.accumulate(problem.downtime.end[plant][order])
    first = np.searchsorted(reach, schedule.piece_start, side="right")
    for piece in np.flatnonzero(first < np.searchsorted(start, schedule.piece_end)):
        time = int(max(schedule.piece_start[piece], start[first[piece]]))
        yield Violation(Rule.DOWNTIME, (int(schedule.piece_job[piece]),), time)
