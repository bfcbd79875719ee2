"""A scheduling problem as arrays over job indices."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from app.scheduling.support.arrays import Floats, Ints, Lists, floats, ints

# The latest release plus all durations. Sums of a few such times still fit in 64 bits.
MAX_HORIZON = 10**18
# Keeps weight × time², which the bounds compute, far from the largest float.
MAX_WEIGHT = 1e100


class Objective(StrEnum):
    JOB_COMPLETION = "job_completion"
    GROUP_COMPLETION = "group_completion"
    RESOURCE_COMPLETION = "resource_completion"
    MAKESPAN = "makespan"


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Conflicts come from pairs, resources and spans; the last two are never expanded to pairs.

    Every objective is a sum of terms: a term costs its weight times its last job's completion.
    With `JOB_COMPLETION`, term j is job j. A job may be in any number of terms, or in none.
    """

    duration: Ints
    release: Ints
    neighbours: Lists  # job -> jobs that it is paired with; symmetric, sorted
    resources: Lists  # resource -> its jobs, sorted
    span_start: Ints  # ranks below 2 × job_count; a job without a span has start == end
    span_end: Ints
    successors: Lists  # job -> jobs that wait for it; no cycles
    machines: int | None  # may exceed the number of jobs
    preemptive: bool
    objective: Objective
    terms: Lists  # term -> its jobs, at least one
    term_weight: Floats

    @classmethod
    def build(
        cls,
        duration: ArrayLike,
        *,
        weight: ArrayLike | None = None,
        release: ArrayLike | None = None,
        conflicts: ArrayLike = (),
        resources: Sequence[Sequence[int]] = (),
        spans: Sequence[tuple[float, float] | None] = (),
        precedences: ArrayLike = (),
        machines: int | None = None,
        preemptive: bool = False,
        objective: Objective = Objective.JOB_COMPLETION,
        groups: Sequence[Sequence[int]] = (),
        group_weight: ArrayLike | None = None,
        resource_weight: ArrayLike | None = None,
    ) -> "Problem":
        """Builds a problem from valid input. `resources` and `groups` are lists of jobs."""
        durations = ints(duration)
        count = len(durations)
        pairs = ints(conflicts).reshape(-1, 2)
        arcs = ints(precedences).reshape(-1, 2)
        users = _sets(resources)
        match objective:
            case Objective.JOB_COMPLETION:
                terms, weights = Lists(np.arange(count + 1), np.arange(count)), weight
            case Objective.GROUP_COMPLETION:
                terms, weights = _sets(groups), group_weight
            case Objective.RESOURCE_COMPLETION:
                terms, weights = users, resource_weight
            case Objective.MAKESPAN:
                terms, weights = Lists(ints([0, count]), np.arange(count)), None
        filled = np.flatnonzero(terms.sizes())
        span_start, span_end = _ranked(spans, count)
        return cls(
            duration=durations,
            release=np.zeros(count, np.int64) if release is None else ints(release),
            neighbours=Lists.from_entries(pairs.ravel(), pairs[:, ::-1].ravel(), count),
            resources=users,
            span_start=span_start,
            span_end=span_end,
            successors=Lists.from_entries(arcs[:, 0], arcs[:, 1], count),
            machines=machines,
            preemptive=preemptive,
            objective=objective,
            terms=terms.select(filled),
            term_weight=np.ones(len(filled)) if weights is None else floats(weights)[filled],
        )

    @property
    def job_count(self) -> int:
        return len(self.duration)

    @property
    def machine_limit(self) -> int:
        """The number of machines, or 0 where they can never all be busy with a job waiting."""
        return self.machines if self.machines and self.machines < self.job_count else 0

    @property
    def has_pairs(self) -> bool:
        return len(self.neighbours.items) > 0

    @property
    def has_precedences(self) -> bool:
        return len(self.successors.items) > 0

    @property
    def has_chains(self) -> bool:
        """Whether a job's completion can matter through other jobs: successors, or its terms."""
        return self.has_precedences or self.objective is not Objective.JOB_COMPLETION

    @cached_property
    def has_spans(self) -> bool:
        return bool((self.span_start < self.span_end).any())

    @cached_property
    def has_releases(self) -> bool:
        return bool(self.release.any())

    @cached_property
    def has_unit_durations(self) -> bool:
        return bool((self.duration == 1).all())

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless idling ends later."""
        return int(self.release.max(initial=0) + self.duration.sum())

    @cached_property
    def predecessors(self) -> Lists:
        return self.successors.transposed(self.job_count)

    @cached_property
    def job_resources(self) -> Lists:
        return self.resources.transposed(self.job_count)

    @cached_property
    def job_terms(self) -> Lists:
        return self.terms.transposed(self.job_count)

    def term_completion(self, completion: Ints) -> Ints:
        return ints(np.maximum.reduceat(completion[self.terms.items], self.terms.offsets[:-1]))

    def cost(self, completion: Ints) -> float:
        """The objective of a schedule with these completion times."""
        return float((self.term_weight * self.term_completion(completion)).sum())

    def restricted(self, jobs: Ints) -> "Problem":
        """The problem on these jobs alone, given in rising order. Job i of it is `jobs[i]`."""
        index = np.full(self.job_count, -1, np.int64)
        index[jobs] = np.arange(len(jobs))
        terms = self.terms.renamed(index)
        filled = np.flatnonzero(terms.sizes())
        ends = np.concatenate((self.span_start[jobs], self.span_end[jobs]))
        ranks = np.unique(ends, return_inverse=True)[1]
        return Problem(
            duration=self.duration[jobs],
            release=self.release[jobs],
            neighbours=self.neighbours.select(jobs).renamed(index),
            resources=self.resources.renamed(index).without_shorter_than(1),
            span_start=ints(ranks[: len(jobs)]),
            span_end=ints(ranks[len(jobs) :]),
            successors=self.successors.select(jobs).renamed(index),
            machines=self.machines,
            preemptive=self.preemptive,
            objective=self.objective,
            terms=terms.select(filled),
            term_weight=self.term_weight[filled],
        )


def _sets(rows: Sequence[Sequence[int]]) -> Lists:
    given = Lists.of(rows)
    return Lists.from_entries(given.owners(), given.items, given.row_count)


def _ranked(spans: Sequence[tuple[float, float] | None], count: int) -> tuple[Ints, Ints]:
    # Ranked in Python, which compares large integers with floats exactly.
    points = sorted({point for span in spans if span for point in span})
    rank = {point: index for index, point in enumerate(points)}
    start, end = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for job, span in enumerate(spans):
        if span:
            start[job], end[job] = rank[span[0]], rank[span[1]]
    return start, end
