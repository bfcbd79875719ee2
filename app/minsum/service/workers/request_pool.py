"""Runs heavy functions in other processes, where they cannot hold up the API's interpreter."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, TypeVar, TypeVarTuple, cast, overload

from minsum.service.workers.process_handle import Exited, ProcessHandle
from minsum.service.workers.spool import Spool

_IN_PROCESS_BYTES = 16 << 10  # a few milliseconds of work
_SMALL_BYTES = 1 << 18
_BYTES_PER_SECOND = 1 << 20  # a call lets smaller ones pass for a second for each of these
_NICENESS = 5  # below the API, above the solvers
_IDLE_MEMORY_MB = 400
_MAX_SECONDS = 300

T = TypeVar("T")
Ts = TypeVarTuple("Ts")


class TooCostlyError(Exception):
    """The work passed the limit on memory or time."""


class ProcessLostError(Exception):
    """The process died at work."""


@dataclass(eq=False)
class _Call:
    function: Callable[..., Any]
    arguments: tuple[object, ...]
    size: int
    due: float
    answer: Future[Any] = field(default_factory=Future)


class RequestPool:
    """`count` processes for any call, and one for small calls alone. Each starts when needed."""

    def __init__(self, count: int, max_memory_mb: int) -> None:
        self._max_memory_mb = max_memory_mb
        self._processes: dict[int, ProcessHandle] = {}
        self._waiting: list[_Call] = []
        self._changed = threading.Condition()
        self._small_answer: Future[Any] | None = None  # what the small process owes
        self._closed = False
        for small in (True, *[False] * count):
            threading.Thread(target=self._serve, args=(small,), daemon=True).start()

    @overload
    async def run(
        self, function: Callable[[bytes, *Ts], T], body: Spool, /, *more: *Ts, size: int | None
    ) -> T: ...

    @overload
    async def run(
        self, function: Callable[[*Ts], T], /, *arguments: *Ts, size: int | None
    ) -> T: ...

    async def run(self, function: Any, /, *arguments: Any, size: int | None) -> Any:  # type: ignore[misc]
        """Calls the function: here if its input is tiny, and else in another process.

        `size` is that of the input, in bytes, or None where even a small one can be costly.
        The function is a module's own, and its arguments and result can be pickled. Large ones
        should be bytes: unpickling a million objects would stall the API after all.
        """
        if size is not None and size <= _IN_PROCESS_BYTES:
            return function(*_loaded(arguments))
        size = size or sum(getattr(argument, "size", 0) for argument in arguments)
        call = _Call(function, arguments, size, time.monotonic() + size / _BYTES_PER_SECOND)
        with self._changed:
            self._waiting.append(call)
            self._changed.notify_all()
        return await asyncio.wrap_future(call.answer)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for process in list(self._processes.values()):
            process.close()

    def _serve(self, small: bool) -> None:
        while call := self._next(small):
            if call.answer.set_running_or_notify_cancel():
                try:
                    call.answer.set_result(self._perform(call))
                except Exception as error:
                    call.answer.set_exception(error)
            del call  # or an idle thread would keep its result alive

    def _next(self, small: bool) -> _Call | None:
        def is_mine(call: _Call) -> bool:
            is_small = call.size <= _SMALL_BYTES
            small_is_free = not self._small_answer or self._small_answer.done()
            return is_small if small else not (is_small and small_is_free)

        with self._changed:
            if small:
                self._small_answer = None
            self._changed.wait_for(lambda: self._closed or any(map(is_mine, self._waiting)))
            if self._closed:
                return None
            call = min(filter(is_mine, self._waiting), key=lambda call: call.due)
            self._waiting.remove(call)
            if small:
                self._small_answer = call.answer
                self._changed.notify_all()
            return call

    def _perform(self, call: _Call) -> object:
        process = self._own_process()
        process.send((call.function, _loaded(call.arguments)))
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

    def _own_process(self) -> ProcessHandle:
        process = self._processes.get(threading.get_ident())
        if process and process.alive and process.memory_mb < _IDLE_MEMORY_MB:
            return process
        if process:
            process.close()
        process = ProcessHandle("minsum.service.workers.request_process", _NICENESS)
        self._processes[threading.get_ident()] = process
        return process


def _loaded(arguments: tuple[object, ...]) -> list[object]:
    return [each.read() if isinstance(each, Spool) else each for each in arguments]
