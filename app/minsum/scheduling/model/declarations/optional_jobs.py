"""Optional jobs: a set of them may be skipped as a whole, at a cost."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.declaration import Array, Axis, Changes, Declaration, Selection, Table
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation, each_job
from minsum.scheduling.support.arrays import Lists


class OptionalRule(Declaration):
    """A permission. No job is in two sets. A skipped job holds nothing and binds nobody."""

    feature = Feature.OPTIONAL_JOBS
    arrays = (Table("optional", Lists), Array("skip_cost", Axis.OPTIONAL_SET))

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if schedule.skipped is None:
            return
        wrong = schedule.skipped.copy()
        if problem.optional:
            wrong[problem.optional.select(np.flatnonzero(problem.skipped_sets(schedule))).items] = 0
        yield from each_job(Rule.SKIP, wrong, schedule.start)

    def relaxed(self, problem: ProblemArrays) -> None:
        """To forbid skipping would lose schedules."""

    def without_idle(self, problem: ProblemArrays) -> Changes:
        if problem.optional and problem.optional.row_count:
            return {}
        return {"optional": None, "skip_cost": None}

    def restricted(self, problem: ProblemArrays, selection: Selection) -> Changes:
        if not problem.optional:
            return {}
        sets = problem.optional.renamed(selection.new_index).without_shorter_than(1)
        return super().restricted(problem, selection) | {"optional": sets}
