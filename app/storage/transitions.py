"""How a solve changes its status. Callers hold the lock on its row."""

import sqlalchemy as sa

from app.schemas.solve import SolveStatus, Standing
from app.storage.changes import Change, Kind, Outcome
from app.storage.database import Transaction
from app.storage.sql_tables import solves
from app.storage.tenant_rows import Row

_UPDATE = solves.update().where(solves.c.id == sa.bindparam("solve_id")).returning(solves)


def update(transaction: Transaction, row: Row, **values: object) -> Row:
    return transaction.execute(_UPDATE, {"solve_id": row.id, **values}).one()


def enqueue(transaction: Transaction, solve_id: str) -> None:
    transaction.enqueue(solve_id)
    transaction.announce(Change(kind=Kind.QUEUED, solve_id=solve_id))


def end(transaction: Transaction, row: Row, status: SolveStatus, error: str | None = None) -> None:
    if row.cancel_requested:
        status, error = SolveStatus.CANCELLED, None
    now = transaction.now()
    update(transaction, row, status=status.value, error=error, finished_at=now)
    outcome = Outcome(
        status=status,
        waited_seconds=row.started_at and (row.started_at - row.created_at).total_seconds(),
        solved_seconds=row.started_at and (now - row.started_at).total_seconds(),
        gap=Standing.between(row.objective, row.lower_bound, None).gap,
    )
    transaction.announce(Change(kind=Kind.ENDED, solve_id=row.id, outcome=outcome))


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
