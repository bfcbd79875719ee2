"""The objective's terms, and their due dates."""

from minsum.scheduling.model.declaration import (
    Array,
    Axis,
    Changes,
    Kind,
    Preference,
    Selection,
    Table,
)
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.support.arrays import Lists


class TermRule(Preference):
    """The jobs and the weight of each term. It is in force unless each job is its own term."""

    feature = Feature.GROUPS
    arrays = (Table("terms", Lists), Array("term_weight", Axis.TERM))

    def in_force(self, problem: ProblemArrays) -> bool:
        return not problem.by_jobs

    def relaxed(self, problem: ProblemArrays) -> None:
        """Other terms would be another objective."""

    def restricted(self, problem: ProblemArrays, selection: Selection) -> Changes:
        terms = selection.terms.select(selection.along(Axis.TERM))
        return super().restricted(problem, selection) | {"terms": terms}


class DueDateRule(Preference):
    """A term costs nothing until its due date."""

    feature = Feature.DUE_DATES
    arrays = (Array("term_due", Axis.TERM, Kind.DATE),)

    def relaxed(self, problem: ProblemArrays) -> None:
        """Without its due date a term would cost more."""
