"""The threads that run solves, each with one warm solver process."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

import structlog

from app.settings import Settings
from app.storage.attempts import Attempt
from app.storage.database import Database
from app.storage.exceptions import DatabaseUnavailableError
from app.workers.maintenance import maintain
from app.workers.process_handle import Exited, ProcessHandle
from app.workers.solver_messages import Note, Raised, Ready
from app.workers.supervisor import Supervisor

# Waits a moment for a solve, and holds it while it runs.
Source = Callable[[], AbstractContextManager[Attempt | None]]

_IDLE_MEMORY_MB = 800  # Python keeps much of what a large solve has freed
_SHUTDOWN_SECONDS = 8

log = structlog.get_logger()


class Slot:
    def __init__(self, database: Database, settings: Settings, stopping: threading.Event) -> None:
        self._database = database
        self._settings = settings
        self._stopping = stopping
        self._solver: ProcessHandle | None = None

    @property
    def ready(self) -> bool:
        return (solver := self._solver) is not None and solver.alive

    def work(self, source: Source) -> None:
        while not self._stopping.is_set():
            try:
                self._step(source)
            except DatabaseUnavailableError:  # maintenance logs outages
                self._stopping.wait(0.5)
            except Exception:
                log.exception("running a solve went wrong; its lease will bring it back")
                self._discard()
                self._stopping.wait(1)
        self._discard()

    def _step(self, source: Source) -> None:
        if self._solver is None or not self._solver.alive:
            self._discard()
            self._solver = self._warm_solver()
            return
        with source() as attempt:
            if attempt is None:
                return
            Supervisor(
                attempt, self._solver, self._database, self._settings, self._stopping
            ).complete()
        if self._solver.memory_mb > min(_IDLE_MEMORY_MB, self._settings.max_memory_mb):
            self._discard()

    def _discard(self) -> None:
        solver, self._solver = self._solver, None
        if solver:
            solver.close()

    def _warm_solver(self) -> ProcessHandle | None:
        began, solver = time.monotonic(), ProcessHandle("app.workers.solver_process")
        while not self._stopping.is_set():
            message = solver.receive(0.1)
            if isinstance(message, Ready):
                seconds = round(time.monotonic() - began, 1)
                log.info("a solver is ready", solver_pid=solver.pid, seconds=seconds)
                return solver
            if isinstance(message, Note):
                log.info(message.text, solver_pid=solver.pid)
            if isinstance(message, Raised | Exited):
                cause = message.traceback if isinstance(message, Raised) else f"it {message}"
                log.error("a solver could not start; trying again", exception=cause)
                self._stopping.wait(2)
                break
        solver.close()
        return None


class Slots:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._stopping = threading.Event()
        self._slots = [
            Slot(database, settings, self._stopping) for _ in range(settings.concurrency)
        ]

    def ready(self) -> bool:
        return any(slot.ready for slot in self._slots)

    @contextmanager
    def working(self, source: Source) -> Iterator[None]:
        """On leaving, running solves save their best and go back to the queue."""
        threads = [_start("slot", slot.work, source) for slot in self._slots]
        threads.append(
            _start("maintenance", maintain, self._database, self._settings, self._stopping)
        )
        try:
            yield
        finally:
            self._stopping.set()
            deadline = time.monotonic() + _SHUTDOWN_SECONDS
            for thread in threads:
                thread.join(max(0.0, deadline - time.monotonic()))


def _start(name: str, target: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=target, args=arguments, name=name, daemon=True)
    thread.start()
    return thread
