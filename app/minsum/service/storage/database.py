"""What the queries need of a database, whichever it is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from minsum.service.storage.changes import Change, Changes
from minsum.service.storage.exceptions import DatabaseUnavailableError


class Transaction(ABC):
    """Writes, announcements and queue entries that take effect together or not at all."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection
        self.execute = connection.execute

    @abstractmethod
    def now(self) -> datetime:
        """The time on the one clock that all processes share."""

    @abstractmethod
    def lock(self, name: str) -> None:
        """Waits for any other transaction that has locked this name."""

    @abstractmethod
    def announce(self, change: Change) -> None:
        """Tells every process of the service about the change, once this commits."""

    @abstractmethod
    def enqueue(self, solve_id: str) -> None:
        """Wakes a worker, which takes the solve whose turn it is."""


class Database(ABC):
    """SQLite or PostgreSQL, with the changes that it announces."""

    def __init__(self, engine: sa.Engine) -> None:
        self.engine = engine
        self.changes = Changes()

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection on which each statement sees what is committed by then."""
        with self._reporting_outages(), self.engine.connect() as connection:
            yield self._for_reading(connection)

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        with self._reporting_outages(), self._transaction() as transaction:
            yield transaction

    @abstractmethod
    def attached(self) -> AbstractContextManager[None]:
        """A context that a process holds while it serves or works. `changes` is live within it."""

    @abstractmethod
    def check_writable(self) -> None:
        """Raises DatabaseUnavailableError if it answers, but could store nothing."""

    @abstractmethod
    def copy_to(self, path: Path) -> None:
        """Writes its state at one moment to a new file, while others go on writing."""

    @abstractmethod
    def _transaction(self) -> AbstractContextManager[Transaction]: ...

    def _for_reading(self, connection: sa.Connection) -> sa.Connection:
        return connection.execution_options(isolation_level="AUTOCOMMIT")

    def _outage(self, error: Exception) -> str | None:
        """The cause in words, if this error is the database's absence and not our fault."""
        if isinstance(error, sa.exc.TimeoutError):
            return "all its connections are busy"
        if isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError) or (
            isinstance(error, sa.exc.DBAPIError) and error.connection_invalidated
        ):
            return str(error.orig)
        return None

    @contextmanager
    def _reporting_outages(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            cause = self._outage(error)
            if cause is None:
                raise
            raise DatabaseUnavailableError(" ".join(cause.split())) from error
