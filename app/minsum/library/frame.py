"""A schedule as a pandas data frame."""

from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from minsum.formats.writers.plan_columns import Cell, columns_of
from minsum.formats.writers.sheets import Sheet
from minsum.results.timetable import Entry, Timetable

if TYPE_CHECKING:
    import pandas

# In steps. A table for people rounds these, but a program may reckon with them.
_LENGTHS: dict[str, Callable[[Entry], int | None]] = {
    "duration": lambda entry: None if entry.is_skipped else entry.duration,
    "lateness": lambda entry: None if entry.due is None or entry.is_skipped else entry.lateness,
    "missed_by": lambda entry: entry.missed,
}


def frame_of(timetable: Timetable) -> "pandas.DataFrame":
    """The rows and columns of the workbook's first sheet."""
    scale = timetable.indexed.facts.time_scale
    entries = timetable.rows
    cells: dict[str, list[object]] = {}
    for title, cell in columns_of(timetable):
        if title in _LENGTHS:
            cells[title] = [_in_units(_LENGTHS[title](entry), scale) for entry in entries]
        else:
            cells[title] = [_value(cell(entry)) for entry in entries]
    return _frame(cells)


def frame_of_sheet(sheet: Sheet) -> "pandas.DataFrame":
    """The table as it is shown to people."""
    rows = [[_value(cell) for cell in row] for row in sheet.rows]
    return _frame(rows, sheet.titles)


def _frame(cells: Any, titles: list[str] | None = None) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError as error:
        message = "`to_frame` needs pandas: pip install pandas"
        raise ImportError(message, name="pandas") from error
    return pandas.DataFrame(cells, columns=titles)


def _in_units(steps: int | None, scale: int) -> float | None:
    return steps if steps is None or scale == 1 else steps / scale


def _value(cell: Cell) -> object:
    if not isinstance(cell, Decimal):
        return cell
    return int(cell) if cell == int(cell) else float(cell)
