"""SQLite, for a service that is one process on one machine."""

import fcntl
import shutil
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import sqlalchemy as sa

from minsum.service.storage.changes import Change
from minsum.service.storage.database import Database, Transaction
from minsum.service.storage.exceptions import DatabaseSetupError, DatabaseUnavailableError
from minsum.service.storage.sql_tables import write_probe

_LEAST_ROOM = 1 << 20
_PRAGMAS = (
    "synchronous = FULL",  # an accepted solve survives a power cut
    "foreign_keys = ON",
    "journal_size_limit = 67108864",
)


class _Transaction(Transaction):
    def __init__(self, connection: sa.Connection) -> None:
        super().__init__(connection)
        self.announced: list[Change] = []

    def now(self) -> datetime:
        return datetime.now(UTC)

    def lock(self, name: str) -> None:
        """Writers already take turns."""

    def announce(self, change: Change) -> None:
        self.announced.append(change)

    def enqueue(self, solve_id: str) -> None:
        """The table of solves is the queue."""


class Sqlite(Database):
    def __init__(self, url: sa.URL) -> None:
        if url.database in (None, "", ":memory:"):
            raise DatabaseSetupError("SQLite needs a file, as in sqlite:///minsum.db")
        engine = sa.create_engine(
            url, connect_args={"timeout": 20}, pool_size=20, max_overflow=-1, hide_parameters=True
        )
        sa.event.listen(engine, "connect", _configure)
        super().__init__(engine)
        # Threads queue here, because SQLite's own waiting sleeps in long steps.
        self._writing = threading.Lock()
        self._path = Path(url.database or "")
        self._write_failed = False

    @contextmanager
    def attached(self) -> Iterator[None]:
        path = self._path
        with ExitStack() as stack:
            try:
                lock = stack.enter_context(open(f"{path}.lock", "w"))
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise DatabaseSetupError(
                    f"another minsum serves {path}; several servers need PostgreSQL"
                ) from None
            except OSError as error:
                raise DatabaseSetupError(f"cannot write {path}: {error.strerror}") from None
            stack.callback(self.engine.dispose)
            yield

    def _for_reading(self, connection: sa.Connection) -> sa.Connection:
        """The driver begins no transaction for a read."""
        return connection

    def check_writable(self) -> None:
        with suppress(OSError):
            if shutil.disk_usage(self._path).free < _LEAST_ROOM:
                raise DatabaseUnavailableError("its disk is full")
        # A quota or a failing disk shows only in a write, and a small one may still fit.
        if self._write_failed:
            for statement in (
                write_probe.insert().values(data=bytes(_LEAST_ROOM)),
                write_probe.delete(),
            ):
                with self.write() as transaction:
                    transaction.execute(statement)
            self._write_failed = False

    def copy_to(self, path: Path) -> None:
        if not self._path.is_file():
            raise DatabaseSetupError(f"there is no database at {self._path}")
        # SQLite's backup API would start over at each write of the service.
        with self.read() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (str(path),))

    def _outage(self, error: Exception) -> str | None:
        cause = getattr(error, "orig", None)
        # The plain kind is raised for a damaged file, or one that is no database.
        return str(cause) if type(cause) is sqlite3.DatabaseError else super()._outage(error)

    @contextmanager
    def _transaction(self) -> Iterator[Transaction]:
        try:
            with self._writing, self.engine.begin() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                transaction = _Transaction(connection)
                yield transaction
        except sa.exc.OperationalError:
            self._write_failed = True
            raise
        for change in transaction.announced:
            self.changes.publish(change)


def _configure(connection: sqlite3.Connection, _: object) -> None:
    _use_wal(connection)
    for pragma in _PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")


def _use_wal(connection: sqlite3.Connection) -> None:
    """Switches to WAL. It retries, since SQLite refuses at once if another process does too."""
    for _ in range(20):
        with suppress(sqlite3.OperationalError):
            connection.execute("PRAGMA journal_mode = WAL")
            return
        time.sleep(0.05)
    connection.execute("PRAGMA journal_mode = WAL")
