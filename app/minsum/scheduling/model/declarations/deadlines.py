"""Deadlines: a job is complete by a given time."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.dates import Dates
from minsum.scheduling.model.declaration import Array, Axis, Declaration, Kind
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import NEVER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation, each_job
from minsum.scheduling.support.arrays import Ints, ints


class DeadlineRule(Declaration):
    """A job misses it by the time from its deadline to its completion."""

    feature = Feature.DEADLINES
    arrays = (Array("deadline", Axis.JOB, Kind.DATE, neutral=NEVER),)
    may_be_missed = True

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if self.in_force(problem):
            late = self.missed(problem, schedule) > 0
            yield from each_job(Rule.DEADLINE, late, schedule.completion)

    def missed(self, problem: ProblemArrays, schedule: Schedule) -> Ints:
        assert problem.deadline is not None
        return ints(np.maximum(schedule.completion - problem.deadline, 0))

    def narrowed(self, problem: ProblemArrays, dates: Dates) -> Dates:
        assert problem.deadline is not None
        return dates._replace(latest_end=np.minimum(dates.latest_end, problem.deadline))
