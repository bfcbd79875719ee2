"""Bytes that wait on disk until their turn comes."""

from contextlib import suppress
from tempfile import SpooledTemporaryFile

_IN_MEMORY = 1 << 20


class Spool:
    """A request's body: in memory while it is small, and else in a temporary file."""

    def __init__(self) -> None:
        self.size = 0
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115

    def __len__(self) -> int:
        return self.size

    def write(self, chunk: bytes) -> None:
        self.size += self._file.write(chunk)
        self._file.flush()

    def read(self) -> bytes:
        self._file.seek(0)
        return self._file.read()

    def close(self) -> None:
        with suppress(OSError):  # it would try again to write what did not fit
            self._file.close()
