"""The solver's clock. It stands still while a kernel is being compiled or loaded.

So kernels can be compiled just when a problem needs them, and a time limit still buys the same.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Clock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0  # that are going on
        self._paused_at = 0.0
        self._lost = 0.0

    def now(self) -> float:
        """In seconds, from any origin."""
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._lost

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stops the clock for all threads, since compiling holds them all up."""
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if not self._pauses:
                    self._lost += time.monotonic() - self._paused_at


clock = _Clock()
