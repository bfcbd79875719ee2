"""List scheduling by job, under every rule: each in turn takes the first gaps that it fits."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.blank import blank
from minsum.scheduling.search.construction.serial import SOONEST, Jobs, Placed, Trace, place_run
from minsum.scheduling.search.construction.timelines import Timelines, copy
from minsum.scheduling.structure.precedence import latest_starts, topological
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, offsets_of, places
from minsum.scheduling.support.kernel import ZERO, kernel

RETRIES = 8


class FirstFit:
    """Its schedules keep all but the rules that may be missed. It belongs to one thread."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.blank, count = problem, blank(problem), problem.job_count
        self.lines = self.blank.timelines()
        jobs = self.blank.jobs
        sizes = *[count] * 4, *[jobs.pieces[-1]] * 2, jobs.lines.sizes().max()
        self.placed = Placed(*(np.zeros(size, np.int64) for size in sizes))
        self.trace = Trace(np.zeros(count + 1), np.zeros(count + 1, np.int64))

    def by_priority(
        self, priority: Floats | Ints, modes: Ints | None = None, not_before: Ints | None = None
    ) -> Schedule:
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
            if not (late := schedule.start > latest_starts(problem)).any():
                break
            rank[late] -= lead[late]
            lead[late] *= 2
            not_before = None if not_before is None else not_before * ~late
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
        """`order` lists each job after its predecessors. Without modes, each ends soonest."""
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
    jobs: Jobs, empty: Timelines, lines: Timelines, placed: Placed, order: Ints, trace: Trace
) -> None:
    copy(empty, lines)
    count = len(order)
    place_run(jobs, lines, placed, order, ZERO, count, trace, trace, count, 0.0)
