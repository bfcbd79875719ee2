"""Finds where running jobs go on: at `now`, or as soon as their resources allow."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from minsum.clock.weeks import Stretch
from minsum.instance.floor import Floor, SetupTable
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Flags, Ints, ints


class Resumed(NamedTuple):
    """Where the running jobs go on."""

    stretches: dict[int, Stretch]  # by job
    # Rows of resource, start, end and units: where a job that waits keeps others off its resource.
    downtime: list[tuple[int, int, int, int]]


def resume(problem: Problem, now: int, remaining: dict[int, int]) -> Resumed:
    """`remaining` has each running job's work. The job that is listed first goes on first."""
    until = now + max(remaining.values(), default=0)
    while True:
        placer = _Placer(problem, Floor(problem, until), now, len(remaining))
        for job, work in remaining.items():
            placer.place(job, work)
        last_end = int(placer.end.max(initial=0))
        if last_end <= until or not problem.breaks:
            return placer.resumed
        until = 2 * last_end - now  # there may be breaks that it did not know of


class _Placer:
    """Places jobs one after another. Each has only one mode."""

    def __init__(self, problem: Problem, floor: Floor, now: int, count: int) -> None:
        self._problem = problem
        self._floor = floor
        self._now = now
        self._setups = SetupTable(problem)
        self._capacity = problem.capacities.tolist()
        # Of the jobs so far, in the order of placing. The rest of the rows are empty stretches.
        self._job = np.zeros(count, np.int64)
        self._start = np.zeros(count, np.int64)
        self.end = np.zeros(count, np.int64)
        # By resource, with NONE for the machines: rows of start, end and units, and their sum.
        self._uses: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self._units: dict[int, int] = defaultdict(int)
        self._last_job: dict[int, int] = {}
        self.resumed = Resumed({}, [])

    def place(self, job: int, work: int) -> None:
        mode = int(self._problem.modes.offsets[job])
        needs = self._floor.needs(mode)
        alone = [resource for resource, _ in needs if self._capacity[resource] == 1]
        shared = [need for need in needs if self._capacity[need[0]] > 1]
        if self._problem.machine_limit:
            shared.append((NONE, 1))
        breaks = self._floor.breaks(mode)
        stops = self._floor.stops(mode)
        rivals = self._rivals(job)
        start = None
        earliest = max([self._now, *(self._set_up(resource, job) for resource in alone)])
        while start != earliest:
            start = breaks.next_work(earliest)
            end = breaks.work_end(start, work)
            stop_start, earliest = stops.first_after(start)
            if stop_start >= end:
                in_the_way = rivals & (self._start < end) & (self.end > start)
                earliest = int(self.end[in_the_way].max(initial=start))
                earliest = max([earliest, *(self._room(*need, start, end) for need in shared)])
        self._keep(job, (earliest, end), alone, shared)

    def _keep(
        self, job: int, stretch: Stretch, alone: list[int], shared: list[tuple[int, int]]
    ) -> None:
        row = len(self.resumed.stretches)
        self._job[row] = job
        self._start[row], self.end[row] = stretch
        for resource in alone:
            free = self._free(resource)
            if self._floor.of_resource(resource, with_stops=True).work_between(free, stretch[0]):
                self.resumed.downtime.append((resource, free, stretch[0], 1))
            self._last_job[resource] = job
        for resource, units in shared:
            self._uses[resource].append((*stretch, units))
            self._units[resource] += units
        self.resumed.stretches[job] = stretch

    def _free(self, resource: int) -> int:
        """When a resource of one unit is done with the jobs so far."""
        if resource not in self._last_job:
            return self._now
        return self.resumed.stretches[self._last_job[resource]][1]

    def _set_up(self, resource: int, job: int) -> int:
        """When a resource of one unit is ready for the job. For its first, it is set up already."""
        if resource not in self._last_job:
            return self._now
        setup = self._setups.between(resource, self._last_job[resource], job)
        return self._floor.of_resource(resource).work_end(self._free(resource), setup)

    def _rivals(self, job: int) -> Flags:
        """Which of the jobs so far conflict with this one as a pair or by their spans."""
        problem = self._problem
        low = np.maximum(problem.span_start[self._job], problem.span_start[job])
        high = np.minimum(problem.span_end[self._job], problem.span_end[job])
        return np.asarray((low < high) | np.isin(self._job, problem.neighbours.row(job)))

    def _room(self, resource: int, units: int, start: int, end: int) -> int:
        """`start` if so many units are free until `end`, and else the next time worth trying."""
        capacity = self._problem.machine_limit if resource == NONE else self._capacity[resource]
        downtime = self._downtime(resource, start, end)
        if self._units[resource] + units + downtime[:, 2].sum() <= capacity:
            return start
        uses = np.concatenate((ints(self._uses[resource]).reshape(-1, 3), downtime))
        uses = uses[(uses[:, 0] < end) & (uses[:, 1] > start)]
        time = np.concatenate((uses[:, 1], uses[:, 0]))
        change = np.concatenate((-uses[:, 2], uses[:, 2]))
        peak = np.cumsum(change[np.argsort(time, kind="stable")]).max(initial=0)
        return start if peak + units <= capacity else int(uses[:, 1].min())

    def _downtime(self, resource: int, start: int, end: int) -> Ints:
        """Rows of start, end and units, for the resource's windows that meet this stretch."""
        windows = self._problem.downtime
        if not windows or resource == NONE:
            return ints([]).reshape(0, 3)
        meets = (windows.resource == resource) & (windows.start < end) & (windows.end > start)
        return np.column_stack([column[meets] for column in windows[1:]])
