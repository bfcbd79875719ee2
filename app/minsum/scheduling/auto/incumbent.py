"""The best schedule and the best bound of a solve, shared by its threads."""

import math
import threading
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.terms import as_float
from minsum.scheduling.model.verify import missed
from minsum.scheduling.result import Conflict, NoSchedule, Result
from minsum.scheduling.structure.scales import cost_step
from minsum.scheduling.structure.ties import Ties, ties_of

# What is kept of a bound that comes as a float. The rest covers its last rounding, and the
# difference between a weight such as 0.1 and its float.
FLOAT_SHARE = 1 - Fraction(1, 2**50)


class Rank(NamedTuple):
    """Of a schedule; the lower the better. Between equal ranks, `Ties` decide."""

    missed: float  # the rules that may be missed, by this much in all
    cost: Fraction
    later_costs: tuple[Fraction, ...] = ()  # of the goals of each later rank
    moved: int = 0  # jobs, from the initial schedule


class Incumbent:
    """`best` only ever improves, and is a new object after each change.

    Costs and `bound` are exact. Only `best` has them as floats.
    """

    def __init__(
        self,
        problem: Problem,
        schedule: Schedule,
        gap_limit: float = 0.0,
        initial: Initial | None = None,
    ) -> None:
        self.problem = problem
        self.initial = initial
        self.schedule = schedule
        self.rank = self._rank_of(schedule)
        self.bound = Fraction(0)
        self.conflict: Conflict | None = None
        self.is_tidy = False  # whether an exact search has broken the ties
        self._gap_limit = gap_limit
        self._lock = threading.RLock()
        self._method: Result | None = None
        self._ties: Ties | None = None  # of the schedule, once another has had its rank
        # The threads whose last offer ran past the calendars, and so was turned away.
        self._overrunning: set[int] = set()
        self.best = self._result()

    @property
    def feasible_schedule(self) -> Schedule | None:
        """The best schedule, if it keeps every rule."""
        best = self.best
        return best.schedule if isinstance(best, Result) else None

    @property
    def objective(self) -> Fraction:
        """Of the best schedule."""
        return self.rank.cost

    @property
    def good_enough(self) -> bool:
        """Whether the gap is within its limit."""
        best = self.best
        return isinstance(best, Result) and best.gap <= self._gap_limit

    @property
    def settled(self) -> bool:
        """Whether it is good enough, or proved impossible."""
        return self.good_enough or self.conflict is not None

    def offer(self, schedule: Schedule) -> Rank:
        """Keeps the schedule if it is the best so far."""
        rank = self._rank_of(schedule)
        with self._lock:
            self._overrunning.discard(threading.get_ident())
            if math.isinf(rank.missed):
                self._overrunning.add(threading.get_ident())
            if rank < self.rank:
                self._keep(schedule, rank, None)
            elif rank == self.rank and schedule is not self.schedule:
                self._ties = self._ties or ties_of(self.problem, self.schedule)
                ties = ties_of(self.problem, schedule)
                if ties < self._ties:
                    self._keep(schedule, rank, ties)
        return rank

    def prove(self, bound: float | Fraction) -> None:
        """Takes note that no schedule costs less than `bound`."""
        step = cost_step(self.problem)
        rounded_up = math.ceil(exact_bound(bound) / step) * step
        with self._lock:
            if rounded_up > self.bound:
                self.bound = rounded_up
                self.best = self._result()

    def close(self) -> None:
        """Takes note that no schedule is better than the best one, or that there is none."""
        with self._lock:
            if threading.get_ident() in self._overrunning:
                return  # what it proved best is not the best one here
            if self.rank.missed:
                # To skip all optional jobs is one of the ways that have failed.
                self.refute(Conflict.bare(np.flatnonzero(self.problem.job_set == NONE)))
            else:
                self.prove(self.rank.cost)

    def refute(self, conflict: Conflict) -> None:
        """Takes note that there is no schedule. The smallest conflict is kept, or the clearest."""
        with self._lock:
            if self.conflict is None or _size(conflict) <= _size(self.conflict):
                self.conflict = conflict
                self.best = self._result()

    def adopt(self, result: Result) -> None:
        """Takes the method's result. A better schedule or bound keeps its guarantee true."""
        with self._lock:
            self.offer(result.schedule)
            self.prove(result.lower_bound)
            self._method = result
            self.best = self._result()

    def _keep(self, schedule: Schedule, rank: Rank, ties: Ties | None) -> None:
        self.schedule = schedule
        self.rank = rank
        self._ties = ties
        self.best = self._result()

    def _rank_of(self, schedule: Schedule) -> Rank:
        problem = self.problem
        miss = float(missed(problem, schedule).sum(dtype=float)) if problem.missable_rules else 0.0
        if problem.breaks and schedule.makespan > problem.breaks.known_until:
            miss = math.inf
        moved = int(self.initial.moved(schedule).sum()) if self.initial else 0
        return Rank(miss, problem.cost_of(schedule), problem.later_costs(schedule), moved)

    def _result(self) -> Result | NoSchedule:
        objective = self.objective
        cost = as_float(objective)
        if self.rank.missed:
            return NoSchedule(
                closest=self.schedule,
                objective=cost,
                lower_bound=self._open_bound(),
                conflict=self.conflict,
            )
        bound = cost if self.bound >= objective else self._open_bound()
        if self._method:
            return replace(self._method, schedule=self.schedule, objective=cost, lower_bound=bound)
        return Result(schedule=self.schedule, objective=cost, lower_bound=bound)

    def _open_bound(self) -> float:
        """The bound as a float below that of any higher cost, since equal floats mean optimal."""
        bound = as_float(self.bound)
        unit = min(self.problem.objective_terms.whole_weights.unit, cost_step(self.problem))
        if 2 * math.ulp(bound) > unit:
            return math.nextafter(bound, 0)
        return bound


def exact_bound(bound: float | Fraction) -> Fraction:
    """What a bound proves, which for a float is a little less than it says."""
    if not isinstance(bound, float):
        return Fraction(bound)
    return Fraction(bound) * FLOAT_SHARE if math.isfinite(bound) else Fraction(0)


def _size(conflict: Conflict) -> tuple[int, bool]:
    return len(conflict.jobs), not conflict.is_explained
