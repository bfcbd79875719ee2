"""Takes back the solves of silent workers, and deletes old solves."""

import threading
import time
from datetime import timedelta

import structlog

from minsum.service.settings import Settings
from minsum.service.storage import upkeep
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseUnavailableError

_EXPIRY_SECONDS = 60

log = structlog.get_logger()


def maintain(database: Database, settings: Settings, stopping: threading.Event) -> None:
    """Does the upkeep every tenth of a lease, until `stopping` is set."""
    reachable_since: float | None = time.monotonic()
    next_expiry = 0.0
    while not stopping.wait(settings.lease_seconds / 10):
        try:
            asked = time.monotonic()
            upkeep.backlog(database)
            if time.monotonic() > asked + settings.lease_seconds / 4:
                reachable_since = None  # frozen, which kept leases from being renewed just the same
            if reachable_since is None:
                log.info("the database is back")
                reachable_since = time.monotonic()
            # After an outage, living workers get time to renew their leases.
            if time.monotonic() > reachable_since + settings.lease_seconds / 2:
                take_back(database, settings, settings.lease_seconds)
            if settings.retention_days and time.monotonic() > next_expiry:
                age = timedelta(days=settings.retention_days)
                _expire(database, age, stopping)
                next_expiry = time.monotonic() + min(age.total_seconds() / 10, _EXPIRY_SECONDS)
        except DatabaseUnavailableError as error:
            if reachable_since is not None:
                log.warning("the database is unavailable", cause=str(error))
            reachable_since = None
        except Exception:
            log.exception("upkeep went wrong")


def take_back(database: Database, settings: Settings, silent_seconds: float) -> None:
    for solve_id in upkeep.recover(database, silent_seconds, settings.max_attempts):
        log.warning("took back a solve whose worker is gone", solve_id=solve_id)


def _expire(database: Database, age: timedelta, stopping: threading.Event) -> None:
    while not stopping.is_set() and (count := upkeep.expire(database, age)):
        log.info("deleted expired solves and instances", count=count)
