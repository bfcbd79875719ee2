"""Runs solves within the serving process, straight from the table of solves."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from app.settings import Settings
from app.storage import attempts
from app.storage.attempts import Attempt
from app.storage.changes import Change, Kind
from app.storage.database import Database
from app.workers.maintenance import take_back
from app.workers.slots import Slots


@contextmanager
def solving(database: Database, settings: Settings) -> Iterator[Slots]:
    # Only one process serves this database, so whatever is running was left by the last one.
    take_back(database, settings, silent_seconds=0)
    source, slots = _Table(database), Slots(database, settings)
    with database.changes.listening(source.hear), slots.working(source.take):
        yield slots


class _Table:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._arrivals = 0
        self._arrived = threading.Condition()

    def hear(self, change: Change) -> None:
        if change.kind is Kind.QUEUED:
            with self._arrived:
                self._arrivals += 1
                self._arrived.notify()

    @contextmanager
    def take(self) -> Iterator[Attempt | None]:
        seen = self._arrivals
        attempt = attempts.claim(self._database)
        if attempt is None:
            with self._arrived:
                self._arrived.wait_for(lambda: self._arrivals != seen, timeout=0.5)
        yield attempt
