"""When a job can work, for the few jobs that are placed outside the solver."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cache
from itertools import accumulate

import numpy as np

from minsum.clock.weeks import Stretch, merged
from minsum.instance.stops import Shortages
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.support.arrays import ints

# Pairs of a resource and its units.
Needs = tuple[tuple[int, int], ...]


class Pauses:
    """Stretches of time in which no work is done."""

    def __init__(self, stretches: Iterable[Stretch]) -> None:
        self.stretches = merged(stretches)
        self._starts = [start for start, _ in self.stretches] + [NEVER]
        self._ends = [end for _, end in self.stretches]
        self._paused = [0, *accumulate(end - start for start, end in self.stretches)]
        # The working steps before each pause.
        self._worked = [
            start - lost for start, lost in zip(self._starts, self._paused, strict=True)
        ]

    def first_after(self, time: int) -> Stretch:
        """The first pause that is not over by then. It lies at NEVER if there is none."""
        index = bisect_right(self._ends, time)
        return self.stretches[index] if index < len(self._ends) else (NEVER, NEVER)

    def next_work(self, time: int) -> int:
        """The first working step from this time on."""
        start, end = self.first_after(time)
        return end if start <= time else time

    def work_between(self, start: int, end: int) -> int:
        """The working steps from `start` to `end`."""
        return max(self._work_before(end) - self._work_before(start), 0)

    def work_end(self, start: int, work: int) -> int:
        """When this much work, from `start` on, is done."""
        if not work or start >= NEVER:
            return start
        done = self._work_before(start) + work
        return done + self._paused[bisect_left(self._worked, done, hi=len(self._ends))]

    def pieces(self, start: int, end: int) -> list[Stretch]:
        """The stretches of work from `start` to `end`."""
        pieces = []
        start = self.next_work(start)
        while start < end:
            pause_start, pause_end = self.first_after(start)
            pieces.append((start, min(pause_start, end)))
            start = pause_end
        return pieces

    def _work_before(self, time: int) -> int:
        index = bisect_right(self._ends, time)
        return min(time, self._starts[index]) - self._paused[index]


class Floor:
    """The breaks and the downtime of a problem, for one mode or one resource at a time.

    It knows the breaks that begin before `until`.
    """

    def __init__(self, problem: Problem, until: int) -> None:
        self._problem = problem
        self._capacity: list[int] = problem.capacities.tolist()
        self._calendars = problem.breaks.until(until) if problem.breaks else None
        self._shortages = Shortages(problem) if problem.downtime else None
        self._pauses = cache(self._pauses_of)

    def needs(self, mode: int) -> Needs:
        """What the mode holds, but no more of a resource than there is."""
        modes = self._problem.modes
        entries = slice(*modes.resource_offsets[mode : mode + 2])
        held = zip(modes.resource[entries].tolist(), modes.units[entries].tolist(), strict=True)
        return tuple((resource, min(units, self._capacity[resource])) for resource, units in held)

    def breaks(self, mode: int) -> Pauses:
        """Those that the mode pauses over."""
        return self._pauses(self._calendars_of(mode), None)

    def stops(self, mode: int) -> Pauses:
        """When downtime leaves the mode too few units."""
        return self._pauses((), self.needs(mode) if self._shortages else None)

    def breaks_and_stops(self, mode: int) -> Pauses:
        """All the time in which the mode cannot work."""
        return self._pauses(self._calendars_of(mode), self.needs(mode) if self._shortages else None)

    def of_resource(self, resource: int, with_stops: bool = False) -> Pauses:
        """The breaks of one resource, and if asked the times at which all of it is down."""
        calendar = int(self._problem.resource_calendars[resource])
        needs = ((resource, 1),) if with_stops else None
        return self._pauses(() if calendar == NONE else (calendar,), needs)

    def _calendars_of(self, mode: int) -> tuple[int, ...]:
        return tuple(self._problem.mode_calendars.row(mode).tolist()) if self._calendars else ()

    def _pauses_of(self, calendars: tuple[int, ...], needs: Needs | None) -> Pauses:
        stretches: list[Stretch] = []
        if self._calendars:
            offsets, start, end = self._calendars
            for calendar in calendars:
                rows = slice(*offsets[calendar : calendar + 2])
                stretches += zip(start[rows].tolist(), end[rows].tolist(), strict=True)
        if self._shortages and needs is not None:
            resources, units = np.transpose(ints([*needs, (self._shortages.plant, 1)]))
            stops = self._shortages.stops(resources, units)
            stretches += zip(stops.start.tolist(), stops.end.tolist(), strict=True)
        return Pauses(stretches)


class SetupTable:
    """The setup that a resource needs between two jobs."""

    def __init__(self, problem: Problem) -> None:
        rows = np.column_stack(problem.setups).tolist() if problem.setups else []
        self._durations = {tuple(row[:3]): row[3] for row in rows}
        self._family = [] if problem.family is None else problem.family.tolist()
        self.resources: set[int] = {row[0] for row in rows}

    def between(self, resource: int, before: int | None, after: int) -> int:
        """`before` is None for the resource's first job."""
        if resource not in self.resources or (before is not None and self._family[before] == NONE):
            return 0
        family = NONE if before is None else self._family[before]
        return int(self._durations.get((resource, family, self._family[after]), 0))
