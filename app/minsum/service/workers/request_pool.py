"""Runs heavy functions in other processes, where they cannot hold up the API's interpreter."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, TypeVarTuple, cast, overload

from minsum.service.workers.process_handle import Exited, ProcessHandle
from minsum.service.workers.spool import Spool
from minsum.service.workers.turns import Turns

_IN_PROCESS_BYTES = 16 << 10  # mostly a few milliseconds of work
_PROGRAM = "minsum.service.workers.request_process"
_NICENESS = 5  # below the API, above the solvers
_IDLE_MEMORY_MB = 400
_MAX_SECONDS = 300

T = TypeVar("T")
Ts = TypeVarTuple("Ts")


class TooCostlyError(Exception):
    """The work passed the limit on memory or time."""


class ProcessLostError(Exception):
    """The process died at work."""


class RequestPool:
    """`count` processes, and a spare one for small calls, on which tenants take turns.

    Each starts when it is needed, and the spare one as soon as all others are busy.
    """

    def __init__(self, count: int, max_memory_mb: int) -> None:
        self._count = count
        self._max_memory_mb = max_memory_mb
        self._turns = Turns(count, "request", spare=True)
        # Not on the event loop: a tiny body can still ask for 200,000 windows of downtime.
        self._tiny_turns = Turns(1, "tiny request", spare=True)
        self._idle: list[ProcessHandle] = []  # the last was used last, and is the warmest
        self._busy: set[ProcessHandle] = set()
        self._lock = threading.Lock()
        self._closed = False

    @overload
    async def run(
        self, function: Callable[[bytes, *Ts], T], body: Spool, /, *more: *Ts, size: int | None
    ) -> T: ...

    @overload
    async def run(
        self, function: Callable[[*Ts], T], /, *arguments: *Ts, size: int | None
    ) -> T: ...

    async def run(self, function: Any, /, *arguments: Any, size: int | None) -> Any:  # type: ignore[misc]
        """Calls the function in the tenant's turn, in another process unless its input is tiny.

        `size` is that of the input, in bytes, or None where even a small one can be costly.
        The function is a module's own, and its arguments and result can be pickled. Large ones
        should be bytes: unpickling a million objects would stall the API after all.
        """
        if size is not None and size <= _IN_PROCESS_BYTES:
            return await self._tiny_turns.run(partial(function, *_loaded(arguments)), size)
        size = size or sum(map(_size_of, arguments))
        return await self._turns.run(partial(self._perform, function, arguments), size)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            processes = [*self._idle, *self._busy]
        for process in processes:
            process.close()

    def _perform(self, function: Callable[..., object], arguments: tuple[object, ...]) -> object:
        process = self._borrow()
        try:
            process.send((function, _loaded(arguments)))
            return self._result(process)
        finally:
            self._give_back(process)

    def _result(self, process: ProcessHandle) -> object:
        deadline = time.monotonic() + _MAX_SECONDS
        while (message := process.receive(0.05)) is None:
            if process.memory_mb > self._max_memory_mb:
                process.close()
                raise TooCostlyError(f"more than the memory limit of {self._max_memory_mb} MB")
            if time.monotonic() > deadline:
                process.close()
                raise TooCostlyError(f"more than {_MAX_SECONDS} seconds")
        if isinstance(message, Exited):
            raise ProcessLostError(f"The process that handled this request {message}.")
        result, error = cast(tuple[object, Exception | None], message)
        if error:
            raise error
        return result

    def _borrow(self) -> ProcessHandle:
        with self._lock:
            if self._closed:
                raise ProcessLostError("The service is stopping.")
            for dead in [process for process in self._idle if not process.alive]:
                self._idle.remove(dead)
                dead.close()
            process = self._idle.pop() if self._idle else ProcessHandle(_PROGRAM, _NICENESS)
            self._busy.add(process)
            if len(self._busy) == self._count and not self._idle:
                with suppress(OSError):  # this call does not need it
                    self._idle.append(ProcessHandle(_PROGRAM, _NICENESS))
            return process

    def _give_back(self, process: ProcessHandle) -> None:
        if process.memory_mb > _IDLE_MEMORY_MB:
            process.close()
        with self._lock:
            self._busy.remove(process)
            self._idle.append(process)


def _loaded(arguments: tuple[object, ...]) -> list[object]:
    return [each.read() if isinstance(each, Spool) else each for each in arguments]


def _size_of(argument: object) -> int:
    return len(argument) if isinstance(argument, bytes) else getattr(argument, "size", 0)
