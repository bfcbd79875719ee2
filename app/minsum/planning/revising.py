"""Makes a new instance from an instance and a revision."""

from collections.abc import Callable
from dataclasses import replace

import orjson

from minsum.documents.faults import InvalidInputError
from minsum.documents.limits import Limits
from minsum.instance.indexing import (
    IndexedInstance,
    check_instance,
    dated_instance,
    index_as_planned,
    index_instance,
)
from minsum.instance.instance import Instance, InstanceFacts
from minsum.instance.packing import lists_json
from minsum.planning.advancing import advance
from minsum.planning.copying import copy_resources, resource_ids
from minsum.planning.freezing import check_freezable, clear, freeze, step_of_now
from minsum.planning.merging import Document, Merge
from minsum.planning.redating import Redating
from minsum.planning.shifts import set_shifts
from minsum.scheduling.initial import Initial

_Followed = Callable[[IndexedInstance], Initial]


def instance_document(facts: InstanceFacts, lists: bytes) -> Document:
    """The whole instance as JSON values, from its facts and the JSON of its lists."""
    document = facts.model_dump(mode="json", include=set(Instance.model_fields))
    document.update(orjson.loads(lists))
    return document


def apply_revision(
    parent: Document, revision: Document, followed: _Followed, limits: Limits
) -> tuple[Instance, IndexedInstance]:
    """The revised instance. The revision must be valid in itself, and `parent` is used up.

    For a `freeze` or an `advance`, `followed` gives the schedule that was followed, in terms of
    the new instance.
    """
    of_parent = resource_ids(parent) if revision.get("copy_resources") else set()
    merge = Merge(parent, revision)
    with merge.locating():
        instance = dated_instance(merge.document, limits)
    if revision.get("advance"):
        _advance(instance, merge, revision, followed)
    with merge.locating():
        indexed = index_instance(instance)
    if revision.get("freeze"):
        indexed = _freeze(instance, indexed, revision, followed)
    if revision.get("set_shifts"):
        document = instance_document(indexed.facts, lists_json(instance))
        set_shifts(document, revision["set_shifts"])
        instance, indexed = _checked_again(document, indexed.facts, "/set_shifts", limits)
    if revision.get("copy_resources"):
        document = instance_document(indexed.facts, lists_json(instance))
        copy_resources(document, revision, of_parent, limits)
        instance, indexed = _checked_again(document, indexed.facts, "/copy_resources", limits)
    return instance, indexed


def _checked_again(
    document: Document, before: InstanceFacts, pointer: str, limits: Limits
) -> tuple[Instance, IndexedInstance]:
    """The instance after the part of the revision at `pointer`, which is to blame for a fault."""
    try:
        instance, indexed = check_instance(document, limits)
    except InvalidInputError as error:
        raise InvalidInputError.at(pointer, error.faults[0].detail) from None
    until = before.frozen_until
    if until and before.clock and instance.clock:
        until = Redating(before.clock, instance.clock).step(until, False)
    facts = indexed.facts.model_copy(update={"frozen_until": until})
    return instance, replace(indexed, facts=facts)


def _advance(instance: Instance, merge: Merge, revision: Document, followed: _Followed) -> None:
    given = revision["advance"]
    changes = _changed_jobs(revision)
    since = instance.now
    if since is None:
        unchanged = (job for job in instance.jobs if job.id not in changes)
        since = max((job.actual_end or job.actual_start or 0 for job in unchanged), default=0)
    instance.now = given.get("now")
    clear(instance, "now_at")
    if instance.now is None:
        instance.now = step_of_now(instance.clock, given["now_at"], "/advance/now_at")
        instance.now_at = given["now_at"]
    with merge.locating():
        planned = index_as_planned(instance)
    schedule = _schedule(followed, planned, "/advance/schedule")
    advance(instance, planned, schedule, min(since, instance.now), changes)


def _freeze(
    instance: Instance, indexed: IndexedInstance, revision: Document, followed: _Followed
) -> IndexedInstance:
    check_freezable(indexed.facts)
    until = revision["freeze"].get("until")
    if until is None:
        until = step_of_now(instance.clock, revision["freeze"]["until_at"], "/freeze/until_at")
    schedule = _schedule(followed, indexed, "/freeze/schedule")
    try:
        return freeze(instance, indexed, schedule, until, _changed_jobs(revision))
    except InvalidInputError as error:
        raise InvalidInputError.at("/freeze", error.faults[0].detail) from None


def _schedule(followed: _Followed, indexed: IndexedInstance, pointer: str) -> Initial:
    try:
        return followed(indexed)
    except InvalidInputError as error:
        raise error.under(pointer) from None


def _changed_jobs(revision: Document) -> dict[str, Document]:
    return {job["id"]: job for job in revision.get("jobs", ())}
