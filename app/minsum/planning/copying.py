"""Gives a resource a twin, which each of its jobs may use instead. All is plain JSON values."""

from collections.abc import Iterator
from typing import Any

from minsum.documents.faults import Fault, fault, refuse
from minsum.documents.limits import Limits, too_many
from minsum.planning.merging import Document, update


def resource_ids(document: Document) -> set[str]:
    """Those that are listed, and those that a job may use."""
    ids = {resource["id"] for resource in document.get("resources", ())}
    for job in document["jobs"]:
        for part in (job, *(job.get("alternatives") or ())):
            ids.update(units_of(part))
    return ids


def copy_resources(
    document: Document, revision: Document, of_parent: set[str], limits: Limits
) -> None:
    """Changes a valid instance as the revision's `copy_resources` asks.

    `of_parent` has the resources from before the revision. What the revision's `resources` say of
    a twin wins over what it copies.
    """
    copies = revision["copy_resources"]
    refuse(_faults(copies, resource_ids(document), of_parent))
    listed = {resource["id"]: resource for resource in document.get("resources", ())}
    changes = {change["id"]: change for change in revision.get("resources", ())}
    jobs = _jobs_that_may_move(document["jobs"])
    for position, copy in enumerate(copies):
        twin = listed.get(copy["id"], {}) | {"id": copy["new_id"]}
        update(twin, changes.get(copy["new_id"], {}))
        listed[copy["new_id"]] = twin
        for job in jobs:
            _offer_twin(job, copy["id"], copy["new_id"])
        # Each copy can double a job's alternatives.
        if sum(len(job.get("alternatives") or ()) for job in jobs) > limits.max_alternatives:
            detail = too_many("alternatives", limits.max_alternatives)
            refuse([fault(detail, "copy_resources", position)])
    document["resources"] = list(listed.values())


def _faults(copies: list[Document], known: set[str], of_parent: set[str]) -> Iterator[Fault]:
    taken = set(of_parent)
    for position, copy in enumerate(copies):
        if copy["id"] not in known:
            yield fault(f"no resource has the id {copy['id']!r}", "copy_resources", position, "id")
        taken.add(copy["id"])
        if copy["new_id"] in taken:
            detail = f"a resource already has the id {copy['new_id']!r}"
            yield fault(detail, "copy_resources", position, "new_id")
        taken.add(copy["new_id"])


def _jobs_that_may_move(jobs: list[Document]) -> list[Document]:
    """Leaves out those that have started.

    A freeze shows that by pinning them before the time at which it releases all the others.
    """
    unstarted = [job for job in jobs if job.get("actual_start") is None]
    releases = (job.get("release", 0) for job in unstarted if job.get("pinned_start") is None)
    frozen_until = min(releases, default=0)
    return [
        job
        for job in unstarted
        if job.get("pinned_start") is None or job["pinned_start"] >= frozen_until
    ]


def _offer_twin(job: Document, id: str, new_id: str) -> None:
    """Adds alternatives after those that the job has, so that those keep their numbers."""
    own = units_of(job)
    alternatives = job.get("alternatives") or [{}]
    if new_id in own or not (id in own or any(id in units_of(each) for each in alternatives)):
        return
    if id in own:  # a job's own resources are held on every alternative
        job.update(_without(job, id))
        alternatives = [
            each if id in units_of(each) else _with(each, id, own[id]) for each in alternatives
        ]
    twins = [
        _with(each | _without(each, id), new_id, units[id])
        for each, units in zip(alternatives, map(units_of, alternatives), strict=True)
        if id in units and new_id not in units
    ]
    job["alternatives"] = alternatives + twins


def units_of(part: Document) -> dict[str, int]:
    """What a job or an alternative asks for itself."""
    return dict.fromkeys(part.get("resources") or (), 1) | (part.get("demands") or {})


def _without(part: Document, id: str) -> dict[str, Any]:
    """The fields of a job or an alternative that change if it no longer asks for this resource."""
    changed: dict[str, Any] = {}
    if part.get("resources"):
        changed["resources"] = [each for each in part["resources"] if each != id]
    if part.get("demands"):
        changed["demands"] = {each: units for each, units in part["demands"].items() if each != id}
    return changed


def _with(alternative: Document, id: str, units: int) -> Document:
    if units == 1:
        return alternative | {"resources": [*(alternative.get("resources") or ()), id]}
    return alternative | {"demands": (alternative.get("demands") or {}) | {id: units}}
