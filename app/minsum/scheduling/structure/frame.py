"""Shifts and scales a problem, so that its numbers are as small as they can be."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.scales import time_step
from minsum.scheduling.support.arrays import Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    """Time t of the inner problem is `origin` + t × `step` of the outer one.

    The two have the same optimal schedules, and one is impossible only if the other is.
    """

    inner: Problem
    origin: int
    step: int
    sunk_cost: Fraction  # what the terms have cost by the origin

    @classmethod
    def of(cls, problem: Problem, kept_times: Ints | None = None) -> "Frame":
        """`kept_times` are further times that have to stay exact."""
        origin = int(min(earliest_starts(problem).min(), problem.dates.latest_start.min()))
        shifted = problem.shifted(origin)
        step = time_step(shifted)
        if kept_times is not None:
            step = math.gcd(step, int(np.gcd.reduce(kept_times - origin)))
        return cls(
            inner=shifted.scaled_down(step),
            origin=origin,
            step=step,
            sunk_cost=problem.cost_until(origin),
        )

    def inward(self, schedule: Schedule) -> Schedule:
        """Times off the grid are rounded down, which breaks no rule and costs no more."""
        return replace(
            schedule,
            piece_start=(schedule.piece_start - self.origin) // self.step,
            piece_end=(schedule.piece_end - self.origin) // self.step,
        )

    def outward(self, schedule: Schedule) -> Schedule:
        """The same schedule in the times of the outer problem."""
        return replace(
            schedule,
            piece_start=self.origin + schedule.piece_start * self.step,
            piece_end=self.origin + schedule.piece_end * self.step,
        )

    def inner_cost(self, outer_cost: Fraction) -> Fraction:
        """The reverse of `outer_cost`."""
        return (outer_cost - self.sunk_cost) / self.step

    def outer_cost(self, inner_cost: Fraction) -> Fraction:
        """What a cost or a bound of the inner problem is for the outer one."""
        return self.sunk_cost + inner_cost * self.step
