"""Splits a case whose LP has a solution that is no schedule, into cases that rule it out."""

import math
from typing import NamedTuple

from minsum.scheduling.exact.preemptive.model import Arc, Model
from minsum.scheduling.exact.preemptive.program import Case, Event, Solution, Time
from minsum.scheduling.exact.preemptive.sets import members


class Reading(NamedTuple):
    """What a solution gives each job of a case."""

    modes: dict[int, int]  # for each job, the one that does the greatest share of its work
    mixed: list[tuple[Time, int]]  # the work that a job then lacks, and the job
    broken: list[tuple[Time, Arc]]  # the work that a job does too early, and the arc that says so


def read(model: Model, case: Case, solution: Solution, noise: Time) -> Reading:
    reading = Reading({}, [], [])
    placed = {(event.job, event.delay) for event in case.events}
    completion: dict[int, Time] = {}
    for job in model.order:
        if not case.jobs >> job & 1:
            continue
        modes = members(model.modes[job] & case.modes)
        mode = modes[0]
        if len(modes) > 1:
            work = {mode: _work(solution, mode) for mode in modes}
            mode = max(modes, key=lambda mode: (work[mode] + noise) / model.duration[mode])
            if work[mode] + noise < model.duration[mode]:
                reading.mixed.append((model.duration[mode] - work[mode], job))
        reading.modes[job] = mode
        if not (model.ancestors[job] or model.descendants[job]):
            continue
        waits = [(completion[arc.before] + arc.delay, arc) for arc in model.arcs_to[job]]
        waits = [(time, arc) for time, arc in waits if (arc.before, arc.delay) not in placed]
        ready = max(waits)[0] if waits else 0
        completion[job], left = _run(solution, mode, ready, model.duration[mode], noise)
        if waits and left > noise:
            reading.broken.append((left, max(waits)[1]))
    return reading


def _work(solution: Solution, mode: int) -> Time:
    return sum(slot.length for slot in solution.slots if slot.modes >> mode & 1)


def _run(solution: Solution, mode: int, ready: Time, left: Time, noise: Time) -> tuple[Time, Time]:
    """When a mode that waits until `ready` ends in its slots, and the work that is left then."""
    time = ready
    for _, modes, start, length in solution.slots:
        if modes >> mode & 1 and start + length > ready and left > noise:
            time = max(start, ready)
            step = min(left, start + length - time)
            time += step
            left -= step
    return time, left


def by_rules(model: Model, case: Case, reading: Reading) -> list[Case] | None:
    """By a job's mode, or by where an arc begins or ends. None if the solution keeps all that."""
    # The new cases have other columns. Without the limits they merely hold more schedules.
    case = case._replace(limits=())
    if reading.mixed:
        _, job = max(reading.mixed)
        others = case.modes & ~model.modes[job]
        modes = members(case.modes & model.modes[job])
        return [case._replace(modes=others | 1 << mode) for mode in modes]
    if not reading.broken:
        return None
    before, _, delay = max(reading.broken)[1]
    if all(event.job != before for event in case.events):
        earliest = model.earliest_start[before] + int(model.problem.duration[before])
        closes = model.ancestors[before] | 1 << before
        event = Event(0, earliest, model.horizon, closes, model.descendants[before], job=before)
        return _insertions(model, case, event, 1 << before, 1 << before)
    opens = 0
    for lag in model.lags:
        if (lag.before, lag.delay) == (before, delay):
            opens |= model.descendants[lag.after] | 1 << lag.after
    end = next(event for event in case.events if (event.job, event.delay) == (before, 0))
    event = Event(0, end.earliest + delay, end.latest + delay, opens=opens, job=before, delay=delay)
    return _insertions(model, case, event, 0, opens)


def _insertions(model: Model, case: Case, event: Event, opened: int, unclosed: int) -> list[Case]:
    """A case for each place that the event can have among the others, and for each period.

    It follows its job's earlier events and those that open a job of `opened`. It precedes those
    that close a job of `unclosed`.
    """
    events = case.events
    first = 0
    last = len(events)
    for index, other in enumerate(events):
        if other.opens & opened or (other.job == event.job and other.delay < event.delay):
            first = index + 1
        if other.closes & unclosed:
            last = min(last, index)
    cases = []
    for index in range(first, last + 1):
        lowest = events[index - 1].period if index else 0
        highest = events[index].period if index < len(events) else len(model.periods) - 1
        for number in range(lowest, highest + 1):
            period = model.periods[number]
            earliest = max(event.earliest, period.start)
            latest = min(event.latest, period.end)
            # A time on a date counts for the period that ends there, in which its job has to run.
            runs = event.delay or period.in_time & case.modes & model.modes[event.job]
            if runs and max(earliest, period.start + 1) <= latest:
                placed = event._replace(period=number, earliest=earliest, latest=latest)
                cases.append(case._replace(events=(*events[:index], placed, *events[index:])))
    return cases


def by_times(case: Case, solution: Solution, noise: Time) -> list[Case] | None:
    """By the first event that lies between two steps, if there is one."""
    for index, (event, time) in enumerate(zip(case.events, solution.times, strict=True)):
        if _is_fraction(time, noise) and event.earliest < time < event.latest:
            sides = [
                event._replace(latest=math.floor(time)),
                event._replace(earliest=math.ceil(time)),
            ]
            before = case.events[:index]
            after = case.events[index + 1 :]
            return [case._replace(events=(*before, side, *after)) for side in sides]
    return None


def by_lengths(model: Model, case: Case, solution: Solution, noise: Time) -> list[Case] | None:
    """By the shortest slot whose length is not whole, if there is one."""
    limits = {column: (least, most) for column, least, most in case.limits}
    for column, _, _, length in sorted(solution.slots, key=lambda slot: slot.length):
        least, most = limits.get(column, (0, model.horizon))
        if _is_fraction(length, noise) and least < length < most:
            others = tuple(limit for limit in case.limits if limit[0] != column)
            sides = [(column, least, math.floor(length)), (column, math.ceil(length), most)]
            return [case._replace(limits=(*others, side)) for side in sides]
    return None


def _is_fraction(time: Time, noise: Time) -> bool:
    return noise < time % 1 < 1 - noise
