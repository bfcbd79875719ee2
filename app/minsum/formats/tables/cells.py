"""The cells of a table: their kinds, their numbers, and how many there may be."""

import re

from minsum.formats.reading.errors import past_limit
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.text.numbers import (
    Number,
    StoredNumber,
    marks_shown,
    parse_number,
    plain_number,
)

MAX_COLUMNS = 16_384  # as in a spreadsheet
_PADDING = " \t\n\x00\xa0\u200b\u202f\u3000\ufeff"
_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:EUR|USD|GBP|CHF)\b")
_NOTHING = {"", "-", "--", "\u2013", "\u2014", "n/a", "none", "null", "nan"}


class Faulty(str):
    """A cell in which a spreadsheet has an error instead of a value."""


class Items(str):
    """A cell that the file held as a list, so that it needs no splitting."""

    items: list[str]

    @classmethod
    def of(cls, items: list[str]) -> "Items":
        """The cell that holds these items."""
        cell = cls("; ".join(items))
        cell.items = items
        return cell


class NumberReader:
    """Reads a table's numbers with the decimal mark that its other numbers show."""

    def __init__(self, table: Table, columns: list[int], reading: Reading) -> None:
        self._table = table
        self._reading = reading
        shown = marks_shown(row.cell(column) for column in columns for row in table.rows)
        self._shown = shown.copy().pop() if len(shown) == 1 else None
        self._usual = None if shown else table.usual_mark

    def read(self, row: Row, column: int) -> Number | None:
        """The number in a cell. None if it is empty, or faulty, which is noted."""
        text = row.cell(column)
        if not text:
            return None
        try:
            return parse_number(text, self.mark_for(text))
        except ValueError as error:
            self._reading.refuse(str(error), self._table.place(row, column))
            return None

    def cost(self, row: Row, column: int, text: str | None = None) -> float | None:
        """The sum of money in a cell, or in `text` from it. None if it is empty or faulty."""
        if text is None:
            text = row.cell(column)
        if not isinstance(text, StoredNumber):
            text = _CURRENCY.sub("", text).strip()
        if is_nothing(text) or isinstance(row.cell(column), Faulty):
            return None
        try:
            return plain_number(parse_number(text, self.mark_for(text)))
        except ValueError as error:
            self._reading.refuse(str(error), self._table.place(row, column))
            return None

    def mark_for(self, text: str) -> DecimalMark | None:
        """The decimal mark to read this text with, if anything says which."""
        # In a comma-separated file, 1.250 is a fraction but "1,250" could be either.
        usual = None if "," in text else self._usual
        return self._reading.options.decimal or self._shown or usual


def is_nothing(text: str) -> bool:
    """Whether a cell is empty or says so, as "-" and "n/a" do."""
    return len(text) < 5 and text.casefold() in _NOTHING


def trimmed(text: str) -> str:
    """The text without the spaces and invisible characters around it."""
    return text.strip(_PADDING)


def admit_cells(count: int, reading: Reading) -> None:
    """Refuses a table with more cells than the limit allows."""
    if count > reading.limits.max_cells:
        raise past_limit(reading.limits.max_cells, "cells")


def admit_columns(count: int) -> None:
    """Refuses a table with more columns than a spreadsheet has."""
    if count > MAX_COLUMNS:
        raise past_limit(MAX_COLUMNS, "columns")
