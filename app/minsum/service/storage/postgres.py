"""PostgreSQL, for any number of API replicas and workers."""

import os
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import procrastinate
import psycopg
import sqlalchemy as sa
from psycopg.conninfo import make_conninfo
from pydantic import ValidationError

from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.database import Database, Transaction
from minsum.service.storage.exceptions import DatabaseSetupError, DatabaseUnavailableError
from minsum.service.storage.postgres_url import connection_arguments

SOLVE_TASK = "minsum.solve"
_CHANNEL = "minsum_changes"
_NOW = sa.text("SELECT clock_timestamp()")
_LOCK = sa.text("SELECT pg_advisory_xact_lock(hashtextextended(:name, 0))")
_NOTIFY = sa.text(f"SELECT pg_notify('{_CHANNEL}', :change)")

# Never opened: it only defers, on the connection that it is handed.
_deferrer = procrastinate.App(connector=procrastinate.SyncPsycopgConnector())


class _Transaction(Transaction):
    def now(self) -> datetime:
        now: datetime = self.execute(_NOW).scalar_one()
        return now.astimezone(UTC)

    def lock(self, name: str) -> None:
        self.execute(_LOCK, {"name": f"minsum {name}"})

    def announce(self, change: Change) -> None:
        self.execute(_NOTIFY, {"change": change.model_dump_json()})

    def enqueue(self, solve_id: str) -> None:
        connection = self.connection.connection.driver_connection
        _deferrer.configure_task(SOLVE_TASK, connection=connection).defer(solve_id=solve_id)


class Postgres(Database):
    def __init__(self, url: str) -> None:
        self.connection_arguments = connection_arguments(url)
        engine = sa.create_engine(
            "postgresql+psycopg://",
            connect_args=self.connection_arguments,
            pool_size=10,
            max_overflow=20,
            pool_pre_ping=True,
            hide_parameters=True,
        )
        sa.event.listen(engine, "connect", _configure)
        super().__init__(engine)

    @contextmanager
    def attached(self) -> Iterator[None]:
        with suppress(psycopg.Error), self._connect() as connection:  # else the listener checks
            self._refuse_shared_sessions(connection)
        closing = threading.Event()
        threading.Thread(target=self._listen, args=(closing,), name="listen", daemon=True).start()
        try:
            yield
        finally:
            closing.set()
            self.engine.dispose()

    def check_writable(self) -> None:
        with self.read() as connection:
            read_only = connection.exec_driver_sql("SHOW transaction_read_only").scalar() == "on"
        if read_only:
            self.engine.dispose()
            raise DatabaseUnavailableError("it is read-only")

    def copy_to(self, path: Path) -> None:
        arguments = dict(self.connection_arguments)
        # Anyone on the machine can read a command line.
        secret = {"PGPASSWORD": arguments.pop("password")} if "password" in arguments else {}
        command = ["pg_dump", "--format=custom", "--no-password", f"--file={path}"]
        try:
            done = subprocess.run(
                [*command, f"--dbname={make_conninfo(**arguments)}"],
                env=os.environ | secret,
                capture_output=True,
                text=True,
            )
        except FileNotFoundError:
            raise DatabaseSetupError("a backup of PostgreSQL needs pg_dump on the PATH") from None
        if done.returncode:
            raise DatabaseUnavailableError(" ".join(done.stderr.split()))

    @contextmanager
    def _transaction(self) -> Iterator[Transaction]:
        with self.engine.begin() as connection:
            yield _Transaction(connection)

    def _outage(self, error: Exception) -> str | None:
        cause = getattr(error, "orig", None)
        if isinstance(cause, psycopg.errors.UndefinedTable | psycopg.errors.UndefinedColumn):
            return "it is not up to date: run `minsum migrate`"
        if isinstance(cause, psycopg.errors.InsufficientPrivilege):
            return f"the role lacks a right: {cause.diag.message_primary}"
        if type(cause) is psycopg.ProgrammingError:  # the driver's own, for a parameter's value
            return str(cause)
        if isinstance(cause, psycopg.errors.ReadOnlySqlTransaction):
            self.engine.dispose()  # after a failover, new connections reach the new primary
            return "it is read-only"
        if isinstance(error, procrastinate.exceptions.ConnectorException):
            return str(error.__cause__)
        return super()._outage(error)

    def _connect(self) -> psycopg.Connection[Any]:
        return psycopg.connect(**self.connection_arguments, autocommit=True, prepare_threshold=None)

    def _refuse_shared_sessions(self, one: psycopg.Connection[Any]) -> None:
        """Raises behind a pooler in transaction mode, where connections share sessions."""
        with self._connect() as other:
            pairs = {
                (id(connection), connection.execute("SELECT pg_backend_pid()").fetchone())
                for connection in (one, other, other, one, one)
            }
        if len(pairs) != 2 or len({session for _, session in pairs}) != 2:
            raise DatabaseSetupError(
                "MINSUM_DATABASE_URL leads to a connection pooler in transaction mode, where "
                "LISTEN hears nothing. Use its session mode, or connect to PostgreSQL directly"
            )

    def _listen(self, closing: threading.Event) -> None:
        while not closing.is_set():
            with suppress(psycopg.Error):
                self._relay(closing)
            self.changes.publish(Change(kind=Kind.UNKNOWN))
            closing.wait(0.5)

    def _relay(self, closing: threading.Event) -> None:
        with self._connect() as connection:
            self._refuse_shared_sessions(connection)
            connection.execute(f"LISTEN {_CHANNEL}")
            self.changes.publish(Change(kind=Kind.UNKNOWN))
            while not closing.is_set():
                for notice in connection.notifies(timeout=1):
                    self.changes.publish(_change(notice.payload))


def _change(payload: str) -> Change:
    try:
        return Change.model_validate_json(payload)
    except ValidationError:  # from a newer version, during an upgrade
        return Change(kind=Kind.UNKNOWN)


def _configure(connection: psycopg.Connection[Any], _: object) -> None:
    # A process that stalls within a transaction must not keep a solve's row locked.
    connection.execute("SET idle_in_transaction_session_timeout = '15s'")
    connection.commit()
