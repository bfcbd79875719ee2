"""The parts of the objective that do not grow with time, and the goals of later ranks."""

import numpy as np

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
from minsum.scheduling.model.terms import PLAIN_WEIGHTS, CostWeights, LaterTerms
from minsum.scheduling.support.arrays import Lists


class LateCostRule(Preference):
    """A term costs a fixed amount if it completes after its due date."""

    feature = Feature.LATE_COSTS
    arrays = (Array("term_late_cost", Axis.TERM, neutral=0),)


class SetupCostRule(Preference):
    """Each step of each setup has a cost."""

    feature = Feature.SETUP_COSTS

    def in_force(self, problem: ProblemArrays) -> bool:
        return problem.setup_weight > 0

    def relaxed(self, problem: ProblemArrays) -> Changes:
        weights = problem.weights
        return {"cost_weights": weights._replace(setup_time=np.zeros_like(weights.setup_time))}


class AlternativeCostRule(Preference):
    """A job pays for the alternative that it takes."""

    feature = Feature.ALTERNATIVE_COSTS
    arrays = (Array("alternative_cost", Axis.ALTERNATIVE, neutral=0),)

    def in_force(self, problem: ProblemArrays) -> bool:
        return problem.has_mode_costs

    def without_idle(self, problem: ProblemArrays) -> Changes:
        return super().without_idle(problem) if problem.alternatives else {"alternative_cost": None}


class RankRule(Preference):
    """What chooses among schedules of equal cost. No part of the solver has to know it."""

    arrays = (
        Table("cost_weights", CostWeights),
        Table("later_terms", LaterTerms, {"due": Kind.DATE}),
        Table("groups", Lists),
    )

    def without_idle(self, problem: ProblemArrays) -> Changes:
        is_plain = all(map(np.array_equal, problem.weights, PLAIN_WEIGHTS))
        return {"cost_weights": None} if is_plain else {}

    def restricted(self, problem: ProblemArrays, selection: Selection) -> Changes:
        changes: Changes = {}
        if problem.later_terms:
            changes["later_terms"] = problem.later_terms.renamed(selection.new_index)
        if problem.groups:
            groups = problem.groups.renamed(selection.new_index).without_shorter_than(1)
            changes["groups"] = groups if groups.row_count else None
        return changes
