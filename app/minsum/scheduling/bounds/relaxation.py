"""The one place where a bound may leave out rules: no schedule is lost, and none gets dearer."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.structure.implied import pooled
from minsum.scheduling.structure.precedence import earliest_starts


def relaxed(problem: Problem, handles: frozenset[Feature]) -> Problem | None:
    """A relaxation with only these rules, or None if one of the others cannot be left out."""
    if not (dropped := problem.rules - handles):
        return problem
    if Feature.ALTERNATIVES in dropped:
        # Each job keeps its shortest duration, and what its alternatives have in common.
        problem = pooled(problem) if Feature.CAPACITIES in handles else problem
        problem = replace(problem, alternatives=None).without_idle_rules()
    if dropped & {Feature.PINS, Feature.LAGS} and Feature.RELEASES in handles:
        problem = replace(problem, release=earliest_starts(problem))
    for feature, fields in _FIELDS.items():
        if feature in dropped:
            problem = replace(problem, **dict.fromkeys(fields))  # type: ignore[arg-type]
    named = problem.alternatives or problem.downtime or problem.setups
    if Feature.CAPACITIES in dropped and problem.capacity is not None and not named:
        single = problem.resources.select(np.flatnonzero(problem.capacity == 1))
        problem = replace(problem, resources=single, capacity=None, units=None)
    return problem if problem.rules <= handles else None


_FIELDS = {
    Feature.DEADLINES: ["deadline"],
    Feature.PINS: ["pinned_start"],
    Feature.LAGS: ["delay"],
    Feature.DOWNTIME: ["downtime"],
    Feature.SETUPS: ["setups", "family"],
}
