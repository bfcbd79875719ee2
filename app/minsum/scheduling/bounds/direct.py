"""Bounds in closed form."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from minsum.scheduling.bounds.core import core_terms
from minsum.scheduling.bounds.fixed_costs import plain_fixed_costs, required_ends
from minsum.scheduling.bounds.relaxation import relaxed
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, Feature
from minsum.scheduling.model.schedule import LONG_AGO
from minsum.scheduling.support.arrays import Ints, ints

HANDLES = PAPER | {Feature.CAPACITIES, Feature.DUE_DATES}


def direct_bound(given: Problem) -> Fraction:
    """The cost if no job had to wait for a rival; or by Smith's rule, if all are rivals."""
    return direct_lateness(given) + plain_fixed_costs(given)


def direct_lateness(given: Problem) -> Fraction:
    """The part of that bound that is the weighted lateness of the core's terms."""
    terms = given.objective_terms
    if terms.late_cost is not None:
        terms = replace(terms, late_cost=None)
    ends = terms.completion(required_ends(given))
    bound = terms.cost_at(np.where(core_terms(given), ends, LONG_AGO))
    problem = relaxed(given, HANDLES)
    if problem and problem.sums_completions and _one_at_a_time(problem):
        order = _smiths_order(problem)
        completion = np.empty_like(order)
        completion[order] = problem.release.min() + np.cumsum(problem.duration[order])
        bound = max(bound, problem.objective_terms.cost(completion))
    return bound


def _smiths_order(problem: Problem) -> Ints:
    """The jobs by falling weight over duration, in exact arithmetic where floats would tie."""
    _, weight, total = problem.objective_terms.whole_weights
    duration = problem.duration
    roughly = weight if weight.dtype == np.int64 else problem.term_weight
    order = np.argsort(-roughly.astype(np.longdouble) / duration)
    if total * int(duration.max()) >= 2**62:
        weight = weight.astype(object)
    first = order[:-1]
    second = order[1:]
    if (weight[first] * duration[second] >= weight[second] * duration[first]).all():
        return order
    return ints(sorted(order, key=lambda job: -Fraction(int(weight[job]), int(duration[job]))))


def _one_at_a_time(problem: Problem) -> bool:
    single = problem.capacities == 1
    return bool(
        problem.machines == 1
        or problem.resources.sizes()[single].max(initial=0) == problem.job_count
        or problem.span_start.max() < problem.span_end.min()
        or problem.neighbours.sizes().min() == problem.job_count - 1
    )
