"""Incumbents of a problem that stands in for another."""

from abc import ABC, abstractmethod
from fractions import Fraction

from minsum.scheduling.auto.incumbent import Incumbent, Rank
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.result import Conflict
from minsum.scheduling.support.arrays import Ints, ints


class StandIn(Incumbent):
    """Passes its schedules on to the outer incumbent, and none of its proofs."""

    def __init__(
        self, outer: Incumbent, problem: Problem, schedule: Schedule, initial: Initial | None = None
    ) -> None:
        self._outer = outer
        super().__init__(problem, schedule, initial=initial)

    def _outer_schedule(self, schedule: Schedule) -> Schedule:
        return schedule

    def offer(self, schedule: Schedule) -> Rank:
        with self._lock:
            rank = super().offer(schedule)
            if schedule is self.schedule:
                self._outer.offer(self._outer_schedule(schedule))
        return rank


class InnerIncumbent(StandIn, ABC):
    """Passes all that it learns on to the outer incumbent."""

    @abstractmethod
    def _outer_bound(self, bound: Fraction) -> Fraction:
        """What a bound on the inner problem proves of the outer one."""

    def _outer_jobs(self, jobs: Ints) -> Ints:
        return jobs

    @property
    def good_enough(self) -> bool:
        """The limit is on the gap that users see."""
        return self._outer.good_enough

    def prove(self, bound: float | Fraction) -> None:
        super().prove(bound)
        self._outer.prove(self._outer_bound(self.bound))

    def refute(self, conflict: Conflict) -> None:
        """Conflicts are explained later, in the outer problem. Until then they only name jobs."""
        super().refute(conflict)
        self._outer.refute(Conflict.bare(self._outer_jobs(ints(conflict.jobs))))
