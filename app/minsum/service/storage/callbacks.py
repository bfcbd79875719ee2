"""The webhooks that are owed. `transitions.end` makes one due, in the row of its solve."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

import sqlalchemy as sa

from minsum.results.solve import CallbackStatus, Solve
from minsum.service.storage import solves as solve_store
from minsum.service.storage import transitions
from minsum.service.storage.database import Database
from minsum.service.storage.sql_tables import solves

RETRY_FOR = timedelta(days=1)
_LONGEST_WAIT_SECONDS = 3600


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """One attempt to post a solve that has ended."""

    tenant: str
    url: str
    number: int
    solve: Solve


def claim(
    database: Database, lease_seconds: float, busy: Iterable[tuple[str, str]] = ()
) -> Delivery | None:
    """Takes the delivery that has been due longest. It is due again after the lease.

    `busy` holds pairs of a tenant and the start of a URL, whose deliveries are passed over.
    """
    with database.write() as transaction:
        now = transaction.now()
        query = sa.select(solves).where(solves.c.callback_due_at <= now)
        for tenant, prefix in busy:
            there = sa.func.substr(solves.c.callback_url, 1, len(prefix)) == prefix
            query = query.where(~((solves.c.tenant == tenant) & there))
        query = query.order_by(solves.c.callback_due_at).limit(1).with_for_update(skip_locked=True)
        row = transaction.execute(query).first()
        if row is None:
            return None
        number = row.callback_attempts + 1
        again = now + timedelta(seconds=lease_seconds)
        transitions.update(transaction, row, callback_attempts=number, callback_due_at=again)
        solve = solve_store.find(transaction.connection, row.tenant, row.id)
    return Delivery(tenant=row.tenant, url=row.callback_url, number=number, solve=solve)


def record(database: Database, delivery: Delivery, error: str | None) -> None:
    """Stores how a delivery went. A failure counts only if no later attempt has begun."""
    with database.write() as transaction:
        query = sa.select(solves).where(
            solves.c.id == delivery.solve.id, solves.c.callback_due_at.is_not(None)
        )
        row = transaction.execute(query.with_for_update()).first()
        if row is None or (error and row.callback_attempts != delivery.number):
            return
        status = CallbackStatus.DELIVERED
        due = None
        now = transaction.now()
        if error and now < row.finished_at + RETRY_FOR:
            wait = min(2 ** (delivery.number - 1), _LONGEST_WAIT_SECONDS)
            status = CallbackStatus.PENDING
            due = now + timedelta(seconds=wait)
        elif error:
            status = CallbackStatus.FAILED
        transitions.update(
            transaction,
            row,
            callback_status=status.value,
            callback_error=error,
            callback_due_at=due,
        )
