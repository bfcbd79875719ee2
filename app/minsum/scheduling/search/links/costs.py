"""The cost of a schedule in which each job has one mode and runs in one piece."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.search.construction.costs import PENALTY
from minsum.scheduling.structure.precedence import last_jobs, own_latest_starts
from minsum.scheduling.structure.scales import mean_duration, relative_weights
from minsum.scheduling.support.arrays import Floats, Ints, Lists
from minsum.scheduling.support.kernel import inner

# Times have 32 bits here, so that loops over all jobs take more of them at once.
Times = NDArray[np.int32]
# Later than any time. A sum of three such numbers still fits.
FAR = 2**29
MAX_HORIZON = FAR // 4


class Costs(NamedTuple):
    """The terms, and the jobs whose dates can be missed."""

    duration: Ints
    terms: Lists  # term -> the jobs that can be its last
    weight: Floats
    due: Ints
    dated: Ints
    latest_start: Ints  # of every job
    penalty: float  # for each step by which a date or a link is missed

    @classmethod
    def of(cls, problem: Problem) -> "Costs":
        """In the unit of `relative_weights`."""
        job, term = last_jobs(problem)
        weight = relative_weights(problem)
        latest_start = own_latest_starts(problem)
        return cls(
            duration=problem.duration,
            terms=Lists.from_entries(term, job, len(weight)),
            weight=weight,
            due=problem.objective_terms.due,
            dated=np.flatnonzero(latest_start < NEVER // 2),
            latest_start=latest_start,
            penalty=PENALTY * max(float(weight.sum()), 1.0),
        )


def heat_of(problem: Problem) -> float:
    """About what the cost changes by if the terms move by a mean duration, each its own way."""
    weight = relative_weights(problem)
    return mean_duration(problem) * max(float(weight.sum()), 1.0) / math.sqrt(len(weight) or 1)


@inner
def cost_of(costs: Costs, start: Times) -> float:
    """Of the terms, and of the dates that are missed."""
    cost = 0.0
    for term in range(len(costs.weight)):
        end = costs.due[term]
        for entry in range(costs.terms.offsets[term], costs.terms.offsets[term + 1]):
            job = costs.terms.items[entry]
            end = max(end, start[job] + costs.duration[job])
        cost += costs.weight[term] * (end - costs.due[term])
    for dated in costs.dated:
        cost += costs.penalty * max(0, start[dated] - costs.latest_start[dated])
    return cost
