"""Where results go. The places are checked before the solve, so that no work is lost."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from minsum.cli.solving.solver import CommandError, Exit
from minsum.formats.writers.options import OutputFormat

STANDARD = Path("-")


@dataclass(frozen=True)
class Output:
    path: Path
    format: OutputFormat

    def write(self, content: bytes) -> None:
        try:
            if self.path == STANDARD:
                write_standard(content)
            else:
                self.path.write_bytes(content)
        except OSError as error:
            raise CommandError(Exit.FAILED, f"cannot write {self.path}: {error.strerror}") from None


def write_standard(content: bytes) -> None:
    try:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    except BrokenPipeError:  # a reader like `head` has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def planned_outputs(
    paths: list[Path], format: OutputFormat | None, inputs: list[Path]
) -> list[Output]:
    if not paths and (format or not sys.stdout.isatty()):
        paths = [STANDARD]
    for path in paths:
        if path != STANDARD and (cause := _obstacle(path, inputs)):
            raise CommandError(Exit.WRONG_OPTIONS, f"cannot write {path}: {cause}")
    if STANDARD in paths and format is OutputFormat.XLSX and sys.stdout.isatty():
        raise CommandError(
            Exit.WRONG_OPTIONS, "a workbook is not for a terminal; give -o FILE.xlsx"
        )
    return [Output(path, _format_of(path, format)) for path in paths]


def _format_of(path: Path, given: OutputFormat | None) -> OutputFormat:
    extension = path.suffix.lower()[1:]
    if given is OutputFormat.TABLE and extension == OutputFormat.CSV:
        return given
    if extension in tuple(OutputFormat):
        return OutputFormat(extension)
    if given or path == STANDARD:
        return given or OutputFormat.JSON
    raise CommandError(
        Exit.WRONG_OPTIONS,
        f"{path} should end in .json, .csv or .svg, or in .xlsx or .ics; or give --output-format",
    )


def _obstacle(path: Path, inputs: list[Path]) -> str | None:
    if not os.path.isdir(path.parent):
        return "its directory does not exist"
    if os.path.isdir(path):
        return "it is a directory"
    exists = os.path.exists(path)
    if exists and any(os.path.exists(other) and path.samefile(other) for other in inputs):
        return "it is also an input"
    return None if os.access(path if exists else path.parent, os.W_OK) else "permission denied"
