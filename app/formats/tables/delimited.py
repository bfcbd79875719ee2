"""CSV and its kin, with whichever separator shows a header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from app.formats.reading import FileError, Reading, quoted
from app.formats.tables.headers import Vocabulary
from app.formats.tables.table import HEADER_SEARCH_ROWS, Row, Table, best_header, table_of, trimmed
from app.schemas.file_options import DecimalMark

_SEPARATORS = ",;\t| "
_EXCEL_HINT = re.compile(r'"?sep=([,;\t| ])"?[ ,;]*(?=\n)', re.IGNORECASE)
_END = "\uffff"  # a last line that only an unclosed quote swallows
_HEAD_LENGTH = 200_000


def read_delimited(text: str, vocabulary: Vocabulary, reading: Reading) -> Table:
    if hint := _EXCEL_HINT.match(text):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = likeliest_header(text, vocabulary)[0]
    mark = DecimalMark.POINT if separator == "," else None
    table = table_of(_rows(text, separator), vocabulary, reading, mark)
    _check_widths(table, separator, reading)
    _check_quotes(table, separator, reading)
    return table


def _check_widths(table: Table, separator: str, reading: Reading) -> None:
    """A separator too many or too few shifts every value after it."""
    widths = Counter(len(row.cells) for row in table.rows)
    usual = max(widths, key=lambda width: (widths[width], width == len(table.header)), default=0)
    for row in table.rows:
        if separator == " " and len(row.cells) != len(table.header):
            reading.refuse(
                f"row {row.number}: with spaces between the columns, every row needs all "
                f"{len(table.header)} values; separate them with commas or tabs"
            )
        elif len(row.cells) not in (usual, len(table.header)):
            reading.warn(
                f"row {row.number} has {len(row.cells)} cells and the header {len(table.header)}; "
                "are its values in the right columns?",
                "rows of another width",
            )


def _check_quotes(table: Table, separator: str, reading: Reading) -> None:
    """Two stray quotes swallow the rows between them."""
    for row in table.rows:
        for column, cell in enumerate(row.cells):
            if "\n" in cell and cell.count(separator) >= len(table.header) - 1:
                reading.warn(
                    f"{table.place(row, column)}: quotes make one cell of several lines, "
                    f"{quoted(cell)}",
                    "cells of several lines",
                )


def likeliest_header(text: str, vocabulary: Vocabulary) -> tuple[str, set[str]]:
    """The separator that shows the most known columns, and their fields."""
    head = text[:_HEAD_LENGTH]
    best: tuple[str, set[str]] = ",", set()
    for separator in _SEPARATORS:
        rows = _leading_rows(head, separator)
        score, index = best_header(rows, vocabulary)
        # Between spaces, a sentence would pass for a header if one known word were enough.
        enough = len(rows[index].cells) // 2 + 1 if score and separator == " " else 1
        if score >= enough and score > len(best[1]):
            best = separator, vocabulary.fields(rows[index].cells)
    return best


def _leading_rows(head: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(FileError):
        rows.extend(islice(_rows(head, separator), HEADER_SEARCH_ROWS))
    return rows


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = chain(io.StringIO(text if text.endswith("\n") else text + "\n"), [_END])
    if separator == " ":
        lines = chain(line.strip(" \n") + "\n" for line in lines)
    number = 0
    try:
        for number, cells in enumerate(
            csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
        ):
            if cells and cells[-1].rstrip().endswith(_END):
                if len(cells) > 1 or cells[0].rstrip() != _END:
                    raise FileError(f"row {number}: a quote is opened and never closed")
            elif any(cells := [trimmed(cell) for cell in cells]):
                yield Row(number, cells)
    except csv.Error:
        raise FileError(
            f"row {number + 1}: a cell is longer than {csv.field_size_limit():,} characters; "
            "is a quote left open?"
        ) from None
