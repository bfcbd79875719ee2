"""How long a row works: its duration, for all its items, and its setup."""

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.quantities import Quantities
from minsum.formats.job_tables.time_cells import Role, Scaling, Time, TimeCells, Work
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import NumberReader, is_nothing
from minsum.formats.text.durations import UNIT_WORDS


class WorkReader:
    """Reads the durations in a table's cells."""

    def __init__(
        self, layout: Layout, cells: TimeCells, numbers: NumberReader, reading: Reading
    ) -> None:
        self._table = layout.table
        self._cells = cells
        self._reading = reading
        self._unit_column = layout.column(Field.TIME_UNIT)
        self._setups = layout.columns(Field.SETUP_TIME)
        self._quantities = None
        if layout.columns(Field.QUANTITY):
            self._quantities = Quantities(layout, numbers, reading)
        for column in set(self._setups) - layout.given:
            reading.warn(
                f"{self._table.column_name(column)} was added to each job's duration; if it is "
                f"part of that already, give {layout.option(column, Field.LABEL)}"
            )

    def duration(self, row: Row, column: int, text: str | None = None) -> Work:
        """The work that a cell gives, or `text` from it, with the row's setup."""
        scaled = None
        if self._quantities and row.cell(column):
            scaled = Scaling(self._quantities.of(row, column), self._quantities.is_rate(column))
        unit = self._unit(row)
        own = self._cells.read(row, column, Role.LENGTH, text=text, unit=unit, scaled=scaled)
        if own is None:
            return ()
        own.is_work = True
        return (own, *self.setup(row)) if self._setups else (own,)

    def setup(self, row: Row) -> Work:
        """The row's times to prepare and to clean up."""
        filled = (column for column in self._setups if not is_nothing(row.cell(column)))
        return tuple(filter(None, (self.length(row, column) for column in filled)))

    def length(self, row: Row, column: int) -> Time | None:
        """Working time that does not depend on the quantity."""
        unit = None if self._cells.has_unit(column) else self._unit(row)
        time = self._cells.read(row, column, Role.LENGTH, unit=unit)
        if time:
            time.is_work = True
        return time

    def _unit(self, row: Row) -> str | None:
        """The unit of time that the row names."""
        if self._unit_column is None:
            return None
        word = row.cell(self._unit_column)
        unit = UNIT_WORDS.get(word.casefold())
        if word and unit is None:
            cause = f"{quoted(word)} is not a unit of time; write one like min, h or days"
            self._reading.refuse(cause, self._table.place(row, self._unit_column))
        return unit
