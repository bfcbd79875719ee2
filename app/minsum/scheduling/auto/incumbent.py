"""The best schedule and the best bound of a solve, shared by its threads."""

import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.rounding import CostGrid
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import missed
from minsum.scheduling.result import Cause, Conflict, NoSchedule, Result


class Rank(NamedTuple):
    """Of a schedule; the lower the better."""

    missed: float  # deadlines and pins, by this much in all
    cost: np.longdouble
    moved: int = 0  # jobs, from the initial schedule


class Incumbent:
    """`best` only ever improves, and is a new object after each change."""

    def __init__(
        self,
        problem: Problem,
        schedule: Schedule,
        gap_limit: float = 0.0,
        initial: Initial | None = None,
    ) -> None:
        self.problem, self.initial = problem, initial
        self._gap_limit = gap_limit
        self._grid = CostGrid.of(problem)
        self._lock = threading.RLock()
        self.schedule, self.rank = schedule, self._rank_of(schedule)
        self.conflict: Conflict | None = None
        self._bound = 0.0
        self._method: Result | None = None
        self.best = self._result()

    @property
    def feasible_schedule(self) -> Schedule | None:
        return best.schedule if isinstance(best := self.best, Result) else None

    @property
    def good_enough(self) -> bool:
        return isinstance(best := self.best, Result) and best.gap <= self._gap_limit

    @property
    def settled(self) -> bool:
        return self.good_enough or self.conflict is not None

    def offer(self, schedule: Schedule) -> Rank:
        """Keeps the schedule if it is the best so far."""
        rank = self._rank_of(schedule)
        with self._lock:
            if rank < self.rank:
                self.schedule, self.rank = schedule, rank
                self.best = self._result()
        return rank

    def prove(self, bound: float) -> None:
        """Takes note that no schedule costs less than `bound`."""
        with self._lock:
            if (bound := self._grid.rounded_up(bound)) > self._bound:
                self._bound = bound
                self.best = self._result()

    def close(self) -> None:
        """Takes note that no schedule is better than the best one, or that there is none."""
        with self._lock:
            if self.rank.missed:
                self.refute(
                    Conflict(jobs=tuple(range(self.problem.job_count)), cause=Cause.COMBINATION)
                )
            else:
                self.prove(self.best.objective)

    def refute(self, conflict: Conflict) -> None:
        """Takes note that there is no schedule. The smallest conflict is kept."""
        with self._lock:
            if self.conflict is None or _size(conflict) < _size(self.conflict):
                self.conflict = conflict
                self.best = self._result()

    def adopt(self, result: Result) -> None:
        """Takes the method's result. A better schedule or bound keeps its guarantee true."""
        with self._lock:
            self.offer(result.schedule)
            self.prove(result.lower_bound)
            self._method = result
            self.best = self._result()

    def _rank_of(self, schedule: Schedule) -> Rank:
        bound = self.problem.deadline is not None or self.problem.pinned_start is not None
        miss = float(missed(self.problem, schedule).sum(dtype=float)) if bound else 0.0
        moved = int(self.initial.moved(schedule).sum()) if self.initial else 0
        return Rank(miss, self.problem.precise_cost(schedule.completion), moved)

    def _result(self) -> Result | NoSchedule:
        cost = float(self.rank.cost)
        if self.rank.missed:
            return NoSchedule(
                closest=self.schedule,
                objective=cost,
                lower_bound=self._bound,
                conflict=self.conflict,
            )
        bound = self._grid.beside(self._bound, cost)
        if self._method:
            return replace(self._method, schedule=self.schedule, objective=cost, lower_bound=bound)
        return Result(schedule=self.schedule, objective=cost, lower_bound=bound)


def _size(conflict: Conflict) -> tuple[int, bool]:
    return len(conflict.jobs), conflict.cause is Cause.COMBINATION
