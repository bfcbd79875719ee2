"""Arcs: precedences and lags in one form, and links, which may join either side of two jobs."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Ints, ints

# The sides of a job.
START = 0
FINISH = 1


class Arcs(NamedTuple):
    """Arc i keeps job `after[i]` from starting until `delay[i]` after `before[i]` is complete."""

    before: Ints
    after: Ints
    delay: Ints


class Links(NamedTuple):
    """In each row, a side of `after` comes at least `delay` after a side of `before`.

    The delay may be negative. A maximum delay is the reversed link with the negated delay.
    """

    before: Ints
    before_side: Ints
    after: Ints
    after_side: Ints
    delay: Ints
    is_maximum: Ints  # 1 where the user stated it the other way round, as a maximum

    @classmethod
    def of_arcs(cls, arcs: Arcs) -> "Links":
        """The same arcs as links."""
        finish = np.full_like(arcs.before, FINISH)
        start = np.full_like(arcs.before, START)
        return cls(arcs.before, finish, arcs.after, start, arcs.delay, np.zeros_like(start))

    def joined(self, other: "Links | None") -> "Links":
        """Its own rows, and then those of the other."""
        if other is None:
            return self
        return Links(*map(np.concatenate, zip(self, other, strict=True)))

    def shortfall(self, schedule: Schedule) -> Ints:
        """By how much each link is missed; negative where it has slack. 0 with a skipped job."""
        side = np.stack((schedule.start, schedule.completion))
        wait = side[self.after_side, self.after] - side[self.before_side, self.before]
        taken = schedule.taken
        return ints(np.where(taken[self.before] & taken[self.after], self.delay - wait, 0))
