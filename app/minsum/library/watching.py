"""Runs a solve on a thread of its own, while the caller's thread follows it.

So Ctrl-C and the caller's callbacks never run inside the solver, and no signal handler is needed.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

from minsum.library.display import Display
from minsum.library.errors import SolveError
from minsum.results.solve import ProgressPoint, Standing

_TICK_SECONDS = 0.05

T = TypeVar("T")


class Watcher:
    """Follows one solve.

    The solve's thread may call `report`, `announce`, `stopped` and `display.note`.
    """

    def __init__(
        self,
        display: Display,
        on_progress: Callable[[ProgressPoint], object] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        self.display = display
        self.points: list[ProgressPoint] = []
        self._on_progress = on_progress
        self._stop = stop
        self._began = time.monotonic()
        self._inbox: SimpleQueue[ProgressPoint | str | None] = SimpleQueue()  # None only wakes
        self._stopping = False
        self._had_ctrl_c = False
        self._callback_error: BaseException | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def stopped(self) -> bool:
        """Whether the solve should end now, with the best that it has."""
        return self._stopping

    def report(self, standing: Standing) -> None:
        """Takes where the solve stands."""
        point = ProgressPoint(
            seconds=self.seconds, objective=standing.objective, lower_bound=standing.lower_bound
        )
        self._inbox.put(point)

    def announce(self, text: str) -> None:
        """Takes the notice that the solver is being compiled."""
        self._inbox.put(text)

    def run(self, solve: Callable[[], T]) -> T:
        """What `solve` returns. The first Ctrl-C asks it to stop; a second leaves it behind."""
        self._began = time.monotonic()
        result: Future[T] = Future()
        thread = threading.Thread(target=self._work, args=(solve, result), daemon=True)
        try:
            thread.start()
            self._follow(result)
        except BaseException:
            self._stopping = True
            raise
        if self._callback_error:
            raise self._callback_error
        if self._had_ctrl_c and isinstance(result.exception(), SolveError):
            raise KeyboardInterrupt  # there is no plan yet to return
        return result.result()

    def _work(self, solve: Callable[[], T], result: Future[T]) -> None:
        try:
            result.set_result(solve())
        except BaseException as error:
            result.set_exception(error)
        self._inbox.put(None)

    def _follow(self, result: Future[T]) -> None:
        while True:
            try:
                while not (result.done() and self._inbox.empty()):
                    self._tick()
                return
            except KeyboardInterrupt:
                if self._stopping:
                    raise
                self._had_ctrl_c = True
            except (Exception, SystemExit) as error:
                # It is raised once the solve has stopped, so that none runs on for nobody.
                self._callback_error = error
                self._on_progress = None
                self._stop = None
                self.display = Display()
            self._stopping = True

    def _tick(self) -> None:
        message = None
        with suppress(Empty):
            message = self._inbox.get(timeout=_TICK_SECONDS)
        if isinstance(message, str):
            self.display.compiling(message)
        elif message and self._is_news(message):
            self.points.append(message)
            self.display.progress(message)
            if self._on_progress:
                self._on_progress(message)
        self.display.refresh()
        if self._stop and self._stop():
            self._stopping = True

    def _is_news(self, point: ProgressPoint) -> bool:
        if not self.points:
            return True
        last = self.points[-1]
        return (point.objective, point.lower_bound) != (last.objective, last.lower_bound)
