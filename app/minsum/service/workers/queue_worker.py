"""Runs solves from PostgreSQL, woken by Procrastinate.

A job only says "look at the queue". A free slot then claims from the table of solves, so a job that
is lost, repeated or taken by a busy worker holds up no solve.
"""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import procrastinate
import structlog
from procrastinate.tasks import Task

from minsum.service.settings import Settings
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.exceptions import DatabaseUnavailableError
from minsum.service.storage.migrate import check_migrated
from minsum.service.storage.postgres import SOLVE_TASK, Postgres
from minsum.service.workers.slots import Slots
from minsum.service.workers.threads import running

log = structlog.get_logger()


def work(database: Postgres, settings: Settings, dropped_lines: Callable[[], int]) -> None:
    """Runs solves until a signal's handler raises. `dropped_lines` counts those of the log."""
    slots = Slots(database, settings)
    stopping = threading.Event()

    async def consume_until_stopped() -> None:
        consumer = asyncio.create_task(_consume(database, settings, slots))
        while not (stopping.is_set() or consumer.done()):
            await asyncio.sleep(0.1)
        consumer.cancel()
        with suppress(asyncio.CancelledError):
            await consumer

    # On threads, so that a database that hangs cannot keep the slots from stopping.
    chores = [
        lambda: asyncio.run(consume_until_stopped()),
        lambda: _announce_dropped_lines(database, dropped_lines, stopping),
    ]
    with running(chores, stopping, 1), slots.working():
        while True:
            stopping.wait(1)


def _announce_dropped_lines(
    database: Postgres, dropped_lines: Callable[[], int], stopping: threading.Event
) -> None:
    """Tells the API replicas, for their metrics, of lines that this worker's log has dropped."""
    announced = 0
    while not stopping.wait(1):
        count = dropped_lines() - announced
        if count:
            with suppress(DatabaseUnavailableError):
                with database.write() as transaction:
                    transaction.announce(Change(kind=Kind.LOG_DROPPED, dropped_lines=count))
                announced += count


async def _consume(database: Postgres, settings: Settings, slots: Slots) -> None:
    task = asyncio.current_task()
    while not slots.ready():
        await asyncio.sleep(0.05)
    while not (task and task.cancelling()):
        try:
            await asyncio.to_thread(check_migrated, database)
            await _run_worker(database, settings, slots)
        except DatabaseUnavailableError:  # maintenance logs outages
            pass
        except Exception as error:
            log.warning("lost the queue; connecting again", cause=repr(error.__cause__ or error))
        await asyncio.sleep(1)


async def _run_worker(database: Postgres, settings: Settings, slots: Slots) -> None:
    """Runs Procrastinate's worker until a connection breaks. Running solves go on."""
    connector = procrastinate.PsycopgConnector(
        kwargs=database.connection_arguments, min_size=1, max_size=4, timeout=3
    )
    queue = procrastinate.App(connector=connector)

    @queue.task(name=SOLVE_TASK)
    async def wake(solve_id: str) -> None:
        slots.wake()

    # Without a periodic task, Procrastinate 3.10 would not notice that its listener has died.
    queue.periodic(cron="* * * * * */15")(_rescue_task(queue, settings.lease_seconds))
    async with queue.open_async():
        log.info("the worker is ready", concurrency=settings.concurrency)
        await queue.run_worker_async(
            delete_jobs="always",
            install_signal_handlers=False,
            shutdown_graceful_timeout=0,
            fetch_job_polling_interval=1,
            update_heartbeat_interval=settings.lease_seconds / 10,
            stalled_worker_timeout=settings.lease_seconds,
        )


def _rescue_task(queue: procrastinate.App, lease_seconds: float) -> Task[Any, Any, Any]:
    @queue.task(name="minsum.retry_stalled_jobs", priority=1)
    async def retry_stalled_jobs(timestamp: int) -> None:
        for job in await queue.job_manager.get_stalled_jobs(seconds_since_heartbeat=lease_seconds):
            with suppress(procrastinate.exceptions.ConnectorException):  # another was quicker
                await queue.job_manager.retry_job(job)

    return retry_stalled_jobs
