"""`minsum preview`: shows how a file would be read."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from minsum.cli.reading_flags import as_flags, with_reading_flags
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.printable import printable, shortened

if TYPE_CHECKING:
    from minsum.formats.reading.preview import Preview

_WIDTH = 40


@with_reading_flags
def preview(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="- for standard input.")],
    json: Annotated[bool, typer.Option("--json", help="As the API answers.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show how a file would be read: its columns, job count, warnings and errors.

    Exit codes: 0 it can be solved, 2 wrong options, 3 it would be refused.
    """
    from minsum.cli.exits import CommandError, Exit, blaming_options
    from minsum.cli.streams import print_lines, read_input, write_standard
    from minsum.formats.instances.dry_run import preview_file
    from minsum.library.settings import LimitSettings, load_settings

    try:
        with blaming_options():
            limits = load_settings(LimitSettings).file_limits
        data = read_input(file)
    except CommandError as error:
        for line in error.lines:
            typer.echo(printable(f"minsum: {line}"), err=True)
        raise typer.Exit(error.code) from None
    found = preview_file(data, reading, limits)
    if json:
        write_standard(f"{found.model_dump_json()}\n".encode())
    else:
        print_lines(map(printable, _lines(found)))
    raise typer.Exit(Exit.FILE_REFUSED if found.errors else 0)


def _lines(found: "Preview") -> Iterator[str]:
    yield f"Format  {found.format or 'unknown'}"
    if found.sheets:
        names = (f"{name} (jobs)" if name == found.sheet else name for name in found.sheets)
        yield f"Sheets  {', '.join(names)}"
    yield f"Jobs    {'refused' if found.job_count is None else f'{found.job_count:,}'}"
    if found.columns:
        yield ""
        rows = [("", "Title", "Read as", "Examples")]
        for column in found.columns:
            examples = " | ".join(shortened(example, _WIDTH) for example in column.examples)
            title = shortened(column.title, _WIDTH)
            rows.append((column.letter, title, column.read_as or "label", examples))
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        for row in rows:
            yield "  ".join(map(str.ljust, row, widths)).rstrip()
    if found.warnings or found.errors:
        yield ""
    yield from (f"warning: {as_flags(warning)}" for warning in found.warnings)
    yield from (f"error: {as_flags(error.detail)}" for error in found.errors)
