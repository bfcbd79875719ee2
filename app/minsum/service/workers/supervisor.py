"""Sees one attempt at a solve through: feeds the solver, saves its progress, enforces limits."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import structlog

from minsum.results.progress import Progress
from minsum.service.settings import Settings
from minsum.service.storage import attempts, instances
from minsum.service.storage.attempts import Attempt, Report, Verdict
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseUnavailableError, NotFoundError
from minsum.service.workers.process_handle import Exited, ProcessHandle
from minsum.service.workers.solver_messages import Done, Raised, Stop, Task

_TICK = 0.1
_FIRST_SAVE = 0.1  # a solve that ends sooner is written once
_SAVE_PAUSE = 0.1
_RETRY_PAUSE = 0.5
_STOP_GRACE = 3.0  # for a solver to hand in its best
_FIRST_REPORT_GRACE = 60.0
_LEAST_RETRY_SECONDS = 2.0

log = structlog.get_logger()


class Reason(Enum):
    """Why the solver was told to stop."""

    NOT_WANTED = auto()  # cancelled, deleted or taken over
    SHUTDOWN = auto()
    OVERDUE = auto()


@dataclass(frozen=True, kw_only=True)
class Ending:
    """How an attempt ended, and whether the solve goes back to the queue."""

    retry: bool = False
    error: str | None = None


class Supervisor:
    """Watches over one attempt in one solver process."""

    def __init__(
        self,
        attempt: Attempt,
        solver: ProcessHandle,
        database: Database,
        settings: Settings,
        stopping: threading.Event,
    ) -> None:
        self._attempt = attempt
        self._solver = solver
        self._database = database
        self._settings = settings
        self._stopping = stopping
        self._log = log.bind(
            solve_id=attempt.solve_id, attempt=attempt.number, request_id=attempt.request_id
        )
        limit = attempt.options.time_limit_seconds
        self._limit = max(limit - attempt.spent_before, min(limit, _LEAST_RETRY_SECONDS))
        self._began = time.monotonic()
        self._unsaved: Progress | None = None
        self._has_reported = False
        self._saved_at = 0.0
        self._next_save = _FIRST_SAVE
        self._news = threading.Event()
        self._stop: tuple[Reason, float] | None = None

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._began

    def complete(self) -> None:
        """Runs the attempt and records its end. Afterwards the solver is idle or dead."""
        self._log.info("solve started", solver_pid=self._solver.pid)
        with self._database.changes.listening(self._hear):
            try:
                self._persistently(self._start)
            except NotFoundError:  # deleted meanwhile
                return
            ending = self._supervise()
        self._persistently(lambda: self._record(ending))
        event = "solve interrupted" if ending.retry else "solve ended"
        stopped = self._stop and self._stop[0].name.lower()
        self._log.info(event, seconds=round(self._elapsed, 3), stopped=stopped, error=ending.error)

    def _hear(self, change: Change) -> None:
        mine = change.solve_id == self._attempt.solve_id and change.kind is not Kind.PROGRESS
        if (mine and change.kind is not Kind.QUEUED) or change.kind is Kind.UNKNOWN:
            self._news.set()
            self._solver.wake()

    def _start(self) -> None:
        attempt = self._attempt
        index = instances.get_index(self._database, attempt.tenant, attempt.instance_id)
        schedules = attempts.get_schedules(self._database, attempt)
        options = attempt.options.for_solver(self._settings.max_threads)
        left = max(self._limit - self._elapsed, self._limit / 2)
        self._solver.send(Task(index, replace(options, time_limit_seconds=left), *schedules))

    def _supervise(self) -> Ending:
        while True:
            until_save = self._next_save - self._elapsed if self._unsaved else _TICK
            message = self._solver.receive(min(_TICK, until_save))
            ending = self._take(message) or self._enforce_limits()
            if ending:
                return ending
            self._save_if_due()

    def _take(self, message: object) -> Ending | None:
        match message:
            case Progress():
                self._unsaved = message.after(self._unsaved)
                self._has_reported = True
            case Done(progress):
                self._take(progress)
                return self._ending()
            case Raised(summary, traceback):
                self._log.error("the solver raised an error", exception=traceback)
                self._solver.close()  # its threads may still be running
                return Ending(retry=True, error=f"the solver raised {summary}")
            case Exited():
                return Ending(retry=True, error=f"the solver process {message}")
        return None

    def _ending(self) -> Ending:
        if self._stop and self._stop[0] is Reason.SHUTDOWN:
            return Ending(retry=True)
        if not self._has_reported:
            return Ending(retry=True, error="the solver reported nothing in time")
        return Ending()

    def _enforce_limits(self) -> Ending | None:
        cap = self._settings.max_memory_mb
        if self._solver.memory_mb > cap:
            self._solver.close()
            return Ending(error=f"the solve passed the memory limit of {cap} MB")
        if self._stopping.is_set():
            self._ask_to_stop(Reason.SHUTDOWN)
        grace = 1.0 if self._has_reported else _FIRST_REPORT_GRACE
        if self._elapsed > 1.1 * self._limit + grace:
            self._ask_to_stop(Reason.OVERDUE)
        if self._stop and self._elapsed > self._stop[1] + _STOP_GRACE:
            self._log.warning("the solver did not stop, and was killed")
            self._solver.close()
            return self._ending()
        return None

    def _ask_to_stop(self, reason: Reason) -> None:
        if self._stop is None:
            self._stop = reason, self._elapsed
            self._solver.send(Stop())

    def _save_if_due(self) -> None:
        lease_due = self._elapsed > self._saved_at + self._settings.lease_seconds / 10
        wanted = (self._unsaved or lease_due) and self._elapsed >= self._next_save
        if not (wanted or self._news.is_set()):
            return
        self._news.clear()
        try:
            verdict = attempts.save(self._database, self._report())
        except DatabaseUnavailableError:  # the solver goes on, and its progress waits here
            self._next_save = self._elapsed + _RETRY_PAUSE
            return
        self._unsaved = None
        self._saved_at = self._elapsed
        self._next_save = self._saved_at + _SAVE_PAUSE
        if verdict is not Verdict.GO_ON:
            self._ask_to_stop(Reason.NOT_WANTED)

    def _report(self) -> Report:
        return Report(self._attempt, self._elapsed, self._unsaved)

    def _record(self, ending: Ending) -> None:
        if ending.retry:
            limit = self._settings.max_attempts
            attempts.give_back(self._database, self._report(), ending.error, limit)
        else:
            attempts.finish(self._database, self._report(), ending.error)

    def _persistently(self, step: Callable[[], None]) -> None:
        """Repeats a step through an outage. At shutdown it gives up, and the lease runs out."""
        while True:
            try:
                return step()
            except DatabaseUnavailableError:
                if self._stopping.wait(_RETRY_PAUSE):
                    raise
