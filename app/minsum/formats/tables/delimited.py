"""CSV and its kin, with whichever separator shows a header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import DecimalMark, ReadOptions
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table, indents_of
from minsum.formats.tables.cells import trimmed
from minsum.formats.tables.header_row import HEADER_SEARCH_ROWS, best_header, table_of, titles_given
from minsum.formats.tables.vocabulary import Vocabulary

_SEPARATORS = ",;\t| "
_EXCEL_HINT = re.compile(r'"?sep=([,;\t| ])"?[ ,;]*(?=\n)', re.IGNORECASE)
_END = "\uffff"  # a last line that only an unclosed quote swallows
_HEAD_LENGTH = 200_000


class Head(NamedTuple):
    """The start of a text, split at its likeliest separator."""

    separator: str
    titles: Sequence[str]  # none if no row has known ones
    rows: list[Row]


def read_delimited(text: str, vocabulary: Vocabulary, reading: Reading) -> Table:
    """The table in a text, whose header has titles that `vocabulary` knows."""
    separator = head_of(text, vocabulary, reading.options).separator
    mark = DecimalMark.POINT if separator == "," else None
    table = table_of(split_rows(text, separator), vocabulary, reading, mark)
    _keep_indents(table, text, separator)
    _check_widths(table, separator, reading)
    _check_quotes(table, separator, reading)
    return table


def _keep_indents(table: Table, text: str, separator: str) -> None:
    """Splits the text once more for the blanks before its cells, which may show an outline."""
    indent = "[ \xa0\u3000]{2}" if separator == "\t" else "(?:\t|[ \xa0\u3000]{2})"
    if separator == " " or not re.search(f'[\n"{separator}]{indent}', text):
        return
    indices = {row.number: index for index, row in enumerate(table.rows)}
    with suppress(csv.Error):
        for number, cells in enumerate(csv.reader(_lines(text, separator), delimiter=separator), 1):
            index = indices.get(number)
            if index is not None and len(cells) == len(table.rows[index].cells):
                table.rows[index] = table.rows[index]._replace(indents=indents_of(cells))


def _check_widths(table: Table, separator: str, reading: Reading) -> None:
    """A separator too many or too few shifts every value after it."""
    widths = Counter(len(row.cells) for row in table.rows)
    usual = max(widths, key=lambda width: (widths[width], width == len(table.header)), default=0)
    for row in table.rows:
        if separator == " " and len(row.cells) != len(table.header):
            reading.refuse(
                f"with spaces between the columns, every row needs all {len(table.header)} "
                "values; separate them with commas or tabs",
                table.place(row, None),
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


def head_of(text: str, vocabulary: Vocabulary, options: ReadOptions) -> Head:
    """Finds the separator that shows the most known titles, or else the most even rows."""
    hint = _EXCEL_HINT.match(text)
    separators = hint[1] if hint else _SEPARATORS
    given = titles_given(options)
    scored = [_scored_head(text, separator, vocabulary, given) for separator in separators]
    _, best = max(scored, key=lambda pair: pair[0])
    return best


def _scored_head(
    text: str, separator: str, vocabulary: Vocabulary, given: set[str]
) -> tuple[tuple[int, bool, int], Head]:
    """The head at one separator, after its score.

    That counts first the known titles, then whether a separator other than a space makes columns,
    and last the rows of one width.
    """
    rows = _leading_rows(text[:_HEAD_LENGTH], separator)
    known, index = best_header(rows, vocabulary, given)
    is_space = separator == " "
    if known:
        titles = rows[index].cells
        # Between spaces, a sentence would pass for a header if one known word were enough.
        has_separators = any(title != title.strip(",;|") for title in titles)
        if not is_space or (known > len(titles) // 2 and not has_separators):
            return (known, len(titles) > 1 and not is_space, 0), Head(separator, titles, rows)
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    even_rows = max(widths.values(), default=0)
    head = Head(separator, (), rows)
    if 2 * even_rows > len(rows):
        return (0, not is_space, even_rows), head
    return (0, False, 0), head


def _leading_rows(head: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(FileError):
        rows.extend(islice(split_rows(head, separator), HEADER_SEARCH_ROWS))
    return rows


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows of a text that are not empty, with their cells trimmed."""
    records = csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(records, 1):
            if cells and cells[-1].rstrip().endswith(_END):
                if len(cells) > 1 or cells[0].rstrip() != _END:
                    raise FileError(f"row {number}: a quote is opened and never closed")
                continue
            cells = [trimmed(cell) for cell in cells]
            if any(cells):
                yield Row(number, cells)
    except csv.Error:
        raise FileError(
            f"row {number + 1}: a cell is longer than {csv.field_size_limit():,} characters; "
            "is a quote left open?"
        ) from None


def _lines(text: str, separator: str) -> Iterator[str]:
    """The lines for the csv module to split, and then `_END`."""
    hint = _EXCEL_HINT.match(text)
    if hint:
        text = text[hint.end() :]
    if not text.endswith("\n"):
        text += "\n"
    lines = chain(io.StringIO(text), [_END])
    if separator == " ":
        return (line.strip(" \n") + "\n" for line in lines)
    return lines
