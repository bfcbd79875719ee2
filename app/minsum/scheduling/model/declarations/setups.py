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


class SetupRule(Declaration):
    """Pairs that are not listed, and jobs without a family, need no gap."""

    feature = Feature.SETUPS
    arrays = (
        Table("setups", Setups, {"resource": Kind.RESOURCE, "duration": Kind.LENGTH}),
        Array("family", Axis.JOB),
    )

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if not problem.setups or problem.family is None:
            return
        table = {tuple(row[:3]): row[3] for row in np.column_stack(problem.setups).tolist()}
        held = problem.held(schedule).resources
        uses = np.column_stack((held.items, held.owners()))
        uses = uses[np.isin(held.items, problem.setups.resource)]
        uses = uses[np.lexsort((schedule.start[uses[:, 1]], uses[:, 0]))]
        start = schedule.start.tolist()
        end = schedule.completion.tolist()
        family = problem.family.tolist()
        last_resource = last = NONE
        for resource, job in uses.tolist():
            if resource != last_resource:
                if start[job] < table.get((resource, NONE, family[job]), start[job]):
                    yield Violation(Rule.SETUP, (job,), start[job], resource)
            elif family[last] != NONE:
                gap = start[job] - end[last]
                if gap < table.get((resource, family[last], family[job]), gap):
                    yield Violation(Rule.SETUP, (last, job), start[job], resource)
            last_resource = resource
            last = job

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
        passed = np.where(setups.before == NONE, origin, 0)
        return {"setups": setups._replace(duration=np.maximum(setups.duration - passed, 0))}
