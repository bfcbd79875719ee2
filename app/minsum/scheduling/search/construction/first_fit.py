"""List scheduling by job, under every rule: each in turn takes the first gaps that it fits."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.blank import blank
from minsum.scheduling.search.construction.serial import (
    SOONEST,
    Placed,
    SerialProblem,
    Trace,
    place_jobs,
)
from minsum.scheduling.search.construction.timelines import Timelines, copy
from minsum.scheduling.structure.precedence import latest_starts, topological
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, offsets_of, places
from minsum.scheduling.support.kernel import ZERO, kernel

RETRIES = 8


class FirstFit:
    """Builds schedules of one problem from orders of its jobs. It belongs to one thread.

    The schedules keep every rule but those that may be missed.
    """

    def __init__(self, problem: Problem) -> None:
        count = problem.job_count
        self.problem = problem
        self.blank = blank(problem)
        self.lines = self.blank.timelines()
        jobs = self.blank.jobs
        self.placed = Placed(
            wanted=np.zeros(count, np.int64),
            mode=np.zeros(count, np.int64),
            completion=np.zeros(count, np.int64),
            piece_count=np.zeros(count, np.int64),
            piece_start=np.zeros(jobs.pieces[-1], np.int64),
            piece_end=np.zeros(jobs.pieces[-1], np.int64),
            cursor=np.zeros(jobs.lines.sizes().max(), np.int64),
        )
        self.trace = Trace(np.zeros(count + 1), np.zeros(count + 1, np.int64))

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
            late = schedule.start > latest_starts(problem)
            if not late.any():
                break
            rank[late] -= lead[late]
            lead[late] *= 2
            if not_before is not None:
                not_before = not_before * ~late
            schedule = self.by_priority(rank, modes, not_before)
        return schedule

    def order_of(self, priority: Floats | Ints) -> Ints:
        """Jobs with a fixed start, then the others by priority; each after its predecessors."""
        order = np.argsort(priority, kind="stable")
        if self.problem.missable_rules:
            is_free = self.problem.dates.latest_start == NEVER
            order = order[np.argsort(is_free[order], kind="stable")]
        return topological(self.problem.successors, order)

    def in_order(
        self, order: Ints, modes: Ints | None = None, not_before: Ints | None = None
    ) -> Schedule:
        """The schedule that places the jobs in this order, which has each after its predecessors.

        Without `modes`, each job takes the mode that ends soonest.
        """
        placed = self.placed
        jobs = self.blank.jobs
        if not_before is not None:
            jobs = jobs._replace(
                earliest_start=np.maximum(
                    jobs.earliest_start, np.minimum(not_before, jobs.latest_start)
                )
            )
        placed.wanted[:] = SOONEST if modes is None else modes
        _place_all(jobs, self.blank.lines, self.lines, placed, order, self.trace)
        offsets = offsets_of(placed.piece_count)
        piece = (jobs.pieces - offsets)[Lists(offsets, order).owners()] + np.arange(offsets[-1])
        chosen = placed.mode - self.problem.modes.offsets[:-1]
        return Schedule(
            offsets=offsets,
            piece_start=placed.piece_start[piece],
            piece_end=placed.piece_end[piece],
            alternative=chosen if self.problem.alternatives else None,
        )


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
