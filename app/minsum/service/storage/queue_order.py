"""Which queued solve is next, on either database.

Tenants take turns. The next turn is that of a tenant with an interrupted solve, else of the one
with the fewest solves running, and among those of the one whose last turn is longest ago.

Priorities only order a tenant's own solves. An interrupted one goes before any priority: while it
waited, its tenant would get every turn.
"""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from minsum.results.solve import SolveStatus
from minsum.service.storage.database import Transaction
from minsum.service.storage.sql_tables import QUEUE_ORDER, Moment, results, solves, turns
from minsum.service.storage.tenant_rows import Row

_QUEUED = solves.c.status == SolveStatus.QUEUED.value
_others = solves.alias("others")
_of_tenant = sa.select(sa.func.count()).where(_others.c.tenant == solves.c.tenant).correlate(solves)

# As in QUEUE_ORDER. The times change sides, because there the smaller one is first.
_other_is_first = sa.tuple_(
    _others.c.attempts, _others.c.priority, solves.c.created_at
) > sa.tuple_(solves.c.attempts, solves.c.priority, _others.c.created_at)
_ahead = _of_tenant.where(_others.c.status == SolveStatus.QUEUED.value, _other_is_first)

# For a query of solves: how many of its own tenant's are before a queued one.
AHEAD = sa.case((_QUEUED, _ahead.scalar_subquery())).label("ahead")

_TENANTS = (
    sa.select(solves.c.tenant, sa.func.count())
    .where(_QUEUED)
    .group_by(solves.c.tenant)
    .order_by(
        sa.func.max(solves.c.attempts) == 0,
        _of_tenant.where(_others.c.status == SolveStatus.RUNNING.value).scalar_subquery(),
        sa.select(turns.c.served_at)
        .where(turns.c.tenant == solves.c.tenant)
        .scalar_subquery()
        .nulls_first(),
        sa.func.min(solves.c.created_at),
    )
)
_HAS_RESULTS = sa.exists().where(results.c.solve_id == solves.c.id).label("has_results")
_FIRST = sa.select(solves, _HAS_RESULTS).where(_QUEUED).limit(1).with_for_update(skip_locked=True)
_NEXT = _FIRST.where(solves.c.tenant == sa.bindparam("tenant")).order_by(*QUEUE_ORDER)
# Newest first among equals, because the ordinary slots come from the other end.
_UNTRIED = _FIRST.where(solves.c.trial_size.is_not(None)).order_by(
    solves.c.tenant <= sa.bindparam("after"),
    solves.c.tenant,
    solves.c.priority.desc(),
    solves.c.trial_size,
    solves.c.created_at.desc(),
)
_SERVED = sa.text(
    "INSERT INTO turns (tenant, served_at) VALUES (:tenant, :now) "
    "ON CONFLICT (tenant) DO UPDATE SET served_at = excluded.served_at"
).bindparams(sa.bindparam("now", type_=Moment))


@dataclass(frozen=True)
class Queue:
    """How many solves each tenant has queued."""

    lengths: dict[str, int]  # by tenant, in the order of their turns

    @classmethod
    def read(cls, connection: sa.Connection) -> "Queue":
        return cls(dict(connection.execute(_TENANTS).all()))

    def position(self, tenant: str, ahead: int) -> int:
        """The place, from 1, of a solve with `ahead` of its own tenant's before it.

        It assumes that the tenants that wait now take their turns in a ring.
        """
        position = ahead + 1
        rounds = ahead + 1
        for other, length in self.lengths.items():
            if other == tenant:
                rounds = ahead
            else:
                position += min(length, rounds)
        return position


def lock_next(transaction: Transaction) -> Row | None:
    """The row of the solve whose turn it is, locked."""
    for tenant in Queue.read(transaction.connection).lengths:
        row = transaction.execute(_NEXT, {"tenant": tenant}).first()
        if row:
            return row
    return None


def use_turn(transaction: Transaction, tenant: str, now: datetime) -> None:
    """Sends the tenant of a solve that has just started to the back."""
    transaction.execute(_SERVED, {"tenant": tenant, "now": now})


def lock_untried(transaction: Transaction, after: str) -> Row | None:
    """A solve that has had no trial, of the tenant whose name follows `after`.

    It is the smallest of those with the highest priority.
    """
    return transaction.execute(_UNTRIED, {"after": after}).first()
