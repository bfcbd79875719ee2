"""How full each resource is over time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Floats, Ints, distinct, ints


class Stretches(NamedTuple):
    """Half-open stretches of time in which units of a resource are taken."""

    resource: Ints
    start: Ints
    end: Ints
    units: Ints


class Changeovers(NamedTuple):
    """The setups that a schedule needs."""

    resource: Ints
    before: Ints  # the job, or NONE
    after: Ints
    duration: Ints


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

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem = problem
        self.schedule = schedule
        self.machines = problem.resources.row_count
        self.plant = self.machines + 1
        own = np.ones(self.machines, np.int64) if problem.capacity is None else problem.capacity
        self.capacity = ints(np.append(own, [max(problem.machine_limit, 1), 1]))
        held = problem.held(schedule).select(schedule.piece_job)
        limited = np.arange(len(schedule.piece_job) if problem.machine_limit else 0)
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
    def changeovers(self) -> Changeovers:
        """The setups between jobs that follow one another on a resource."""
        setups = self.problem.setups
        family = self.problem.family
        found = []
        if setups and family is not None:
            needed = {tuple(row[:3]): row[3] for row in np.column_stack(setups).tolist()}
            use = np.flatnonzero(np.isin(self.uses.resource, distinct(setups.resource)))
            use = use[np.lexsort((self.uses.start[use], self.uses.resource[use]))]
            resource = self.uses.resource[use]
            after = self.job[use]
            before = np.where(np.diff(resource, prepend=NONE) == 0, np.roll(after, 1), NONE)
            left = np.where(before == NONE, NONE, family[before])
            rows = np.column_stack((resource, left, family[after], before, after))
            for *key, first, second in rows[(before == NONE) | (left != NONE)].tolist():
                duration = needed.get(tuple(key))
                if duration:
                    found.append((key[0], first, second, duration))
        return Changeovers(*ints(found).reshape(-1, 4).T)

    def closed_time(self, start: Ints, end: Ints) -> Ints:
        """For how much of each stretch nothing may run."""
        levels = self.levels
        closed = (levels.resource == self.plant) & (levels.lost > 0)
        return levels.time_in(closed, np.full_like(start, self.plant), start, end)

    def busy_shares(self) -> Floats:
        """For each resource, its work as a share of what it offers up to the makespan."""
        levels = self.levels
        uses = self.uses
        makespan = self.schedule.makespan
        size = len(self.capacity)
        work = np.bincount(uses.resource, (uses.end - uses.start) * uses.units.astype(float), size)
        down = np.flatnonzero(levels.lost > 0)
        resource = levels.resource[down]
        start = np.minimum(levels.time[down], makespan)
        end = np.minimum(levels.time[down + 1], makespan)
        units = np.minimum(levels.lost[down], self.capacity[resource]).astype(float)
        lost = np.bincount(resource, units * (end - start - self.closed_time(start, end)), size)
        open_time = makespan - int(self.closed_time(ints([0]), ints([makespan]))[0])
        offered = np.maximum(self.capacity * float(open_time) - lost, np.maximum(work, 1))
        return np.asarray(work / offered)[: self.machines]
