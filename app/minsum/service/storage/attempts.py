"""What workers do with solves.

Each attempt has a number, and only the latest attempt at a running solve may write. So a worker
that was given up for dead, and wakes, changes nothing.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import sqlalchemy as sa

from minsum.results.progress import Closest, Progress
from minsum.results.solve import SolveOptions, SolveStatus, Standing
from minsum.service.storage import history, queue_order, transitions
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.database import Database, Transaction
from minsum.service.storage.sql_tables import results, solves
from minsum.service.storage.tenant_rows import Row

_UNSTARTED = (
    sa.select(solves)
    .where(solves.c.id == sa.bindparam("id"), solves.c.attempts == 0)
    .where(solves.c.status == SolveStatus.QUEUED.value)
    .with_for_update()
)
_HELD = (
    sa.select(solves)
    .where(solves.c.id == sa.bindparam("id"), solves.c.attempts == sa.bindparam("number"))
    .where(solves.c.status == SolveStatus.RUNNING.value)
    .with_for_update()
)
_PUT = sa.text(
    "INSERT INTO results (solve_id, part, data) VALUES (:id, :part, :data) "
    "ON CONFLICT (solve_id, part) DO UPDATE SET data = excluded.data"
).bindparams(sa.bindparam("data", type_=sa.LargeBinary))
_PARTS = sa.select(results.c.part, results.c.data).where(
    results.c.solve_id == sa.bindparam("id"), results.c.part.in_(sa.bindparam("parts"))
)


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """One try at a solve, by one worker."""

    solve_id: str
    number: int
    tenant: str
    instance_id: str
    request_id: str
    options: SolveOptions
    spent_before: float  # seconds, by earlier attempts
    has_results: bool  # an initial schedule, or what earlier attempts saved


@dataclass(frozen=True)
class Report:
    """How long an attempt has run, and what it has found since it last reported."""

    attempt: Attempt
    seconds: float
    progress: Progress | None = None


class Verdict(Enum):
    """What a worker is to do after it has saved."""

    GO_ON = auto()
    CANCEL = auto()  # hand in the best and end
    SUPERSEDED = auto()  # nothing more is accepted


def claim(database: Database) -> Attempt | None:
    """Starts the solve whose turn it is."""
    with database.write() as transaction:
        row = queue_order.lock_next(transaction)
        if row is None:
            return None
        now = transitions.start(transaction, row)
        queue_order.use_turn(transaction, row.tenant, now)
        transaction.announce(Change(kind=Kind.PROGRESS, solve_id=row.id))
    return _attempt(row, row.attempts + 1)


def claim_trial(database: Database, after_tenant: str) -> Attempt | None:
    """A small solve to try in passing. It stays queued, and is offered only this once."""
    with database.write() as transaction:
        row = queue_order.lock_untried(transaction, after_tenant)
        if row is None:
            return None
        transitions.update(transaction, row, trial_size=None)
    return _attempt(row, 1)


def get_schedules(database: Database, attempt: Attempt) -> tuple[bytes | None, bytes | None]:
    """The initial schedule that the solve was given, and the best that earlier attempts saved."""
    if not attempt.has_results:
        return None, None
    with database.read() as connection:
        found = _parts(connection, attempt.solve_id, "initial", "schedule", "closest")
    return found.get("initial"), found.get("schedule") or found.get("closest")


def finish_trial(database: Database, report: Report) -> bool:
    """Makes a trial the solve's first attempt and ends it, unless it has left the queue."""
    with database.write() as transaction:
        row = transaction.execute(_UNSTARTED, {"id": report.attempt.solve_id}).first()
        if row:
            transitions.start(transaction, row, report.seconds)
            _finish(transaction, report, None)
        return row is not None


def save(database: Database, report: Report) -> Verdict:
    """Renews the attempt's lease, and keeps what is better than before."""
    with database.write() as transaction:
        row = _held(transaction, report.attempt)
        if row is None:
            return Verdict.SUPERSEDED
        values = _absorb(transaction, row, report)
        transitions.update(transaction, row, heartbeat_at=transaction.now(), **values)
        if report.progress:
            transaction.announce(Change(kind=Kind.PROGRESS, solve_id=row.id))
        return Verdict.CANCEL if row.cancel_requested else Verdict.GO_ON


def finish(database: Database, report: Report, error: str | None = None) -> None:
    """Saves the last report and ends the solve."""
    with database.write() as transaction:
        _finish(transaction, report, error)


def give_back(database: Database, report: Report, failure: str | None, max_attempts: int) -> None:
    """Saves the last report and queues the solve again, unless it has failed too often."""
    with database.write() as transaction:
        row = _held(transaction, report.attempt)
        if row:
            row = transitions.updated(transaction, row, **_absorb(transaction, row, report))
            transitions.interrupt(transaction, row, failure, max_attempts)


def _attempt(row: Row, number: int) -> Attempt:
    return Attempt(
        solve_id=row.id,
        number=number,
        tenant=row.tenant,
        instance_id=row.instance_id,
        request_id=row.request_id,
        options=SolveOptions.model_validate(row.options),
        spent_before=row.spent_seconds,
        has_results=row.has_results,
    )


def _held(transaction: Transaction, attempt: Attempt) -> Row | None:
    """The solve's row, locked; or None if the attempt may no longer write."""
    return transaction.execute(_HELD, {"id": attempt.solve_id, "number": attempt.number}).first()


def _finish(transaction: Transaction, report: Report, error: str | None) -> None:
    row = _held(transaction, report.attempt)
    if row:
        status = SolveStatus.FAILED if error else SolveStatus.SUCCEEDED
        transitions.end(transaction, row, status, error, **_absorb(transaction, row, report))


def _absorb(transaction: Transaction, row: Row, report: Report) -> dict[str, Any]:
    """Saves the results of a report. Returns the row's new values, which the caller must write."""
    seconds = report.attempt.spent_before + report.seconds
    values, parts = _improvements(row, report.progress)
    objective = values.get("objective", row.objective)
    bound = values.get("lower_bound", row.lower_bound)
    if (objective, bound) != (row.objective, row.lower_bound):
        standing = Standing.between(objective, bound, None)
        parts["history"] = _extended_history(transaction, row, seconds, standing)
    if parts:
        rows = [{"id": row.id, "part": part, "data": data} for part, data in parts.items()]
        transaction.execute(_PUT, rows)
    return values | {"spent_seconds": seconds}


def _extended_history(transaction: Transaction, row: Row, seconds: float, now: Standing) -> bytes:
    earlier = None
    if row.objective is not None or row.lower_bound is not None:
        earlier = _parts(transaction.connection, row.id, "history").get("history")
    return history.extended(earlier, seconds, now.objective, now.lower_bound)


def _parts(connection: sa.Connection, solve_id: str, *parts: str) -> dict[str, bytes]:
    return {
        row.part: row.data for row in connection.execute(_PARTS, {"id": solve_id, "parts": parts})
    }


def _improvements(row: Row, progress: Progress | None) -> tuple[dict[str, Any], dict[str, bytes]]:
    """What is better than before: the row's new values, and the new parts of its results.

    The bound only rises. The objective only falls, so a guarantee once met stays met; or else moves
    have a cost, and the solver gives no guarantee.
    """
    if progress is None:
        return {}, {}
    found = progress.standing
    values: dict[str, Any] = {}
    parts: dict[str, bytes] = {}
    if progress.schedule and _is_as_cheap(progress, row):
        parts["schedule"] = progress.schedule
        values |= {"objective": found.objective, "moved_jobs": progress.moved_jobs}
    closest = progress.closest
    if closest and _is_as_close(closest, row):
        parts["closest"] = closest.schedule
        values |= {"closest_missed_by": closest.missed_by, "closest_objective": closest.objective}
    # The solver finds the jobs first and the reason later, so the newer of two equals counts.
    if found.conflict and len(found.conflict.jobs) <= _conflict_size(row):
        values["conflict"] = found.conflict.model_dump(mode="json")
    if progress.explanation:
        parts["explanation"] = progress.explanation
    bound = found.lower_bound
    if bound is not None and (row.lower_bound is None or bound > row.lower_bound):
        values["lower_bound"] = bound
    if found.guarantee:
        values["guarantee"] = found.guarantee.model_dump(mode="json")
    return values, parts


def _is_as_cheap(progress: Progress, row: Row) -> bool:
    """Compares what the solver minimises: the objective, plus the cost of the moved jobs."""
    if row.objective is None:
        return True
    objective = progress.standing.objective
    saving = _move_cost(row) * ((row.moved_jobs or 0) - (progress.moved_jobs or 0))
    # The solver compares exactly, so a sum that floats round up may still be its better one.
    rounding = 4 * math.ulp(max(row.objective, abs(saving))) if saving else 0
    return bool(objective <= row.objective + saving + rounding)


def _move_cost(row: Row) -> float:
    return float(row.options.get("move_cost", 0))


def _is_as_close(closest: Closest, row: Row) -> bool:
    if row.closest_missed_by is None:
        return True
    if _move_cost(row):  # its moves are not stored, so the newer of two equals counts
        return bool(closest.missed_by <= row.closest_missed_by)
    return (closest.missed_by, closest.objective) <= (row.closest_missed_by, row.closest_objective)


def _conflict_size(row: Row) -> float:
    return len(row.conflict["jobs"]) if row.conflict else math.inf
