"""Runs the solves that Procrastinate hands out.

A job only says "look at this solve". The table of solves decides who runs it, so a job that is
delivered twice does no harm.
"""

import asyncio
import signal
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

import procrastinate
import structlog
from procrastinate.tasks import Task

from app.settings import Settings
from app.storage import attempts
from app.storage.attempts import Attempt
from app.storage.exceptions import DatabaseUnavailableError
from app.storage.migrate import check_migrated
from app.storage.postgres import SOLVE_TASK, Postgres
from app.workers.slots import Slots

log = structlog.get_logger()


def work(database: Postgres, settings: Settings) -> None:
    """Until SIGTERM or SIGINT."""
    source, slots = _Jobs(database, settings), Slots(database, settings)
    with database.attached(), slots.working(source.take), suppress(asyncio.CancelledError):
        asyncio.run(_consume(database, settings, source, slots))


class _Jobs:
    """Passes jobs from Procrastinate's event loop to the slots' threads."""

    def __init__(self, database: Postgres, settings: Settings) -> None:
        self._database = database
        self._patience = settings.lease_seconds / 2
        self._waiting: SimpleQueue[tuple[str, Future[None]]] = SimpleQueue()
        self._last_job = time.monotonic()

    async def solve(self, solve_id: str) -> None:
        done: Future[None] = Future()
        self._waiting.put((solve_id, done))
        await asyncio.wrap_future(done)

    @contextmanager
    def take(self) -> Iterator[Attempt | None]:
        try:
            solve_id, done = self._waiting.get(timeout=0.25)
        except Empty:
            solve_id = ""
        if not solve_id:
            yield self._stray()
        elif not done.set_running_or_notify_cancel():
            yield None
        else:
            self._last_job = time.monotonic()
            try:
                yield attempts.claim(self._database, solve_id)
            except Exception as error:
                done.set_exception(error)
                raise
            done.set_result(None)

    def _stray(self) -> Attempt | None:
        """An idle worker also takes a queued solve whose job went astray in an outage."""
        if time.monotonic() < self._last_job + self._patience:
            return None
        attempt = attempts.claim(self._database)
        if attempt is None:
            self._last_job = time.monotonic()
        return attempt


async def _consume(database: Postgres, settings: Settings, source: _Jobs, slots: Slots) -> None:
    if task := asyncio.current_task():
        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
    while not slots.ready():
        await asyncio.sleep(0.05)
    while not (task and task.cancelling()):
        try:
            await asyncio.to_thread(check_migrated, database)
            await _run_worker(database, settings, source)
        except DatabaseUnavailableError:  # maintenance logs outages
            pass
        except Exception as error:
            log.warning("lost the queue; connecting again", cause=repr(error.__cause__ or error))
        await asyncio.sleep(1)


async def _run_worker(database: Postgres, settings: Settings, source: _Jobs) -> None:
    """Returns or raises when a connection breaks. Solves that are under way go on."""
    connector = procrastinate.PsycopgConnector(
        kwargs=database.connection_arguments, min_size=1, max_size=4, timeout=3
    )
    queue = procrastinate.App(connector=connector)
    queue.task(name=SOLVE_TASK, retry=procrastinate.RetryStrategy(wait=1))(source.solve)
    # Without a periodic task, Procrastinate 3.10 would not notice that its listener has died.
    queue.periodic(cron="* * * * * */15")(_rescue_task(queue, settings.lease_seconds))
    async with queue.open_async():
        log.info("the worker is ready", concurrency=settings.concurrency)
        await queue.run_worker_async(
            concurrency=settings.concurrency,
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
