"""From what is stored and what is asked to an answer. These run in a request process."""

import hashlib
from dataclasses import dataclass, replace

import orjson

from minsum.documents.faults import InvalidInputError, validated
from minsum.documents.limits import Limits
from minsum.documents.parsing import parse_json
from minsum.formats.plans.plan_file import earlier_stints
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.instance.indexing import IndexedInstance, check_instance
from minsum.instance.instance import Instance, InstanceSummary
from minsum.instance.packing import (
    PackedIndex,
    PackedInstance,
    pack_instance,
    pack_schedule,
    unpack_json,
    unpack_schedule,
)
from minsum.planning.analysis.document import analysis_document
from minsum.planning.earlier import from_pieces, from_solve
from minsum.planning.freezing import check_freezable, freeze, step_of_now
from minsum.planning.merging import Document, Merge
from minsum.planning.revision import Revision
from minsum.results.progress import Best
from minsum.results.timetable import Timetable
from minsum.scheduling.initial import Initial


@dataclass(frozen=True, kw_only=True)
class RevisionOrder:
    """A revision that is valid in itself."""

    parent_id: str
    text: bytes  # the same for the same revision, however its JSON was laid out
    solve_id: str | None

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(orjson.dumps(self.parent_id) + self.text).hexdigest()


def read_revision(body: bytes, parent_id: str, limits: Limits) -> RevisionOrder:
    revision = validated(Revision, parse_json(body, limits))
    return RevisionOrder(
        parent_id=parent_id,
        text=revision.model_dump_json(exclude_unset=True).encode(),
        solve_id=revision.freeze.solve_id if revision.freeze else None,
    )


def revise(
    order: RevisionOrder,
    parent: InstanceSummary,
    lists: bytes,
    best: Best | None,
    limits: FileLimits,
) -> PackedInstance:
    revision = orjson.loads(order.text)
    settings = parent.model_dump(mode="json", include=set(Instance.model_fields))
    merge = Merge(settings | orjson.loads(unpack_json(lists)), revision)
    try:
        instance, indexed = check_instance(merge.document, limits)
    except InvalidInputError as error:
        raise merge.located(error) from None
    if revision.get("freeze"):
        indexed = _frozen(instance, indexed, revision, best, limits)
    facts = indexed.facts.model_copy(update={"parent_id": parent.id})
    packed = pack_instance(instance, replace(indexed, facts=facts), parent.warnings)
    return replace(packed, digest=order.fingerprint)


def pack_initial(source: Best | bytes, index: PackedIndex, limits: FileLimits) -> bytes:
    """An earlier solve's schedule, or a plan as JSON, for a solve of this instance."""
    return pack_schedule(_initial(source, index.unpack(), limits, "/initial_schedule").schedule)


def analysis_json(best: Best, lists: bytes, initial: bytes | None) -> bytes:
    given = orjson.loads(unpack_json(lists))
    timetable = Timetable(best.index.unpack(), given, unpack_schedule(best.schedule))
    earlier = Initial(unpack_schedule(initial)) if initial else None
    return orjson.dumps(analysis_document(timetable, earlier))


def _frozen(
    instance: Instance,
    indexed: IndexedInstance,
    revision: Document,
    best: Best | None,
    limits: FileLimits,
) -> IndexedInstance:
    check_freezable(indexed.facts)
    given = revision["freeze"]
    if (until := given.get("until")) is None:
        until = step_of_now(indexed.facts, given["until_at"])
    source = best or orjson.dumps(given["schedule"])
    followed = _initial(source, indexed, limits, "/freeze/schedule")
    changes = {job["id"]: job for job in revision.get("jobs", ())}
    try:
        return freeze(instance, indexed, followed, until, changes)
    except InvalidInputError as error:
        raise InvalidInputError.at("/freeze", error.faults[0].detail) from None


def _initial(
    source: Best | bytes, indexed: IndexedInstance, limits: FileLimits, at: str
) -> Initial:
    if isinstance(source, Best):
        return from_solve(unpack_schedule(source.schedule), source.index.unpack(), indexed)
    try:
        stints, _ = earlier_stints(source, indexed, ReadOptions(), limits)
    except InvalidInputError as error:
        raise error.under(at) from None
    return from_pieces(stints, indexed)
