"""The one place where a bound may leave out rules: no schedule is lost, and none gets dearer."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.structure.implied import pooled
from minsum.scheduling.structure.precedence import earliest_starts


def relaxed(problem: Problem, handles: frozenset[Feature]) -> Problem | None:
    """A relaxation with only these rules, or None if one of the others cannot be left out."""
    dropped = problem.rules - handles
    if not dropped:
        return problem
    head = earliest_starts(problem)
    if Feature.ALTERNATIVES in dropped and Feature.CAPACITIES in handles:
        problem = pooled(problem)
    problem = problem.without(dropped)
    # As releases, the waits that the dropped rules caused still count.
    if Feature.RELEASES in handles and not np.array_equal(earliest_starts(problem), head):
        problem = replace(problem, release=head)
    return problem if problem.rules <= handles else None
