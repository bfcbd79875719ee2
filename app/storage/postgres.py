"""PostgreSQL, for any number of API replicas and workers."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

import procrastinate
import psycopg
import sqlalchemy as sa
from pydantic import ValidationError

from app.storage.changes import Change, Kind
from app.storage.database import Database, Transaction

SOLVE_TASK = "minsum.solve"
_CHANNEL = "minsum_changes"
# A host that vanishes is noticed within seconds. The URL's own values come first.
_CONNECTION_DEFAULTS = {
    "application_name": "minsum",
    "client_encoding": "utf8",
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
}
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
    def __init__(self, url: sa.URL) -> None:
        url = url.set(drivername="postgresql+psycopg", query=_CONNECTION_DEFAULTS | dict(url.query))
        engine = sa.create_engine(
            url, pool_size=10, max_overflow=20, pool_pre_ping=True, hide_parameters=True
        )
        sa.event.listen(engine, "connect", _configure)
        super().__init__(engine)
        self.connection_arguments = engine.dialect.create_connect_args(url)[1]

    @contextmanager
    def attached(self) -> Iterator[None]:
        closing = threading.Event()
        threading.Thread(target=self._listen, args=(closing,), name="listen", daemon=True).start()
        try:
            yield
        finally:
            closing.set()
            self.engine.dispose()

    @contextmanager
    def _transaction(self) -> Iterator[Transaction]:
        with self.engine.begin() as connection:
            yield _Transaction(connection)

    def _outage(self, error: Exception) -> str | None:
        if isinstance(getattr(error, "orig", None), psycopg.errors.UndefinedTable):
            return "it has no tables yet: run `minsum migrate`"
        if isinstance(getattr(error, "orig", None), psycopg.errors.ReadOnlySqlTransaction):
            self.engine.dispose()  # after a failover, new connections reach the new primary
            return "it is read-only"
        if isinstance(error, procrastinate.exceptions.ConnectorException):
            return str(error.__cause__)
        return super()._outage(error)

    def _listen(self, closing: threading.Event) -> None:
        while not closing.is_set():
            with suppress(psycopg.Error):
                self._relay(closing)
            self.changes.publish(Change(kind=Kind.UNKNOWN))
            closing.wait(0.5)

    def _relay(self, closing: threading.Event) -> None:
        with psycopg.connect(**self.connection_arguments, autocommit=True) as connection:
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
