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

    @cached_property
    def known(self) -> Flags:
        """Whether the schedule has each job, be it as a skipped one."""
        return (np.diff(self.schedule.offsets) > 0) | ~self.schedule.taken

    @cached_property
    def placed(self) -> Flags:
        """Whether the schedule runs each job."""
        return self.known & self.schedule.taken

    @cached_property
    def start(self) -> Ints:
        """0 for a job that it does not run."""
        start = np.zeros(len(self.known), np.int64)
        start[self.placed] = self.schedule.piece_start[self.schedule.offsets[:-1][self.placed]]
        return start

    def restricted(self, jobs: Ints) -> "Initial":
        """Job i of the result is `jobs[i]`."""
        return Initial(self.schedule.restricted(jobs))

    def moved(self, schedule: Schedule) -> Flags:
        """The jobs that it runs, and that now have another start or alternative, or are skipped."""
        changed = (schedule.start != self.start) | ~schedule.taken
        if (before := self.schedule.alternative) is not None and schedule.alternative is not None:
            changed |= (before != NONE) & (before != schedule.alternative)
        return np.asarray(self.placed & changed)
