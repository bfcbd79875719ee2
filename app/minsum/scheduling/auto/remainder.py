"""Lets search and proofs work without the jobs that are done or running.

Those are pinned, and pins keep some engines and bounds away.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.inner import InnerIncumbent
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, Feature
from minsum.scheduling.model.schedule import LONG_AGO, Schedule
from minsum.scheduling.structure.graph import row_maximum
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.support.arrays import Flags, Ints, ints

# Under these rules, all that a running job does to the others is to release them later.
RELEASES_SUFFICE = frozenset(
    {
        Feature.RELEASES,
        Feature.PRECEDENCES,
        Feature.LAGS,
        Feature.GROUPS,
        Feature.DUE_DATES,
        Feature.LATE_COSTS,
        Feature.PINS,
        Feature.MILESTONES,
    }
)


class Remainder(InnerIncumbent):
    """Has some jobs of the outer incumbent.

    The other jobs have their places for good, and add the same cost to every schedule.
    """

    def __init__(self, outer: Incumbent, problem: Problem, jobs: Ints) -> None:
        self._jobs = jobs
        self._whole = outer.schedule
        self._is_gone = np.ones(outer.problem.job_count, np.bool_)
        self._is_gone[jobs] = False
        initial = outer.initial and outer.initial.restricted(jobs)
        super().__init__(outer, problem, self._whole.restricted(jobs), initial)
        self._sunk_cost = outer.problem.cost_of(self._whole) - self.rank.cost
        self.prove(outer.bound - self._sunk_cost)

    @classmethod
    def of(cls, outer: Incumbent) -> "Remainder | None":
        """None unless some pinned jobs can be left out."""
        problem = outer.problem
        if Feature.PINS not in problem.rules:
            return None
        for gone, released in _candidates(outer):
            jobs = np.flatnonzero(~gone)
            if gone.any() and _keeps_its_terms(released, gone, outer.schedule):
                return cls(outer, released.restricted(jobs), jobs)
        return None

    def inward(self, schedules: Iterator[Schedule]) -> Iterator[Schedule]:
        """Those schedules of the outer problem that have the other jobs in their places."""
        for schedule in schedules:
            if (schedule.start == self._whole.start)[self._is_gone].all():
                yield schedule.restricted(self._jobs)

    def _outer_bound(self, bound: Fraction) -> Fraction:
        return bound + self._sunk_cost

    def _outer_schedule(self, schedule: Schedule) -> Schedule:
        return self._whole.with_parts([(self._jobs, schedule)])

    def _outer_jobs(self, jobs: Ints) -> Ints:
        return self._jobs[jobs]


def _candidates(outer: Incumbent) -> Iterator[tuple[Flags, Problem]]:
    """Jobs to leave out, the most first, each with the problem whose releases stand in for them."""
    problem = outer.problem
    schedule = outer.schedule
    dates = problem.dates
    is_pinned = dates.latest_start == schedule.start
    is_pinned &= (problem.job_set == NONE) & (np.diff(problem.modes.offsets) == 1)
    is_pinned &= schedule.completion <= dates.latest_end
    links = problem.all_links
    is_pinned[links.after] = False
    is_done = is_pinned & (problem.duration == 0)
    is_done[links.before] = False
    if problem.rules <= RELEASES_SUFFICE and not (problem.has_spans or outer.rank.missed):
        has_pin = problem.pinned_start != NONE
        first_start = dates.earliest_start[~has_pin].min(initial=NEVER)
        if np.array_equal(is_pinned & (schedule.start <= first_start), has_pin):
            yield is_pinned, _released_after(problem, np.where(has_pin, schedule.completion, 0))
    yield is_done, problem


def _released_after(problem: Problem, end: Ints) -> Problem:
    """Each job waits for these ends of the jobs that it conflicts with or follows."""
    resources = problem.resources
    busy_until = row_maximum(resources, end[resources.items], np.zeros(resources.row_count, int))
    release = row_maximum(problem.neighbours, end[problem.neighbours.items], problem.release)
    np.maximum.at(release, resources.items, busy_until[resources.owners()])
    arcs = problem.arcs
    np.maximum.at(release, arcs.after, end[arcs.before] + arcs.delay)
    return replace(
        problem, release=np.where(problem.pinned_start == NONE, release, problem.release)
    )


def _keeps_its_terms(problem: Problem, gone: Flags, schedule: Schedule) -> bool:
    """Whether some term is left, and no job that is gone can be the last of such a term."""
    terms = problem.objective_terms
    is_open = terms.completion(ints(~gone)) > 0
    is_sure = ~gone & (problem.job_set == NONE)
    least_end = np.where(is_sure, earliest_starts(problem) + problem.duration, LONG_AGO)
    past_end = np.where(gone, schedule.completion, LONG_AGO)
    is_kept = terms.completion(past_end) <= np.maximum(terms.completion(least_end), terms.due)
    return bool(is_open.any() and is_kept[is_open].all())
