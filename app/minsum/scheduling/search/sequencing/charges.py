"""The objective as the board counts it: what each job is charged as it is appended."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.construction.costs import costs_of, typical_duration
from minsum.scheduling.structure.precedence import last_jobs
from minsum.scheduling.support.arrays import Floats, Ints, offsets_of

# In mean durations.
SOFTNESS = 0.3

# A term, as one of its last jobs sees it.
CHARGE = np.dtype(
    [
        ("weight", np.float64),
        ("late_cost", np.float64),
        ("due", np.int64),
        ("slot", np.int64),  # in the front, or NONE if the term has no other last job
    ]
)


class Charges(NamedTuple):
    """Job j pays for the terms `offsets[j]` to `offsets[j + 1]`, of which it is a last job."""

    offsets: Ints
    terms: NDArray[np.void]
    latest_start: Ints
    latest_end: Ints
    penalty: float  # for each step past those two; 0 where no job has any
    skip_cost: Floats  # each job's share of what it costs to skip its set
    setup_weight: float
    steps_per_cost: float  # how much later a typical job may as well end to save a unit of cost
    makespan_slot: int  # NONE unless the cost is a makespan, which then has no weight above
    softness: float  # lanes that end within about this of the makespan also count

    @property
    def job(self) -> Ints:
        """The job of each row of `terms`."""
        return np.repeat(np.arange(len(self.latest_end)), np.diff(self.offsets))


def charges_of(problem: Problem, first_slot: int) -> tuple[Charges, Ints]:
    """The charges, and the terms' part of the empty front, which begins at `first_slot`."""
    costs = costs_of(problem)
    job, term = last_jobs(problem)
    term = term[np.argsort(job, kind="stable")]
    due = problem.objective_terms.due
    is_shared = (np.bincount(term, minlength=len(due)) > 1) | problem.is_makespan
    terms = np.zeros(len(term), CHARGE)
    terms["due"] = due[term]
    terms["slot"] = np.where(is_shared, first_slot + np.cumsum(is_shared) - 1, NONE)[term]
    if not problem.is_makespan:
        terms["weight"] = costs.term_weight[term]
    if problem.has_other_costs:
        terms["late_cost"] = costs.late_cost[term]
    charges = Charges(
        offsets=offsets_of(np.bincount(job, minlength=problem.job_count)),
        terms=terms,
        latest_start=problem.dates.latest_start,
        latest_end=problem.dates.latest_end,
        penalty=costs.penalty if problem.missable_rules else 0.0,
        skip_cost=costs.skip_cost,
        setup_weight=float(costs.setup_weight),
        steps_per_cost=1 / _typical_urgency(problem),
        makespan_slot=first_slot if problem.is_makespan else NONE,
        softness=SOFTNESS * typical_duration(problem),
    )
    return charges, due[is_shared]


def _typical_urgency(problem: Problem) -> float:
    """What a job's terms cost for each step of delay, in the mean over the jobs."""
    costs = costs_of(problem)
    urgency = costs.term_weight
    if problem.has_other_costs:
        urgency = urgency + costs.late_cost / typical_duration(problem)
    least = 1.0 if problem.missable_rules else 1e-3
    return max(float(urgency @ problem.terms.sizes()) / problem.job_count, least)
