"""A plant's rules over indices, as `Problem.build` takes them."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, count
from typing import Any

import numpy as np

from minsum.instance.instance import Instance, Job
from minsum.instance.job_rows import column
from minsum.instance.plant import Window
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Ints, ints, offsets_of


def demands_of(instance: Instance) -> tuple[dict[str, int], Ints]:
    """The index of each resource that a job may hold, and rows of job, resource and units."""
    index: dict[str, int] = defaultdict(count().__next__)
    held = column(instance, "resources")
    resource = np.fromiter(map(index.__getitem__, chain.from_iterable(held)), np.int64)
    owner = np.repeat(np.arange(len(held)), np.fromiter(map(len, held), np.int64))
    asked = []  # these come last, and so replace the one unit
    for position, job in enumerate(instance.asking_jobs):
        asked += [(position, index[id], units) for id, units in (job.demands or {}).items()]
        for alternative in job.alternatives or ():
            for id in (*(alternative.resources or ()), *(alternative.demands or ())):
                index[id]  # takes the next index if it has none
    # In the order that `Problem.build` wants, whose stable sort takes several times as long.
    resource, owner = np.divmod(np.sort(resource * len(held) + owner), len(held))
    plain = np.column_stack((owner, resource, np.ones_like(owner)))
    return dict(index), np.concatenate((plain, ints(asked).reshape(-1, 3)))


def plant_arguments(instance: Instance, resources: dict[str, int]) -> dict[str, Any]:
    """Arguments for `Problem.build`. They leave out resources and families that no job has."""
    return {
        "group_due": [group.due for group in instance.groups],
        "closed": _written_out((NONE, 1, window) for window in instance.unavailable)[:, 1:3],
        **_of_jobs(instance, resources),
        **_of_resources(instance, resources),
        **_setups(instance, resources),
    }


def _of_jobs(instance: Instance, resources: dict[str, int]) -> dict[str, Any]:
    given = instance.job_fields
    dated = {"due": "due_at", "deadline": "deadline_at", "pinned_start": "pinned_at"}
    arguments = {
        field: column(instance, field) for field, date in dated.items() if given & {field, date}
    }
    if "alternatives" in given:
        arguments["alternatives"] = [
            alternative
            for position, job in enumerate(instance.jobs)
            for alternative in _alternatives(position, job, resources)
        ]
    return arguments


def _alternatives(position: int, job: Job, resources: dict[str, int]) -> list[Alternative]:
    """The alternatives that the job may take: only the pinned one, if it has one."""
    given = job.alternatives or []
    if job.pinned_alternative is not None:
        given = [given[job.pinned_alternative]]
    alternatives = []
    for each in given:
        demands = dict.fromkeys(each.resources or (), 1) | (each.demands or {})
        indexed = {resources[id]: units for id, units in demands.items()}
        alternatives.append(Alternative(position, each.duration or job.duration, indexed))
    return alternatives


def _of_resources(instance: Instance, resources: dict[str, int]) -> dict[str, Any]:
    capacity = [1] * len(resources)
    downtime: list[tuple[int, int, Window]] = []
    for resource in instance.resources:
        index = resources.get(resource.id)
        if index is not None:
            capacity[index] = resource.capacity
            for window in resource.unavailable:
                units = min(window.units or resource.capacity, resource.capacity)
                downtime.append((index, units, window))
    return {"capacity": capacity, "downtime": _written_out(downtime)}


def _written_out(windows: Iterable[tuple[int, int, Window]]) -> Ints:
    """Takes a resource, units and a window each; gives a row for each repeat of the window.

    A row holds the resource, the start, the end and the units.
    """
    given = [
        (resource, window.start or 0, window.end or 0, units, window.every or 0, window.count or 1)
        for resource, units, window in windows
    ]
    rows = ints(given).reshape(-1, 6)
    rows = rows[rows[:, 1] < rows[:, 2]]  # a window between two dates may cover no step
    counts = rows[:, 5]
    rows = np.repeat(rows, counts, axis=0)
    repeat = np.arange(len(rows)) - np.repeat(offsets_of(counts)[:-1], counts)
    rows[:, 1:3] += (repeat * rows[:, 4])[:, np.newaxis]
    return rows[:, :4]


def _setups(instance: Instance, resources: dict[str, int]) -> dict[str, Any]:
    if not any(resource.setups for resource in instance.resources):
        return {}
    given = column(instance, "family")
    named = dict.fromkeys(family for family in given if family is not None)
    families: dict[str | None, int] = {family: index for index, family in enumerate(named)}
    of_jobs = [families.get(family) for family in given]
    families[None] = NONE
    setups = [
        (
            resources[resource.id],
            families[each.from_family],
            families[each.to_family],
            each.duration,
        )
        for resource in instance.resources
        if resource.id in resources
        for each in resource.setups
        if each.from_family in families and each.to_family in families
    ]
    return {"family": of_jobs, "setups": setups}
