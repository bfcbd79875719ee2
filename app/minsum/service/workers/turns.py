"""Threads on which tenants take turns, so that one tenant's requests do not hold up another's.

The next turn is that of the tenant with the fewest calls running, and among those of the one that
has waited longest. That is how solves take turns too.
"""

import asyncio
import threading
import time
from bisect import insort
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

_BYTES_PER_SECOND = 1 << 20  # a call lets smaller ones pass for a second for each of these
_SMALL_BYTES = 1 << 18
_FAR_LARGER = 8  # times

T = TypeVar("T")

# Whose request is being handled. It is set where the request is authenticated, so no route can
# forget to take its turn.
current_tenant: ContextVar[str] = ContextVar("current_tenant", default="")


@dataclass(eq=False)
class _Call:
    work: Callable[[], Any]
    tenant: str
    size: int
    due: float  # orders one tenant's calls
    answer: Future[Any] = field(default_factory=Future)
    is_on_spare: bool = False


@dataclass
class _Calls:
    """One tenant's calls."""

    waiting: list[_Call] = field(default_factory=list)
    running: list[_Call] = field(default_factory=list)


class Turns:
    """Runs `count` calls at a time.

    With `spare`, one more thread takes a small call while all those are busy. No tenant can fill
    it with a batch: it takes a call only if all that its tenant has running is far larger.
    """

    def __init__(self, count: int, name: str, *, spare: bool = False) -> None:
        self._threads = ThreadPoolExecutor(count + spare, thread_name_prefix=name)
        self._free_threads = count
        self._spare_is_free = spare
        self._tenants: dict[str, _Calls] = {}  # the one that has waited longest is first
        self._lock = threading.Lock()

    def run(self, work: Callable[[], T], size: int = 0) -> asyncio.Future[T]:
        """Queues work of the current tenant, on `size` bytes. Cancelled in time, it never runs."""
        call = _Call(work, current_tenant.get(), size, time.monotonic() + size / _BYTES_PER_SECOND)
        answer = asyncio.wrap_future(call.answer)
        with self._lock:
            calls = self._tenants.setdefault(call.tenant, _Calls())
            insort(calls.waiting, call, key=lambda call: call.due)
            self._start_calls()
        return answer

    def _start_calls(self) -> None:
        while call := self._next():
            calls = self._tenants[call.tenant]
            calls.waiting.remove(call)
            if call.answer.set_running_or_notify_cancel():
                calls.running.append(call)
                self._take_thread(call)
                self._threads.submit(self._perform, call)
            self._send_to_back(call.tenant)

    def _next(self) -> _Call | None:
        """The call whose turn it is, if a thread is free for it."""
        if not (self._free_threads or self._spare_is_free):
            return None
        for calls in sorted(self._tenants.values(), key=lambda calls: len(calls.running)):
            for call in calls.waiting:
                if self._free_threads or _suits_spare(call, calls.running):
                    return call
        return None

    def _perform(self, call: _Call) -> None:
        try:
            try:
                result = call.work()
            finally:
                self._end(call)  # before it is answered, since its caller may be back at once
        except Exception as error:
            call.answer.set_exception(error)
        else:
            call.answer.set_result(result)

    def _end(self, call: _Call) -> None:
        with self._lock:
            self._tenants[call.tenant].running.remove(call)
            self._free_thread(call)
            self._send_to_back(call.tenant)
            self._start_calls()

    def _take_thread(self, call: _Call) -> None:
        if self._free_threads:
            self._free_threads -= 1
        else:
            call.is_on_spare = True
            self._spare_is_free = False

    def _free_thread(self, call: _Call) -> None:
        if call.is_on_spare:
            self._spare_is_free = True
        else:
            self._free_threads += 1

    def _send_to_back(self, tenant: str) -> None:
        calls = self._tenants.pop(tenant)
        if calls.waiting or calls.running:
            self._tenants[tenant] = calls


def _suits_spare(call: _Call, running: list[_Call]) -> bool:
    is_small = call.size <= _SMALL_BYTES
    return is_small and all(other.size > _FAR_LARGER * call.size for other in running)
