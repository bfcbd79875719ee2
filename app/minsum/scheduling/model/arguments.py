"""Turns the arguments of `Problem.build` into arrays, and never changes a number in silence."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from minsum.scheduling.model.modes import Demands, Modes
from minsum.scheduling.model.rules import NONE, Downtime
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, offsets_of, whole_numbers


def rows(values: ArrayLike, width: int, name: str, least: int = 0) -> Ints:
    """A table of whole numbers with this many columns."""
    return whole_numbers(values, name, least).reshape(-1, width)


def optional(values: Any, count: int, default: int, name: str, least: int = 0) -> Ints:
    """One value for each of `count` things, or none at all. None stands for the default."""
    result = np.full(count, default, np.int64)
    if not len(values):
        return result
    if len(values) != count:
        raise ValueError(f"{name} is given {len(values)} times, not {count}")
    if isinstance(values, np.ndarray) and values.dtype.kind == "i":
        return whole_numbers(values, name, least)
    given = [index for index, value in enumerate(values) if value is not None]
    result[given] = whole_numbers([values[index] for index in given], name, least)
    return result


def weights(values: ArrayLike | None, count: int, most: float) -> Floats:
    """One weight for each of `count` things; 1 where none are given."""
    weight = np.ones(count) if values is None else floats(values)
    if len(wrong := weight[~((weight >= 0) & (weight <= most))]):
        raise ValueError(f"a weight must be from 0 to {most}, not {wrong[0]}")
    return weight


def sets(given: Sequence[Sequence[int]]) -> Lists:
    """Sets of jobs, each sorted and without repeats."""
    lists = Lists(offsets_of([len(row) for row in given]), whole_numbers([*chain(*given)], "a job"))
    return Lists.from_entries(lists.owners(), lists.items, len(given))


def users(resources: Sequence[Sequence[int]], demands: ArrayLike) -> tuple[Lists, Ints]:
    """The jobs of each resource, and their units."""
    plain = sets(resources)
    job, resource, units = rows(demands, 3, "a demand").T
    return Lists.with_values(
        np.concatenate((plain.owners(), resource)),
        np.concatenate((plain.items, job)),
        np.concatenate((np.ones_like(plain.items), units)),
        plain.row_count,
    )


def by_job(users: Lists, units: Ints, count: int) -> Demands:
    """What each job holds, from the users of each resource."""
    return Demands(*Lists.with_values(users.items, users.owners(), units, count))


def common_users(users: Lists, units: Ints, modes: Modes) -> tuple[Lists, Ints]:
    """The users, with what the alternatives of a job have in common in place of its own demands."""
    job, resource, least = modes.common()
    return Lists.with_values(
        np.concatenate((users.owners(), resource)),
        np.concatenate((users.items, job)),
        np.concatenate((units, least)),
        users.row_count,
    )


def arcs(precedences: ArrayLike, lags: ArrayLike, count: int) -> tuple[Lists, Ints]:
    """The successors of each job, and the longest delay that is asked before each."""
    pairs = rows(precedences, 2, "a job in a precedence")
    plain = np.column_stack((pairs, np.zeros(len(pairs), np.int64)))
    lagged = rows(lags, 3, "a lag")
    before, after, delay = np.concatenate((plain, lagged[np.argsort(lagged[:, 2])])).T
    return Lists.with_values(before, after, delay, count)


def windows(downtime: ArrayLike, closed: ArrayLike) -> Downtime:
    """The downtime of resources and of the whole plant, in one table."""
    times = rows(closed, 2, "downtime")
    plant = np.column_stack((np.full(len(times), NONE), times, np.ones(len(times), np.int64)))
    return Downtime(*np.concatenate((rows(downtime, 4, "downtime"), plant)).T)


def ranked(spans: Sequence[tuple[float, float] | None], count: int) -> tuple[Ints, Ints]:
    """The start and end of each span, as ranks among all such points."""
    # Ranked in Python, which compares large integers with floats exactly.
    points = sorted({point for span in spans if span for point in span})
    rank = {point: index for index, point in enumerate(points)}
    start = np.zeros(count, np.int64)
    end = np.zeros(count, np.int64)
    for job, span in enumerate(spans):
        if span:
            start[job] = rank[span[0]]
            end[job] = rank[span[1]]
    return start, end
