"""How much of each resource is in use over time, for the checks of capacities and downtime."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import NONE, Downtime
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation
from minsum.scheduling.support.arrays import Flags, ints

# Jobs that one violation names.
MAX_NAMED = 20


class Loads:
    """Has a row for each resource and time at which something changes, with the units from then."""

    def __init__(
        self, problem: ProblemArrays, schedule: Schedule, downtime: Downtime | None = None
    ) -> None:
        demands = problem.held(schedule).select(schedule.piece_job)
        piece = demands.resources.owners()
        used = Downtime(
            resource=demands.resources.items,
            start=schedule.piece_start[piece],
            end=schedule.piece_end[piece],
            units=demands.units,
        )
        down = downtime or Downtime(ints([]), ints([]), ints([]), ints([]))
        resource = np.concatenate((used.resource, used.resource, down.resource, down.resource))
        time = np.concatenate((used.start, used.end, down.start, down.end))
        change = np.concatenate((used.units, -used.units, down.units, -down.units))
        order = np.lexsort((time, resource))
        by_job = order < 2 * len(used.units)
        is_last = np.diff(resource[order], append=NONE) | np.diff(time[order], append=0)
        last = np.flatnonzero(is_last)
        self._used = used
        self._job = schedule.piece_job[piece]
        self._resource = resource[order[last]]
        self._time = time[order[last]]
        self.capacity = problem.capacities[self._resource]
        self.held = np.cumsum(change[order] * by_job)[last]
        self.lost = np.cumsum(change[order] * ~by_job)[last]

    def violations(self, rule: Rule, broken: Flags) -> Iterator[Violation]:
        """One for each of these rows at which matters got worse."""
        used = self._used
        grew = (np.diff(self.held, prepend=0) > 0) | (np.diff(self.lost, prepend=0) > 0)
        for row in np.flatnonzero(broken & grew):
            resource = int(self._resource[row])
            time = int(self._time[row])
            running = (used.resource == resource) & (used.start <= time) & (time < used.end)
            yield Violation(rule, tuple(self._job[running][:MAX_NAMED].tolist()), time, resource)
