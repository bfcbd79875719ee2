"""Alternatives: a job runs in exactly one of its modes."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.declaration import (
    Changes,
    Declaration,
    Kind,
    Selection,
    Table,
)
from minsum.scheduling.model.modes import Modes
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation, each_job


class AlternativeRule(Declaration):
    """Its relaxation leaves each job its shortest duration, and what all its modes hold."""

    feature = Feature.ALTERNATIVES
    arrays = (Table("alternatives", Modes, {"duration": Kind.LENGTH, "resource": Kind.RESOURCE}),)

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if not problem.alternatives:
            return
        count = np.diff(problem.alternatives.offsets)
        chosen = np.full_like(count, NONE) if schedule.alternative is None else schedule.alternative
        unknown = (count > 0) & ((chosen < 0) | (chosen >= count))
        yield from each_job(Rule.ALTERNATIVE, unknown, schedule.start)

    def relaxed(self, problem: ProblemArrays) -> Changes | None:
        """In its shortest duration a job ends sooner, which a link to its finish may forbid."""
        if problem.holds_back_finishes:
            return None
        return {"alternatives": None, "alternative_cost": None}

    def without_idle(self, problem: ProblemArrays) -> Changes:
        if problem.alternatives and not len(problem.alternatives.duration):
            return {"alternatives": None}
        return {}

    def restricted(self, problem: ProblemArrays, selection: Selection) -> Changes:
        if not problem.alternatives:
            return {}
        return {"alternatives": problem.alternatives.restricted(selection.jobs)}
