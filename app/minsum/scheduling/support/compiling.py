"""What a solve wants done when it calls a kernel that is not compiled yet."""

import atexit
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

NOTICE = "Compiling the solver for this machine. This takes a few minutes and happens once."


class _Wishes:
    def __init__(self, on_compile: Callable[[], object] | None, may_interpret: bool) -> None:
        self.may_interpret = may_interpret
        self._on_compile = on_compile
        self._lock = threading.Lock()

    def announce(self) -> None:
        with self._lock:
            action = self._on_compile
            self._on_compile = None
        if action:
            action()


_wishes: ContextVar[_Wishes | None] = ContextVar("wishes", default=None)


@contextmanager
def compiling(on_compile: Callable[[], object], *, may_interpret: bool = False) -> Iterator[None]:
    """Calls `on_compile` before the first kernel is compiled, on the thread that needs it."""
    token = _wishes.set(_Wishes(on_compile, may_interpret))
    try:
        yield
    finally:
        _wishes.reset(token)


def may_interpret() -> bool:
    """Whether the work at hand is small enough for kernels to run as Python."""
    wishes = _wishes.get()
    return wishes is not None and wishes.may_interpret


class _Listener(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        if wishes := _wishes.get():
            wishes.announce()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Listener())
# A solve that was stopped can leave a thread compiling, and LLVM must not be torn down under it.
atexit.register(global_compiler_lock.acquire)
