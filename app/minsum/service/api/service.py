"""What routes work with."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from fastapi import Depends, Request

from minsum.cgroups import available_cores
from minsum.service.api.feeds import Feeds
from minsum.service.api.metrics import Metrics
from minsum.service.settings import Settings
from minsum.service.storage import solves
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseUnavailableError
from minsum.service.workers.request_pool import RequestPool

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
        self._readers = ThreadPoolExecutor(8, thread_name_prefix="read")
        self._writers = ThreadPoolExecutor(4, thread_name_prefix="write")
        self._probes = ThreadPoolExecutor(2, thread_name_prefix="probe")

    async def read(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Calls a function of `minsum.service.storage` with the database, on a thread."""
        future = self._readers.submit(query, self.database, *args, **kwargs)
        return await _within(_READ_SECONDS, asyncio.wrap_future(future))

    async def write(self, query: Query[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Like `read`, for a function that writes."""
        future = self._writers.submit(query, self.database, *args, **kwargs)
        return await _within(_WRITE_SECONDS, asyncio.wrap_future(future))

    async def probe(self, query: Callable[[Database], T]) -> T:
        """Like `read`, with a limit short enough to answer a monitor before it gives up."""
        future = self._probes.submit(query, self.database)
        return await _within(_PROBE_SECONDS, asyncio.wrap_future(future))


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
