"""What one solver made of one instance."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import psutil


@dataclass
class Outcome:
    course: list[tuple[float, float]] = field(default_factory=list)  # seconds, objective
    bound: float = 0.0
    seconds: float = 0.0
    upload_seconds: float = 0.0
    peak_bytes: int = 0
    ratio: float | None = None

    @property
    def objective(self) -> float:
        return min(objective for _, objective in self.course)

    @property
    def gap(self) -> float:
        return max(0.0, 1 - self.bound / self.objective) if self.objective else 0.0


@contextmanager
def watching_memory(
    outcome: Outcome, processes: Callable[[], list[psutil.Process]]
) -> Iterator[None]:
    """Notes the most memory that one of the processes holds meanwhile."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            with suppress(psutil.Error):
                held = [process.memory_info().rss for process in processes()]
                outcome.peak_bytes = max([outcome.peak_bytes, *held])

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
