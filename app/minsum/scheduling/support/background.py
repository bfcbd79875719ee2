"""Runs tasks on a limited number of threads."""

import threading
from collections.abc import Callable, Sequence
from contextvars import copy_context
from functools import partial

Task = Callable[[], object]


class Background:
    """A task on a thread of its own, with the caller's context. It keeps no process alive."""

    def __init__(self, task: Task) -> None:
        self._error: BaseException | None = None
        run = partial(copy_context().run, self._run, task)
        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()

    def _run(self, task: Task) -> None:
        try:
            task()
        except BaseException as error:
            self._error = error

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the task has ended. Raises what it raised."""
        self._thread.join(seconds)
        if self._error:
            raise self._error
        return not self._thread.is_alive()


def run_all(tasks: Sequence[Task], threads: int) -> None:
    """Runs the tasks side by side, or in order on the calling thread if it is the only one."""
    others = [Background(task) for task in tasks[1:threads]]
    for task in (tasks[0], *tasks[threads:]):
        task()
    for other in others:
        other.wait()
