"""Lets any number of requests follow a solve, for one read of the database per change."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress

from minsum.results.solve import Solve
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.exceptions import DatabaseUnavailableError

_RECHECK_SECONDS = 15  # in case an announcement is lost
_ENDINGS = (Kind.ENDED, Kind.DELETED, Kind.UNKNOWN)
_ANY_SOLVE = ""  # the id in a change of the unknown kind

Fetch = Callable[[str, str], Awaitable[Solve]]


class Feed:
    """The latest state of one solve."""

    def __init__(self, fetch: Callable[[], Awaitable[Solve]], known: Solve | None) -> None:
        """`known` is the state now, if the caller has it."""
        self.followers = 0
        self.closed = False
        self._fetch = fetch
        self._stale = asyncio.Event()
        self._state: Solve | Exception | None = known
        self._waiting: dict[asyncio.Future[None], Callable[[Solve], bool]] = {}
        self.task = asyncio.create_task(self._keep_fresh())

    async def until(self, wanted: Callable[[Solve], bool], seconds: float) -> Solve | None:
        """The state once it is as wanted; None after the time, or when the server stops."""
        if not self._settles(wanted) and not self.closed:
            woken = asyncio.get_running_loop().create_future()
            self._waiting[woken] = wanted
            try:
                await asyncio.wait([woken], timeout=seconds)
            finally:
                del self._waiting[woken]
        if isinstance(self._state, Exception):
            raise self._state
        return self._state if self._settles(wanted) else None

    @property
    def broken(self) -> bool:
        return isinstance(self._state, Exception)

    def refresh(self) -> None:
        self._stale.set()

    def close(self) -> None:
        self.closed = True
        self._wake()

    def _settles(self, wanted: Callable[[Solve], bool]) -> bool:
        """Whether a follower can stop waiting: the state is as wanted, or is an error."""
        return self.broken or (isinstance(self._state, Solve) and wanted(self._state))

    def _wake(self) -> None:
        for woken, wanted in self._waiting.items():
            if not woken.done() and (self.closed or self._settles(wanted)):
                woken.set_result(None)

    async def _keep_fresh(self) -> None:
        while not self.broken:
            if self._state is not None:
                with suppress(TimeoutError):
                    async with asyncio.timeout(_RECHECK_SECONDS):
                        await self._stale.wait()
            self._stale.clear()
            try:
                self._state = await self._fetch()
            except Exception as error:
                self._state = error
            self._wake()


class Feeds:
    """The feeds of all solves that requests follow. Use it on the event loop only."""

    def __init__(self, fetch: Fetch) -> None:
        self._fetch = fetch
        self._feeds: dict[tuple[str, bool], dict[str, Feed]] = {}
        # For each solve that is being stored, the ids of those that have ended meanwhile.
        self._end_notes: dict[object, set[str]] = {}
        self._closed = False

    @contextmanager
    def follow(
        self, tenant: str, solve_id: str, *, progress: bool, known: Solve | None = None
    ) -> Iterator[Feed]:
        """A solve's feed. Without `progress`, it is renewed only when the solve ends."""
        by_tenant = self._feeds.setdefault((solve_id, progress), {})
        feed = by_tenant.get(tenant)
        if feed is None or feed.broken:
            feed = by_tenant[tenant] = Feed(lambda: self._fetch(tenant, solve_id), known)
            feed.closed = self._closed
        feed.followers += 1
        try:
            yield feed
        finally:
            feed.followers -= 1
            if not feed.followers:
                feed.task.cancel()
                if by_tenant.get(tenant) is feed:
                    del by_tenant[tenant]
                    if not by_tenant:
                        del self._feeds[solve_id, progress]

    async def ended(
        self, tenant: str, solve_id: str, seconds: float, known: Solve | None = None
    ) -> Solve:
        """The solve as soon as it has ended, or as it is after this time."""
        solve = None
        if seconds:
            with self.follow(tenant, solve_id, progress=False, known=known) as feed:
                solve = await feed.until(lambda solve: solve.status.ended, seconds)
        return solve or await self._fetch(tenant, solve_id)

    async def created(self, tenant: str, creation: Awaitable[Solve], seconds: float) -> Solve:
        """Like `ended`, for a solve that `creation` stores. It is read again only once it ends."""
        ends = self._end_notes[creation] = set()
        try:
            solve = await creation
        finally:
            del self._end_notes[creation]
        known = solve if ends.isdisjoint((solve.id, _ANY_SOLVE)) else None
        try:
            return await self.ended(tenant, solve.id, seconds, known)
        except DatabaseUnavailableError:  # it is accepted, and the client needs its id
            return solve

    def cares_for(self, change: Change) -> bool:
        """Whether `hear` needs this change. Any thread may ask, and spare the loop a wake-up."""
        return change.kind in _ENDINGS or (change.solve_id, True) in self._feeds

    def hear(self, change: Change) -> None:
        """Renews the feeds that this change concerns."""
        keys = [(change.solve_id, True)]
        if change.kind in _ENDINGS:
            keys.append((change.solve_id, False))
            for ends in self._end_notes.values():
                ends.add(change.solve_id)
        if change.kind is Kind.UNKNOWN:
            keys = list(self._feeds)
        for key in keys:
            for feed in self._feeds.get(key, {}).values():
                feed.refresh()

    def close(self) -> None:
        """Answers everyone who waits, now and from now on."""
        self._closed = True
        for by_tenant in self._feeds.values():
            for feed in by_tenant.values():
                feed.close()
