"""What users do with solves: create, read, cancel and delete them."""

from typing import Any

import sqlalchemy as sa

from minsum.instance.instance import InstanceFacts
from minsum.instance.packing import PackedInstance
from minsum.results.conflict import Conflict
from minsum.results.costs import cost_scale
from minsum.results.progress import Best, StoredSchedule
from minsum.results.solve import (
    Callback,
    CallbackStatus,
    Guarantee,
    ProgressHistory,
    Solve,
    SolveOptions,
    SolvePage,
    SolveStatus,
    Standing,
)
from minsum.service.offloaded.requests import SolveOrder
from minsum.service.storage import history, transitions
from minsum.service.storage import instances as instance_store
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.database import Database, Transaction
from minsum.service.storage.exceptions import ConflictError, NotFoundError, QueueFullError
from minsum.service.storage.queue_order import AHEAD, Queue
from minsum.service.storage.sql_tables import instances, results, solves
from minsum.service.storage.tenant_rows import (
    Origin,
    Row,
    comparable,
    created_before,
    new_record,
    owned,
    page,
)

_MAX_TRIAL_BYTES = 1 << 18  # some 10,000 jobs; a larger instance is not even loaded in passing
_SOLVES = sa.select(solves, instances.c.facts, AHEAD).join_from(solves, instances)
_SOLVE = _SOLVES.where(solves.c.id == sa.bindparam("id"), solves.c.tenant == sa.bindparam("tenant"))
_QUEUED = sa.select(sa.func.count()).where(
    solves.c.status == SolveStatus.QUEUED.value, solves.c.tenant == sa.bindparam("tenant")
)
_INSERT = solves.insert()
_NEW: dict[str, Any] = {
    "status": SolveStatus.QUEUED.value,
    "cancel_requested": False,
    "attempts": 0,
    "failures": 0,
    "spent_seconds": 0.0,
    "callback_attempts": 0,
}


def create(
    database: Database,
    origin: Origin,
    order: SolveOrder,
    max_queued: int,
    initial: bytes | None = None,
) -> Solve:
    """Stores and enqueues a solve of a stored instance, or of one that is stored with it."""
    fingerprint = order.fingerprint
    with database.write() as transaction:
        solve_id = created_before(transaction, solves, origin, fingerprint)
        if solve_id is None:
            instance_id, size = _instance(transaction, origin.tenant, order.instance, order.options)
            queued = _check_queue(transaction, origin.tenant, max_queued)
            record = new_record(transaction, origin, fingerprint) | _NEW
            record |= {
                "instance_id": instance_id,
                "request_id": origin.request_id,
                "options": order.options.model_dump(mode="json"),
                "trial_size": size if size <= _MAX_TRIAL_BYTES else None,
                "callback_url": order.callback_url,
                "callback_status": order.callback_url and CallbackStatus.PENDING.value,
                "name": order.name,
                "priority": order.priority,
                "initial_solve_id": order.initial_solve_id,
            }
            transaction.execute(_INSERT, record)
            solve_id = record["id"]
            if initial:
                part = {"solve_id": solve_id, "part": "initial", "data": initial}
                transaction.execute(results.insert(), part)
            transitions.enqueue(transaction, solve_id, behind_others=queued > 0)
        return find(transaction.connection, origin.tenant, solve_id)


def get_repeated(database: Database, origin: Origin, fingerprint: str) -> Solve | None:
    """What the same request made earlier, even if what it was made from is gone."""
    with database.write() as transaction:
        solve_id = created_before(transaction, solves, origin, fingerprint)
        return find(transaction.connection, origin.tenant, solve_id) if solve_id else None


def get(database: Database, tenant: str, solve_id: str) -> Solve:
    with database.read() as connection:
        return find(connection, tenant, solve_id)


def find(connection: sa.Connection, tenant: str, solve_id: str) -> Solve:
    row = connection.execute(_SOLVE, {"id": comparable(solve_id), "tenant": tenant}).first()
    if row is None:
        raise NotFoundError("solve")
    return _solves(connection, [row])[0]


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
        return SolvePage(items=_solves(connection, rows), next_cursor=next_cursor)


def get_best(database: Database, tenant: str, solve_id: str, closest: bool = False) -> Best:
    """The best schedule so far. With `closest`, the closest one if none keeps every rule."""
    or_else = ["closest"] if closest else []
    row = _result(database, tenant, solve_id, "schedule", *or_else)
    index = instance_store.get_index(database, tenant, row.instance_id)
    misses = row.part == "closest"
    objective = row.closest_objective if misses else row.objective
    return Best(objective=objective, schedule=row.data, index=index, closest=misses)


def get_plan_in_use(database: Database, tenant: str, solve_id: str) -> StoredSchedule:
    """What to go on from. A solve without a schedule passes on its initial one, or its closest."""
    row = _part(database, tenant, solve_id, "schedule", "initial")
    if row.data is None:
        row = _result(database, tenant, solve_id, "schedule", "closest")
    index = instance_store.get_index(database, tenant, row.instance_id)
    return StoredSchedule(schedule=row.data, index=index)


def get_explanation(database: Database, tenant: str, solve_id: str) -> bytes:
    packed: bytes = _result(database, tenant, solve_id, "explanation").data
    return packed


def get_history(database: Database, tenant: str, solve_id: str) -> ProgressHistory:
    return history.unpacked(_part(database, tenant, solve_id, "history").data)


def get_initial(database: Database, tenant: str, solve_id: str) -> bytes | None:
    packed: bytes | None = _part(database, tenant, solve_id, "initial").data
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
        return find(transaction.connection, tenant, solve_id)


def delete(database: Database, tenant: str, solve_id: str) -> None:
    with database.write() as transaction:
        if not transaction.execute(solves.delete().where(owned(solves, tenant, solve_id))).rowcount:
            raise NotFoundError("solve")
        transaction.announce(Change(kind=Kind.DELETED, solve_id=solve_id))


def _instance(
    transaction: Transaction, tenant: str, given: str | PackedInstance, options: SolveOptions
) -> tuple[str, int]:
    """The id of the solve's instance, and the size of its arrays. An inline one is stored.

    Raises if the instance cannot be solved with these options.
    """
    if not isinstance(given, str):
        options.check_for(given.index.facts)
        instance_id = instance_store.insert(transaction, Origin(tenant=tenant), given, inline=True)
        return instance_id, len(given.index.arrays)
    query = sa.select(instances.c.facts).where(owned(instances, tenant, given))
    row = transaction.execute(query.with_for_update(read=True, key_share=True)).first()
    if row is None:
        raise NotFoundError("instance")
    options.check_for(InstanceFacts(**row.facts))
    return given, instance_store.array_bytes(transaction.connection, given)


def _check_queue(transaction: Transaction, tenant: str, max_queued: int) -> int:
    """How many solves the tenant has queued. Raises if there is no room for another."""
    transaction.lock(f"queue {tenant}")
    queued: int = transaction.execute(_QUEUED, {"tenant": tenant}).scalar_one()
    if queued >= max_queued:
        raise QueueFullError(max_queued)
    return queued


def _solves(connection: sa.Connection, rows: list[Row]) -> list[Solve]:
    queue = Queue.read(connection) if any(row.ahead is not None for row in rows) else Queue({})
    return [_solve(row, queue) for row in rows]


def _solve(row: Row, queue: Queue) -> Solve:
    return Solve(
        id=row.id,
        name=row.name,
        instance_id=row.instance_id,
        instance_name=row.facts["name"],
        instance_parent_id=row.facts.get("parent_id"),
        job_count=row.facts["job_count"],
        time_scale=row.facts["time_scale"],
        cost_scale=_cost_scale(row.facts),
        status=row.status,
        options=SolveOptions.model_validate(row.options, extra="ignore"),
        **dict(_standing(row)),
        error=row.error,
        initial_solve_id=row.initial_solve_id,
        moved_jobs=row.moved_jobs,
        priority=row.priority,
        queue_position=None if row.ahead is None else queue.position(row.tenant, row.ahead),
        callback=_callback(row),
        attempts=row.attempts,
        created_at=row.created_at,
        started_at=row.started_at,
        finished_at=row.finished_at,
    )


def _cost_scale(facts: dict[str, Any]) -> int:
    return 1 if facts["time_scale"] == 1 else cost_scale(InstanceFacts(**facts))


def _standing(row: Row) -> Standing:
    """A solve's figures and outcome, derived so that rows of earlier versions have them too."""
    guarantee = Guarantee(**row.guarantee) if row.guarantee else None
    conflict = Conflict(**row.conflict) if row.conflict else None
    standing = Standing.between(row.objective, row.lower_bound, guarantee, conflict)
    fault = row.status == SolveStatus.FAILED and not (row.timed_out or standing.conflict)
    if fault or not SolveStatus(row.status).ended:
        return standing.model_copy(update={"outcome": None, "conflict": None})
    return standing


def _callback(row: Row) -> Callback | None:
    if row.callback_url is None:
        return None
    return Callback(
        status=row.callback_status, attempts=row.callback_attempts, last_error=row.callback_error
    )


def _result(database: Database, tenant: str, solve_id: str, part: str, *or_else: str) -> Row:
    """Like `_part`, but raises ConflictError if the solve has no such part."""
    row = _part(database, tenant, solve_id, part, *or_else)
    if row.data is None:
        raise ConflictError(_why_not(row, part))
    return row


def _part(database: Database, tenant: str, solve_id: str, part: str, *or_else: str) -> Row:
    """The solve's row with one part of its results, or else with a part in `or_else`.

    One statement reads both, so that the objective is that of this very schedule.
    """
    wanted = (results.c.solve_id == solves.c.id) & results.c.part.in_([part, *or_else])
    query = sa.select(solves, results.c.part, results.c.data).outerjoin(results, wanted)
    query = query.where(owned(solves, tenant, solve_id)).order_by(results.c.part != part).limit(1)
    with database.read() as connection:
        row = connection.execute(query).first()
    if row is None:
        raise NotFoundError("solve")
    return row


def _why_not(row: Row, part: str) -> str:
    if part == "explanation" and row.options["algorithm"] == "greedy":
        return "The algorithm greedy has no explanation."
    closest = "" if row.closest_missed_by is None else " Add ?closest=true for the closest."
    if part == "schedule" and row.conflict:
        return f"No schedule exists: {row.conflict['detail']}.{closest}"
    if part == "schedule" and closest:
        return f"No schedule that keeps all deadlines, pins and links has been found.{closest}"
    if SolveStatus(row.status).ended:
        return f"The solve ended as {row.status} before it had its {part}."
    return f"The solve is {row.status} and has no {part} yet."
