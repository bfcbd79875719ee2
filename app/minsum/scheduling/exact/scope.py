"""The time in which an exact model knows downtime and breaks, which may reach very far."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from minsum.scheduling.model.calendars import Calendars
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import rows_or_none
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.support import trust
from minsum.scheduling.support.arrays import Ints

# With no more windows than this, the first scope has them all.
FEW_WINDOWS = 40


@dataclass(frozen=True, eq=False)
class Scope:
    """Before `reach` the model is exact. From then on nothing is down, and nobody has a break.

    That is a relaxation, provided that a job which ends later may take longer than its work.
    """

    given: Problem
    reach: int

    @classmethod
    def first(cls, problem: Problem, makespan: int = 0) -> "Scope":
        """One that holds a schedule with this makespan, and is likely to be wide enough."""
        whole = cls(problem, problem.horizon)
        if whole.window_count <= FEW_WINDOWS and whole.horizon <= trust.MAX_TIME:
            return whole
        return cls(problem, max(1, makespan, cls(problem, 0).horizon))

    def widened(self) -> "Scope":
        """One that reaches four times as far."""
        return Scope(self.given, 4 * self.reach)

    @property
    def is_whole(self) -> bool:
        """Whether it leaves nothing out."""
        return self.reach >= self.horizon

    @cached_property
    def horizon(self) -> int:
        """Some optimal solution of the model ends by then."""
        last_date = max(self.reach, int(earliest_starts(self.given).max()))
        return min(self.given.horizon, last_date + self.given.longest_wait)

    @property
    def window_count(self) -> int:
        """Of downtime and breaks, found without writing any out."""
        downtime = self.given.downtime
        breaks = self.given.breaks
        count = np.count_nonzero(downtime.start < self.reach) if downtime else 0
        return int(count + (breaks.begun_before(self.reach).sum(dtype=float) if breaks else 0))

    @cached_property
    def problem(self) -> Problem:
        """The problem with only the downtime in scope."""
        downtime = self.given.downtime
        if not downtime or self.is_whole:
            return self.given
        clipped = downtime._replace(end=np.minimum(downtime.end, self.reach))
        kept = rows_or_none(clipped, np.flatnonzero(downtime.start < self.reach))
        return replace(self.given, downtime=kept)

    def breaks_of(self, calendars: Ints) -> tuple[Ints, Ints]:
        """The starts and ends of the breaks in scope that any of these calendars has, merged."""
        written = self._calendars
        own = np.isin(written.owners, calendars)
        end = np.minimum(written.end[own], self.reach)
        merged = Calendars.of(np.zeros_like(end), written.start[own], end, 1)
        return merged.start, merged.end

    @cached_property
    def _calendars(self) -> Calendars:
        assert self.given.breaks
        return self.given.breaks.until(self.reach)
