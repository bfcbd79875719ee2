"""What users do with solves: create, read, cancel and delete them."""

import sqlalchemy as sa

from app.schemas.packing import PackedInstance
from app.schemas.progress import Best
from app.schemas.solve import Guarantee, Solve, SolveOptions, SolvePage, SolveStatus, Standing
from app.storage import instances as instance_store
from app.storage import transitions
from app.storage.changes import Change, Kind
from app.storage.database import Database, Transaction
from app.storage.exceptions import ConflictError, NotFoundError, QueueFullError
from app.storage.sql_tables import instances, results, solves
from app.storage.tenant_rows import (
    Origin,
    Row,
    comparable,
    created_before,
    digest,
    new_record,
    owned,
    page,
)

_SOLVES = sa.select(solves, instances.c.facts).join_from(solves, instances)
_SOLVE = _SOLVES.where(solves.c.id == sa.bindparam("id"), solves.c.tenant == sa.bindparam("tenant"))
_QUEUED = sa.select(sa.func.count()).where(
    solves.c.status == SolveStatus.QUEUED.value, solves.c.tenant == sa.bindparam("tenant")
)


def create(
    database: Database,
    origin: Origin,
    instance: str | PackedInstance,
    options: SolveOptions,
    max_queued: int,
) -> Solve:
    """Stores and enqueues a solve of a stored instance, or of one that is stored with it."""
    subject = f"id {instance}" if isinstance(instance, str) else instance.digest
    fingerprint = digest(subject + options.model_dump_json(exclude_defaults=True))
    with database.write() as transaction:
        solve_id = created_before(transaction, solves, origin, fingerprint)
        if solve_id is None:
            instance_id = _instance_id(transaction, origin.tenant, instance)
            _check_queue(transaction, origin.tenant, max_queued)
            solve_id = _insert(transaction, origin, fingerprint, instance_id, options)
        return _find(transaction.connection, origin.tenant, solve_id)


def get(database: Database, tenant: str, solve_id: str) -> Solve:
    with database.read() as connection:
        return _find(connection, tenant, solve_id)


def get_page(
    database: Database,
    tenant: str,
    cursor: str | None,
    size: int,
    status: SolveStatus | None = None,
    instance_id: str | None = None,
) -> SolvePage:
    query = _SOLVES.where(solves.c.tenant == tenant)
    if status is not None:
        query = query.where(solves.c.status == status.value)
    if instance_id is not None:
        query = query.where(solves.c.instance_id == comparable(instance_id))
    with database.read() as connection:
        rows, next_cursor = page(connection, query, solves, cursor, size)
    return SolvePage(items=[_solve(row) for row in rows], next_cursor=next_cursor)


def get_best(database: Database, tenant: str, solve_id: str) -> Best:
    row = _result(database, tenant, solve_id, "schedule")
    index = instance_store.get_index(database, tenant, row.instance_id)
    return Best(objective=row.objective, schedule=row.data, index=index)


def get_explanation(database: Database, tenant: str, solve_id: str) -> bytes:
    packed: bytes = _result(database, tenant, solve_id, "explanation").data
    return packed


def cancel(database: Database, tenant: str, solve_id: str, *, at_once: bool) -> Solve:
    """Asks a running solve to hand in its best and end; or ends it `at_once` with what is saved."""
    with database.write() as transaction:
        mine = owned(solves, tenant, solve_id)
        row = transaction.execute(sa.select(solves).where(mine).with_for_update()).first()
        if row is None:
            raise NotFoundError("solve")
        if row.status == SolveStatus.RUNNING and not at_once:
            transitions.update(transaction, row, cancel_requested=True)
            transaction.announce(Change(kind=Kind.CANCELLING, solve_id=solve_id))
        elif not SolveStatus(row.status).ended:
            transitions.end(transaction, row, SolveStatus.CANCELLED)
        return _find(transaction.connection, tenant, solve_id)


def delete(database: Database, tenant: str, solve_id: str) -> None:
    with database.write() as transaction:
        if not transaction.execute(solves.delete().where(owned(solves, tenant, solve_id))).rowcount:
            raise NotFoundError("solve")
        transaction.announce(Change(kind=Kind.DELETED, solve_id=solve_id))


def _instance_id(transaction: Transaction, tenant: str, instance: str | PackedInstance) -> str:
    if not isinstance(instance, str):
        return instance_store.insert(transaction, Origin(tenant=tenant), instance, inline=True)
    query = sa.select(instances.c.id).where(owned(instances, tenant, instance))
    if not transaction.execute(query.with_for_update(read=True, key_share=True)).first():
        raise NotFoundError("instance")
    return instance


def _check_queue(transaction: Transaction, tenant: str, max_queued: int) -> None:
    transaction.lock(f"queue {tenant}")
    if transaction.execute(_QUEUED, {"tenant": tenant}).scalar_one() >= max_queued:
        raise QueueFullError(max_queued)


def _insert(
    transaction: Transaction,
    origin: Origin,
    fingerprint: str,
    instance_id: str,
    options: SolveOptions,
) -> str:
    record = new_record(transaction, origin, fingerprint)
    record |= {
        "instance_id": instance_id,
        "request_id": origin.request_id,
        "options": options.model_dump(mode="json"),
        "status": SolveStatus.QUEUED.value,
        "cancel_requested": False,
        "attempts": 0,
        "failures": 0,
        "spent_seconds": 0.0,
    }
    solve_id: str = record["id"]
    transaction.execute(solves.insert(), record)
    transitions.enqueue(transaction, solve_id)
    return solve_id


def _find(connection: sa.Connection, tenant: str, solve_id: str) -> Solve:
    row = connection.execute(_SOLVE, {"id": comparable(solve_id), "tenant": tenant}).first()
    if row is None:
        raise NotFoundError("solve")
    return _solve(row)


def _solve(row: Row) -> Solve:
    guarantee = Guarantee(**row.guarantee) if row.guarantee else None
    return Solve(
        id=row.id,
        instance_id=row.instance_id,
        instance_name=row.facts["name"],
        job_count=row.facts["job_count"],
        status=row.status,
        options=SolveOptions.model_validate(row.options, extra="ignore"),
        **dict(Standing.between(row.objective, row.lower_bound, guarantee)),
        error=row.error,
        attempts=row.attempts,
        created_at=row.created_at,
        started_at=row.started_at,
        finished_at=row.finished_at,
    )


def _result(database: Database, tenant: str, solve_id: str, part: str) -> Row:
    """In one statement, so that the objective is that of this very schedule."""
    columns = solves.c.instance_id, solves.c.status, solves.c.objective, solves.c.options
    query = sa.select(*columns, results.c.data).where(owned(solves, tenant, solve_id))
    query = query.outerjoin(results, (results.c.solve_id == solves.c.id) & (results.c.part == part))
    with database.read() as connection:
        row = connection.execute(query).first()
    if row is None:
        raise NotFoundError("solve")
    if row.data is not None:
        return row
    if part == "explanation" and row.options["algorithm"] == "greedy":
        raise ConflictError("The algorithm greedy has no explanation.")
    if SolveStatus(row.status).ended:
        raise ConflictError(f"The solve ended as {row.status} before it had its {part}.")
    raise ConflictError(f"The solve is {row.status} and has no {part} yet.")
