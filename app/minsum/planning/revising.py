"""Makes a new instance from an instance and a revision."""

from collections.abc import Callable

import orjson

from minsum.documents.faults import InvalidInputError
from minsum.documents.limits import Limits
from minsum.instance.indexing import IndexedInstance, check_instance
from minsum.instance.instance import Instance, InstanceFacts
from minsum.planning.freezing import check_freezable, freeze, step_of_now
from minsum.planning.merging import Document, Merge
from minsum.scheduling.initial import Initial


def instance_document(facts: InstanceFacts, lists: bytes) -> Document:
    """The whole instance as JSON values, from its facts and the JSON of its lists."""
    document = facts.model_dump(mode="json", include=set(Instance.model_fields))
    document.update(orjson.loads(lists))
    return document


def apply_revision(
    parent: Document,
    revision: Document,
    followed: Callable[[IndexedInstance], Initial],
    limits: Limits,
) -> tuple[Instance, IndexedInstance]:
    """The revised instance. The revision must be valid in itself, and `parent` is used up.

    For a `freeze`, `followed` gives the schedule that was followed, in terms of the new instance.
    """
    merge = Merge(parent, revision)
    try:
        instance, indexed = check_instance(merge.document, limits)
    except InvalidInputError as error:
        raise merge.located(error) from None
    if not revision.get("freeze"):
        return instance, indexed

    check_freezable(indexed.facts)
    until = revision["freeze"].get("until")
    if until is None:
        until = step_of_now(indexed.facts, revision["freeze"]["until_at"])
    try:
        schedule = followed(indexed)
    except InvalidInputError as error:
        raise error.under("/freeze/schedule") from None
    changes = {job["id"]: job for job in revision.get("jobs", ())}
    try:
        return instance, freeze(instance, indexed, schedule, until, changes)
    except InvalidInputError as error:
        raise InvalidInputError.at("/freeze", error.faults[0].detail) from None
