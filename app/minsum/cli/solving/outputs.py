"""Where results go. The places are checked before the solve, so that no work is lost."""

import os
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from minsum.cli.exits import CommandError, Exit
from minsum.cli.streams import STANDARD, write_standard
from minsum.documents.faults import InvalidInputError
from minsum.formats.writers.options import TABLES, OutputFormat, OutputOptions
from minsum.library.plan import Plan


@dataclass(frozen=True)
class Output:
    path: Path
    format: OutputFormat


def write_outputs(
    outputs: list[Output], plan: Plan, options: OutputOptions
) -> tuple[list[Path], list[str]]:
    """The files that were written, and why others were not. One failure stops no other output."""
    written = []
    failures = []
    for output in outputs:
        try:
            content = plan.to_bytes(output.format, **asdict(options))
            if output.path == STANDARD:
                write_standard(content)
            else:
                output.path.write_bytes(content)
                written.append(output.path)
        except OSError as error:
            failures.append(f"cannot write {output.path}: {error.strerror}")
        except InvalidInputError as error:
            failures.append(f"cannot write {output.path}: {error}")
    return written, failures


def planned_outputs(
    paths: list[Path], format: OutputFormat | None, inputs: list[Path]
) -> list[Output]:
    """The outputs that the flags ask for. Raises `CommandError` if one cannot be written."""
    if not paths and (format or not sys.stdout.isatty()):
        paths = [STANDARD]
    for path in paths:
        cause = _obstacle(path, inputs)
        if cause:
            raise CommandError(Exit.WRONG_OPTIONS, f"cannot write {path}: {cause}")
    if STANDARD in paths and format is OutputFormat.XLSX and sys.stdout.isatty():
        raise CommandError(
            Exit.WRONG_OPTIONS, "a workbook is not for a terminal; give -o FILE.xlsx"
        )
    return [Output(path, _format_of(path, format)) for path in paths]


def _format_of(path: Path, given: OutputFormat | None) -> OutputFormat:
    extension = path.suffix.lower()[1:]
    if given and given in TABLES and extension == OutputFormat.CSV:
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
    """Why the path cannot be written, if it cannot."""
    if path == STANDARD:
        return None
    if not os.path.isdir(path.parent):
        return "its directory does not exist"
    if os.path.isdir(path):
        return "it is a directory"
    exists = os.path.exists(path)
    if exists and any(os.path.exists(other) and path.samefile(other) for other in inputs):
        return "it is also an input"
    if not os.access(path if exists else path.parent, os.W_OK):
        return "permission denied"
    return None
