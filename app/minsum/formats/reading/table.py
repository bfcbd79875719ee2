"""A header with rows of text under it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from minsum.formats.reading.errors import Place, column_letters, quoted
from minsum.formats.reading.options import DecimalMark

_BLANKS = " \t\xa0\u3000"


def indents_of(cells: Sequence[object]) -> dict[int, int]:
    """By column, how many blanks stand before a cell's text. A tab counts as four."""
    return {
        column: len(cell.removesuffix(cell.lstrip(_BLANKS)).expandtabs(4))
        for column, cell in enumerate(cells)
        if isinstance(cell, str) and cell[:1] in _BLANKS and cell.strip(_BLANKS)
    }


def first_filled(cells: Sequence[str]) -> int:
    """The first column that has a value, or 0 if none has."""
    return next((at for at, cell in enumerate(cells) if cell), 0)


class Row(NamedTuple):
    """A row of a table, with its cells as text."""

    number: int  # as a spreadsheet shows it
    cells: Sequence[str]
    indents: Mapping[int, int] = MappingProxyType({})  # by column, in spaces
    outline_level: int = 0  # how deep a workbook has grouped the row

    def cell(self, column: int) -> str:
        """The text in a column, which is empty past the end of the row."""
        try:
            return self.cells[column]
        except IndexError:
            return ""

    def text(self) -> str:
        """The row's cells, quoted for a message."""
        return quoted(", ".join(filter(None, self.cells)))


@dataclass(frozen=True, kw_only=True)
class Table:
    """The titles and rows of a CSV file, of a sheet, or of a list of objects."""

    header: Sequence[str]
    rows: list[Row]
    header_row: int | None = None  # 0 for a grid without titles
    above: Sequence[Row] = ()  # the rows over the header
    sheet: str | None = None  # only for a sheet beside that of the jobs
    record: str | None = None  # what a row is called in a file that is no grid, like "node"
    usual_mark: DecimalMark | None = None  # the decimal mark where no number shows it

    def row_name(self, row: Row) -> str:
        """What a message calls the row, such as "row 3" or "node 3"."""
        return f"{self.record or 'row'} {row.number}"

    def column_name(self, column: int) -> str:
        """What a message calls the column, such as "column B ('Due')"."""
        title = self.header[column] if column < len(self.header) else ""
        if self.record:
            return f"attribute {quoted(title)}"
        if title:
            return f"column {column_letters(column)} ({quoted(title)})"
        return f"column {column_letters(column)}"

    def column_key(self, column: int) -> str:
        """What the option `column` calls the column: its title, or else its letter."""
        title = self.header[column]
        is_clear = self._title_counts[title] == 1 and 0 < len(title) <= 60 and title.isprintable()
        return str(title) if is_clear else f"#{column_letters(column)}"

    def place(self, row: Row | None, column: int | None) -> Place:
        """The place of a cell, or of a whole row or column."""
        parts = (
            self.sheet and f"sheet {quoted(self.sheet)}",
            row and self.row_name(row),
            column is not None and self.column_name(column),
        )
        words = ", ".join(part for part in parts if part)
        return Place(words, row.number if row else self.header_row or None, column, self.sheet)

    def widened(self, titles: Sequence[str], cells: Mapping[int, Sequence[str]]) -> "Table":
        """The table with further columns. `cells` has their values, by the number of the row."""
        width = len(self.header)
        rows = [
            row._replace(cells=[*map(row.cell, range(width)), *cells.get(row.number, ())])
            for row in self.rows
        ]
        return replace(self, header=[*self.header, *titles], rows=rows)

    @cached_property
    def _title_counts(self) -> Counter[str]:
        return Counter(self.header)
