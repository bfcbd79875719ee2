"""What kind of values a column has."""

from collections.abc import Callable
from datetime import time
from functools import cache

from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import is_nothing
from minsum.formats.tables.names import is_no_date, is_nobody, look, split_list
from minsum.formats.text.dates import looks_like_moment, parse_moment
from minsum.formats.text.durations import UNIT_WORDS, parse_length
from minsum.formats.text.numbers import is_number

MARKS = frozenset("x✓✔✅√●•") | {"✔️"}
YES = MARKS | {"y", "yes", "true", "ja", "oui", "si", "sí", "sim", "wahr"}
NO = frozenset({"n", "no", "false", "nein", "non", "não", "falsch"})
_SAMPLE = 200


class Contents:
    """Answers questions about a table's columns, mostly from a sample of their values."""

    def __init__(self, table: Table) -> None:
        self._rows = [row for row in table.rows if row.cells != table.header]
        if self._rows and not table.record and has_only_units(self._rows[0]):
            del self._rows[0]
        self.sample = cache(self._sample)
        self.repeats = cache(self._repeats)

    def all(self, column: int, test: Callable[[str], object]) -> bool:
        """Whether the column has values, and all of its sample pass the test."""
        return bool(self.sample(column)) and all(map(test, self.sample(column)))

    def most(self, column: int, test: Callable[[str], object]) -> bool:
        """Whether the column has values, and at least half of its sample pass the test."""
        sample = self.sample(column)
        return bool(sample) and 2 * sum(bool(test(cell)) for cell in sample) >= len(sample)

    def is_full(self, column: int) -> bool:
        """Whether every row has a value in the column."""
        return all(row.cell(column) for row in self._rows)

    def tells_rows_apart(self, column: int) -> bool:
        """Whether every row has a value of its own in the column."""
        return self.is_full(column) and not self.repeats(column)

    def _sample(self, column: int) -> list[str]:
        """The column's first values, without those that stand for none."""
        found: list[str] = []
        for row in self._rows:
            cell = row.cell(column)
            if cell and not is_nobody(cell):
                found.append(cell)
                if len(found) == _SAMPLE:
                    break
        return found

    def _repeats(self, column: int) -> bool:
        cells = [look(cell) for row in self._rows if (cell := row.cell(column))]
        return len(set(cells)) < len(cells)


def is_tick(cell: str) -> bool:
    """Whether the cell says yes or no, with a word or a mark."""
    return cell.casefold() in YES or cell.casefold() in NO


def is_set(cell: str) -> bool:
    """Whether the cell says yes, with a word, a mark or 1."""
    return cell in ("1", "1.0") or cell.casefold() in YES


def is_unset(cell: str) -> bool:
    """Whether the cell says no, with a word or 0."""
    return cell in ("0", "0.0") or cell.casefold() in NO


def is_bit(cell: str) -> bool:
    """Whether the cell is a tick, 0 or 1."""
    return is_set(cell) or is_unset(cell)


def is_amount(cell: str) -> bool:
    """Whether the cell is a number, a percentage or a tick."""
    return is_number(cell.removesuffix("%").rstrip()) or is_tick(cell)


def is_length(cell: str) -> bool:
    """Whether the cell is a number, or has the form of a length of time."""
    try:
        return is_number(cell) or parse_length(cell, DecimalMark.POINT) is not None
    except ValueError:
        return True


def is_time(cell: str) -> bool:
    """Whether the cell is a length, a date or a time of day, or says that it has none."""
    return is_length(cell) or looks_like_moment(cell) or is_no_date(cell)


def is_date(cell: str) -> bool:
    """Whether the cell is a date, with or without a time of day."""
    return looks_like_moment(cell) and not is_time_of_day(cell)


def is_time_of_day(cell: str) -> bool:
    """Whether the cell is a time of day without a date."""
    try:
        return isinstance(parse_moment(cell, None), time)
    except ValueError:
        return False


def lengths_listed(cell: str) -> list[str]:
    """The lengths in a cell like "[3 4]" or "3; 4", or none if it is no such list."""
    if ";" not in cell and not cell.startswith(("[", "{", "(")):
        return []
    items = cell.split(";") if ";" in cell else split_list(cell)
    items = [item.strip(" []{}()") for item in items]
    return items if all(map(is_length, items)) else []


def is_unit(cell: str) -> bool:
    """Whether the cell is a unit of time, such as "min" or "(h)"."""
    return cell.strip("()[]. ").casefold() in UNIT_WORDS


def has_only_units(row: Row) -> bool:
    """Whether a row has nothing but units of time and dashes, and begins with no name."""
    return is_nothing(row.cell(0)) and all(is_unit(cell) or is_nothing(cell) for cell in row.cells)
