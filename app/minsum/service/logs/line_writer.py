"""Writes lines on a thread of its own, so that a reader who stalls holds up nobody else."""

import os
import select
import threading
import time
from collections import deque
from collections.abc import Callable

_MAX_WAITING_BYTES = 4 << 20
_STALL_SECONDS = 2.0  # a reader who takes nothing for this long is not waited for


class LineWriter:
    """Keeps lines until they can be written. It counts and drops those that do not fit or fail."""

    def __init__(self) -> None:
        self.dropped = 0
        self._lines: deque[bytes] = deque()
        self._waiting_bytes = 0  # also of the lines that are being written
        self._changed = threading.Condition()

    def start(self, descriptor: int, report_dropped: Callable[[int], object]) -> None:
        """Begins to write. After a gap, `report_dropped` is told how many lines it had."""
        arguments = (descriptor, report_dropped)
        threading.Thread(target=self._keep_writing, args=arguments, name="log", daemon=True).start()

    def write(self, line: str) -> None:
        """Takes a line with its line break, and returns at once."""
        data = line.encode(errors="backslashreplace")
        with self._changed:
            if self._waiting_bytes + len(data) > _MAX_WAITING_BYTES:
                self.dropped += 1
                return
            self._lines.append(data)
            self._waiting_bytes += len(data)
            self._changed.notify_all()

    def flush(self) -> None:
        """Does not wait: loggers call it after each line."""

    def drain(self, seconds: float) -> None:
        """Waits until all lines are written, the reader has stalled, or the time is up."""
        deadline = time.monotonic() + seconds
        with self._changed:
            while self._waiting_bytes:
                left = deadline - time.monotonic()
                if left <= 0 or not self._changed.wait(min(left, _STALL_SECONDS)):
                    return

    def _keep_writing(self, descriptor: int, report_dropped: Callable[[int], object]) -> None:
        reported = 0
        while True:
            lines = self._next_lines()
            data = b"".join(lines)
            is_written = _write_all(descriptor, data)
            dropped = self.dropped
            if is_written and dropped > reported and not self._lines:
                report_dropped(dropped - reported)
                reported = dropped
            with self._changed:
                if not is_written:
                    self.dropped += len(lines)
                self._waiting_bytes -= len(data)
                self._changed.notify_all()

    def _next_lines(self) -> list[bytes]:
        """As many as a pipe takes in one piece, so that other processes' lines cut none in two."""
        with self._changed:
            self._changed.wait_for(lambda: self._lines)
            lines = [self._lines.popleft()]
            size = len(lines[0])
            while self._lines and size + len(self._lines[0]) <= select.PIPE_BUF:
                lines.append(self._lines.popleft())
                size += len(lines[-1])
            return lines


def _write_all(descriptor: int, data: bytes) -> bool:
    """False if it fails, as on a full disk or a closed pipe."""
    while data:
        try:
            data = data[os.write(descriptor, data) :]
        except BlockingIOError:  # whoever started this process made the pipe non-blocking
            select.select([], [descriptor], [])
        except OSError:
            return False
    return True
