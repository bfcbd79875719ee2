"""How long a resource works, for bounds."""

import numpy as np

from minsum.scheduling.model.calendars import Calendars
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.shifts import shifts_of
from minsum.scheduling.support.arrays import Ints, ints

# Breaks count until this many times the time that all jobs could take without them.
REACH = 8


def working_steps(problem: Problem, resource: int | None, times: Ints) -> Ints:
    """A count of steps that grows, between two times, by at least those in which it works."""
    calendar = NONE if resource is None else int(problem.resource_calendars[resource])
    if calendar == NONE:
        return times
    reach = int(problem.dates.earliest_start.max()) + REACH * problem.longest_wait
    edges = shifts_of(problem, min(int(times.max()), reach)).edges.row(calendar)[:-1]
    breaks = Calendars(ints([0, len(edges) // 2]), edges[::2], edges[1::2])
    return breaks.open_steps(np.zeros_like(times), times)
