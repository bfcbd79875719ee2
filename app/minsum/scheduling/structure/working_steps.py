"""Counts time in working steps where everything shares one calendar, so that no break is left.

That keeps the order of all times, and so the best schedules for a makespan. It would not keep sums.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.calendars import Calendars
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, PAPER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Ints, ints, offsets_of

# The rules that mean the same in working steps, once the releases are counted in them.
HANDLES = (PAPER - {Feature.PREEMPTION}) | {
    Feature.BREAKS,
    Feature.CAPACITIES,
    Feature.ALTERNATIVES,
    Feature.SETUPS,
}


class WorkingSteps(NamedTuple):
    """A problem without its breaks, for schedules that end by `known_until` in true time."""

    inner: Problem
    breaks: Calendars  # of the one calendar
    known_until: int

    def inward(self, schedule: Schedule) -> Schedule:
        """The same schedule in working steps."""
        start = _worked(self.breaks, schedule.piece_start)
        end = _worked(self.breaks, schedule.piece_end)
        return replace(schedule, piece_start=start, piece_end=end)

    def outward(self, schedule: Schedule) -> Schedule | None:
        """The same schedule in true time, or None if it ends too late to tell."""
        end = self._time_of(schedule.piece_end - 1) + 1
        if end.max() > self.known_until:
            return None
        return replace(schedule, piece_start=self._time_of(schedule.piece_start), piece_end=end)

    def _time_of(self, step: Ints) -> Ints:
        """When each of these working steps is."""
        closed = offsets_of(self.breaks.end - self.breaks.start)
        passed = np.searchsorted(self.breaks.start - closed[:-1], step, side="right")
        return ints(step + closed[passed])


def in_working_steps(problem: Problem, until: int) -> WorkingSteps | None:
    """None unless the cost is the makespan, and all jobs and setups pause over the same breaks."""
    if not (problem.breaks and problem.is_makespan and problem.rules <= HANDLES):
        return None
    if not problem.mode_calendars.sizes().all():
        return None
    if problem.setups and (problem.resource_calendars[problem.setups.resource] == NONE).any():
        return None
    calendars = problem.breaks.until(until)
    # A break may have begun before time 0, or go on for longer than it matters.
    windows = np.clip((calendars.start, calendars.end), 0, until)
    used = np.unique(problem.mode_calendars.items)
    first, *others = (windows[:, calendars.offsets[c] : calendars.offsets[c + 1]] for c in used)
    if not all(np.array_equal(first, other) for other in others):
        return None
    breaks = Calendars(ints([0, first.shape[1]]), ints(first[0]), ints(first[1]))
    inner = replace(problem, breaks=None, release=_worked(breaks, problem.release))
    return WorkingSteps(inner.without_idle_rules(), breaks, until)


def _worked(breaks: Calendars, time: Ints) -> Ints:
    return breaks.open_steps(np.zeros_like(time), time)
