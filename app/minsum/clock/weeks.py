"""A calendar's breaks in one week, and how long work takes between them.

Times within a week are the seconds that the clock counts, from Monday at midnight.
"""

from collections.abc import Iterable
from math import gcd
from typing import NamedTuple

Stretch = tuple[int, int]
# Half-open, sorted, and never touching.
WeeklyBreaks = tuple[Stretch, ...]

WEEKS_OF_A_YEAR = 53


def merged(stretches: Iterable[Stretch]) -> tuple[Stretch, ...]:
    """The same time as sorted stretches that do not touch. Empty ones are left out."""
    result: list[Stretch] = []
    for start, end in sorted(stretches):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return tuple(result)


class Grid(NamedTuple):
    """How the steps of a clock lie in its week."""

    week: int
    step: int
    # In every week and season, each step begins at `phase` plus a multiple of `grain`.
    grain: int
    phase: int

    @property
    def week_steps(self) -> int:
        """The steps of a week, rounded up."""
        return -(-self.week // self.step)

    @property
    def cycle_weeks(self) -> int:
        """After how many weeks the steps lie in the week as they did."""
        return self.step // gcd(self.step, self.week)

    def whole_steps(self, start: int, end: int) -> tuple[int, int]:
        """The fewest and the most whole steps that this stretch has in any week."""
        first = start + (self.phase - start) % self.grain
        length = max(end - (end - self.phase) % self.grain - first, 0)
        return max(length - self.step + self.grain, 0) // self.step, length // self.step


class Shifts:
    """The time between some weekly breaks, of which there is at least one. Lengths are steps."""

    def __init__(self, breaks: WeeklyBreaks, grid: Grid) -> None:
        self._grid = grid
        opens = [end for _, end in breaks]
        closes = [start for start, _ in breaks[1:]] + [breaks[0][0] + grid.week]
        steps = list(map(grid.whole_steps, opens, closes))
        self.longest = max(most for _, most in steps)
        # A shift is sure if it has a whole step in every week.
        sure = [shift for shift, (fewest, _) in enumerate(steps) if fewest]
        self._sure_steps = sorted(steps[shift][0] for shift in sure)
        self._work_per_week = sum(self._sure_steps)
        gaps = (
            (opens[shift] - closes[before]) % grid.week
            for before, shift in zip(sure[-1:] + sure, sure, strict=False)
        )
        self._longest_gap = max(gaps, default=0) // grid.step + 2  # for rounding at both ends

    def allow(self, work: int, may_pause: bool) -> bool:
        """Whether this much work can ever be done."""
        if may_pause:
            return self.longest > 0
        return work <= self.longest

    def pauses_in(self, work: int) -> int:
        """About how many breaks this much work meets."""
        return work * len(self._sure_steps) // max(self._work_per_week, 1)

    def longest_time(self, work: int, may_pause: bool) -> int:
        """The most steps from any moment until this work is done, holidays and seasons aside."""
        week = self._grid.week_steps
        if not work:
            return 0
        if self._sure_steps and work <= self._sure_steps[0]:
            return self._longest_gap + 2 * work
        if self._sure_steps and may_pause:
            return (work // self._work_per_week + 1) * (week + 1)
        if self._sure_steps and work <= self._sure_steps[-1]:
            return week + 1 + work
        # It has to wait for a week in which the steps lie well in a shift.
        wait = 2 * max(self._grid.cycle_weeks, WEEKS_OF_A_YEAR) * week
        return wait * work if may_pause else wait + work
