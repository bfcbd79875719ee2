"""Serves the API over HTTP."""

import logging
import resource
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from minsum.service.api.application import create_application
from minsum.service.api.service import Service
from minsum.service.workers.garbage import collect_less

_MAX_OPEN_FILES = 65_536


class _Server(uvicorn.Server):
    def __init__(
        self, config: uvicorn.Config, service: Service, stopping: Callable[[], None]
    ) -> None:
        super().__init__(config)
        self._stopping = stopping
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._stopping()
        self._service.feeds.close()  # or the shutdown would wait for every waiting client
        await super().shutdown(sockets)


def serve(service: Service, listener: socket.socket, stopping: Callable[[], None]) -> None:
    """Serves until SIGTERM or SIGINT, and calls `stopping` when the shutdown begins."""
    application = create_application(service)
    application.openapi()  # FastAPI prepares its routes on first use
    config = uvicorn.Config(
        application,
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        # Java's HttpClient offers an upgrade to HTTP/2, and httptools would then drop the body.
        http="h11",
        ws="none",
        timeout_keep_alive=75,  # longer than gateways keep an idle connection
        timeout_graceful_shutdown=5,
    )
    logging.getLogger("uvicorn.error").addFilter(_is_not_about_upgrades)
    _allow_many_connections()
    # A request passes between threads several times, and would wait 5 ms for a busy one each time.
    sys.setswitchinterval(0.001)
    collect_less()
    _Server(config, service, stopping).run([listener])


def _is_not_about_upgrades(record: logging.LogRecord) -> bool:
    return not str(record.msg).startswith(("Unsupported upgrade", "No supported WebSocket"))


def _allow_many_connections() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MAX_OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _MAX_OPEN_FILES)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
