"""What an exact search needs to know of the solve that it is part of."""

from fractions import Fraction
from typing import Protocol

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule


class Best(Protocol):
    """Other threads may improve it at any time. Its schedule can be any feasible one."""

    problem: Problem

    @property
    def feasible_schedule(self) -> Schedule | None: ...

    def offer(self, schedule: Schedule) -> object: ...

    def prove(self, bound: float | Fraction) -> None: ...

    def close(self) -> None:
        """Takes note that no schedule is better than the best one, or that there is none."""
