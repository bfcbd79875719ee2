"""Pins: a job runs from a given start, and is not preempted."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.dates import Dates
from minsum.scheduling.model.declaration import Array, Axis, Declaration, Kind
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import NEVER, NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation, each_job
from minsum.scheduling.support.arrays import Ints


class PinRule(Declaration):
    """A job misses it by how far its start, or its end, is from where the pin puts it."""

    feature = Feature.PINS
    arrays = (Array("pinned_start", Axis.JOB, Kind.DATE, neutral=NONE),)
    may_be_missed = True

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if self.in_force(problem):
            yield from each_job(Rule.PIN, self.missed(problem, schedule) > 0, schedule.start)

    def missed(self, problem: ProblemArrays, schedule: Schedule) -> Ints:
        pin = problem.pinned_start
        assert pin is not None
        off = abs(schedule.start - pin)
        if problem.preemptive:
            off = np.maximum(off, schedule.completion - problem.durations(schedule) - pin)
        return np.where(pin == NONE, 0, off)

    def narrowed(self, problem: ProblemArrays, dates: Dates) -> Dates:
        pin = problem.pinned_start
        assert pin is not None
        return dates._replace(
            earliest_start=np.maximum(dates.earliest_start, pin),
            latest_start=np.minimum(dates.latest_start, np.where(pin == NONE, NEVER, pin)),
            in_one_piece=dates.in_one_piece | (pin != NONE),
        )
