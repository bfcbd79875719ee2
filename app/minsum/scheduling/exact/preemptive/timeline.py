"""How much time a preemptive schedule can need, and the room that downtime leaves in it."""

from itertools import pairwise

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.lane_usage import Profiles
from minsum.scheduling.support.arrays import Ints


def horizon_of(problem: Problem) -> int:
    """When all work and lags would be over, one at a time and only while nothing is down.

    A schedule that ends later has an idle step to which some work can move, at no cost.
    """
    time = int(problem.dates.earliest_start.max())
    left = sum(problem.longest_duration.tolist()) + sum(problem.arcs.delay.tolist())
    if problem.downtime:
        windows = zip(problem.downtime.start.tolist(), problem.downtime.end.tolist(), strict=True)
        for start, end in sorted(windows):
            if start >= time + left:
                break
            left -= max(0, start - time)
            time = max(time, end)
    return time + left


def rooms_at(profiles: Profiles, dates: Ints) -> Ints:
    """A row for each date, with the room of each profile from then on."""
    rooms = np.empty((len(dates), len(profiles.offsets) - 1), np.int64)
    for lane, (first, stop) in enumerate(pairwise(profiles.offsets)):
        step = np.searchsorted(profiles.time[first:stop], dates, side="right") - 1
        rooms[:, lane] = profiles.room[first + step]
    return rooms
