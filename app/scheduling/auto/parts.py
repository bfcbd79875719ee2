"""Solves the independent parts of a problem one after the other, and puts them together."""

import math

import numpy as np

from app.scheduling.auto.improve import improve
from app.scheduling.auto.incumbent import Incumbent
from app.scheduling.bounds.direct import direct_bound
from app.scheduling.options import Options
from app.scheduling.schedule import Schedule
from app.scheduling.search.construction.list_schedules import list_schedules
from app.scheduling.structure.components import components
from app.scheduling.support.arrays import Ints, Lists
from app.scheduling.support.budget import Budget

# Components are bundled until they are due LEAST_SECONDS. A tiny one is solved at once, and alone.
TINY_JOBS = 12
TINY_SECONDS = 0.003
LEAST_SECONDS = 0.15


class Parts:
    """One thread calls `solve`, and any other `assemble` when it wants to see the progress."""

    def __init__(self, whole: Incumbent) -> None:
        self._whole = whole
        self._parts: list[tuple[Ints, Incumbent]] = []
        self._seen: tuple[int, Schedule | None] = (0, None)
        self._complete = False

    def solve(self, options: Options, budget: Budget) -> None:
        found = components(self._whole.problem)
        if found.row_count == 1:
            improve(self._whole, options, budget)
            return
        first = 0
        while first < found.row_count and not budget.expired:
            stop = _bundle_end(found, first, budget.remaining)
            jobs = np.sort(found.items[found.offsets[first] : found.offsets[stop]])
            turn = budget.share(len(jobs) / (len(found.items) - found.offsets[first]))
            part = self._begin(jobs, options.gap_limit, turn)
            self._parts.append((jobs, part))
            self._complete, first = stop == found.row_count, stop
            improve(part, options, turn)

    def _begin(self, jobs: Ints, gap_limit: float, budget: Budget) -> Incumbent:
        problem = self._whole.problem.restricted(jobs)
        part = Incumbent(problem, self._whole.best.schedule.restricted(jobs), gap_limit)
        part.prove(direct_bound(problem))
        schedules = list_schedules(problem)
        while not (part.good_enough or budget.expired) and (schedule := next(schedules, None)):
            part.offer(schedule)
        return part

    def assemble(self) -> None:
        """Gives the whole problem's incumbent what the parts have found."""
        complete = self._complete
        if not (parts := [(jobs, part.best) for jobs, part in list(self._parts)]):
            return
        state = len(parts), parts[-1][1].schedule
        if state != self._seen:
            self._seen, base = state, self._whole.best.schedule
            self._whole.offer(base.with_parts([(jobs, best.schedule) for jobs, best in parts]))
        if complete:
            self._whole.prove(math.fsum(best.lower_bound for _, best in parts))


def _bundle_end(found: Lists, first: int, seconds: float) -> int:
    """The component after the last one of the bundle that begins with `first`."""
    size = found.offsets[first + 1] - found.offsets[first]
    if size == 1:
        return int(np.searchsorted(found.sizes(), 2))
    left = len(found.items) - found.offsets[first]
    if size <= TINY_JOBS and seconds * size / left >= TINY_SECONDS:
        return first + 1
    jobs = left * LEAST_SECONDS / max(seconds, LEAST_SECONDS)
    return int(np.searchsorted(found.offsets, found.offsets[first] + jobs))
