"""When downtime keeps a job from running, given the units that it needs."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.modes import Demands
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.support.arrays import Flags, Ints, Lists, distinct, ints, offsets_of


class Stops(NamedTuple):
    """Half-open stretches in which a job cannot run. They are sorted, and never touch."""

    start: Ints
    end: Ints

    def first_after(self, time: Ints) -> Ints:
        """For each time, the first stop that is not over yet, or else the number of stops."""
        return np.searchsorted(self.end, time, side="right")

    def room_from(self, time: Ints) -> Ints:
        """For each time, how long a job can run from then on."""
        next_stop = np.append(self.start, NEVER)[self.first_after(time)]
        return ints(np.maximum(next_stop - time, 0))

    def longest_room_after(self, time: Ints) -> Ints:
        """For each time, the longest stretch between then and the last stop, which lies later."""
        gaps = self.start[1:] - self.end[:-1]
        longest_gap = np.maximum.accumulate(gaps[::-1])[::-1]
        later = np.append(longest_gap, (0, 0))[self.first_after(time)]
        return ints(np.maximum(self.room_from(time), later))


class Ahead(NamedTuple):
    """For pairs of a resource and a time, the shortages that are not over by then."""

    remaining: Ints
    start: Ints  # of the first, or else NEVER
    end: Ints
    longest_gap: Ints  # between two of them, or else 0


class Shortages:
    """For each resource, the stretches in which downtime takes some of its units.

    The whole plant counts as one more resource, `plant`, of which every job needs the only unit.
    """

    def __init__(self, problem: Problem) -> None:
        downtime = problem.downtime
        assert downtime
        self.plant = problem.resources.row_count
        capacity = np.ones(self.plant + 1, np.int64)
        if problem.capacity is not None:
            capacity[:-1] = problem.capacity
        resource = np.tile(np.where(downtime.resource == NONE, self.plant, downtime.resource), 2)
        time = np.concatenate((downtime.start, downtime.end))
        order = np.lexsort((time, resource))
        resource = resource[order]
        time = time[order]
        lost = np.cumsum(np.concatenate((downtime.units, -downtime.units))[order])
        kept = np.flatnonzero((lost[:-1] > 0) & (time[:-1] < time[1:]))
        resource = resource[kept]
        self._start = time[kept]
        self._end = time[kept + 1]
        self._left = np.maximum(capacity[resource] - lost[kept], 0)
        offsets = offsets_of(np.bincount(resource, minlength=len(capacity)))
        self._of_resource = Lists(offsets, np.arange(len(kept)))
        self._fewest = capacity
        np.minimum.at(self._fewest, resource, self._left)
        # The most units that any shortage leaves of each resource.
        self.most_left = np.zeros(len(capacity), np.int64)
        np.maximum.at(self.most_left, resource, self._left)
        self._longest_gap = _longest_gaps(resource, self._start, self._end)
        # When each resource is at its fewest units for the last time.
        self.worst_end = np.zeros(len(capacity), np.int64)
        worst = self._left == self._fewest[resource]
        np.maximum.at(self.worst_end, resource[worst], self._end[worst])
        # A resource and an end as one sorted key. Ends are ranked, so that it fits in 64 bits.
        self._ends = distinct(self._end)
        self._keys = resource * len(self._ends) + np.searchsorted(self._ends, self._end)

    def affected(self, demands: Demands) -> Demands:
        """Of each row's demands and the plant, those that downtime sometimes leaves unmet."""
        unmet = demands.units > self._fewest[demands.resources.items]
        offsets = offsets_of(unmet)[demands.resources.offsets]
        resources = demands.resources.items[unmet]
        units = demands.units[unmet]
        if self._fewest[self.plant] == 0:
            resources = np.insert(resources, offsets[1:], self.plant)
            units = np.insert(units, offsets[1:], 1)
            offsets = offsets + np.arange(len(offsets))
        return Demands(Lists(offsets, resources), units)

    def count(self, resources: Ints) -> int:
        offsets = self._of_resource.offsets
        return int((offsets[resources + 1] - offsets[resources]).sum())

    def ahead(self, resource: Ints, time: Ints) -> Ahead:
        rank = np.searchsorted(self._ends, time, side="right")
        first = np.searchsorted(self._keys, resource * len(self._ends) + rank)
        remaining = self._of_resource.offsets[resource + 1] - first
        first = np.where(remaining > 0, first, len(self._keys))
        return Ahead(
            remaining,
            np.append(self._start, NEVER)[first],
            np.append(self._end, NEVER)[first],
            np.append(self._longest_gap, 0)[first],
        )

    def stops(self, resources: Ints, units: Ints) -> Stops:
        """When at least one of these resources has fewer than its `units` left."""
        short, _ = self._below(resources, units)
        if not len(short):
            return Stops(short, short)
        short = short[np.argsort(self._start[short], kind="stable")]
        start = self._start[short]
        reach = np.maximum.accumulate(self._end[short])
        apart: Flags = start[1:] > reach[:-1]
        return Stops(start[np.append(True, apart)], reach[np.append(apart, True)])

    def last_ends(self, resources: Ints, units: Ints) -> tuple[Ints, Ints]:
        """For each of these demands, when its last stop ends, and the one before that or else 0."""
        short, demand = self._below(resources, units)
        end = self._end[short]
        last = np.zeros(len(resources), np.int64)
        np.maximum.at(last, demand, end)
        resumes = (demand[1:] == demand[:-1]) & (self._start[short][1:] > end[:-1])
        before_last = np.zeros_like(last)
        np.maximum.at(before_last, demand[:-1][resumes], end[:-1][resumes])
        return last, before_last

    def _below(self, resources: Ints, units: Ints) -> tuple[Ints, Ints]:
        """The shortages that leave too few units, and for each its position in `resources`."""
        chosen = self._of_resource.select(resources)
        demand = chosen.owners()
        too_few = self._left[chosen.items] < units[demand]
        return chosen.items[too_few], demand[too_few]


def _longest_gaps(resource: Ints, start: Ints, end: Ints) -> Ints:
    """For each shortage, the longest gap between two of its resource's from this one on."""
    gap = np.zeros_like(start)
    gap[:-1] = np.where(resource[1:] == resource[:-1], start[1:] - end[:-1], 0)
    lengths, rank = np.unique(gap, return_inverse=True)
    # Lowering each resource's ranks below those before it restarts the running maximum.
    lowered = resource * len(lengths)
    return ints(lengths[np.maximum.accumulate((rank - lowered)[::-1])[::-1] + lowered])
