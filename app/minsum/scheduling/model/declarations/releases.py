"""Releases: a job does not start before a given time."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.dates import Dates
from minsum.scheduling.model.declaration import Array, Axis, Changes, Declaration, Kind
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation, each_job


class ReleaseRule(Declaration):
    """Every problem has the array. The rule is in force where a release is above 0."""

    feature = Feature.RELEASES
    arrays = (Array("release", Axis.JOB, Kind.DATE),)

    def in_force(self, problem: ProblemArrays) -> bool:
        return problem.has_releases

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        return each_job(Rule.RELEASE, schedule.start < problem.release, schedule.start)

    def relaxed(self, problem: ProblemArrays) -> Changes:
        return {"release": np.zeros_like(problem.release)}

    def narrowed(self, problem: ProblemArrays, dates: Dates) -> Dates:
        return dates._replace(earliest_start=np.maximum(dates.earliest_start, problem.release))
