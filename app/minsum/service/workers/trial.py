"""Gives a queued solve a moment, in case that is all it needs.

Nobody can tell beforehand whether a solve will be proved in milliseconds. A trial that ends by
itself is the solve's one attempt. Any other leaves no trace, and the solve keeps its place.
"""

import time

import structlog

from minsum.results.progress import Progress
from minsum.scheduling.options import INTERPRETED_JOBS
from minsum.service.settings import Settings
from minsum.service.storage import attempts, instances
from minsum.service.storage.attempts import Attempt, Report
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import NotFoundError
from minsum.service.workers.process_handle import Exited, ProcessHandle
from minsum.service.workers.solver_messages import Done, Raised, Stop, Task

_STOP_GRACE = 2.0  # about what a new solver takes to warm up
_EARLY_SECONDS = 3.0

log = structlog.get_logger()


def try_briefly(
    attempt: Attempt, solver: ProcessHandle, database: Database, settings: Settings, *, early: bool
) -> None:
    """Runs one trial. Afterwards the solver is idle or dead.

    An `early` solver has nothing compiled. It takes only tiny solves, and needs longer for them.
    """
    try:
        index = instances.get_index(database, attempt.tenant, attempt.instance_id)
    except NotFoundError:  # deleted meanwhile
        return
    if early and index.facts.job_count > INTERPRETED_JOBS:
        return
    schedules = attempts.get_schedules(database, attempt)
    began = time.monotonic()
    solver.send(Task(index, attempt.options.for_solver(settings.max_threads), *schedules))
    allowed = _EARLY_SECONDS if early else settings.trial_seconds
    progress = _result(solver, allowed, settings.max_memory_mb)
    seconds = time.monotonic() - began
    if progress is None:
        solver.send(Stop())
        if _result(solver, _STOP_GRACE, settings.max_memory_mb) is None:
            solver.close()
    elif attempts.finish_trial(database, Report(attempt, seconds, progress)):
        log.info(
            "solve ended",
            solve_id=attempt.solve_id,
            attempt=attempt.number,
            request_id=attempt.request_id,
            seconds=round(seconds, 3),
            trial=True,
        )


def _result(solver: ProcessHandle, seconds: float, max_memory_mb: int) -> Progress | None:
    """All that the solver has found, if it is done within this time."""
    deadline = time.monotonic() + seconds
    found = None
    while solver.alive and (left := deadline - time.monotonic()) > 0:
        message = solver.receive(min(left, 0.1))
        if isinstance(message, Raised | Exited) or solver.memory_mb > max_memory_mb:
            solver.close()  # an ordinary attempt will meet the same, and report it
        elif isinstance(message, Done):
            return message.progress.after(found)
        elif isinstance(message, Progress):
            found = message.after(found)
    return None
