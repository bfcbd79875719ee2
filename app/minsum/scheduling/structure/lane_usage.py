"""All that jobs compete for, in one form: lanes with a capacity, of which each mode takes units.

A lane is a resource, a clique of spans or pairs, or the machines. A mode is a way to run a job.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.structure.cliques import clique_cover, with_machines
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints, offsets_of

Real = TypeVar("Real", np.float32, np.float64)


class Usage(NamedTuple):
    """The lanes that each mode takes units of."""

    modes: Ints  # job j has the modes modes[j] to modes[j + 1]
    duration: Ints  # of each mode
    lanes: Lists  # mode -> its lanes
    units: Ints  # for each entry of `lanes`
    capacity: Ints  # of each lane
    resource: Ints  # of each lane, or NONE

    @property
    def mode_job(self) -> Ints:
        """The job of each mode."""
        return np.repeat(np.arange(len(self.modes) - 1), np.diff(self.modes))


class Profiles(NamedTuple):
    """Step functions from time 0: row i has `room` from each `time` on. Its last time is NEVER."""

    offsets: Ints
    time: Ints
    room: Ints

    def select(self, rows: Ints) -> "Profiles":
        """These rows, in this order."""
        offsets, step = Lists(self.offsets, self.time).entries().select(rows)
        return Profiles(offsets, self.time[step], self.room[step])


@once
def usage_of(problem: Problem) -> Usage:
    """With the cliques that cover the problem's pairs and spans."""
    return usage_with(problem, clique_cover(problem).beside_resources)


def usage_with(problem: Problem, cliques: Lists) -> Usage:
    """The lanes are the resources that can hold a job up, these cliques, and the machines."""
    modes = problem.modes
    cliques = with_machines(problem, cliques)
    binding = np.bincount(modes.resource, minlength=problem.resources.row_count) > 1
    for table in (problem.downtime, problem.setups):
        if table:
            binding[table.resource[table.resource != NONE]] = True
    kept = np.flatnonzero(binding)
    lane_of = np.cumsum(binding) - 1
    bound = binding[modes.resource]
    others = cliques.transposed(problem.job_count).select(modes.of_jobs.owners())
    if not problem.duration.all():
        others = others.filtered(modes.duration[others.owners()] > 0)
    lanes, units = Lists.with_values(
        np.concatenate((modes.demands.resources.owners()[bound], others.owners())),
        np.concatenate((lane_of[modes.resource[bound]], len(kept) + others.items)),
        np.concatenate((modes.units[bound], np.ones_like(others.items))),
        len(modes.duration),
    )
    capacity = np.ones(len(kept) + cliques.row_count, np.int64)
    if problem.capacity is not None:
        capacity[: len(kept)] = problem.capacity[kept]
    if problem.machine_limit:
        capacity[-1] = problem.machine_limit
    resource = np.pad(kept, (0, cliques.row_count), constant_values=NONE)
    return Usage(modes.offsets, modes.duration, lanes, units, capacity, resource)


def mean_demands(usage: Usage) -> Floats:
    """For each lane, the units that a mode takes of it in the mean."""
    lane = usage.lanes.items
    count = len(usage.capacity)
    return floats(np.bincount(lane, usage.units, count) / np.bincount(lane, minlength=count))


def availability(problem: Problem, usage: Usage) -> Profiles:
    """The units that downtime leaves of each lane; then a row that is 0 while the plant is down."""
    capacity = np.append(usage.capacity, 1)
    rows = np.arange(len(capacity))
    if not (down := problem.downtime):
        return Profiles(
            2 * np.append(rows, len(rows)), np.tile([0, NEVER], len(rows)), capacity.repeat(2)
        )
    lane_of = np.full(problem.resources.row_count + 1, len(usage.capacity))
    lane_of[usage.resource[usage.resource != NONE]] = np.flatnonzero(usage.resource != NONE)
    lane = np.concatenate((rows, rows, lane_of[down.resource], lane_of[down.resource]))
    time = np.concatenate((0 * rows, np.full(len(rows), NEVER), down.start, down.end))
    order = np.lexsort((time, lane))
    lane = lane[order]
    time = time[order]
    lost = np.cumsum(np.concatenate((0 * rows, 0 * rows, down.units, -down.units))[order])
    last = np.flatnonzero(np.diff(lane, append=NONE) | np.diff(time, append=0))
    lane, time, room = lane[last], time[last], np.maximum(capacity[lane[last]] - lost[last], 0)
    kept = (time == 0) | (time == NEVER) | (np.diff(room, prepend=0) != 0)
    return Profiles(offsets_of(np.bincount(lane[kept])), ints(time[kept]), ints(room[kept]))


def mean_room(
    problem: Problem, usage: Usage, origin: int, width: float, count: int, kind: type[Real]
) -> NDArray[Real]:
    """For each lane, at least its mean units in each of `count` cells of time from `origin` on."""
    room = np.repeat(usage.capacity.astype(kind)[:, None], count, axis=1)
    if not problem.downtime:
        return room
    profiles = availability(problem, usage)
    edges = np.arange(count + 1.0)
    for row in np.flatnonzero(np.diff(profiles.offsets) > 2):
        _, time, units = profiles.select(ints([row]))
        cell = np.append(np.clip((time[:-1] - origin) / width, 0, count), count)
        mean = np.diff(np.interp(edges, cell, np.append(0, np.cumsum(np.diff(cell) * units[:-1]))))
        if row < len(room):
            room[row] = mean
        else:
            np.minimum(room, usage.capacity[:, None] * mean, out=room)
    return room
