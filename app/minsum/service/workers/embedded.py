"""Runs solves within the serving process."""

from collections.abc import Iterator
from contextlib import contextmanager

from minsum.service.settings import Settings
from minsum.service.storage.database import Database
from minsum.service.workers.maintenance import take_back
from minsum.service.workers.slots import Slots


@contextmanager
def solving(database: Database, settings: Settings) -> Iterator[Slots]:
    """Runs the database's solves for as long as the context lasts."""
    # Only one process serves this database, so whatever is running was left by the last one.
    take_back(database, settings, silent_seconds=0)
    slots = Slots(database, settings)
    with slots.working():
        yield slots
