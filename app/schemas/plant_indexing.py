"""A plant's rules over indices, as `Problem.build` takes them."""

from collections import defaultdict
from typing import Any

from app.scheduling.rules import NONE, Alternative
from app.schemas.instance import Instance, Job


def users_of(instance: Instance) -> dict[str, list[int]]:
    """Each resource that a job may hold, with the jobs that have it among their `resources`."""
    users = defaultdict(list)
    for position, job in enumerate(instance.jobs):
        for resource in job.resources:
            users[resource].append(position)
    for job in instance.jobs if instance.job_fields & {"demands", "alternatives"} else ():
        for resource in job.demands or ():
            users.setdefault(resource, [])
        for way in job.alternatives or ():
            for resource in (*(way.resources or ()), *(way.demands or ())):
                users.setdefault(resource, [])
    return users


def plant_arguments(instance: Instance, resource_ids: list[str]) -> dict[str, Any]:
    """What is said of a resource or a family that no job has is left out."""
    resources = {id: position for position, id in enumerate(resource_ids)}
    return {
        "group_due": [group.due for group in instance.groups],
        "closed": [repeat for window in instance.unavailable for repeat in window.repeats()],
        **_of_jobs(instance, resources),
        **_of_resources(instance, resources),
        **_setups(instance, resources),
    }


def _of_jobs(instance: Instance, resources: dict[str, int]) -> dict[str, Any]:
    jobs, given = instance.jobs, instance.job_fields
    dated = {"due": "due_at", "deadline": "deadline_at", "pinned_start": "pinned_at"}
    arguments = {
        field: [getattr(job, field) for job in jobs]
        for field, date in dated.items()
        if given & {field, date}
    }
    if "demands" in given:
        arguments["demands"] = [
            (position, resources[id], units)
            for position, job in enumerate(jobs)
            if job.demands
            for id, units in job.demands.items()
        ]
    if "alternatives" in given:
        arguments["alternatives"] = [
            way for position, job in enumerate(jobs) for way in _ways(position, job, resources)
        ]
    return arguments


def _ways(position: int, job: Job, resources: dict[str, int]) -> list[Alternative]:
    ways = []
    for way in job.alternatives or ():
        demands = dict.fromkeys(way.resources or (), 1) | (way.demands or {})
        indexed = {resources[id]: units for id, units in demands.items()}
        ways.append(Alternative(position, way.duration or job.duration, indexed))
    return ways


def _of_resources(instance: Instance, resources: dict[str, int]) -> dict[str, Any]:
    capacity = [1] * len(resources)
    downtime: list[tuple[int, int, int, int]] = []
    for resource in instance.resources:
        if (index := resources.get(resource.id)) is not None:
            capacity[index] = resource.capacity
            for window in resource.unavailable:
                units = min(window.units or resource.capacity, resource.capacity)
                downtime += ((index, start, end, units) for start, end in window.repeats())
    return {"capacity": capacity, "downtime": downtime}


def _setups(instance: Instance, resources: dict[str, int]) -> dict[str, Any]:
    if not any(resource.setups for resource in instance.resources):
        return {}
    named = dict.fromkeys(job.family for job in instance.jobs if job.family is not None)
    families: dict[str | None, int] = {family: index for index, family in enumerate(named)}
    of_jobs = [families.get(job.family) for job in instance.jobs]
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
