"""Checks that an instance makes sense, and turns its ids into the solver's indices."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain, repeat

import numpy as np

from app.scheduling.problem import MAX_HORIZON, Objective, Problem
from app.scheduling.support.arrays import Ints
from app.schemas.faults import Fault, InvalidInputError, fault, refuse, validated
from app.schemas.instance import Group, Instance, InstanceFacts, Job, Resource
from app.schemas.limits import Limits, too_many

_UNKNOWN = -1
_CYCLE_SHOWN = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class IndexedInstance:
    """A problem with the names of its jobs and resources, by index."""

    facts: InstanceFacts
    problem: Problem
    job_ids: list[str]
    resource_ids: list[str]


def check_instance(document: object, limits: Limits) -> tuple[Instance, IndexedInstance]:
    """Validates parsed JSON in full, or raises `InvalidInputError`."""
    if isinstance(document, dict):
        refuse(
            fault(too_many(name, limit), name)
            for name, limit in limits.of_lists().items()
            if isinstance(document.get(name), list) and len(document[name]) > limit
        )
    instance = validated(Instance, document)
    memberships = sum(len(job.resources) for job in instance.jobs)
    if memberships + sum(len(group.jobs) for group in instance.groups) > limits.max_memberships:
        detail = too_many("memberships of jobs in resources and groups", limits.max_memberships)
        raise InvalidInputError.at("", detail)
    return instance, _indexed(instance)


def _indexed(instance: Instance) -> IndexedInstance:
    jobs = instance.jobs
    index = {job.id: position for position, job in enumerate(jobs)}
    users = _users(jobs)
    conflicts = _look_up(index, instance.conflicts).reshape(-1, 2)
    precedences = _look_up(index, instance.precedences).reshape(-1, 2)
    refuse(
        chain(
            _duplicates(jobs, "jobs"),
            _duplicates(instance.groups, "groups"),
            _duplicates(instance.resources, "resources"),
            _bad_pairs(instance.conflicts, conflicts, "conflicts", "conflict with"),
            _bad_pairs(instance.precedences, precedences, "precedences", "precede"),
            _unknown_members(instance, index, users),
            _empty_objective(instance, users),
            _overflow(jobs),
        )
    )
    resource_weight = {resource.id: resource.weight for resource in instance.resources}
    problem = Problem.build(
        [job.duration for job in jobs],
        weight=[job.weight for job in jobs],
        release=[job.release for job in jobs],
        conflicts=conflicts,
        resources=list(users.values()),
        spans=[(job.span.start, job.span.end) if job.span else None for job in jobs],
        precedences=precedences,
        machines=instance.machines,
        preemptive=instance.preemptive,
        objective=instance.objective,
        groups=[[index[job] for job in group.jobs] for group in instance.groups],
        group_weight=[group.weight for group in instance.groups],
        resource_weight=[resource_weight.get(resource, 1) for resource in users],
    )
    refuse(_cycle(problem, precedences, jobs))
    return IndexedInstance(
        facts=_facts(instance, problem),
        problem=problem,
        job_ids=list(index),
        resource_ids=list(users),
    )


def _facts(instance: Instance, problem: Problem) -> InstanceFacts:
    return InstanceFacts(
        name=instance.name,
        job_count=problem.job_count,
        conflict_count=len(problem.neighbours.items) // 2,
        precedence_count=len(problem.successors.items),
        resource_count=problem.resources.row_count,
        group_count=len(instance.groups),
        machines=instance.machines,
        preemptive=instance.preemptive,
        objective=instance.objective,
        time_scale=instance.time_scale,
    )


def _users(jobs: list[Job]) -> dict[str, list[int]]:
    users = defaultdict(list)
    for position, job in enumerate(jobs):
        for resource in job.resources:
            users[resource].append(position)
    return users


def _look_up(index: dict[str, int], rows: Iterable[list[str]]) -> Ints:
    return np.fromiter(map(index.get, chain.from_iterable(rows), repeat(_UNKNOWN)), np.int64)


def _duplicates(items: Sequence[Job | Group | Resource], field: str) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for position, item in enumerate(items):
        if (earlier := first.setdefault(item.id, position)) != position:
            detail = f"duplicate id {item.id!r}, first used at /{field}/{earlier}"
            yield fault(detail, field, position, "id")


def _bad_pairs(given: list[list[str]], pairs: Ints, field: str, verb: str) -> Iterator[Fault]:
    for row, side in np.argwhere(pairs == _UNKNOWN):
        yield fault(f"no job has the id {given[row][side]!r}", field, row, side)
    for row in np.flatnonzero((pairs[:, 0] == pairs[:, 1]) & (pairs[:, 0] != _UNKNOWN)):
        yield fault(f"job {given[row][0]!r} cannot {verb} itself", field, int(row))


def _unknown_members(
    instance: Instance, index: dict[str, int], users: dict[str, list[int]]
) -> Iterator[Fault]:
    for row, group in enumerate(instance.groups):
        for position, job in enumerate(group.jobs):
            if job not in index:
                yield fault(f"no job has the id {job!r}", "groups", row, "jobs", position)
    for row, resource in enumerate(instance.resources):
        if resource.id not in users:
            yield fault(f"no job uses the resource {resource.id!r}", "resources", row, "id")


def _empty_objective(instance: Instance, users: dict[str, list[int]]) -> Iterator[Fault]:
    if instance.objective is Objective.GROUP_COMPLETION and not instance.groups:
        yield fault("the objective group_completion needs at least one group", "groups")
    if instance.objective is Objective.RESOURCE_COMPLETION and not users:
        yield fault("resource_completion needs a job that uses a resource", "objective")


def _overflow(jobs: list[Job]) -> Iterator[Fault]:
    horizon = max(job.release for job in jobs)
    for position, job in enumerate(jobs):
        horizon += job.duration
        if horizon > MAX_HORIZON:
            detail = f"the latest release plus all durations passes {MAX_HORIZON:.0e}"
            yield fault(f"{detail}; use a coarser unit of time", "jobs", position, "duration")
            return


def _cycle(problem: Problem, precedences: Ints, jobs: list[Job]) -> Iterator[Fault]:
    if (precedences[:, 0] < precedences[:, 1]).all():
        return
    before = problem.predecessors
    graph = {job: before.row(job).tolist() for job in np.flatnonzero(before.sizes()).tolist()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = error.args[1]
        names = [repr(jobs[job].id) for job in cycle[:_CYCLE_SHOWN]]
        if len(cycle) > _CYCLE_SHOWN:
            names += [f"... ({len(cycle) - 1} jobs in all)", names[0]]
        row = int(np.flatnonzero((precedences == cycle[-2:]).all(axis=1))[0])
        yield fault(f"the precedences form a cycle: {' -> '.join(names)}", "precedences", row)
