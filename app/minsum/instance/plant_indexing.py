"""A plant's rules over indices, as `Problem.build` takes them."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, count
from typing import Any

import numpy as np

from minsum.instance.instance import Instance, Job
from minsum.instance.job_rows import column
from minsum.instance.plant import LinkType, Window
from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.goals import Goal
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.support.arrays import Ints, ints, offsets_of

_SIDES = {
    LinkType.FINISH_START: (FINISH, START),
    LinkType.START_START: (START, START),
    LinkType.FINISH_FINISH: (FINISH, FINISH),
    LinkType.START_FINISH: (START, FINISH),
}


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


def link_rows(instance: Instance, pairs: Ints) -> Ints:
    """The lags as the `links` of `Problem.build`. `pairs` has the two jobs of each."""
    given = [
        (*_SIDES[lag.type], lag.delay, NEVER if lag.max_delay is None else lag.max_delay)
        for lag in instance.lags
    ]
    before_side, after_side, least, most = ints(given).reshape(-1, 4).T
    return np.column_stack((pairs[:, 0], before_side, pairs[:, 1], after_side, least, most))


def goal_arguments(instance: Instance, index: dict[str, int]) -> dict[str, Any]:
    """The arguments of `Problem.build` for goals, groups and optional jobs."""
    groups = [[index[job] for job in group.jobs] for group in instance.groups]
    costs = column(instance, "skip_cost") if "skip_cost" in instance.job_fields else []
    optional = [([job], cost) for job, cost in enumerate(costs) if cost is not None]
    for jobs, group in zip(groups, instance.groups, strict=True):
        if group.skip_cost is not None:
            optional.append((jobs, group.skip_cost))
    return {
        "objective": instance.objective,
        "goals": [Goal(goal.measure, goal.weight, goal.rank) for goal in instance.goals],
        "weight": column(instance, "weight"),
        "groups": groups,
        "group_weight": [group.weight for group in instance.groups],
        "group_due": [group.due for group in instance.groups],
        "optional": [jobs for jobs, _ in optional],
        "skip_cost": [cost for _, cost in optional],
    }


def plant_arguments(
    instance: Instance, resources: dict[str, int], usable: dict[int, list[int]]
) -> dict[str, Any]:
    """Arguments for `Problem.build`. They leave out resources and families that no job has."""
    return {
        "closed": _written_out((NONE, 1, window) for window in instance.unavailable)[:, 1:3],
        **_of_jobs(instance, resources, usable),
        **_of_resources(instance, resources),
        **_setups(instance, resources),
    }


def _of_jobs(
    instance: Instance, resources: dict[str, int], usable: dict[int, list[int]]
) -> dict[str, Any]:
    given = instance.job_fields
    dated = {"due": "due_at", "deadline": "deadline_at", "pinned_start": "pinned_at"}
    arguments = {
        field: column(instance, field) for field, date in dated.items() if given & {field, date}
    }
    if "may_pause" in given:
        arguments["may_pause"] = [not job.runs_in_one_piece for job in instance.jobs]
    if "alternatives" in given:
        arguments["alternatives"] = [
            alternative
            for position, job in enumerate(instance.jobs)
            if job.alternatives
            for alternative in _alternatives(position, job, resources, usable.get(position))
        ]
    return arguments


def _alternatives(
    position: int, job: Job, resources: dict[str, int], numbers: list[int] | None
) -> list[Alternative]:
    alternatives = []
    for each in job.usable(numbers):
        demands = dict.fromkeys(each.resources or (), 1) | (each.demands or {})
        indexed = {resources[id]: units for id, units in demands.items()}
        alternatives.append(Alternative(position, job.duration_on(each), indexed, each.cost))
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
    weight = {resource.id: resource.weight for resource in instance.resources}
    return {
        "capacity": capacity,
        "downtime": _written_out(downtime),
        "resource_weight": [weight.get(resource, 1) for resource in resources],
    }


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
