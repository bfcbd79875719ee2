"""Work on all tenants' solves: recovery, expiry and counting."""

from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from minsum.results.solve import SolveStatus
from minsum.service.storage import transitions
from minsum.service.storage.callbacks import RETRY_FOR
from minsum.service.storage.database import Database, Transaction
from minsum.service.storage.sql_tables import instances, solves

_EXPIRY_BATCH = 100
_UNFINISHED = SolveStatus.QUEUED.value, SolveStatus.RUNNING.value


def recover(database: Database, lease_seconds: float, max_attempts: int) -> list[str]:
    """Takes back each running solve whose worker has been silent for this long."""
    with database.write() as transaction:
        query = sa.select(solves).where(solves.c.status == SolveStatus.RUNNING.value)
        if lease_seconds:
            expired = transaction.now() - timedelta(seconds=lease_seconds)
            query = query.where(solves.c.heartbeat_at < expired)
        rows = transaction.execute(query.with_for_update(skip_locked=True)).all()
        for row in rows:
            transitions.interrupt(transaction, row, "its worker stopped answering", max_attempts)
    return [row.id for row in rows]


def expire(database: Database, age: timedelta) -> int:
    """Deletes some solves that ended this long ago, and as old inline instances without a solve."""
    with database.write() as transaction:
        now = transaction.now()
        ended = [status.value for status in SolveStatus if status.ended]
        old = sa.and_(
            solves.c.status.in_(ended),
            solves.c.created_at < now - age,
            solves.c.finished_at < now - age,
            solves.c.callback_due_at.is_(None) | (solves.c.finished_at < now - RETRY_FOR),
        )
        unused = sa.and_(
            instances.c.inline,
            instances.c.created_at < now - age,
            ~sa.exists().where(solves.c.instance_id == instances.c.id),
        )
        return _delete_some(transaction, solves, old) + _delete_some(transaction, instances, unused)


def _delete_some(transaction: Transaction, table: sa.Table, which: sa.ColumnElement[bool]) -> int:
    some = sa.select(table.c.id).where(which).limit(_EXPIRY_BATCH).with_for_update(skip_locked=True)
    held = transaction.execute(some).scalars().all()
    if not held:
        return 0
    # Asked again under the lock: an instance may just have been given a new solve.
    return transaction.execute(table.delete().where(table.c.id.in_(held), which)).rowcount


def backlog(database: Database) -> tuple[int, int, float]:
    """How many solves are queued and running, and the age of the oldest queued, in seconds."""
    query = sa.select(
        solves.c.status,
        sa.func.count().label("solves"),
        sa.func.min(solves.c.created_at).label("oldest"),
    )
    query = query.where(solves.c.status.in_(_UNFINISHED)).group_by(solves.c.status)
    with database.read() as connection:
        rows = {row.status: row for row in connection.execute(query)}
    queued, running = (rows.get(status) for status in _UNFINISHED)
    running_count = running.solves if running else 0
    if not queued:
        return 0, running_count, 0.0
    age = (datetime.now(UTC) - queued.oldest).total_seconds()
    return queued.solves, running_count, max(0.0, age)
