"""When each mode and each station can work, tabulated for every step up to a horizon."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.structure.lane_usage import availability, usage_of
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Flags, Ints, ints
from minsum.scheduling.support.kernel import inlined

u = np.uint64

Steps = NDArray[np.int32]


class Hours(NamedTuple):
    """What keeps some modes, or a station's setups, from working."""

    pauses: tuple[int, ...]  # the calendars whose breaks they pause over
    avoids: tuple[int, ...]  # the calendars whose breaks they must not meet
    down: tuple[int, ...]  # the rows of `availability` whose downtime they must not meet


class Timetable(NamedTuple):
    """Each table has a row of `horizon` + 1 cells for each of the distinct `Hours`."""

    horizon: int
    worked: Steps  # by time: the working steps before it
    time_of: Steps  # by working step: when it is; the horizon if that is later
    next_stop: Steps  # by time: the first step from it on that no job may hold, or the horizon


@once
def hours_of(problem: Problem) -> tuple[list[Hours], Ints, Ints]:
    """The distinct hours, and the index among them of each mode and of each lane."""
    usage = usage_of(problem)
    has_stops = np.diff(availability(problem, usage).offsets) > 2
    pausing = problem.pausing[usage.mode_job]
    index: dict[Hours, int] = {}
    of_modes = []
    for mode, station in enumerate(orders_of(problem).station[:-1].tolist()):
        calendars = tuple(problem.mode_calendars.row(mode).tolist())
        down = tuple(row for row in (station, len(usage.capacity)) if has_stops[row])
        hours = Hours(calendars, (), down) if pausing[mode] else Hours((), calendars, down)
        of_modes.append(index.setdefault(hours, len(index)))
    of_lanes = []
    for resource in usage.resource.tolist():
        own = problem.resource_calendars[resource : resource + 1]
        hours = Hours(tuple(own[own >= 0].tolist()), (), ())
        of_lanes.append(index.setdefault(hours, len(index)))
    return list(index), ints(of_modes), ints(of_lanes)


def room_by_step(problem: Problem, rows: Ints, horizon: int) -> Steps:
    """For these rows of `availability`, the units that downtime leaves in each step."""
    profiles = availability(problem, usage_of(problem))
    room = np.empty((len(rows), horizon + 1), np.int32)
    for index, row in enumerate(rows):
        _, time, units = profiles.select(ints([row]))
        room[index] = units[np.searchsorted(time, np.arange(horizon + 1), side="right") - 1]
    return room


def timetable_of(problem: Problem, horizon: int) -> Timetable:
    """No job can end after the horizon."""
    all_hours = hours_of(problem)[0]
    in_break = _breaks_by_step(problem, horizon)
    rows = sorted({row for hours in all_hours for row in hours.down})
    is_down = room_by_step(problem, ints(rows), horizon) == 0
    worked, time_of, next_stop = np.zeros((3, len(all_hours), horizon + 1), np.int32)
    for row, hours in enumerate(all_hours):
        stopped = in_break[list(hours.avoids)].any(axis=0)
        stopped |= is_down[np.searchsorted(rows, hours.down)].any(axis=0)
        stopped[horizon] = True
        works = ~stopped & ~in_break[list(hours.pauses)].any(axis=0)
        worked[row, 1:] = np.cumsum(works[:-1])
        time_of[row] = horizon
        time_of[row, : works.sum()] = np.flatnonzero(works)
        stops = np.where(stopped, np.arange(horizon + 1), horizon)
        next_stop[row] = np.minimum.accumulate(stops[::-1])[::-1]
    return Timetable(horizon, worked.ravel(), time_of.ravel(), next_stop.ravel())


def _breaks_by_step(problem: Problem, horizon: int) -> Flags:
    """For each calendar and step, whether it has a break."""
    if not problem.breaks:
        return np.zeros((0, horizon + 1), np.bool_)
    calendars = problem.breaks.until(horizon)
    change = np.zeros((len(calendars.offsets) - 1, horizon + 1), np.int8)
    np.add.at(change, (calendars.owners, np.clip(calendars.start, 0, horizon)), 1)
    np.add.at(change, (calendars.owners, np.clip(calendars.end, 0, horizon)), -1)
    return np.asarray(np.cumsum(change, axis=1) > 0)


@inlined
def soonest(table: Timetable, row: int, time: int, work: int) -> tuple[int, int]:
    """The first start from `time` on, and its end, which is past the horizon if there is none.

    `row` is the first cell of a row, here and below.
    """
    while time < table.horizon:
        step = int(table.worked[u(row + time)])
        start = int(table.time_of[u(row + step)])
        end = int(table.time_of[u(row + min(step + work - 1, table.horizon))]) + 1
        time = int(table.next_stop[u(row + start)])
        if end <= time:
            return start, end
    return table.horizon, table.horizon + 1


@inlined
def latest(table: Timetable, row: int, time: int, work: int) -> tuple[int, int]:
    """The last start, and its end, which is by `time`. Both are -1 if there is none."""
    time = min(time, table.horizon)
    while time > 0 and table.worked[u(row + time)] >= work:
        step = int(table.worked[u(row + time)])
        start = int(table.time_of[u(row + step - work)])
        end = int(table.time_of[u(row + step - 1)]) + 1
        time = int(table.next_stop[u(row + start)])
        if end <= time:
            return start, end
    return -1, -1


@inlined
def after_setup(table: Timetable, row: int, time: int, setup: int) -> int:
    """The first working step after a setup that begins at `time`."""
    return int(table.time_of[u(row + min(table.worked[u(row + time)] + setup, table.horizon))])


@inlined
def before_setup(table: Timetable, row: int, time: int, setup: int) -> int:
    """The last time at which a setup can begin and be done by `time`; or -1."""
    step = table.worked[u(row + time)] - setup
    return min(time, int(table.time_of[u(row + step)])) if step >= 0 else -1
