"""Starting, waking and stopping the service's background threads."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager


@contextmanager
def running(
    work: Iterable[Callable[[], None]], stopping: threading.Event, patience: float
) -> Iterator[None]:
    """Runs each function on a thread. On leaving, sets `stopping` and waits `patience` seconds."""
    threads = [threading.Thread(target=target, daemon=True) for target in work]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stopping.set()
        deadline = time.monotonic() + patience
        for thread in threads:
            thread.join(max(0.0, deadline - time.monotonic()))


class Arrivals:
    """Counts new work. Read `count`, look for work, then wait: none is missed in between."""

    def __init__(self) -> None:
        self.count = 0
        self._changed = threading.Condition()

    def add(self) -> None:
        with self._changed:
            self.count += 1
            self._changed.notify()

    def wait_beyond(self, count: int, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.count != count, seconds)
