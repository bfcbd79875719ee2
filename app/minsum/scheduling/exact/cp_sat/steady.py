"""Asks CP-SAT for the least objective plus cost of the moved jobs. Nothing is taken as proved."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.exact.cp_sat.constraints import Constraints
from minsum.scheduling.exact.cp_sat.objective import Objective
from minsum.scheduling.exact.cp_sat.variables import Variables
from minsum.scheduling.exact.scope import Scope
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import violations
from minsum.scheduling.structure.whole_costs import whole_costs
from minsum.scheduling.support.budget import Budget

# The cost of a move is rounded to a fraction of the objective's unit with at most this denominator.
FINEST_FRACTION = 1000
MAX_SUM = 2**60


@dataclass(frozen=True, eq=False)
class _Bounded(Scope):
    """Nothing ends after `reach`, which may lie beyond the horizon: to wait can now pay."""

    @property
    def horizon(self) -> int:
        return self.reach


def steadiest_schedule(
    problem: Problem,
    initial: Initial,
    move_cost: Fraction,
    move_tolerance: int,
    budget: Budget,
    seed: int,
) -> tuple[Schedule | None, bool]:
    """The best schedule that it finds, if any, and whether more search is of no use."""
    if not closing.supports(problem):
        return None, False
    last_start = int(initial.start.max()) + 1
    reach = Scope.first(problem, last_start).horizon + last_start
    scope = _Bounded(problem, min(reach, problem.breaks.known_until if problem.breaks else NEVER))
    costs = whole_costs(problem)
    most = costs.most(problem, scope.horizon) + 1
    price = min(move_cost / costs.unit, Fraction(most)).limit_denominator(FINEST_FRACTION)
    largest_sum = (most + price * problem.job_count) * price.denominator
    if not price or largest_sum > MAX_SUM or not closing.fits(scope):
        return None, False
    variables = Variables(scope)
    Constraints(variables).add_all()
    cost = Objective(variables).cost()
    promised = np.flatnonzero(initial.promised).tolist()
    moves = sum(_has_moved(variables, initial, job, move_tolerance) for job in promised)
    variables.model.minimize(price.denominator * cost + price.numerator * moves)
    solver = closing.solver_for(scope, budget, seed)
    status = closing.run_solver(solver, variables, budget)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    schedule = variables.schedule(solver)
    if violations(problem, schedule, 1):
        return None, False
    return schedule, status == cp_model.OPTIMAL and closing.is_in_trusted_range(scope)


def _has_moved(variables: Variables, initial: Initial, job: int, tolerance: int) -> Any:
    model = variables.model
    task = variables.tasks[job]
    chosen = initial.schedule.alternative
    mode = NONE if chosen is None or not variables.problem.alternatives else int(chosen[job])
    start = int(initial.start[job])
    first = max(start - tolerance, 0)
    last = min(start + tolerance, variables.horizon)
    if mode >= len(task.modes) or first > last:
        return 1
    has_moved = model.new_bool_var("")
    model.add_linear_constraint(task.start, first, last).only_enforce_if(~has_moved)
    model.add_bool_or([has_moved, task.taken if mode == NONE else task.modes[mode].chosen])
    return has_moved
