"""Verifies a solver's results and sends them on, without slowing it much."""

import threading
import time
from collections.abc import Callable

from minsum.instance.indexing import IndexedInstance
from minsum.instance.packing import pack_json, pack_schedule
from minsum.results.costs import objective_of
from minsum.results.explanation import explanation_document
from minsum.results.pieces import with_done_jobs_in_place
from minsum.results.progress import Closest, Progress
from minsum.results.solve import Standing
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.verify import missed, verify
from minsum.scheduling.result import NoSchedule, Result

_TINY_JOBS = 20
_TINY_PAUSE = 0.05
_LEAST_PAUSE = 0.2
_PAUSE_PER_SECOND_SPENT = 20


class Reporter:
    """Sends the first result at once, and later the newest after each pause.

    A tiny solve waits a moment with its first, since it will most likely have ended by then.
    """

    def __init__(
        self,
        instance: IndexedInstance,
        send: Callable[[Progress], None],
        initial: Initial | None = None,
        move_tolerance: int = 0,
    ) -> None:
        self._instance = instance
        self._initial = initial
        self._move_tolerance = move_tolerance
        self._send = send
        self._newest: Result | NoSchedule | None = None
        self._sent: Result | NoSchedule | None = None
        self._pause = _TINY_PAUSE
        self._closed = threading.Event()
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._keep_sending, name="reporter", daemon=True)

    def offer(self, result: Result | NoSchedule) -> None:
        if self._error:
            raise self._error
        is_first = self._newest is None
        self._newest = result
        if is_first:
            if self._instance.problem.job_count > _TINY_JOBS:
                self._send(self._progress(result))
            self._thread.start()

    def close(self) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join()

    def final(self, result: Result | NoSchedule) -> Progress:
        self.close()
        return self._progress(result)

    def _keep_sending(self) -> None:
        try:
            while not self._closed.wait(self._pause):
                result = self._newest
                if result and result is not self._sent:
                    self._send(self._progress(result))
        except Exception as error:
            self._error = error

    def _progress(self, result: Result | NoSchedule) -> Progress:
        began = time.thread_time()
        progress = self._found(result) if isinstance(result, Result) else self._not_found(result)
        self._sent = result
        self._pause = max(_LEAST_PAUSE, _PAUSE_PER_SECOND_SPENT * (time.thread_time() - began))
        return progress

    def _found(self, result: Result) -> Progress:
        sent = self._sent if isinstance(self._sent, Result) else None
        schedule = explanation = moved = None
        if sent is None or result.schedule is not sent.schedule:
            verify(self._instance.problem, result.schedule)
            schedule = pack_schedule(result.schedule)
            if self._initial:
                moved = int(self._initial.moved(result.schedule, self._move_tolerance).sum())
        if result.explanation and (sent is None or result.explanation is not sent.explanation):
            document = explanation_document(result.explanation, self._instance.job_ids)
            explanation = pack_json(document)
        return Progress(
            standing=Standing.of(result),
            schedule=schedule,
            moved_jobs=moved,
            explanation=explanation,
        )

    def _not_found(self, result: NoSchedule) -> Progress:
        problem = self._instance.problem
        closest = None
        if not isinstance(self._sent, NoSchedule) or result.closest is not self._sent.closest:
            schedule = with_done_jobs_in_place(self._instance, result.closest)
            verify(problem, schedule, closest=True)
            closest = Closest(
                schedule=pack_schedule(schedule),
                missed_by=float(missed(problem, schedule).sum(dtype=float)),
                objective=objective_of(self._instance, schedule),
            )
        return Progress(standing=Standing.of(result, self._instance), closest=closest)
