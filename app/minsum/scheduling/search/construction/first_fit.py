"""List scheduling by job, under every rule: each in turn takes the first gaps that it fits."""

from functools import cached_property

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.model.schedule import LONG_AGO, Schedule
from minsum.scheduling.model.verify import missed
from minsum.scheduling.search.construction import attempts, by_pairs
from minsum.scheduling.search.construction.blank import Blank, blank
from minsum.scheduling.search.construction.serial import place_jobs
from minsum.scheduling.search.construction.state import (
    SKIPPED,
    SOONEST,
    Placed,
    SerialProblem,
    Trace,
)
from minsum.scheduling.search.construction.timelines import Timelines, copy
from minsum.scheduling.structure.clusters import ordering_of
from minsum.scheduling.structure.precedence import latest_starts, topological
from minsum.scheduling.structure.shifts import shifts_of
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints, offsets_of, places
from minsum.scheduling.support.kernel import ZERO, kernel

RETRIES = 8


class FirstFit:
    """Builds schedules of one problem from orders of its jobs. It belongs to one thread.

    The schedules keep every rule but those that may be missed.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.trace = Trace(
            np.zeros(problem.job_count + 1), np.zeros(problem.job_count + 1, np.int64)
        )
        self._is_by_pairs = by_pairs.supports(problem)

    @property
    def blank(self) -> Blank:
        """The problem as the serial scheme reads it."""
        return blank(self.problem)

    @cached_property
    def lines(self) -> Timelines:
        """The timelines that the serial scheme fills."""
        return self.blank.timelines()

    @cached_property
    def placed(self) -> Placed:
        """Where the serial scheme has put each job."""
        count = self.problem.job_count
        jobs = self.blank.jobs
        return Placed(
            wanted=np.zeros(count, np.int64),
            mode=ints(self.problem.modes.offsets[:-1]),
            start=np.zeros(count, np.int64),
            completion=np.zeros(count, np.int64),
            piece_count=np.zeros(count, np.int64),
            piece_start=np.zeros(jobs.pieces[-1], np.int64),
            piece_end=np.zeros(jobs.pieces[-1], np.int64),
            setup_time=np.zeros(count, np.int64),
            change=np.zeros(count, np.int64),
            floor=np.zeros(2 * count, np.int64),
            queue=np.zeros(jobs.clusters.offsets[-1], np.int64),
            attempt=np.zeros(attempts.ENTRIES, np.int64),
            cursor=np.zeros(jobs.lines.sizes().max(), np.int64),
        )

    def by_priority(
        self, priority: Floats | Ints, modes: Ints | None = None, not_before: Ints | None = None
    ) -> Schedule:
        """The schedule that places the jobs of low `priority` first."""
        return self.in_order(self.order_of(priority), modes, not_before)

    def on_time(
        self, priority: Floats | Ints, modes: Ints | None = None, not_before: Ints | None = None
    ) -> Schedule:
        """Like `by_priority`, but jobs that come out too late are tried earlier in the order."""
        problem = self.problem
        schedule = self.by_priority(priority, modes, not_before)
        if not problem.missable_rules:
            return schedule
        rank = floats(places(np.argsort(priority, kind="stable")))
        lead = np.full(len(rank), 0.01 * len(rank) + 1)
        for _ in range(RETRIES):
            late = (schedule.start > latest_starts(problem)) & schedule.taken
            if problem.breaks or problem.max_delays:
                late |= missed(problem, schedule) > 0
            if not late.any():
                break
            rank[late] -= lead[late]
            lead[late] *= 2
            if not_before is not None:
                not_before = not_before * ~late
            schedule = self.by_priority(rank, modes, not_before)
        return schedule

    def order_of(self, priority: Floats | Ints) -> Ints:
        """Jobs with a fixed start, then the others by priority; each after its predecessors.

        The jobs of a cluster come together, at the place of the first.
        """
        ordering = ordering_of(self.problem)
        order = np.argsort(priority, kind="stable")
        if self.problem.missable_rules:
            is_free = self.problem.dates.latest_start == NEVER
            order = order[np.argsort(is_free[order], kind="stable")]
        clusters = ordering.clusters
        if clusters.row_count:
            place = places(order)
            first = np.minimum.reduceat(place[clusters.items], clusters.offsets[:-1])
            place[clusters.items] = first[clusters.owners()]
            order = order[np.argsort(place[order], kind="stable")]
        return topological(ordering.successors, order)

    def in_order(
        self, order: Ints, modes: Ints | None = None, not_before: Ints | None = None
    ) -> Schedule:
        """The schedule that places the jobs in this order, which has each after its predecessors.

        Without `modes`, each job takes the mode that ends soonest. An optional set is skipped if
        all its jobs have SKIPPED as their mode.
        """
        if self._is_by_pairs:
            return by_pairs.in_order(self.problem, order, not_before)
        placed = self.placed
        placed.wanted[:] = SOONEST if modes is None else with_whole_sets(self.problem, modes)
        reach = 0
        while True:
            jobs = self.jobs_until(reach)
            if not_before is not None:
                earliest = np.maximum(
                    jobs.earliest_start, np.minimum(not_before, jobs.latest_start)
                )
                jobs = jobs._replace(earliest_start=earliest)
            _place_all(jobs, self.blank.lines, self.lines, placed, order, self.trace)
            reach = int(placed.completion.max())
            if reach <= jobs.shifts.known_until:
                return self.schedule()

    def jobs_until(self, time: int) -> SerialProblem:
        """The problem for the serial scheme, with all breaks that begin before this time."""
        jobs = self.blank.jobs
        if not self.problem.breaks:
            return jobs
        shifts = shifts_of(self.problem, time)
        return jobs._replace(shifts=shifts._replace(calendars=jobs.shifts.calendars))

    def jobs_for_search(self, start: Schedule) -> SerialProblem:
        """The same for a search from this schedule: to end beyond the known breaks is a miss."""
        if not self.problem.breaks:
            return self.blank.jobs
        idle = int(self.problem.dates.earliest_start.min())
        jobs = self.jobs_until(idle + 2 * max(start.makespan - idle, self.blank.likely_span))
        known_until = min(jobs.shifts.known_until, jobs.clusters.last_end)
        return jobs._replace(latest_end=np.minimum(jobs.latest_end, known_until))

    def schedule(self) -> Schedule:
        """The schedule that `placed` holds."""
        problem = self.problem
        placed = self.placed
        skipped = placed.completion == LONG_AGO
        counts = placed.piece_count
        base = self.blank.jobs.pieces
        if problem.optional or not problem.duration.all():
            empty = np.flatnonzero(placed.start == placed.completion)
            counts[empty] = 1
            placed.piece_start[base[empty]] = np.maximum(placed.start[empty], 0)
            placed.piece_end[base[empty]] = np.maximum(placed.start[empty], 0)
        offsets = offsets_of(counts)
        piece = (base - offsets)[Lists(offsets, counts).owners()] + np.arange(offsets[-1])
        chosen = np.where(skipped, 0, placed.mode - problem.modes.offsets[:-1])
        schedule = Schedule(
            offsets=offsets,
            piece_start=placed.piece_start[piece],
            piece_end=placed.piece_end[piece],
            alternative=chosen if problem.alternatives else None,
            skipped=skipped if skipped.any() else None,
        )
        return problem.worked(schedule) if problem.preemptive else schedule


def with_whole_sets(problem: Problem, modes: Ints) -> Ints:
    """The modes, with SOONEST in place of any SKIPPED that the problem does not allow."""
    asked = modes == SKIPPED
    if not asked.any():
        return modes
    job_set = problem.job_set
    refused = (job_set == NONE) | np.isin(job_set, job_set[~asked])
    return np.where(asked & refused, SOONEST, modes)


def modes_of(problem: Problem, schedule: Schedule) -> Ints:
    """The mode of each job in the schedule, or SKIPPED."""
    return ints(np.where(schedule.taken, problem.chosen_modes(schedule), SKIPPED))


@kernel
def _place_all(
    jobs: SerialProblem,
    empty: Timelines,
    lines: Timelines,
    placed: Placed,
    order: Ints,
    trace: Trace,
) -> None:
    copy(empty, lines)
    count = len(order)
    place_jobs(jobs, lines, placed, order, ZERO, count, trace, trace, count, 0.0)
