"""Starts the service's processes, or says in a line why they cannot start."""

import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path
from typing import NoReturn

import structlog

from minsum.cli.lifetime import Lifetime
from minsum.library.settings import SettingsError, load_settings
from minsum.service.logs.process_log import ProcessLog
from minsum.service.settings import Settings
from minsum.service.storage.backup import back_up
from minsum.service.storage.connect import open_database
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseSetupError, DatabaseUnavailableError
from minsum.service.storage.migrate import migrate
from minsum.service.storage.sqlite import Sqlite
from minsum.service.workers import embedded

_BACKLOG = 2048
_DRAIN_SECONDS = 10
_FAILED = 1
_WRONG_SETUP = 2

log = structlog.get_logger()


@dataclass(frozen=True)
class _Process:
    """What each command of the service starts with."""

    settings: Settings
    database: Database
    lifetime: Lifetime
    log: ProcessLog


class _RefusedError(Exception):
    """The process cannot start, and ends with this exit code."""

    def __init__(self, cause: str, code: int = _WRONG_SETUP) -> None:
        super().__init__(cause)
        self.code = code


def serve(host: str, port: int) -> None:
    """Serves the API until a signal comes."""
    with _started() as process, ExitStack() as stack:
        settings = process.settings
        database = process.database
        listener = stack.enter_context(_listen(host, port, settings))
        stack.enter_context(database.attached())
        slots = None
        if isinstance(database, Sqlite):
            migrate(database)
            slots = stack.enter_context(embedded.solving(database, settings))
        _send_webhooks(stack, database, settings)
        # Imported only now, while the solvers warm up.
        from minsum.service.api import server
        from minsum.service.api.service import Service

        address, port = listener.getsockname()[:2]
        url = f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"
        log.info("serving", url=url, database=database.engine.name)
        can_solve = slots.ready if slots else lambda: True
        service = Service(settings, database, can_solve, process.log.dropped_lines)
        server.serve(service, listener, process.lifetime.stopping)


def work() -> None:
    """Runs solves from PostgreSQL until a signal comes."""
    from minsum.service.storage.postgres import Postgres
    from minsum.service.workers import queue_worker

    with _started() as process, ExitStack() as stack:
        settings = process.settings
        database = process.database
        if not isinstance(database, Postgres):
            raise _RefusedError(
                "a worker needs a postgresql:// URL in MINSUM_DATABASE_URL; "
                "on SQLite, `minsum serve` runs the solves itself"
            )
        stack.enter_context(database.attached())
        _send_webhooks(stack, database, settings)
        queue_worker.work(database, settings, process.log.dropped_lines)


def upgrade(post: bool) -> None:
    with _started(stop_code=1) as process:
        steps = migrate(process.database, post)
        if steps:
            log.info("once no older process is left, run `minsum migrate --post`", steps=steps)
        log.info("the database is up to date")


def backup(target: Path) -> None:
    with _started(stop_code=1) as process:
        back_up(process.database, target)
        log.info("the backup is written", path=str(target), bytes=target.stat().st_size)


def _send_webhooks(stack: ExitStack, database: Database, settings: Settings) -> None:
    if settings.webhook_origins and settings.webhook_secrets:
        from minsum.service.workers import webhooks

        stack.enter_context(webhooks.sending(database, settings))


@contextmanager
def _started(stop_code: int = 0) -> Iterator[_Process]:
    try:
        settings = load_settings(Settings)
    except SettingsError as error:
        print(f"minsum: {'; '.join(fault.detail for fault in error.faults)}", file=sys.stderr)
        sys.exit(_WRONG_SETUP)
    process_log = ProcessLog(settings)
    lifetime = Lifetime(stop_code, process_log)

    def refuse(cause: object, code: int) -> NoReturn:
        process_log.write_plainly(f"minsum: {cause}")
        sys.exit(code)

    try:
        database = open_database(settings.database_url.get_secret_value())
        yield _Process(settings, database, lifetime, process_log)
    except _RefusedError as error:
        refuse(error, error.code)
    except DatabaseSetupError as error:
        refuse(error, _WRONG_SETUP)
    except DatabaseUnavailableError as error:
        refuse(f"the database is unavailable: {error}", _FAILED)
    except Exception:  # Python would print it only after the log has been drained
        log.exception("the process has failed")
        sys.exit(_FAILED)
    finally:
        process_log.drain(_DRAIN_SECONDS)


def _listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        guarded = settings.api_keys or settings.tenant_header or settings.gateway_authenticates
        if not guarded and not ip_address(address[0]).is_loopback:
            raise _RefusedError(
                f"on {host} anyone could use the service. Set MINSUM_API_KEYS=tenant:key, "
                "MINSUM_TENANT_HEADER behind a gateway that names the tenant, or "
                "MINSUM_GATEWAY_AUTHENTICATES=true if only a gateway that authenticates "
                "can reach it"
            )
        return socket.create_server(address, family=family, backlog=_BACKLOG)
    except (OSError, UnicodeError) as error:
        raise _RefusedError(f"cannot listen on {host}:{port}: {error}", _FAILED) from None
