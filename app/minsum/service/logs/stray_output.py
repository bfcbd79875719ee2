"""Catches what goes to standard error past the log: from native code, and from child processes."""

import faulthandler
import os
import select
import threading
from collections.abc import Callable
from contextlib import suppress

_STANDARD_ERROR = 2
_PIPE_BYTES = 1 << 16


class StrayOutput:
    """Creating this puts a pipe that is always read in the place of standard error.

    Child processes inherit it. `original` is the descriptor of the real standard error.
    """

    def __init__(self, take_line: Callable[[str], object]) -> None:
        self._take_line = take_line
        self._unfinished_line = b""
        self._reading = threading.Lock()
        self.original = _copy_of_standard_error()
        if faulthandler.is_enabled():  # after a crash nobody is left to read the pipe
            faulthandler.enable(self.original)
        self._pipe, write_end = os.pipe()
        os.set_blocking(self._pipe, False)
        os.dup2(write_end, _STANDARD_ERROR)
        os.close(write_end)

    def start(self) -> None:
        threading.Thread(target=self._keep_collecting, name="stray output", daemon=True).start()

    def collect(self) -> None:
        """Passes on the lines that are in the pipe now."""
        with self._reading, suppress(BlockingIOError):
            lines = (self._unfinished_line + os.read(self._pipe, _PIPE_BYTES)).split(b"\n")
            self._unfinished_line = lines.pop()
            if len(self._unfinished_line) > _PIPE_BYTES:
                lines.append(self._unfinished_line)
                self._unfinished_line = b""
            for line in lines:
                if line.strip():
                    self._take_line(line.decode(errors="backslashreplace"))

    def _keep_collecting(self) -> None:
        while True:
            select.select([self._pipe], [], [])
            self.collect()


def _copy_of_standard_error() -> int:
    try:
        return os.dup(_STANDARD_ERROR)
    except OSError:  # it is closed, and the pipe must not be given its number
        os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_ERROR)
        return os.dup(_STANDARD_ERROR)
