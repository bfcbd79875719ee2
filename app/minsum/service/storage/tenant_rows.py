"""What instances and solves have in common: ids, tenants, idempotency keys and pages."""

import hashlib
import re
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import sqlalchemy as sa

from minsum.service.storage.database import Transaction
from minsum.service.storage.exceptions import BadCursorError, KeyReusedError

Row = sa.Row[*tuple[Any, ...]]

_ID = re.compile(r"[0-9a-f-]{36}")
_CURSOR = re.compile(rf"([0-9]{{1,17}})_({_ID.pattern})")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Who creates something, and by which request."""

    tenant: str
    idempotency_key: str | None = None
    request_id: str = ""


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def comparable(given_id: str) -> str:
    """The id, or one that matches nothing: PostgreSQL refuses even to compare some text."""
    return given_id if _ID.fullmatch(given_id) else ""


def owned(table: sa.Table, tenant: str, given_id: str) -> sa.ColumnElement[bool]:
    """The condition for the row with this id, if it is the tenant's."""
    return sa.and_(table.c.id == comparable(given_id), table.c.tenant == tenant)


def new_record(transaction: Transaction, origin: Origin, fingerprint: str) -> dict[str, Any]:
    return {
        "id": str(uuid.uuid4()),
        "tenant": origin.tenant,
        "created_at": transaction.now(),
        "idempotency_key": digest(origin.idempotency_key) if origin.idempotency_key else None,
        "fingerprint": fingerprint,
    }


def created_before(
    transaction: Transaction, table: sa.Table, origin: Origin, fingerprint: str
) -> str | None:
    """The id of what the same request made earlier. Waits for one that is under way."""
    if not origin.idempotency_key:
        return None
    key = digest(origin.idempotency_key)
    transaction.lock(f"{table.name} {origin.tenant} {key}")
    earlier = transaction.execute(
        sa.select(table.c.id, table.c.fingerprint)
        .where(table.c.tenant == origin.tenant, table.c.idempotency_key == key)
        .with_for_update(read=True, key_share=True)
    ).first()
    if earlier and earlier.fingerprint != fingerprint:
        raise KeyReusedError
    return earlier.id if earlier else None


def page(
    connection: sa.Connection,
    query: sa.Select[*tuple[Any, ...]],
    table: sa.Table,
    cursor: str | None,
    size: int,
) -> tuple[list[Row], str | None]:
    """Rows after the cursor, newest first, and the cursor that follows them."""
    if cursor:
        found = _CURSOR.fullmatch(cursor)
        if not found:
            raise BadCursorError
        last = _EPOCH + int(found[1]) * _MICROSECOND, found[2]
        query = query.where(sa.tuple_(table.c.created_at, table.c.id) < last)
    query = query.order_by(table.c.created_at.desc(), table.c.id.desc()).limit(size + 1)
    rows = list(connection.execute(query))
    if len(rows) <= size:
        return rows, None
    row = rows[size - 1]
    return rows[:size], f"{(row.created_at - _EPOCH) // _MICROSECOND}_{row.id}"
