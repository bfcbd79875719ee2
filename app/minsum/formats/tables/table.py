"""A header with rows of text under it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from minsum.formats.reading import Place, Reading, column_letters, past_limit, quoted
from minsum.formats.text.numbers import Number, marks_shown, parse_number
from minsum.instance.file_options import DecimalMark

MAX_COLUMNS = 16_384  # as in a spreadsheet
_PADDING = " \t\n\x00\xa0\u200b\u202f\u3000\ufeff"
_NOTHING = {"", "-", "--", "\u2013", "\u2014", "n/a", "none", "null", "nan"}


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: Sequence[str]

    def cell(self, column: int) -> str:
        try:
            return self.cells[column]
        except IndexError:
            return ""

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
    header_row: int | None = None  # 0 for a grid without titles
    sheet: str | None = None  # only for a sheet beside that of the jobs
    record: str | None = None  # what a row is called in a file that is no grid, like "node"
    usual_mark: DecimalMark | None = None  # the decimal mark where no number shows it

    def row_name(self, row: Row) -> str:
        return f"{self.record or 'row'} {row.number}"

    def column_name(self, column: int) -> str:
        title = quoted(self.header[column]) if column < len(self.header) else "''"
        if self.record:
            return f"attribute {title}"
        return f"column {column_letters(column)}" + (f" ({title})" if title != "''" else "")

    def column_key(self, column: int) -> str:
        """What names it in the option `column`."""
        title = self.header[column]
        is_clear = self._title_counts[title] == 1 and 0 < len(title) <= 60 and title.isprintable()
        return str(title) if is_clear else f"#{column_letters(column)}"

    def place(self, row: Row | None, column: int | None) -> Place:
        parts = (
            self.sheet and f"sheet {quoted(self.sheet)}",
            row and self.row_name(row),
            column is not None and self.column_name(column),
        )
        words = ", ".join(part for part in parts if part)
        return Place(words, row.number if row else self.header_row or None, column, self.sheet)

    @cached_property
    def _title_counts(self) -> Counter[str]:
        return Counter(self.header)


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
        try:
            return parse_number(text, self.mark_for(text))
        except ValueError as error:
            self._reading.refuse(str(error), self._table.place(row, column))
            return None

    def mark_for(self, text: str) -> DecimalMark | None:
        # In a comma-separated file, 1.250 is a fraction but "1,250" could be either.
        usual = None if "," in text else self._usual
        return self._reading.options.decimal or self._shown or usual


def is_nothing(text: str) -> bool:
    return len(text) < 5 and text.casefold() in _NOTHING


def trimmed(text: str) -> str:
    return text.strip(_PADDING)


def admit_cells(count: int, reading: Reading) -> None:
    if count > reading.limits.max_cells:
        raise past_limit(reading.limits.max_cells, "cells")


def admit_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise past_limit(MAX_COLUMNS, "columns")
