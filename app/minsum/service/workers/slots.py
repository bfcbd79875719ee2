"""The threads that run solves, each with one warm solver process."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import structlog

from minsum.service.settings import Settings
from minsum.service.storage import attempts
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseUnavailableError
from minsum.service.workers.maintenance import maintain
from minsum.service.workers.process_handle import Exited, ProcessHandle
from minsum.service.workers.solver_messages import Note, Raised, Ready
from minsum.service.workers.supervisor import Supervisor
from minsum.service.workers.threads import Arrivals, running
from minsum.service.workers.trial import try_briefly

_IDLE_MEMORY_MB = 800  # Python keeps much of what a large solve has freed
_SHUTDOWN_SECONDS = 8
_NICENESS = 10  # requests come before solves
_TRIAL_NICENESS = 2  # or the solves that hold the slots would leave a trial no time
_POLL_SECONDS = 0.5  # in case an announcement is lost
_HELD_SECONDS = 0.1  # a slot that is busy for less will soon be free by itself
_PROGRAM = "minsum.service.workers.solver_process"
_EARLY_PROGRAM = "minsum.service.workers.early_solver_process"

log = structlog.get_logger()


class Slots:
    """`concurrency` slots, and one more for trials while none of those is free."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._stopping = threading.Event()
        self._slots = [
            _Slot(settings, self._stopping, _NICENESS) for _ in range(settings.concurrency)
        ]
        self._arrivals = Arrivals()
        self._trial_arrivals = Arrivals()
        self._last_tried = ""

    def ready(self) -> bool:
        return any(slot.ready for slot in self._slots)

    def wake(self) -> None:
        """Has a free slot look at the queue."""
        self._arrivals.add()
        self._trial_arrivals.add()

    @contextmanager
    def working(self) -> Iterator[None]:
        """Runs solves while the context lasts. Then those that run save their best and requeue."""
        work: list[Callable[[], None]] = [partial(slot.work, self._solve) for slot in self._slots]
        work.append(partial(maintain, self._database, self._settings, self._stopping))
        if self._settings.trial_seconds:
            work.append(self._work_on_trials)
        with (
            self._database.changes.listening(self._hear),
            running(work, self._stopping, _SHUTDOWN_SECONDS),
        ):
            yield

    def _hear(self, change: Change) -> None:
        if change.kind is Kind.QUEUED:
            self.wake()

    def _solve(self, slot: "_Slot", solver: ProcessHandle) -> None:
        seen = self._arrivals.count
        slot.busy_since = None
        attempt = attempts.claim(self._database)
        if attempt is None:
            self._arrivals.wait_beyond(seen, _POLL_SECONDS)
            return
        slot.busy_since = time.monotonic()
        Supervisor(attempt, solver, self._database, self._settings, self._stopping).complete()

    def _work_on_trials(self) -> None:
        while not (self.ready() or self._stopping.wait(0.1)):
            if any(slot.is_compiling for slot in self._slots):
                early = _Slot(self._settings, self._stopping, 0, _EARLY_PROGRAM)
                early.work(partial(self._try, early=True), until=self.ready)
        _Slot(self._settings, self._stopping, _TRIAL_NICENESS).work(self._try)

    def _try(self, _: "_Slot", solver: ProcessHandle, *, early: bool = False) -> None:
        seen = self._trial_arrivals.count
        held = time.monotonic() - _HELD_SECONDS
        if any(slot.busy_since is None or slot.busy_since > held for slot in self._slots):
            self._stopping.wait(_HELD_SECONDS / 2)
            return
        attempt = attempts.claim_trial(self._database, self._last_tried)
        if attempt:
            self._last_tried = attempt.tenant
            try_briefly(attempt, solver, self._database, self._settings, early=early)
        else:
            self._trial_arrivals.wait_beyond(seen, _POLL_SECONDS)


class _Slot:
    """Keeps one solver process warm, and replaces it when it dies or has grown too large."""

    def __init__(
        self, settings: Settings, stopping: threading.Event, niceness: int, program: str = _PROGRAM
    ) -> None:
        self.is_compiling = False
        self._program = program
        self.busy_since: float | None = time.monotonic()  # warming up is busy too
        self._most_memory_mb = min(_IDLE_MEMORY_MB, settings.max_memory_mb)
        self._stopping = stopping
        self._niceness = niceness
        self._solver: ProcessHandle | None = None

    @property
    def ready(self) -> bool:
        solver = self._solver  # the slot's own thread may discard it meanwhile
        return solver is not None and solver.alive

    def work(
        self,
        step: Callable[["_Slot", ProcessHandle], None],
        until: Callable[[], bool] = lambda: False,
    ) -> None:
        while not (self._stopping.is_set() or until()):
            try:
                self._take(step)
            except DatabaseUnavailableError:  # maintenance logs outages
                self._stopping.wait(0.5)
            except Exception:
                log.exception("running a solve went wrong; its lease will bring it back")
                self._discard()
                self._stopping.wait(1)
        self._discard()

    def _take(self, step: Callable[["_Slot", ProcessHandle], None]) -> None:
        if self._solver is None or not self._solver.alive:
            self.busy_since = self.busy_since or time.monotonic()
            self._discard()
            self._solver = self._warm_solver()
            return
        step(self, self._solver)
        if self._solver.used and self._solver.memory_mb > self._most_memory_mb:
            self._discard()

    def _discard(self) -> None:
        solver = self._solver
        self._solver = None
        if solver:
            solver.close()

    def _warm_solver(self) -> ProcessHandle | None:
        began = time.monotonic()
        solver = ProcessHandle(self._program, self._niceness)
        while not self._stopping.is_set():
            message = solver.receive(0.1)
            if isinstance(message, Ready):
                seconds = round(time.monotonic() - began, 1)
                log.info("a solver is ready", solver_pid=solver.pid, seconds=seconds)
                return solver
            if isinstance(message, Note):
                self.is_compiling = True
                log.info(message.text, solver_pid=solver.pid)
            if isinstance(message, Raised | Exited):
                cause = message.traceback if isinstance(message, Raised) else f"it {message}"
                log.error("a solver could not start; trying again", exception=cause)
                self._stopping.wait(2)
                break
        solver.close()
        return None
