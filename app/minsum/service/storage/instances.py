"""Stores, finds and deletes instances."""

from dataclasses import replace

import sqlalchemy as sa

from minsum.instance.instance import InstanceFacts, InstancePage, InstanceSummary
from minsum.instance.packing import PackedIndex, PackedInstance
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.database import Database, Transaction
from minsum.service.storage.exceptions import ConflictError, NotFoundError
from minsum.service.storage.sql_tables import instance_chunks as chunks
from minsum.service.storage.sql_tables import instances, solves
from minsum.service.storage.tenant_rows import Origin, Row, created_before, new_record, owned, page

_CHUNK_BYTES = 1 << 19
_SUMMARY = sa.select(instances.c.id, instances.c.created_at, instances.c.facts)
_PART = sa.select(chunks.c.remaining, chunks.c.data).where(
    chunks.c.instance_id == sa.bindparam("instance_id"), chunks.c.part == sa.bindparam("part")
)
_SIZE = _PART.with_only_columns(sa.func.sum(sa.func.length(chunks.c.data)))
_FIRST_CHUNK = _PART.order_by(chunks.c.remaining.desc()).limit(1)
_CHUNK = _PART.where(chunks.c.remaining == sa.bindparam("remaining"))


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
    transaction.execute(instances.insert(), record | {"inline": inline, "facts": facts})
    index = packed.index
    parts = {
        "lists": packed.lists,
        "names": index.names,
        "arrays": index.arrays,
        "measured": index.measured,
    }
    for part, data in parts.items():
        for remaining, start in enumerate(reversed(range(0, len(data), _CHUNK_BYTES))):
            key = {"instance_id": instance_id, "part": part, "remaining": remaining}
            transaction.execute(chunks.insert(), key | {"data": data[start : start + _CHUNK_BYTES]})
    return instance_id


def get(database: Database, tenant: str, instance_id: str) -> tuple[InstanceSummary, bytes]:
    """The summary and the packed lists."""
    with database.read() as connection:
        summary = _find(connection, tenant, instance_id)
        return summary, _read_part(connection, instance_id, "lists")


def get_summary(database: Database, tenant: str, instance_id: str) -> InstanceSummary:
    with database.read() as connection:
        return _find(connection, tenant, instance_id)


def get_index(database: Database, tenant: str, instance_id: str) -> PackedIndex:
    with database.read() as connection:
        index = PackedIndex(
            facts=InstanceFacts(**dict(_find(connection, tenant, instance_id))),
            names=_read_part(connection, instance_id, "names"),
            arrays=_read_part(connection, instance_id, "arrays"),
        )
        try:
            return replace(index, measured=_read_part(connection, instance_id, "measured"))
        except NotFoundError:  # an earlier release stored it
            return replace(index, lists=_read_part(connection, instance_id, "lists"))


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


def _read_part(connection: sa.Connection, instance_id: str, part: str) -> bytes:
    key = {"instance_id": instance_id, "part": part}
    data = []
    chunk = connection.execute(_FIRST_CHUNK, key).first()
    while chunk is not None:
        data.append(chunk.data)
        if not chunk.remaining:
            return b"".join(data)
        chunk = connection.execute(_CHUNK, key | {"remaining": chunk.remaining - 1}).first()
    raise NotFoundError("instance")  # deleted while it was read
