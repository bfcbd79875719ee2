"""Starts the service's processes, or says in a line why they cannot start."""

import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from ipaddress import ip_address
from pathlib import Path
from typing import NoReturn

import structlog

from minsum.cli.lifetime import Lifetime
from minsum.library.settings import SettingsError, load_settings
from minsum.service.logs import configure_logging
from minsum.service.settings import Settings
from minsum.service.storage.backup import back_up
from minsum.service.storage.connect import open_database
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseSetupError, DatabaseUnavailableError
from minsum.service.storage.migrate import migrate
from minsum.service.storage.sqlite import Sqlite
from minsum.service.workers import embedded

_BACKLOG = 2048

log = structlog.get_logger()


def serve(host: str, port: int) -> None:
    """Serves the API until a signal comes."""
    with _started() as (settings, database, lifetime), ExitStack() as stack:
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
        service = Service(settings, database, slots.ready if slots else lambda: True)
        server.serve(service, listener, lifetime.stopping)


def work() -> None:
    """Runs solves from PostgreSQL until a signal comes."""
    from minsum.service.storage.postgres import Postgres
    from minsum.service.workers import queue_worker

    with _started() as (settings, database, _), ExitStack() as stack:
        if not isinstance(database, Postgres):
            _refuse(
                "a worker needs a postgresql:// URL in MINSUM_DATABASE_URL; "
                "on SQLite, `minsum serve` runs the solves itself"
            )
        stack.enter_context(database.attached())
        _send_webhooks(stack, database, settings)
        queue_worker.work(database, settings)


def upgrade(post: bool) -> None:
    with _started(stop_code=1) as (_, database, _):
        steps = migrate(database, post)
        if steps:
            log.info("once no older process is left, run `minsum migrate --post`", steps=steps)
        log.info("the database is up to date")


def backup(target: Path) -> None:
    with _started(stop_code=1) as (_, database, _):
        back_up(database, target)
        log.info("the backup is written", path=str(target), bytes=target.stat().st_size)


def _send_webhooks(stack: ExitStack, database: Database, settings: Settings) -> None:
    if settings.webhook_origins and settings.webhook_secrets:
        from minsum.service.workers import webhooks

        stack.enter_context(webhooks.sending(database, settings))


@contextmanager
def _started(stop_code: int = 0) -> Iterator[tuple[Settings, Database, Lifetime]]:
    try:
        settings = load_settings(Settings)
    except SettingsError as error:
        _refuse("; ".join(fault.detail for fault in error.faults))
    configure_logging(settings)
    lifetime = Lifetime(stop_code)
    try:
        yield settings, open_database(settings.database_url.get_secret_value()), lifetime
    except DatabaseSetupError as error:
        _refuse(str(error))
    except DatabaseUnavailableError as error:
        _refuse(f"the database is unavailable: {error}", code=1)


def _listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        guarded = settings.api_keys or settings.tenant_header or settings.gateway_authenticates
        if not guarded and not ip_address(address[0]).is_loopback:
            _refuse(
                f"on {host} anyone could use the service. Set MINSUM_API_KEYS=tenant:key, "
                "MINSUM_TENANT_HEADER behind a gateway that names the tenant, or "
                "MINSUM_GATEWAY_AUTHENTICATES=true if only a gateway that authenticates "
                "can reach it"
            )
        return socket.create_server(address, family=family, backlog=_BACKLOG)
    except (OSError, UnicodeError) as error:
        _refuse(f"cannot listen on {host}:{port}: {error}", code=1)


def _refuse(message: str, code: int = 2) -> NoReturn:
    print(f"minsum: {message}", file=sys.stderr)
    sys.exit(code)
