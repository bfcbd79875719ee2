"""The outermost layer: what proxies say of a request, its id, and its line in the log."""

import asyncio
import re
import time
import uuid
from ipaddress import ip_address, ip_network

import structlog
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from minsum.service.api.errors import RETRY, problem
from minsum.service.api.metrics import Metrics
from minsum.service.settings import PATH_PREFIX, Settings

_REQUEST_ID = re.compile(r"[!-~]{1,200}")
_PROBES = ("get_health", "get_readiness", "get_metrics")

log = structlog.get_logger()


class Forwarding:
    """Takes the client's address and the path prefix from trusted proxies, and from nobody else."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._root_path = settings.root_path
        self._proxies = [ip_network(proxy) for proxy in settings.trusted_proxies]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope["root_path"] = self._root_path
            trusted = bool(self._proxies and scope["client"] and self._trusts(scope["client"][0]))
            # Noted first, because `client` then becomes the address that the proxy states.
            scope.setdefault("state", {})["from_trusted_proxy"] = trusted
            if trusted:
                self._believe(scope, Headers(scope=scope))
            # A gateway may strip the prefix or leave it on.
            if not f"{scope['path']}/".startswith(f"{scope['root_path']}/"):
                scope["path"] = scope["root_path"] + scope["path"]
            elif scope["path"] == scope["root_path"]:
                scope["path"] += "/"
        await self._app(scope, receive, send)

    def _trusts(self, host: str) -> bool:
        try:
            address = ip_address(host)
        except ValueError:
            return False
        address = getattr(address, "ipv4_mapped", None) or address
        return any(address in network for network in self._proxies)

    def _believe(self, scope: Scope, headers: Headers) -> None:
        # The last hop that is no proxy of ours: a client can write whatever comes before.
        for hop in reversed(",".join(headers.getlist("x-forwarded-for")).split(",")):
            hop = hop.strip()
            if hop:
                scope["client"] = hop, 0
                if not self._trusts(hop):
                    break
        scheme = headers.get("x-forwarded-proto")
        if scheme in ("http", "https"):
            scope["scheme"] = scheme
        prefix = headers.get("x-forwarded-prefix", "").rstrip("/")
        if not self._root_path and PATH_PREFIX.fullmatch(prefix):
            scope["root_path"] = prefix


class Logging:
    """Gives each request an id, a line in the log, and a problem document if it crashes."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else uuid.uuid4().hex
        scope.setdefault("state", {})["id"] = request_id
        began = time.perf_counter()
        status = 0

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id.encode())]
            await send(message)

        with structlog.contextvars.bound_contextvars(request_id=request_id):
            try:
                await self._app(scope, receive, send_marked)
            except asyncio.CancelledError:  # the server is stopping, and has waited long enough
                if not status:
                    answer = problem(
                        503, "The service is stopping.", RETRY | {"Connection": "close"}
                    )
                    await answer(scope, receive, send_marked)
            except Exception:
                log.exception("the request went wrong")
                if not status:
                    detail = f"An internal error. The service logged it as request {request_id}."
                    await problem(500, detail)(scope, receive, send_marked)
            self._record(scope, status, time.perf_counter() - began)
        return None

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        operation = getattr(scope.get("route"), "name", "other")
        self._metrics.requests.labels(operation, status).observe(seconds)
        write = log.debug if operation in _PROBES else log.info
        # Never the query or a header, where a client may have put its key.
        write(
            "request",
            method=scope["method"],
            path=scope["path"][:300],
            status=status,
            ms=round(1000 * seconds, 1),
            client=scope["client"] and scope["client"][0],
            tenant=scope["state"].get("tenant"),
        )
