"""A schedule as CSV for people, with a row for each job in order of start."""

from collections.abc import Iterable

from minsum.formats.writers.csv_text import encoded, later_cell, text_cell
from minsum.formats.writers.plan_columns import Cell, cell_text, columns_of
from minsum.results.timetable import Timetable


def table_csv(timetable: Timetable) -> bytes:
    """The table of `columns_of`, as a CSV file."""
    columns = columns_of(timetable)[1:]
    lines = [_line("id", (column.title for column in columns))]
    for entry in timetable.rows:
        lines.append(_line(entry.id, (column.cell(entry) for column in columns)))
    return encoded("".join(lines))


def _line(id: str, cells: Iterable[Cell]) -> str:
    later = (
        later_cell(cell) if cell and isinstance(cell, str) else cell_text(cell) for cell in cells
    )
    return f"{text_cell(id)},{','.join(later)}\r\n"
