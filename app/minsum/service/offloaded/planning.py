"""From what is stored and what is asked to an answer. These run in a request process."""

import hashlib
from dataclasses import dataclass, replace

import orjson

from minsum.documents.faults import InvalidInputError, validated
from minsum.documents.limits import Limits
from minsum.documents.parsing import parse_json
from minsum.formats.plans.plan_file import earlier_pieces
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import InstanceSummary
from minsum.instance.packing import (
    PackedIndex,
    PackedInstance,
    pack_instance,
    pack_schedule,
    unpack_json,
    unpack_schedule,
)
from minsum.planning.analysis.document import analysis_document
from minsum.planning.earlier import as_it_stands, from_pieces, from_solve
from minsum.planning.revising import apply_revision, instance_document
from minsum.planning.revision import Revision
from minsum.results.progress import Best, StoredSchedule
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
    following = revision.freeze or revision.advance
    return RevisionOrder(
        parent_id=parent_id,
        text=revision.model_dump_json(exclude_unset=True).encode(),
        solve_id=following.solve_id if following else None,
    )


def revise(
    order: RevisionOrder,
    parent: InstanceSummary,
    lists: bytes,
    best: Best | None,
    limits: FileLimits,
) -> PackedInstance:
    revision = orjson.loads(order.text)
    document = instance_document(parent, unpack_json(lists))

    def followed(indexed: IndexedInstance) -> Initial:
        following = revision.get("freeze") or revision["advance"]
        return _initial(best or orjson.dumps(following["schedule"]), indexed, limits)

    instance, indexed = apply_revision(document, revision, followed, limits)
    facts = indexed.facts.model_copy(update={"parent_id": parent.id})
    packed = pack_instance(instance, replace(indexed, facts=facts), parent.warnings)
    return replace(packed, digest=order.fingerprint)


def pack_initial(source: StoredSchedule | bytes, index: PackedIndex, limits: FileLimits) -> bytes:
    """An earlier solve's schedule, or a given one as JSON, for a solve of this instance."""
    try:
        return pack_schedule(_initial(source, index.unpack(), limits).schedule)
    except InvalidInputError as error:
        raise error.under("/initial_schedule") from None


def analysis_json(best: Best, lists: bytes, initial: bytes | None, move_tolerance: int) -> bytes:
    given = orjson.loads(unpack_json(lists))
    timetable = Timetable(best.index.unpack(), given, unpack_schedule(best.schedule))
    earlier = as_it_stands(unpack_schedule(initial), timetable.indexed) if initial else None
    return orjson.dumps(analysis_document(timetable, earlier, move_tolerance))


def _initial(
    source: StoredSchedule | bytes, indexed: IndexedInstance, limits: FileLimits
) -> Initial:
    if isinstance(source, StoredSchedule):
        return from_solve(unpack_schedule(source.schedule), source.index.unpack(), indexed)
    pieces, _ = earlier_pieces(source, indexed, ReadOptions(), limits)
    return from_pieces(pieces, indexed)
