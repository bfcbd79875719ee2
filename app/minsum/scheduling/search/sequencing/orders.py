"""A problem's orders, and the station at which each mode works."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.components import roots
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import topological
from minsum.scheduling.support.arrays import Flags, Ints, Lists, offsets_of


class Orders(NamedTuple):
    """An order is a set of jobs that are tied by precedences, or that are skipped together.

    A job without such ties is an order too.
    """

    jobs: Lists  # each after its predecessors
    of_job: Ints
    successors: Lists
    station: Ints  # of each mode: its narrowest lane, or NONE; and NONE for the mode that skips
    is_optional: Flags  # of each order


@once
def orders_of(problem: Problem) -> Orders:
    """The orders, numbered by their first jobs."""
    count = problem.job_count
    before, after, _ = problem.arcs
    if sets := problem.optional:
        before = np.append(before, sets.items[sets.offsets[sets.owners()]])
        after = np.append(after, sets.items)
    of_job = np.unique(roots(count, before, after), return_inverse=True)[1]
    jobs = topological(problem.successors, np.arange(count))
    jobs = jobs[np.argsort(of_job[jobs], kind="stable")]
    offsets = offsets_of(np.bincount(of_job))
    return Orders(
        jobs=Lists(offsets, jobs),
        of_job=of_job,
        successors=problem.successors,
        station=_stations(problem),
        is_optional=problem.job_set[jobs[offsets[:-1]]] != NONE,
    )


def skips_whole_orders(problem: Problem) -> bool:
    """Whether no precedence leads into or out of an optional set."""
    job_set = problem.job_set
    return bool((job_set[problem.arcs.before] == job_set[problem.arcs.after]).all())


def _stations(problem: Problem) -> Ints:
    usage = usage_of(problem)
    mode = usage.lanes.owners()
    lane = usage.lanes.items
    # Of lanes of one size, the one with the fewest users is what a choice of mode is about.
    narrowest_last = np.lexsort((-np.bincount(lane)[lane], -usage.capacity[lane], mode))
    station = np.full(len(usage.duration) + 1, NONE)
    station[mode[narrowest_last]] = lane[narrowest_last]
    return station
