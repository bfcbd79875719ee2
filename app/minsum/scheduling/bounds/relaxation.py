"""The one place where a bound may leave out rules: no schedule is lost, and none gets dearer."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.bounds.core import core_jobs, core_of
from minsum.scheduling.bounds.heads import heads_of
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.structure.implied import pooled
from minsum.scheduling.structure.precedence import earliest_starts


def relaxed(given: Problem, handles: frozenset[Feature]) -> Problem | None:
    """A relaxation with only these rules, or None if one of the others cannot be left out.

    Its jobs are the `core_jobs`. No bound handles a cost beside the terms' weights, so what
    `fixed_costs.py` finds can be added to any bound on it.
    """
    if given.rules <= handles:
        return given
    problem = core_of(given)
    if not problem or (problem is not given and not problem.term_weight.any()):
        return None
    dropped = problem.rules - handles
    if Feature.ALTERNATIVES in dropped and Feature.CAPACITIES in handles:
        problem = pooled(problem)
    problem = problem.without(dropped)
    # As releases, the waits that the dropped rules caused still count.
    head = heads_of(given).start[core_jobs(given)]
    if Feature.RELEASES in handles and not np.array_equal(earliest_starts(problem), head):
        problem = replace(problem, release=head)
    return problem if problem.rules <= handles else None
