"""Stores, finds and deletes instances."""

import sqlalchemy as sa

from minsum.instance.instance import InstanceFacts, InstancePage, InstanceSummary
from minsum.instance.packing import PackedIndex, PackedInstance
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.database import Database, Transaction
from minsum.service.storage.exceptions import ConflictError, NotFoundError
from minsum.service.storage.sql_tables import instance_chunks as chunks
from minsum.service.storage.sql_tables import instances, solves
from minsum.service.storage.tenant_rows import (
    Origin,
    Row,
    comparable,
    created_before,
    new_record,
    owned,
    page,
)

_CHUNK_BYTES = 1 << 19
_SUMMARY = sa.select(instances.c.id, instances.c.created_at, instances.c.facts)
_PART = sa.select(chunks.c.remaining, chunks.c.data).where(
    chunks.c.instance_id == sa.bindparam("instance_id"), chunks.c.part == sa.bindparam("part")
)
_SIZE = _PART.with_only_columns(sa.func.sum(sa.func.length(chunks.c.data)))
_CHUNK = _PART.where(chunks.c.remaining == sa.bindparam("remaining"))
_others = chunks.alias("others")
_MOST_REMAINING = (
    sa.select(sa.func.max(_others.c.remaining))
    .where(_others.c.instance_id == chunks.c.instance_id, _others.c.part == chunks.c.part)
    .scalar_subquery()
)
# An instance's summary beside the first chunk of each part, which is all that a small one has.
_FIRST_CHUNKS = (
    _SUMMARY.add_columns(chunks.c.part, chunks.c.remaining, chunks.c.data)
    .join_from(instances, chunks)
    .where(instances.c.id == sa.bindparam("id"), instances.c.tenant == sa.bindparam("tenant"))
    .where(chunks.c.part.in_(sa.bindparam("parts")), chunks.c.remaining == _MOST_REMAINING)
)
_INSERT = instances.insert()
_INSERT_CHUNK = chunks.insert()


def create(database: Database, origin: Origin, packed: PackedInstance) -> InstanceSummary:
    with database.write() as transaction:
        instance_id = created_before(transaction, instances, origin, packed.digest)
        instance_id = instance_id or insert(transaction, origin, packed, inline=False)
        return _find(transaction.connection, origin.tenant, instance_id)


def get_repeated(database: Database, origin: Origin, fingerprint: str) -> InstanceSummary | None:
    """What the same request made earlier, even if what it was made from is gone."""
    with database.write() as transaction:
        instance_id = created_before(transaction, instances, origin, fingerprint)
        return _find(transaction.connection, origin.tenant, instance_id) if instance_id else None


def insert(transaction: Transaction, origin: Origin, packed: PackedInstance, inline: bool) -> str:
    record = new_record(transaction, origin, packed.digest)
    instance_id: str = record["id"]
    facts = packed.index.facts.model_dump(mode="json")
    transaction.execute(_INSERT, record | {"inline": inline, "facts": facts})
    index = packed.index
    parts = {
        "lists": packed.lists,
        "names": index.names,
        "arrays": index.arrays,
        "measured": index.measured,
    }
    last_chunks = []
    for part, data in parts.items():
        for remaining, start in enumerate(reversed(range(0, len(data), _CHUNK_BYTES))):
            key = {"instance_id": instance_id, "part": part, "remaining": remaining}
            chunk = key | {"data": data[start : start + _CHUNK_BYTES]}
            if remaining:
                transaction.execute(_INSERT_CHUNK, chunk)
            else:
                last_chunks.append(chunk)
    transaction.execute(_INSERT_CHUNK, last_chunks)  # one statement for all of a small instance
    return instance_id


def get(database: Database, tenant: str, instance_id: str) -> tuple[InstanceSummary, bytes]:
    """The summary and the packed lists."""
    with database.read() as connection:
        row, parts = _read_parts(connection, tenant, instance_id, "lists")
    return _summary(row), parts["lists"]


def get_summary(database: Database, tenant: str, instance_id: str) -> InstanceSummary:
    with database.read() as connection:
        return _find(connection, tenant, instance_id)


def get_index(database: Database, tenant: str, instance_id: str) -> PackedIndex:
    with database.read() as connection:
        row, parts = _read_parts(connection, tenant, instance_id, "names", "arrays", "measured")
        if "measured" not in parts:  # an earlier release stored it
            _, lists = _read_parts(connection, tenant, instance_id, "lists")
            parts |= lists
    return PackedIndex(facts=InstanceFacts(**row.facts), **parts)


def array_bytes(connection: sa.Connection, instance_id: str) -> int:
    """The size of the instance's arrays, which is what the solver has to load."""
    size: int = connection.execute(
        _SIZE, {"instance_id": instance_id, "part": "arrays"}
    ).scalar_one()
    return size


def get_page(database: Database, tenant: str, cursor: str | None, size: int) -> InstancePage:
    with database.read() as connection:
        query = _SUMMARY.where(instances.c.tenant == tenant)
        rows, next_cursor = page(connection, query, instances, cursor, size)
    return InstancePage(items=[_summary(row) for row in rows], next_cursor=next_cursor)


def delete(database: Database, tenant: str, instance_id: str, cascade: bool) -> None:
    with database.write() as transaction:
        mine = owned(instances, tenant, instance_id)
        if not transaction.execute(_SUMMARY.where(mine).with_for_update()).first():
            raise NotFoundError("instance")
        its_solves = solves.c.instance_id == instance_id
        if not cascade and transaction.execute(sa.select(sa.exists().where(its_solves))).scalar():
            raise ConflictError("The instance has solves. Delete them first, or add ?cascade=true.")
        deleted = transaction.execute(
            solves.delete().where(its_solves).returning(solves.c.id, solves.c.finished_at)
        )
        for solve in deleted.all():
            if solve.finished_at is None:
                transaction.announce(Change(kind=Kind.DELETED, solve_id=solve.id))
        transaction.execute(instances.delete().where(mine))


def _find(connection: sa.Connection, tenant: str, instance_id: str) -> InstanceSummary:
    row = connection.execute(_SUMMARY.where(owned(instances, tenant, instance_id))).first()
    if row is None:
        raise NotFoundError("instance")
    return _summary(row)


def _summary(row: Row) -> InstanceSummary:
    return InstanceSummary(id=row.id, created_at=row.created_at, **row.facts)


def _read_parts(
    connection: sa.Connection, tenant: str, instance_id: str, *parts: str
) -> tuple[Row, dict[str, bytes]]:
    """The row of the instance's summary, and those of the parts that it has."""
    wanted = {"id": comparable(instance_id), "tenant": tenant, "parts": parts}
    rows = connection.execute(_FIRST_CHUNKS, wanted).all()
    if not rows:
        raise NotFoundError("instance")
    return rows[0], {row.part: _whole_part(connection, row) for row in rows}


def _whole_part(connection: sa.Connection, first: Row) -> bytes:
    data = [first.data]
    for remaining in reversed(range(first.remaining)):
        key = {"instance_id": first.id, "part": first.part, "remaining": remaining}
        chunk = connection.execute(_CHUNK, key).first()
        if chunk is None:  # deleted while it was read
            raise NotFoundError("instance")
        data.append(chunk.data)
    return b"".join(data)
