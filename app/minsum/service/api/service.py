"""What routes work with."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from fastapi import Depends, Request

from minsum.cgroups import available_cores
from minsum.instance.packing import unpack_json
from minsum.service.api.feeds import Feeds
from minsum.service.api.metrics import Metrics
from minsum.service.settings import Settings
from minsum.service.storage import solves
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseUnavailableError
from minsum.service.workers.request_pool import RequestPool
from minsum.service.workers.turns import Turns

_PROBE_SECONDS = 2
_READ_SECONDS = 30
_WRITE_SECONDS = 120

P = ParamSpec("P")
T = TypeVar("T")
Query = Callable[Concatenate[Database, P], T]


class Service:
    """The settings, the database and the pools that all requests share."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        can_solve: Callable[[], bool],
        dropped_lines: Callable[[], int],
    ) -> None:
        self.settings = settings
        self.limits = settings.limits()
        self.database = database
        self.can_solve = can_solve
        self.pool = RequestPool(max(2, available_cores() // 2), settings.max_request_memory_mb)
        self.feeds = Feeds(lambda tenant, solve_id: self.read(solves.get, tenant, solve_id))
        self.metrics = Metrics(dropped_lines)
        # Apart, so that writers who wait for a lock leave the readers their threads.
        self._readers = Turns(8, "read")
        self._writers = Turns(4, "write")
        self._probes = Turns(2, "probe")
        self._unpackers = Turns(2, "unpack", spare=True)

    async def read(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Calls a function of `minsum.service.storage` with the database, in the tenant's turn."""
        call = partial(query, self.database, *args, **kwargs)
        return await _within(_READ_SECONDS, self._readers.run(call))

    async def write(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Like `read`, for a function that writes."""
        call = partial(query, self.database, *args, **kwargs)
        return await _within(_WRITE_SECONDS, self._writers.run(call))

    async def probe(self, query: Callable[[Database], T]) -> T:
        """Like `read`, with a limit short enough to answer a monitor before it gives up."""
        return await _within(_PROBE_SECONDS, self._probes.run(partial(query, self.database)))

    async def unpack(self, packed: bytes) -> bytes:
        """The text of stored JSON, in the tenant's turn."""
        return await self._unpackers.run(partial(unpack_json, packed), len(packed))


async def _within(seconds: float, answer: asyncio.Future[T]) -> T:
    try:
        async with asyncio.timeout(seconds):
            return await answer
    except TimeoutError:
        raise DatabaseUnavailableError(f"it did not answer within {seconds} s") from None


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
