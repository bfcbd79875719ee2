"""An earlier schedule that a solve goes on from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Ints


@dataclass(frozen=True, eq=False)
class Initial:
    """Its schedule may break any rule. A job may have no pieces, and NONE as its alternative."""

    schedule: Schedule
    started: Flags | None = None  # the jobs that are done or running

    @cached_property
    def known(self) -> Flags:
        """Whether the schedule has each job, be it as a skipped one."""
        return (np.diff(self.schedule.offsets) > 0) | ~self.schedule.taken

    @cached_property
    def placed(self) -> Flags:
        """Whether the schedule runs each job."""
        return self.known & self.schedule.taken

    @cached_property
    def promised(self) -> Flags:
        """Whether each job can count as moved: the schedule runs it, and it has not started."""
        return self.placed if self.started is None else self.placed & ~self.started

    @cached_property
    def start(self) -> Ints:
        """0 for a job that it does not run."""
        start = np.zeros(len(self.known), np.int64)
        start[self.placed] = self.schedule.piece_start[self.schedule.offsets[:-1][self.placed]]
        return start

    def restricted(self, jobs: Ints) -> "Initial":
        """Job i of the result is `jobs[i]`."""
        started = None if self.started is None else self.started[jobs]
        return Initial(self.schedule.restricted(jobs), started)

    def moved(self, schedule: Schedule, tolerance: int = 0) -> Flags:
        """The promised jobs that have another alternative, are skipped, or have shifted too far."""
        changed = (np.abs(schedule.start - self.start) > tolerance) | ~schedule.taken
        if (before := self.schedule.alternative) is not None and schedule.alternative is not None:
            changed |= (before != NONE) & (before != schedule.alternative)
        return np.asarray(self.promised & changed)
