"""How full each resource is over time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.calendars import Calendars
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.setup_time import NeededSetups
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists, distinct, ints


class Stretches(NamedTuple):
    """Half-open stretches of time in which units of a resource are taken."""

    resource: Ints
    start: Ints
    end: Ints
    units: Ints


class Levels:
    """Step functions by resource. Segment i lasts from `time[i]` until the next of its resource."""

    def __init__(self, used: Stretches, down: Stretches) -> None:
        # Segment 0 is of no resource, so that every moment has a segment at or before it.
        resource = np.concatenate(([NONE], *[used.resource] * 2, *[down.resource] * 2))
        time = np.concatenate(([0], used.start, used.end, down.start, down.end))
        change = np.concatenate(([0], used.units, -used.units, down.units, -down.units))
        self._times, rank = np.unique(time, return_inverse=True)
        keys = resource * len(self._times) + rank
        order = np.argsort(keys)
        last = np.append(np.diff(keys[order]) != 0, True)
        by_job = order <= 2 * len(used.units)
        self._keys = keys[order[last]]
        self.resource = resource[order[last]]
        self.time = time[order[last]]
        self.load: Ints = np.cumsum(change[order] * by_job)[last]
        self.lost: Ints = np.cumsum(change[order] * ~by_job)[last]

    def at(self, resource: Ints, time: Ints) -> Ints:
        """The segment that holds each moment.

        Before a resource's first segment that is another resource's last, in which all is free.
        """
        keys = resource * len(self._times) + np.searchsorted(self._times, time, "right") - 1
        return ints(np.searchsorted(self._keys, keys, "right") - 1)

    def time_in(self, chosen: Flags, resource: Ints, start: Ints, end: Ints) -> Ints:
        """How much of each stretch lies in chosen segments, of which none is a resource's last."""
        lengths = np.diff(self.time, append=0) * chosen
        before = np.cumsum(lengths) - lengths  # it may overflow, but differences stay right

        def until(time: Ints) -> Ints:
            segment = self.at(resource, time)
            return ints(before[segment] + (time - self.time[segment]) * chosen[segment])

        return until(end) - until(start)


class Usage:
    """What a schedule takes of each resource over time, and what downtime takes.

    The limit on parallel jobs counts as one more resource, and the open plant as another.
    """

    def __init__(self, problem: Problem, schedule: Schedule, now: int = 0) -> None:
        self.problem = problem
        self.now = now  # what came before is not in the schedule
        self.schedule = schedule
        self.machines = problem.resources.row_count
        self.plant = self.machines + 1
        own = np.ones(self.machines, np.int64) if problem.capacity is None else problem.capacity
        self.capacity = ints(np.append(own, [max(problem.machine_limit, 1), 1]))
        held = problem.held(schedule).select(schedule.piece_job)
        takes_time = schedule.piece_start < schedule.piece_end
        limited = np.flatnonzero(takes_time & bool(problem.machine_limit))
        self.piece = np.concatenate((held.resources.owners(), limited))  # of each use
        self.job = schedule.piece_job[self.piece]
        self.uses = Stretches(
            np.concatenate((held.resources.items, np.full_like(limited, self.machines))),
            schedule.piece_start[self.piece],
            schedule.piece_end[self.piece],
            np.concatenate((held.units, np.ones_like(limited))),
        )
        self.down = Stretches(*(problem.downtime or [ints([])] * 4))
        self.down = self.down._replace(
            resource=np.where(self.down.resource == NONE, self.plant, self.down.resource)
        )
        self.levels = Levels(self.uses, self.down)

    @cached_property
    def worked(self) -> Schedule:
        """The schedule with its pauses cut out."""
        return self.problem.worked(self.schedule)

    @cached_property
    def setups(self) -> NeededSetups:
        """The setups between jobs that follow one another on a resource."""
        if not self.problem.setups:
            return NeededSetups(*[ints([])] * 4)
        return self.problem.needed_setups(self.schedule)

    def working_steps(self, resource: Ints, time: Ints) -> Ints:
        """For each resource and time, the steps before that time in which it has no break."""
        if not self.problem.breaks:
            return time
        return self._breaks.open_steps(self._calendar[resource], time)

    def is_closed(self, time: Ints) -> Flags:
        """Whether nothing may run in each of these steps."""
        levels = self.levels
        segment = levels.at(np.full_like(time, self.plant), time)
        return np.asarray(levels.lost[segment] > 0)

    def busy_shares(self) -> Floats:
        """For each resource, its work as a share of what it offers from now to the makespan."""
        levels = self.levels
        uses = self.uses
        size = len(self.capacity)
        makespan = max(self.schedule.makespan, self.now)
        # A job that pauses has one piece.
        lengths = uses.end - uses.start - self.problem.paused_steps(self.schedule)[self.job]
        work = np.bincount(uses.resource, lengths * uses.units.astype(float), size)
        down = np.flatnonzero(levels.lost > 0)
        resource = levels.resource[down]
        start = self._open_steps(resource, np.clip(levels.time[down], self.now, makespan))
        end = self._open_steps(resource, np.clip(levels.time[down + 1], self.now, makespan))
        units = np.minimum(levels.lost[down], self.capacity[resource]).astype(float)
        lost = np.bincount(resource, units * (end - start), size)
        open_time = self._open_steps(np.arange(size), np.full(size, makespan)).astype(float)
        open_time -= self._open_steps(np.arange(size), np.full(size, self.now))
        offered = np.maximum(self.capacity * open_time - lost, np.maximum(work, 1))
        return np.asarray(work / offered)[: self.machines]

    def _open_steps(self, resource: Ints, time: Ints) -> Ints:
        """Like `working_steps`, but also without the steps in which nothing may run."""
        return self._breaks_and_closures.open_steps(self._calendar[resource], time)

    @cached_property
    def _calendar(self) -> Ints:
        """Each resource's list in `_breaks`. List 0 is for those without breaks."""
        calendars = np.append(self.problem.resource_calendars, [NONE, NONE])
        return ints(np.unique(calendars, return_inverse=True)[1])

    @cached_property
    def _breaks(self) -> Calendars:
        """The breaks up to the makespan, for each calendar that a resource has."""
        if not self.problem.breaks:
            return Calendars(ints([0, 0]), ints([]), ints([]))
        offsets, start, end = self.problem.breaks.until(self.schedule.makespan)
        calendars = distinct(np.append(self.problem.resource_calendars, NONE))[1:]
        own = Lists(offsets, np.arange(len(start))).select(calendars)
        return Calendars(ints(np.append(0, own.offsets)), start[own.items], end[own.items])

    @cached_property
    def _breaks_and_closures(self) -> Calendars:
        breaks = self._breaks
        count = len(breaks.offsets) - 1
        down = self.down
        closed = np.flatnonzero(
            (down.resource == self.plant) & (down.start < self.schedule.makespan)
        )
        return Calendars.of(
            np.concatenate((breaks.owners, np.repeat(np.arange(count), len(closed)))),
            np.concatenate((breaks.start, np.tile(down.start[closed], count))),
            np.concatenate((breaks.end, np.tile(down.end[closed], count))),
            count,
        )
