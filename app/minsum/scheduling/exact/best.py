"""What an exact search needs to know of the solve that it is part of."""

from fractions import Fraction
from typing import Protocol

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule


class Best(Protocol):
    """Other threads may improve it at any time. Its schedule can be any feasible one."""

    problem: Problem

    @property
    def feasible_schedule(self) -> Schedule | None:
        """The best schedule, if it keeps every rule."""

    def offer(self, schedule: Schedule) -> object:
        """Keeps the schedule if it is the best so far."""

    def prove(self, bound: float | Fraction) -> None:
        """Takes note that no schedule costs less than `bound`."""

    def close(self) -> None:
        """Takes note that no schedule is better than the best one, or that there is none."""
