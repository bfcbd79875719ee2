"""Tells this process when a solve has changed, so that nobody has to poll."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum

from pydantic import BaseModel


class Kind(StrEnum):
    QUEUED = "queued"
    PROGRESS = "progress"
    CANCELLING = "cancelling"
    ENDED = "ended"
    DELETED = "deleted"
    LOG_DROPPED = "log dropped"  # by a worker, which has no metrics of its own
    UNKNOWN = "unknown"  # changes may have been missed: look at the table


class EndFigures(BaseModel):
    """The figures of a solve that has ended, for metrics."""

    status: str
    waited_seconds: float | None
    solved_seconds: float | None
    gap: float | None


class Change(BaseModel):
    kind: Kind
    solve_id: str = ""
    outcome: EndFigures | None = None  # under the name that older processes send and read
    dropped_lines: int = 0


Listener = Callable[[Change], None]


class Changes:
    """Passes changes to listeners, which run on the publisher's thread and must return at once."""

    def __init__(self) -> None:
        self._listeners: list[Listener] = []
        self._lock = threading.Lock()

    @contextmanager
    def listening(self, listener: Listener) -> Iterator[None]:
        with self._lock:
            self._listeners.append(listener)
        try:
            yield
        finally:
            with self._lock:
                self._listeners.remove(listener)

    def publish(self, change: Change) -> None:
        with self._lock:
            for listener in self._listeners:
                listener(change)
