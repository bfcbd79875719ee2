"""Goals: what can be measured of a schedule, and how weighted measures become terms."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minsum.scheduling.model import arguments
from minsum.scheduling.model.rules import MAX_HORIZON, MAX_WEIGHT, NEVER
from minsum.scheduling.model.terms import CostWeights, LaterTerms, Terms, weighted
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints


class Measure(StrEnum):
    """Something to keep low in a schedule."""

    JOB_COMPLETION = "job_completion"
    GROUP_COMPLETION = "group_completion"
    RESOURCE_COMPLETION = "resource_completion"
    MAKESPAN = "makespan"
    JOB_TARDINESS = "job_tardiness"
    GROUP_TARDINESS = "group_tardiness"
    LATE_JOBS = "late_jobs"
    LATE_GROUPS = "late_groups"
    SETUP_TIME = "setup_time"
    ALTERNATIVE_COST = "alternative_cost"
    SKIP_COST = "skip_cost"


# Each count of late terms, by the measure that has the same terms.
_COUNTS = {Measure.JOB_TARDINESS: Measure.LATE_JOBS, Measure.GROUP_TARDINESS: Measure.LATE_GROUPS}
_OF_TIME = (
    Measure.JOB_COMPLETION,
    Measure.GROUP_COMPLETION,
    Measure.RESOURCE_COMPLETION,
    Measure.MAKESPAN,
    *_COUNTS,
)


class Goal(NamedTuple):
    """A measure in the weighted sum of its rank. Rank 1 is the objective."""

    measure: Measure
    weight: float = 1.0
    rank: int = 1


class PastSetups(NamedTuple):
    """Setup time that is spent already. It counts as a term of a job whose completion is fixed."""

    job: int
    completion: int
    time: int

    def term(self, weight: float) -> Terms:
        """The job is late by just that time."""
        return Terms(Lists.of([[self.job]]), floats([weight]), ints([self.completion - self.time]))


# The goals of one rank.
Weights = dict[Measure, float]
# None, or NEVER in an array, stands for a missing one.
DueDates = Sequence[int | None] | Ints


def by_rank(goals: Iterable[Goal]) -> list[Weights]:
    """The weight of each measure, for rank 1 and then for each later rank that has a goal.

    The costs of alternatives and of skipping count in rank 1, unless a goal names them.
    """
    ranks: dict[int, Weights] = defaultdict(dict, {1: {}})
    for measure, weight, rank in goals:
        ranks[rank][measure] = ranks[rank].get(measure, 0) + weight
    for measure in (Measure.ALTERNATIVE_COST, Measure.SKIP_COST):
        if not any(measure in weights for weights in ranks.values()):
            ranks[1][measure] = 1
    return [ranks[rank] for rank in sorted(ranks)]


def cost_weights(ranks: Sequence[Weights]) -> CostWeights:
    """The weights of the measures that have no terms."""
    columns = ([each.get(Measure(name), 0) for each in ranks] for name in CostWeights._fields)
    return CostWeights(*map(floats, columns))


@dataclass(frozen=True, kw_only=True, eq=False)
class Measured:
    """What the measures of time read. The fields are those of `Problem.build`."""

    job_count: int
    weight: ArrayLike | None = None
    due: DueDates = ()
    groups: Lists
    group_weight: ArrayLike | None = None
    group_due: DueDates = ()
    users: Lists  # resource -> its jobs
    resource_weight: ArrayLike | None = None
    past_setups: PastSetups | None = None

    def terms(self, weights: Weights) -> Terms:
        """The terms of a weighted sum of measures. Without any, each job is a term of weight 0."""
        parts = []
        for measure in _OF_TIME:
            count = _COUNTS.get(measure, measure)
            if measure in weights or count in weights:
                late_weight = weights.get(count, 0) if measure in _COUNTS else 0
                parts.append(self._terms(measure, weights.get(measure, 0), late_weight))
        if self.counts_past_setups(weights):
            assert self.past_setups
            parts.append(self.past_setups.term(weights[Measure.SETUP_TIME]))
        return Terms.sum_of(parts) if parts else Terms.weightless(self.job_count)

    def counts_past_setups(self, weights: Weights) -> bool:
        """Whether a weighted sum of measures has a term for the setups that are over."""
        return bool(self.past_setups and self.past_setups.time and weights.get(Measure.SETUP_TIME))

    def later_terms(self, later_ranks: Sequence[Weights]) -> LaterTerms | None:
        """The terms of the ranks from 2 on, in one table."""
        if not later_ranks:
            return None
        parts = [self.terms(weights) for weights in later_ranks]
        terms = Terms.sum_of(parts)
        rank = np.repeat(np.arange(len(parts)) + 2, [part.jobs.row_count for part in parts])
        return LaterTerms(*terms.jobs, ints(rank), terms.weight, terms.due, terms.late_costs)

    def _terms(self, measure: Measure, factor: float, late_factor: float) -> Terms:
        """A term without a due date costs nothing in a measure that needs one."""
        jobs, weight, dues = self._parts(measure)
        due = np.zeros(jobs.row_count, np.int64)
        if dues is not None:
            due = arguments.optional(dues, jobs.row_count, NEVER, "a due date", -MAX_HORIZON)
            weight = np.where(due == NEVER, 0, weight)
            due[due == NEVER] = 0
        filled = np.flatnonzero(jobs.sizes())
        weight = weight[filled]
        late_cost = weighted(weight, late_factor) if late_factor else None
        return Terms(jobs.select(filled), weighted(weight, factor), due[filled], late_cost)

    def _parts(self, measure: Measure) -> tuple[Lists, Floats, DueDates | None]:
        """The jobs and the weight of each term, and the due dates if the measure has them."""
        count = self.job_count
        dues = {Measure.JOB_TARDINESS: self.due, Measure.GROUP_TARDINESS: self.group_due}
        match measure:
            case Measure.JOB_COMPLETION | Measure.JOB_TARDINESS:
                jobs = Lists(np.arange(count + 1), np.arange(count))
                given = self.weight
            case Measure.GROUP_COMPLETION | Measure.GROUP_TARDINESS:
                jobs = self.groups
                given = self.group_weight
            case Measure.RESOURCE_COMPLETION:
                jobs = self.users
                given = self.resource_weight
            case _:
                jobs = Lists(ints([0, count]), np.arange(count))
                given = None
        return jobs, arguments.weights(given, jobs.row_count, MAX_WEIGHT), dues.get(measure)


def has_due_dates(weights: Weights) -> bool:
    """Whether some measure of the sum counts from due dates."""
    return any(measure in weights for pair in _COUNTS.items() for measure in pair)
