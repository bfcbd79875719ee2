"""Durations: a job runs for as long as its mode takes, in one piece unless preemptive."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.declaration import (
    Array,
    Axis,
    Declaration,
    Kind,
)
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation, each_job


class DurationRule(Declaration):
    """A job's pieces are in order, and less their pauses add up to its mode's duration."""

    arrays = (Array("duration", Axis.JOB, Kind.LENGTH),)

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        start = schedule.piece_start
        end = schedule.piece_end
        job = schedule.piece_job
        duration = problem.durations(schedule)
        malformed = (end <= start) & (duration[job] > 0)
        malformed[1:] |= (job[1:] == job[:-1]) & (start[1:] < end[:-1])
        # Jobs that may not pause are left to the check of the breaks.
        paused = np.where(problem.pausing, problem.paused_steps(schedule), 0)
        wrong = np.add.reduceat(end - start, schedule.offsets[:-1]) - paused != duration
        wrong[job[malformed]] = True
        return each_job(Rule.DURATION, wrong, schedule.start)

    def longest_wait(self, problem: ProblemArrays) -> int:
        return int(sum(problem.longest_duration.tolist()))


class MilestoneRule(Declaration):
    """A mode may take no time. It then holds nothing, and meets no break and no downtime."""

    feature = Feature.MILESTONES

    def in_force(self, problem: ProblemArrays) -> bool:
        return not problem.duration.all()

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        """The check of the durations covers it."""
        yield from ()

    def relaxed(self, problem: ProblemArrays) -> None:
        """To give it a duration would lose schedules."""


class PreemptionRule(Declaration):
    """A permission: it is where the rule is not in force that an interruption breaks it."""

    feature = Feature.PREEMPTION

    def in_force(self, problem: ProblemArrays) -> bool:
        return problem.preemptive

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if not problem.preemptive:
            yield from each_job(Rule.INTERRUPTION, np.diff(schedule.offsets) > 1, schedule.start)

    def relaxed(self, problem: ProblemArrays) -> None:
        """To forbid interruptions would lose schedules."""
