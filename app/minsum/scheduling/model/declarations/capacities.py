"""Capacities: a resource has several units, of which each job holds some."""

from collections.abc import Iterator

from minsum.scheduling.model.declaration import (
    Array,
    Axis,
    Changes,
    Declaration,
)
from minsum.scheduling.model.declarations.loads import Loads
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation


class CapacityRule(Declaration):
    """The jobs that run at one time hold no more units of a resource than it has."""

    feature = Feature.CAPACITIES
    arrays = (Array("capacity", Axis.RESOURCE), Array("units", Axis.USE))

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if problem.capacity is None:
            return
        loads = Loads(problem, schedule)
        # Two jobs on a resource of one unit are named as a pair, by the check of the conflicts.
        crowded = (loads.held > loads.capacity) & (loads.capacity > 1)
        yield from loads.violations(Rule.CAPACITY, crowded)

    def relaxed(self, problem: ProblemArrays) -> Changes | None:
        """Resources of several units lose their users."""
        if problem.alternatives:
            return None
        users = problem.resources
        single = users.filtered(problem.capacities[users.owners()] == 1)
        return {"resources": single, "capacity": None, "units": None}

    def without_idle(self, problem: ProblemArrays) -> Changes:
        if problem.capacity is not None and (problem.capacity[problem.is_used[:-1]] > 1).any():
            return {}
        return {"capacity": None, "units": None}
