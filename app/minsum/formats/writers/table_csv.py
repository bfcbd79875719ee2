"""A table for people as CSV."""

from collections.abc import Sequence

from minsum.formats.writers.csv_text import encoded, later_cell, text_cell
from minsum.formats.writers.plan_columns import Cell, cell_text
from minsum.formats.writers.sheets import Sheet


def table_csv(sheet: Sheet) -> bytes:
    """The table as a CSV file."""
    return encoded(_line(sheet.titles) + "".join(map(_line, sheet.rows)))


def _line(row: Sequence[Cell]) -> str:
    first, *cells = row
    later = (
        later_cell(cell) if cell and isinstance(cell, str) else cell_text(cell) for cell in cells
    )
    return f"{text_cell(cell_text(first))},{','.join(later)}\r\n"
