"""Keeps web pages from reaching a server without keys under a name of their own (DNS rebinding)."""

import re
import socket
from ipaddress import ip_address

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from minsum.service.api.errors import problem
from minsum.service.settings import Settings

_PORT = re.compile(r":\d*$")


def checks_hosts(settings: Settings) -> bool:
    """Whether the Host header must be checked.

    By default that is only without keys and without a gateway that authenticates, since either
    keeps a foreign page out.
    """
    if settings.allowed_hosts:
        return "*" not in settings.allowed_hosts
    return settings.api_keys is None and not settings.gateway_authenticates


class KnownHosts:
    """Refuses requests to unknown host names.

    Starlette's own check would also refuse addresses, which nobody can rebind, and it answers in
    plain text.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._names = set(
            map(_name, ["", "localhost", socket.gethostname(), *settings.allowed_hosts])
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http" and not self._knows(_name(Headers(scope=scope).get("host", ""))):
            app = problem(403, "The Host of this request is not in MINSUM_ALLOWED_HOSTS.")
        await app(scope, receive, send)

    def _knows(self, name: str) -> bool:
        if name in self._names or name.endswith(".localhost"):
            return True
        try:
            ip_address(name.strip("[]"))
        except ValueError:
            return False
        return True


def _name(host: str) -> str:
    return _PORT.sub("", host).lower().removesuffix(".")
