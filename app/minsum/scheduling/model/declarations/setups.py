"""Setups: a gap on a resource between a job of one family and the very next job."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.declaration import (
    Array,
    Axis,
    Changes,
    Declaration,
    Kind,
    Table,
)
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import NONE, Feature, Setups, rows_or_none
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation
from minsum.scheduling.support.arrays import Ints


class SetupRule(Declaration):
    """Pairs that are not listed, and jobs without a family, need no gap.

    A setup takes steps in which its resource has no break.
    """

    feature = Feature.SETUPS
    arrays = (
        Table("setups", Setups, {"resource": Kind.RESOURCE, "duration": Kind.LENGTH}),
        Array("family", Axis.JOB),
    )

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if not problem.setups:
            return
        resource, before, after, duration = problem.needed_setups(schedule)
        start = schedule.start[after]
        free = np.where(before == NONE, 0, schedule.completion[before])
        room = _working_steps(problem, resource, start) - _working_steps(problem, resource, free)
        for row in np.flatnonzero(room < duration).tolist():
            jobs = tuple(int(job) for job in (before[row], after[row]) if job != NONE)
            yield Violation(Rule.SETUP, jobs, int(start[row]), int(resource[row]))

    def longest_wait(self, problem: ProblemArrays) -> int:
        assert problem.setups
        assert problem.family is not None
        # One more entry, which stays 0, is for the family NONE.
        wait = np.zeros(int(problem.family.max()) + 2, np.int64)
        np.maximum.at(wait, problem.setups.after, problem.setups.duration)
        return int(sum(wait[problem.family].tolist()))

    def without_idle(self, problem: ProblemArrays) -> Changes:
        setups = problem.setups
        if setups and problem.family is not None:
            binds = (setups.duration > 0) & problem.is_used[setups.resource]
            binds &= np.isin(setups.before, np.append(problem.family, NONE))
            binds &= np.isin(setups.after, problem.family)
            if binds.any():
                return {"setups": rows_or_none(setups, np.flatnonzero(binds))}
        return {"setups": None, "family": None}

    def shifted(self, problem: ProblemArrays, origin: int) -> Changes:
        """A resource's first setup counts from time 0, and so is a date."""
        setups = problem.setups
        if not setups:
            return {}
        worked = _working_steps(problem, setups.resource, np.full_like(setups.resource, origin))
        passed = np.where(setups.before == NONE, worked, 0)
        return {"setups": setups._replace(duration=np.maximum(setups.duration - passed, 0))}


def _working_steps(problem: ProblemArrays, resource: Ints, time: Ints) -> Ints:
    """For each resource and time, the steps before that time in which it has no break."""
    if not problem.breaks:
        return time
    calendar = problem.resource_calendars[resource]
    has_breaks = calendar != NONE
    calendars = problem.breaks.until(int(time.max(initial=0)))
    steps = time.copy()
    steps[has_breaks] = calendars.open_steps(calendar[has_breaks], time[has_breaks])
    return steps
