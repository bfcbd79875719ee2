"""A command's files, with `-` for standard input and output."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from minsum.cli.exits import CommandError, Exit

STANDARD = Path("-")


def read_input(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == STANDARD else file.read_bytes()
    except OSError as error:
        raise CommandError(Exit.FILE_REFUSED, f"cannot read {file}: {error.strerror}") from None


def write_standard(content: bytes) -> None:
    try:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    except BrokenPipeError:  # a reader like `head` has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def print_lines(lines: Iterable[str]) -> None:
    """Prints to standard output, whatever its encoding can show."""
    text = "".join(f"{line}\n" for line in lines)
    write_standard(text.encode(sys.stdout.encoding, "backslashreplace"))
