"""A schedule as a pandas data frame."""

from decimal import Decimal
from typing import TYPE_CHECKING

from minsum.formats.writers.plan_columns import Cell, columns_of
from minsum.results.timetable import Timetable

if TYPE_CHECKING:
    import pandas


def frame_of(timetable: Timetable) -> "pandas.DataFrame":
    """The rows and columns of the workbook's first sheet."""
    try:
        import pandas
    except ImportError as error:
        message = "`to_frame` needs pandas, which minsum does not install: pip install pandas"
        raise ImportError(message, name="pandas") from error

    cells = {
        column.title: [_value(column.cell(entry)) for entry in timetable.in_order]
        for column in columns_of(timetable)
    }
    return pandas.DataFrame(cells)


def _value(cell: Cell) -> object:
    if not isinstance(cell, Decimal):
        return cell
    return int(cell) if cell == int(cell) else float(cell)
