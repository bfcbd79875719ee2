"""Runs heavy functions in other processes, where they cannot hold up the API's interpreter."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, TypeVarTuple, cast

from app.workers.process_handle import Exited, ProcessHandle

_IN_PROCESS_BYTES = 16 << 10  # a few milliseconds of work
_IDLE_MEMORY_MB = 400
_MAX_SECONDS = 300

T = TypeVar("T")
Ts = TypeVarTuple("Ts")


class TooCostlyError(Exception):
    """The work passed the limit on memory or time."""


class ProcessLostError(Exception):
    """The process died at work."""


class RequestPool:
    """Each thread keeps one process, started when first needed."""

    def __init__(self, count: int, max_memory_mb: int) -> None:
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="request")
        self._max_memory_mb = max_memory_mb
        self._children: dict[int, ProcessHandle] = {}

    async def run(self, function: Callable[[*Ts], T], *arguments: *Ts, size: int | None) -> T:
        """`size` is that of the input, in bytes, or None where that says nothing of the cost.

        The function is a module's own, and its arguments and result can be pickled. Large ones
        should be bytes: unpickling a million objects would stall the API after all.
        """
        if size is not None and size <= _IN_PROCESS_BYTES:
            return function(*arguments)
        return cast(
            T, await asyncio.wrap_future(self._threads.submit(self._call, function, arguments))
        )

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for child in list(self._children.values()):
            child.close()

    def _call(self, function: object, arguments: object) -> object:
        child = self._own_child()
        child.send((function, arguments))
        result, error = self._outcome(child)
        if error:
            raise error
        return result

    def _own_child(self) -> ProcessHandle:
        child = self._children.get(threading.get_ident())
        if child and child.alive and child.memory_mb < _IDLE_MEMORY_MB:
            return child
        if child:
            child.close()
        child = self._children[threading.get_ident()] = ProcessHandle("app.workers.request_process")
        return child

    def _outcome(self, child: ProcessHandle) -> tuple[object, Exception | None]:
        deadline = time.monotonic() + _MAX_SECONDS
        while (message := child.receive(0.05)) is None:
            if child.memory_mb > self._max_memory_mb:
                child.close()
                raise TooCostlyError(f"more than the memory limit of {self._max_memory_mb} MB")
            if time.monotonic() > deadline:
                child.close()
                raise TooCostlyError(f"more than {_MAX_SECONDS} seconds")
        if isinstance(message, Exited):
            raise ProcessLostError(f"The process that handled this request {message}.")
        return cast(tuple[object, Exception | None], message)
