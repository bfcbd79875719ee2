"""How a solve changes its status. Callers hold the lock on its row."""

from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from minsum.results.solve import SolveStatus, Standing
from minsum.service.storage.changes import Change, EndFigures, Kind
from minsum.service.storage.database import Transaction
from minsum.service.storage.sql_tables import solves
from minsum.service.storage.tenant_rows import Row

_TIMED_OUT = (
    "no schedule that keeps all deadlines, pins and links was found in time; one may still exist"
)
_UPDATE = solves.update().where(solves.c.id == sa.bindparam("solve_id"))
_UPDATE_AND_READ = _UPDATE.returning(solves)


def update(transaction: Transaction, row: Row, **values: object) -> None:
    transaction.execute(_UPDATE, {"solve_id": row.id, **values})


def updated(transaction: Transaction, row: Row, **values: object) -> Row:
    """Like `update`, and returns the new row."""
    return transaction.execute(_UPDATE_AND_READ, {"solve_id": row.id, **values}).one()


def enqueue(transaction: Transaction, solve_id: str, *, behind_others: bool = False) -> None:
    """Tells the workers of a queued solve.

    Behind others it needs no job of its own: once woken, a slot claims until the queue is empty.
    """
    if not behind_others:
        transaction.enqueue(solve_id)
    transaction.announce(Change(kind=Kind.QUEUED, solve_id=solve_id))


def start(transaction: Transaction, row: Row, seconds_ago: float = 0) -> datetime:
    """Begins the solve's next attempt. Returns the time now."""
    now = transaction.now()
    update(
        transaction,
        row,
        status=SolveStatus.RUNNING.value,
        attempts=row.attempts + 1,
        heartbeat_at=now,
        started_at=row.started_at or max(row.created_at, now - timedelta(seconds=seconds_ago)),
        trial_size=None,
    )
    return now


def end(
    transaction: Transaction, row: Row, status: SolveStatus, error: str | None = None, **last: Any
) -> None:
    """Ends a solve, and writes its `last` values. What it found can overrule `status`.

    A proof that no schedule exists stands, and success needs a schedule.
    """
    objective = last.get("objective", row.objective)
    conflict = last.get("conflict", row.conflict)
    timed_out = False
    if objective is None and conflict:
        status = SolveStatus.FAILED
        error = conflict["detail"]
    elif row.cancel_requested:
        status = SolveStatus.CANCELLED
        error = None
    elif objective is None and status is SolveStatus.SUCCEEDED:
        status = SolveStatus.FAILED
        error = _TIMED_OUT
        timed_out = True
    now = transaction.now()
    update(
        transaction,
        row,
        status=status.value,
        error=error and error.replace("\0", "\N{REPLACEMENT CHARACTER}"),  # for PostgreSQL
        timed_out=timed_out,
        finished_at=now,
        callback_due_at=now if row.callback_url else None,
        **last,
    )
    figures = EndFigures(
        status=status,
        waited_seconds=row.started_at and (row.started_at - row.created_at).total_seconds(),
        solved_seconds=row.started_at and (now - row.started_at).total_seconds(),
        gap=Standing.between(objective, last.get("lower_bound", row.lower_bound), None).gap,
    )
    transaction.announce(Change(kind=Kind.ENDED, solve_id=row.id, outcome=figures))


def interrupt(transaction: Transaction, row: Row, failure: str | None, max_attempts: int) -> None:
    """Queues a running solve again, unless it has failed too often. A shutdown is no failure."""
    failures = row.failures + (failure is not None)
    if row.cancel_requested:
        end(transaction, row, SolveStatus.CANCELLED)
    elif failure is not None and failures >= max_attempts:
        error = f"gave up after {failures} failed attempts; in the last, {failure}"
        end(transaction, row, SolveStatus.FAILED, error)
    else:
        update(transaction, row, status=SolveStatus.QUEUED.value, failures=failures)
        enqueue(transaction, row.id)
