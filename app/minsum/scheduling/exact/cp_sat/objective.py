"""The objective, in whole steps of weight × time."""

from typing import Any

import numpy as np

from minsum.scheduling.bounds.rounding import weight_step
from minsum.scheduling.exact.cp_sat.variables import Variables
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.scales import time_step
from minsum.scheduling.support.arrays import ints

# Keeps every cost exact as a float.
MAX_COST = 2**50


def is_exact(problem: Problem) -> bool:
    """Whether all weights are multiples of one step, and all costs few enough of them."""
    if not (step := weight_step(problem)):
        return not problem.term_weight.any() and problem.horizon / time_step(problem) < MAX_COST
    overdue = 0 if problem.term_due is None else max(0, -int(problem.term_due.min()))
    span = (problem.horizon + overdue) / time_step(problem)
    return bool((problem.term_weight / step).sum() * span < MAX_COST)


def cost_of(variables: Variables) -> Any:
    problem, model, horizon, cost = variables.problem, variables.model, variables.horizon, 0
    for term, (weight, due) in enumerate(_terms(problem)):
        if weight and (due := due // variables.step) < horizon:
            ends = [variables.tasks[job].end for job in problem.terms.row(term)]
            end = ends[0]
            if len(ends) > 1 or due > 0:
                end = model.new_int_var(0, 2 * horizon, "")
                model.add_max_equality(end, [*ends, max(due, 0)])
            cost += weight * (end - due)
    return cost


def most_to_beat(problem: Problem, schedule: Schedule) -> int:
    """The largest whole cost below the schedule's, whose times need not be whole steps."""
    ends = problem.term_completion(schedule.completion).tolist()
    cost = sum(w * max(0, end - due) for (w, due), end in zip(_terms(problem), ends, strict=True))
    return int((cost - 1) // time_step(problem))


def _terms(problem: Problem) -> list[tuple[int, int]]:
    weight = ints(np.rint(problem.term_weight / (weight_step(problem) or 1)))
    due = np.zeros_like(weight) if problem.term_due is None else problem.term_due
    return list(zip(weight.tolist(), due.tolist(), strict=True))
