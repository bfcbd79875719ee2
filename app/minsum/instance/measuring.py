"""What the measures read of an instance: weights, due dates and groups, whatever its objective."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minsum.instance.instance import Group, Instance, Job, Resource
from minsum.instance.job_rows import column
from minsum.scheduling.model import arguments
from minsum.scheduling.model.goals import Measured
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.support.arrays import Ints, Lists, floats, ints

_WEIGHTS = ("weight", "group_weight", "resource_weight")
_DUE_DATES = ("due", "group_due")


def measured_of(instance: Instance, problem: Problem, resource_ids: Sequence[str]) -> Measured:
    """What the measures read of an instance, whose dates have their steps."""

    def job_column(name: str) -> list[Any]:
        is_given = not instance.job_fields.isdisjoint((name, f"{name}_at"))
        return column(instance, name) if is_given else []

    return _measured(problem, job_column, instance.groups, instance.resources, resource_ids)


def measured_of_lists(
    problem: Problem, lists: Mapping[str, Any], resource_ids: Sequence[str]
) -> Measured:
    """The same from an instance's stored lists, which is all that earlier releases kept of it."""

    def job_column(name: str) -> list[Any]:
        default = Job.model_fields[name].get_default(call_default_factory=True)
        return [job.get(name, default) for job in lists["jobs"]]

    groups = [Group.model_construct(**group) for group in lists["groups"]]
    resources = [Resource.model_construct(**resource) for resource in lists["resources"]]
    return _measured(problem, job_column, groups, resources, resource_ids)


def measured_arrays(measured: Measured, problem: Problem) -> dict[str, NDArray[Any]]:
    """The arrays to store. Those that are as usual, or that the problem has, are left out."""
    arrays: dict[str, NDArray[Any]] = {name: ints(getattr(measured, name)) for name in _DUE_DATES}
    arrays["group_offsets"], arrays["group_jobs"] = measured.groups
    if measured.users is not problem.resources:
        arrays["user_offsets"], arrays["user_jobs"] = measured.users
    for name in _WEIGHTS:
        weights = floats(getattr(measured, name))
        if (weights != 1).any():
            is_whole = weights.max() < 2**53 and (weights == np.floor(weights)).all()
            arrays[name] = ints(weights) if is_whole else weights  # integers pack smaller
    return arrays


def measured_of_arrays(problem: Problem, arrays: Mapping[str, NDArray[Any]]) -> Measured:
    """The reverse of `measured_arrays`."""
    users = problem.resources
    if "user_jobs" in arrays:
        users = Lists(arrays["user_offsets"], arrays["user_jobs"])
    return Measured(
        job_count=problem.job_count,
        weight=arrays.get("weight"),
        due=arrays["due"],
        groups=Lists(arrays["group_offsets"], arrays["group_jobs"]),
        group_weight=arrays.get("group_weight"),
        group_due=arrays["group_due"],
        users=users,
        resource_weight=arrays.get("resource_weight"),
    )


def _measured(
    problem: Problem,
    job_column: Callable[[str], Sequence[Any]],
    groups: Sequence[Group],
    resources: Sequence[Resource],
    resource_ids: Sequence[str],
) -> Measured:
    """`job_column` gives one field of all jobs. It may give nothing for a field that none has."""
    index = {id: job for job, id in enumerate(job_column("id"))} if groups else {}
    resource_weight = {resource.id: resource.weight for resource in resources}
    return Measured(
        job_count=problem.job_count,
        weight=floats(job_column("weight") or np.ones(problem.job_count)),
        due=_due_dates(job_column("due")),
        groups=arguments.sets([[index[id] for id in group.jobs] for group in groups]),
        group_weight=floats([group.weight for group in groups]),
        group_due=_due_dates([group.due for group in groups]),
        users=_users(problem, job_column, resource_ids),
        resource_weight=floats([resource_weight.get(id, 1) for id in resource_ids]),
    )


def _due_dates(given: Sequence[int | None]) -> Ints:
    """NEVER stands for a missing one. The array is empty if all are missing."""
    if given.count(None) == len(given):
        return ints([])
    return ints([NEVER if due is None else due for due in given])


def _users(
    problem: Problem, job_column: Callable[[str], Sequence[Any]], resource_ids: Sequence[str]
) -> Lists:
    """The jobs of each resource. A milestone holds none, but counts for those that it names."""
    users = problem.resources
    milestones = np.flatnonzero(problem.duration == 0).tolist()
    if not milestones:
        return users
    index = {id: resource for resource, id in enumerate(resource_ids)}
    named = [
        (index[id], job)
        for of_jobs in filter(None, map(job_column, ("resources", "demands")))
        for job in milestones
        for id in of_jobs[job] or ()
        if id in index
    ]
    resource, job = ints(named).reshape(-1, 2).T
    return Lists.from_entries(
        np.concatenate((users.owners(), resource)), np.concatenate((users.items, job)), len(index)
    )
