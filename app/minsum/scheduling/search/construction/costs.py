"""The objective in floats, as the serial scheme counts it."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import MAX_HORIZON
from minsum.scheduling.search.construction.state import Costs
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.scales import ceiling, mean_duration, relative_weights
from minsum.scheduling.support.arrays import Floats, Ints, floats, ints

# Missing a deadline costs as much as this many times the delay of all jobs.
PENALTY = 10.0


@once
def costs_of(problem: Problem) -> Costs:
    """Its `mode_cost` is by the rows of `problem.modes`."""
    due = problem.objective_terms.due
    if not problem.has_other_costs:
        weight = relative_weights(problem)
        none = floats([])
        return Costs(
            weight, PENALTY * max(float(weight.sum()), 1), False, due, none, none, none, 0.0
        )
    unit = _unit(problem)
    weight = problem.term_weight / unit
    late_cost = problem.objective_terms.late_costs / unit
    mode_cost = problem.mode_cost / unit
    set_cost = problem.set_cost / unit
    setup_weight = problem.setup_weight / unit
    skip_cost = np.zeros(problem.job_count)
    if problem.optional:
        sets = problem.optional
        skip_cost[sets.items] = (set_cost / sets.sizes())[sets.owners()]
    dearest = max(each.max(initial=0) for each in (late_cost, mode_cost, set_cost))
    if problem.setups:
        dearest = max(dearest, setup_weight * problem.setups.duration.max())
    penalty = PENALTY * max(float(weight.sum() + dearest), problem.job_count)
    return Costs(weight, penalty, True, due, late_cost, mode_cost, skip_cost, setup_weight)


def handicaps(problem: Problem) -> Ints:
    """For each mode, the delay of its job that would cost as much as it does over the cheapest."""
    if not problem.has_mode_costs:
        return np.zeros_like(problem.modes.duration)
    costs = costs_of(problem)
    terms = problem.terms
    job = problem.modes.of_jobs.owners()
    extra = costs.mode_cost - np.minimum.reduceat(costs.mode_cost, problem.modes.offsets[:-1])[job]
    urgency = costs.term_weight + costs.late_cost / typical_duration(problem)
    per_step = np.bincount(terms.items, urgency[terms.owners()], problem.job_count)
    # A job with a deadline has a reason to hurry, whatever its terms.
    per_step = np.maximum(per_step, 1.0 if problem.missable_rules else 1e-9)
    return ints(np.minimum(extra / per_step[job], MAX_HORIZON))


def typical_duration(problem: Problem) -> float:
    """At least 1, even among milestones."""
    return max(mean_duration(problem), 1.0)


def _unit(problem: Problem) -> float:
    """What a step costs for each job. A fixed cost counts as spread over a job's duration."""
    dearest_modes = np.maximum.reduceat(problem.mode_cost, problem.modes.offsets[:-1])
    fixed = (problem.objective_terms.late_costs, dearest_modes, problem.set_cost)
    total = sum(map(_sum_without_outliers, fixed)) / typical_duration(problem)
    total += _sum_without_outliers(problem.term_weight)
    largest = max(each.max(initial=0) for each in (*fixed, problem.term_weight))
    # No cost is then over 1e30 units, which any sum can hold.
    return float(max(total / problem.job_count + problem.setup_weight, 1e-30 * largest)) or 1.0


def _sum_without_outliers(costs: Floats) -> float:
    return float(np.minimum(costs, ceiling(costs)).sum())
