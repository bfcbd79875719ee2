"""Work on all tenants' solves: recovery, expiry and counting."""

from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from app.schemas.solve import SolveStatus
from app.storage import transitions
from app.storage.database import Database
from app.storage.sql_tables import instances, solves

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
    """Deletes some solves that ended this long ago, and the inline instances that they leave."""
    with database.write() as transaction:
        cutoff = transaction.now() - age
        ended = [status.value for status in SolveStatus if status.ended]
        old = transaction.execute(
            sa.select(solves.c.id, solves.c.instance_id)
            .where(solves.c.status.in_(ended), solves.c.created_at < cutoff)
            .where(solves.c.finished_at < cutoff)
            .limit(_EXPIRY_BATCH)
            .with_for_update(skip_locked=True)
        ).all()
        if old:
            transaction.execute(solves.delete().where(solves.c.id.in_([row.id for row in old])))
            inline = sa.select(instances.c.id).where(
                instances.c.id.in_([row.instance_id for row in old]), instances.c.inline
            )
            held = transaction.execute(inline.with_for_update(skip_locked=True)).scalars().all()
            in_use = sa.exists().where(solves.c.instance_id == instances.c.id)
            transaction.execute(instances.delete().where(instances.c.id.in_(held), ~in_use))
    return len(old)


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
    age = max(0.0, (datetime.now(UTC) - queued.oldest).total_seconds()) if queued else 0.0
    return queued.solves if queued else 0, running.solves if running else 0, age
