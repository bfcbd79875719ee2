"""A project with maximum delays as its engine reads it: longest paths, and packed demands.

The units of all lanes are packed into a few words, each lane with a guard bit above its units. One
subtraction then tells whether a job fits on all the lanes of a word.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.search.links.costs import FAR, Costs, Times
from minsum.scheduling.structure.lane_usage import Usage, availability, usage_of
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Ints, ints

WORD_BITS = 63


class Network(NamedTuple):
    """All that placing a job reads and never changes."""

    duration: Ints
    head: Times  # the earliest start, by dates and links
    tail: Ints  # the least time from a job's start to the end of the project
    forward: Times  # [a, b]: the least time from the start of a to that of b, or -FAR
    backward: Times  # the same, as [b, a]
    demand: Ints  # job × word
    guard: Ints  # of each word
    blank_time: Ints  # the steps of the profile without jobs; the last is at NEVER
    blank_room: Ints  # step × word, with the guard bits set
    costs: Costs
    makespan_weight: float  # 0 unless the cost is a makespan


def lane_places(usage: Usage) -> tuple[Ints, Ints, Ints]:
    """For each lane: its word, the place of its lowest bit, and that of its guard bit."""
    places = []
    word = used = 0
    for capacity in usage.capacity.tolist():
        width = capacity.bit_length()
        if used + width >= WORD_BITS:
            word += 1
            used = 0
        places.append((word, used, used + width))
        used += width + 1
    word_of, lowest, guard = ints(places).reshape(-1, 3).T
    return word_of, lowest, guard


@once
def distances(problem: Problem) -> Times | None:
    """The longest paths between all starts, by Floyd and Warshall. None for impossible links."""
    links = problem.all_links
    duration = problem.duration
    delay = links.delay + links.before_side * duration[links.before]
    delay -= links.after_side * duration[links.after]
    path = np.full((problem.job_count, problem.job_count), -FAR, np.int32)
    np.fill_diagonal(path, 0)
    np.maximum.at(path, (links.before, links.after), np.maximum(delay, -FAR).astype(np.int32))
    for via in range(problem.job_count):
        sources = np.flatnonzero(path[:, via] > -FAR)
        through = np.where(path[via] > -FAR, path[sources, via, np.newaxis] + path[via], -FAR)
        path[sources] = np.maximum(path[sources], through)
        if path.diagonal().any():
            return None
    return path


def network_of(problem: Problem, *, mirrored: bool = False) -> Network:
    """With `mirrored`, time runs backwards, which needs a makespan and no dates."""
    path = distances(problem)
    assert path is not None
    duration = problem.duration
    if mirrored:
        reversed_path = path.T + duration[:, np.newaxis] - duration
        path = np.where(path.T > -FAR, reversed_path, -FAR).astype(np.int32, order="C")
    usage = usage_of(problem)
    word, lowest, guard_place = lane_places(usage)
    lane = usage.lanes.items
    guard = np.zeros(word.max() + 1, np.int64)
    np.add.at(guard, word, 1 << guard_place)
    demand = np.zeros((problem.job_count, len(guard)), np.int64)
    np.add.at(demand, (usage.lanes.owners(), word[lane]), usage.units << lowest[lane])
    profiles = availability(problem, usage)
    time = np.unique(profiles.time)
    room = np.tile(guard, (len(time), 1))
    for index in range(len(usage.capacity)):
        _, own_time, own_room = profiles.select(ints([index]))
        step = np.searchsorted(own_time, time, side="right") - 1
        room[:, word[index]] += own_room[step] << lowest[index]
    costs = Costs.of(problem)
    return Network(
        duration=duration,
        head=(problem.dates.earliest_start[:, np.newaxis] + path).max(axis=0).astype(np.int32),
        tail=ints((path + duration).max(axis=1)),
        forward=path,
        backward=np.ascontiguousarray(path.T),
        demand=demand,
        guard=guard,
        blank_time=ints(time),
        blank_room=room,
        costs=costs,
        makespan_weight=float(costs.weight[0]) if problem.is_makespan else 0.0,
    )
