"""A header with rows of text under it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from app.formats.numbers import Number, marks_shown, parse_number
from app.formats.reading import FileError, Reading, past_limit, quoted
from app.formats.tables.headers import Vocabulary
from app.schemas.file_options import DecimalMark

HEADER_SEARCH_ROWS = 50
_PADDING = " \t\n\x00\xa0\u200b\u202f\u3000\ufeff"


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: Sequence[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self) -> str:
        return quoted(", ".join(filter(None, self.cells)))


class Faulty(str):
    """A cell in which a spreadsheet has an error instead of a value."""


class Items(str):
    """A cell that the file held as a list, so that it needs no splitting."""

    items: list[str]

    @classmethod
    def of(cls, items: list[str]) -> "Items":
        cell = cls("; ".join(items))
        cell.items = items
        return cell


@dataclass(frozen=True, kw_only=True)
class Table:
    header: Sequence[str]
    rows: list[Row]
    record: str | None = None  # what a row is called in a file that is no grid, like "node"
    usual_mark: DecimalMark | None = None  # the decimal mark where no number shows it

    def row_name(self, row: Row) -> str:
        return f"{self.record or 'row'} {row.number}"

    def column_name(self, column: int) -> str:
        title = quoted(self.header[column]) if column < len(self.header) else "''"
        if self.record:
            return f"attribute {title}"
        return f"column {column_letters(column)}" + (f" ({title})" if title != "''" else "")

    def place(self, row: Row, column: int) -> str:
        return f"{self.row_name(row)}, {self.column_name(column)}"


class NumberReader:
    """Reads a table's numbers with the decimal mark that its other numbers show."""

    def __init__(self, table: Table, columns: list[int], reading: Reading) -> None:
        self._table, self._reading = table, reading
        shown = marks_shown(row.cell(column) for column in columns for row in table.rows)
        self._shown = shown.copy().pop() if len(shown) == 1 else None
        self._usual = None if shown else table.usual_mark

    def read(self, row: Row, column: int) -> Number | None:
        """None for an empty cell, and for a fault, which is noted."""
        if not (text := row.cell(column)):
            return None
        # In a comma-separated file, 1.250 is a fraction but "1,250" could be either.
        usual = None if "," in text else self._usual
        try:
            return parse_number(text, self._reading.options.decimal or self._shown or usual)
        except ValueError as error:
            self._reading.refuse(f"{self._table.place(row, column)}: {error}")
            return None


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def trimmed(text: str) -> str:
    return text.strip(_PADDING)


def best_header(rows: Iterable[Row], vocabulary: Vocabulary) -> tuple[int, int]:
    """How many known columns the likeliest of the first rows names, and its index."""
    scores = [
        (len(vocabulary.fields(row.cells)), sum(map(bool, row.cells)) > 1)  # a title stands alone
        for row in islice(rows, HEADER_SEARCH_ROWS)
    ]
    return (max(scores)[0], scores.index(max(scores))) if scores else (0, 0)


def table_of(
    rows: Iterator[Row], vocabulary: Vocabulary, reading: Reading, mark: DecimalMark | None = None
) -> Table:
    """Finds the header among rows that are not empty."""
    head = list(islice(rows, HEADER_SEARCH_ROWS))
    score, index = best_header(head, vocabulary)
    if not score:
        first = f"; row {head[0].number} has {head[0].text()}" if head else ""
        raise FileError(f"found no header row with {vocabulary.needs}{first}")
    for row in head[:index]:
        reading.warn(
            f"row {row.number} is above the header and was skipped: {row.text()}", "titles"
        )
    body, cells = [], 0
    for row in chain(head[index + 1 :], rows):
        cells += len(row.cells)
        admit_cells(cells, reading)
        body.append(row)
        # Rows that are no jobs, such as totals, are dropped later: the exact count comes then.
        reading.admit(jobs=(len(body) - HEADER_SEARCH_ROWS) // vocabulary.rows_per_job)
    return Table(header=head[index].cells, rows=body, usual_mark=mark)


def admit_cells(count: int, reading: Reading) -> None:
    if count > reading.limits.max_cells:
        raise past_limit(reading.limits.max_cells, "cells")
