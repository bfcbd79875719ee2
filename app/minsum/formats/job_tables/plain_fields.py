"""The fields of a job that one cell or two give, such as its weight, family and span."""

from minsum.formats.job_tables.calendars import Calendars
from minsum.formats.job_tables.contents import is_bit, is_unset
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.priorities import weight_of
from minsum.formats.job_tables.tasks import Task
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import NumberReader, is_nothing
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import SharedNames
from minsum.formats.text.numbers import is_number, plain_number


class PlainFields:
    """Reads these fields of each task, and fills in what a job lacks."""

    def __init__(
        self,
        layout: Layout,
        numbers: NumberReader,
        families: SharedNames,
        calendars: Calendars,
        reading: Reading,
    ) -> None:
        self._table = layout.table
        self._numbers = numbers
        self._reading = reading
        self._families = families
        self._weight = layout.column(Field.WEIGHT)
        self._family = layout.column(Field.FAMILY) if layout.family is None else layout.family
        self._calendars = calendars
        self._calendar = layout.column(Field.CALENDAR)
        self._may_pause = layout.column(Field.MAY_PAUSE)
        self._skip_cost = layout.column(Field.SKIP_COST)
        self._span = layout.columns(Field.SPAN_START, Field.SPAN_END)
        self._durations = (
            layout.columns(Field.DURATION) or layout.columns(Field.START, Field.END)[1:]
        )
        self._words: dict[str, float] = {}
        if layout.family is not None:
            reading.warn(
                f"{self._table.column_name(layout.family)} was read as the families of the setups; "
                "`column=TITLE:family` chooses another"
            )

    def read(self, task: Task) -> None:
        """Gives the task's job the fields that its rows have."""
        if self._weight is not None:
            weight = self.weight(task.row_with(self._weight), self._weight)
            if weight is not None:
                task.job["weight"] = weight
        if self._family is not None and task.cell(self._family):
            row = task.row_with(self._family)
            family = self._families.named(row.cell(self._family), row, self._family)
            if family:
                task.job["family"] = family
        if self._span:
            self._read_span(task)
        if self._calendar is not None and task.cell(self._calendar):
            self._read_calendar(task, self._calendar)
        if self._may_pause is not None:
            self._read_may_pause(task, self._may_pause)
        if self._skip_cost is not None:
            cost = self.cost(task.row_with(self._skip_cost), self._skip_cost)
            if cost is not None:
                task.job["skip_cost"] = cost

    def cost(self, row: Row, column: int) -> float | None:
        """The cost in a cell. None if it is empty, or faulty, which is noted."""
        return self._numbers.cost(row, column)

    def fill_in(self, task: Task, unit: int) -> None:
        """Gives a job its duration, which is one `unit` by default."""
        if task.duration is not None or unit > 1:
            task.job["duration"] = unit if task.duration is None else task.duration
        if task.duration is None and self._durations:
            self._warn_of_empty(task, self._durations[0], "durations")
        elif task.duration is None and not self._table.record:
            self._reading.warn("no column holds durations, so every job takes 1")
        if self._weight is not None and "weight" not in task.job:
            self._warn_of_empty(task, self._weight, "weights")

    def weight(self, row: Row, column: int) -> float | None:
        """The weight in a cell. None if it is empty, or faulty, which is noted."""
        cell = row.cell(column)
        if cell in self._words:
            return self._words[cell]
        if is_error(cell) or cell.casefold() in ("none", "no priority", "-"):
            return None
        is_word = cell and not cell.isdigit() and not is_number(cell)
        weight = is_word and weight_of(cell)
        if weight:
            self._words[cell] = weight
            return weight
        number = self._numbers.read(row, column)
        return None if number is None else plain_number(number)

    def warn_of_words(self) -> None:
        """Says which weight each priority in words was given."""
        words = sorted(self._words.items(), key=lambda word: -word[1])[:20]
        if words:
            weights = ", ".join(f"{quoted(word)} as {weight}" for word, weight in words)
            self._reading.warn(f"priorities were read as weights: {weights}")

    def _warn_of_empty(self, task: Task, column: int, what: str) -> None:
        place = self._table.place(task.rows[0], column)
        self._reading.warn(f"{place} is empty and was read as 1", f"empty {what}")

    def _read_calendar(self, task: Task, column: int) -> None:
        place = self._table.place(task.row_with(column), column)
        id = self._calendars.id_of(task.cell(column), place)
        if id:
            task.job["calendar"] = id

    def _read_may_pause(self, task: Task, column: int) -> None:
        cell = task.cell(column)
        if is_unset(cell):
            task.job["may_pause"] = False
        elif not (is_nothing(cell) or is_bit(cell)):
            place = self._table.place(task.row_with(column), column)
            self._reading.refuse(f"{quoted(cell)} should be yes or no", place)

    def _read_span(self, task: Task) -> None:
        start, end = (self._numbers.read(task.row_with(at), at) for at in self._span)
        if start is not None and end is not None:
            task.job["span"] = {"start": plain_number(start), "end": plain_number(end)}
            return
        ends = list(filter(task.cell, self._span))
        if len(ends) == 1:
            place = self._table.place(task.row_with(ends[0]), ends[0])
            self._reading.refuse("the span has no other end", place)
