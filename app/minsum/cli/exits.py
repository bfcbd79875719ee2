"""How a command ends: its exit codes, and the error that carries one."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path

from minsum.documents.faults import InvalidInputError

_FLAGS_OF_FIELDS = {"time_limit_seconds": "time-limit", "url": "server", "key": "api-key"}


class Exit(IntEnum):
    SOLVED = 0
    FAILED = 1
    WRONG_OPTIONS = 2
    FILE_REFUSED = 3
    NO_SERVICE = 4
    IMPOSSIBLE = 5
    NOT_FOUND = 6
    INTERRUPTED = 130


class CommandError(Exception):
    """Ends the command with this code, after printing these lines."""

    def __init__(self, code: Exit, *lines: str) -> None:
        super().__init__(*lines)
        self.code = code
        self.lines = lines


@contextmanager
def blaming_options() -> Iterator[None]:
    """Reports refused input as wrong options, each under the name of its flag."""
    try:
        yield
    except InvalidInputError as error:
        lines = []
        for fault in error.faults:
            field = fault.pointer.rpartition("/")[2]
            flag = _FLAGS_OF_FIELDS.get(field, field.replace("_", "-"))
            lines.append(f"--{flag}: {fault.detail}" if flag else fault.detail)
        raise CommandError(Exit.WRONG_OPTIONS, *lines) from None


@contextmanager
def blaming_file(file: Path) -> Iterator[None]:
    """Reports refused input as faults of this file."""
    try:
        yield
    except InvalidInputError as error:
        lines = (f"{file}: {fault.detail}" for fault in error.faults)
        raise CommandError(Exit.FILE_REFUSED, *lines) from None
