"""The time axis in cells of one step. A stretch in which no job can run shrinks to one cell."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.lane_usage import Usage, availability
from minsum.scheduling.support.arrays import Flags, Ints, ints


class Axis(NamedTuple):
    """Time has a price in the first cells. Those after them are free, and nothing is down."""

    time: Ints  # at which each cell begins
    cell: Ints  # for each time, the last cell that has begun by then
    priced: int  # the number of cells with a price
    room: Ints  # lane × cell: the units that downtime leaves; 0 in the free cells


def build_axis(problem: Problem, usage: Usage, priced_steps: int, free_steps: int) -> Axis:
    """The free steps follow the priced ones."""
    room = _room(problem, usage, priced_steps)
    is_open = _can_run(usage, room)
    # A closed stretch keeps its first step, at which the job before it ends.
    kept = is_open | np.append(True, is_open[:-1])
    room = np.pad(room[:, kept], ((0, 0), (0, free_steps)))
    priced = int(kept.sum())
    kept = np.append(kept, np.ones(free_steps, bool))
    return Axis(ints(np.flatnonzero(kept)), np.cumsum(kept) - 1, priced, ints(room).ravel())


def _room(problem: Problem, usage: Usage, steps: int) -> Ints:
    """Lane × step."""
    profiles = availability(problem, usage)
    lengths = np.diff(np.minimum(profiles.time, steps), append=0)
    room = np.repeat(profiles.room, np.maximum(lengths, 0)).reshape(-1, steps)
    return ints(room[:-1] * room[-1])


def _can_run(usage: Usage, room: Ints) -> Flags:
    """For each step, whether some mode has none of its lanes down."""
    down = room == 0
    changes = np.append(True, (down[:, 1:] != down[:, :-1]).any(axis=0))
    patterns, pattern = np.unique(down[:, changes], axis=1, return_inverse=True)
    mode = usage.lanes.owners()
    is_open = [
        np.bincount(mode, is_down[usage.lanes.items], len(usage.duration)).min() == 0
        for is_down in patterns.T
    ]
    of_step = pattern.ravel()[np.cumsum(changes) - 1]
    return np.isin(of_step, np.flatnonzero(is_open))
