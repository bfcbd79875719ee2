"""The pairs of tasks that a table names: conflicts, predecessors, and the steps of an order."""

import re
from collections import defaultdict
from decimal import Decimal
from itertools import groupby, pairwise, product
from typing import NamedTuple

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.references import References
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.time_cells import Role, Time, TimeCells
from minsum.formats.reading.errors import Place, quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.names import look

Cell = tuple[Row, int]

_STEP = re.compile(r"(\D*+)(\d{1,18}(?:[.,]\d{1,9})?)")


class Pair(NamedTuple):
    """Two tasks by number, and the cell that relates them."""

    first: int
    second: int
    cell: Cell
    lag: Time | None = None


class Links:
    """Reads a table's `conflicts`, and its `orders`, in which the first task comes first."""

    def __init__(
        self, layout: Layout, tasks: list[Task], times: TimeCells, reading: Reading
    ) -> None:
        self.conflicts: list[Pair] = []
        self.orders: list[Pair] = []
        self._layout = layout
        self._tasks = tasks
        self._times = times
        self._reading = reading
        self._lag = layout.column(Field.LAG)
        columns = layout.columns(Field.CONFLICTS, Field.AFTER, Field.BEFORE)
        if columns:
            references = References(layout, tasks, reading)
            for number, task in enumerate(tasks):
                for row, column in product(task.rows, columns):
                    for other, lag in references.referred(task, row, column):
                        self._add(number, other, lag, row, column)
        step = layout.column(Field.SEQUENCE)
        if step is not None:
            self._chain(step)

    def _add(self, task: int, other: int, lag: str | None, row: Row, column: int) -> None:
        field = self._layout.fields[column]
        place = self._layout.table.place
        delay = self._times.read(row, column, Role.LENGTH, text=lag) if lag else None
        if field is Field.CONFLICTS:
            if lag:
                self._reading.refuse("a conflict has no lag", place(row, column))
            elif other == task:
                warn_of_loop(place(row, column), self._tasks[task].id, self._reading)
            else:
                self.conflicts.append(Pair(task, other, (row, column)))
        elif field is Field.AFTER:
            self.orders.append(Pair(other, task, (row, column), delay or self._lag_of(row)))
        else:
            self.orders.append(Pair(task, other, (row, column), delay))
        self._reading.admit(pairs=max(len(self.conflicts), len(self.orders)))

    def _lag_of(self, row: Row) -> Time | None:
        return None if self._lag is None else self._times.read(row, self._lag, Role.LENGTH)

    def _chain(self, column: int) -> None:
        layout = self._layout
        name = self._layout.table.column_name(column)
        if self.orders and column not in layout.given:
            self._reading.warn(
                f"only the links that the table names order its jobs; to also chain them by "
                f"{name}, give {layout.option(column, Field.SEQUENCE)}"
            )
            return
        steps, by_rows = self._steps(column)
        how = "in the order of the rows" if by_rows else f"in the order of {name}"
        self._reading.warn(f"the jobs of each order were chained, {how}")
        for members in self._orders(steps):
            members.sort(key=steps.__getitem__)
            stages = [list(stage) for _, stage in groupby(members, steps.__getitem__)]
            for earlier, later in pairwise(stages):
                self._reading.admit(pairs=len(self.orders) + len(earlier) * len(later))
                for first, second in product(earlier, later):
                    row = self._tasks[second].row_with(column)
                    self.orders.append(Pair(first, second, (row, column), self._lag_of(row)))

    def _steps(self, column: int) -> tuple[dict[int, Decimal], bool]:
        """Each task's step, and whether that is its position, for want of a number as in OP10."""
        cells = {n: task.cell(column) for n, task in enumerate(self._tasks) if task.cell(column)}
        steps = {}
        for number, cell in cells.items():
            step = _STEP.fullmatch(cell)
            if not step:
                return {number: Decimal(number) for number in cells}, True
            steps[number] = Decimal(step[2].replace(",", "."))
        return steps, False

    def _orders(self, steps: dict[int, Decimal]) -> list[list[int]]:
        """The tasks with a step, by their group. Without a column of groups, all are one order."""
        group = self._layout.column(Field.GROUP)
        if group is None:
            return [list(steps)]
        orders = defaultdict(list)
        for number in steps:
            name = look(self._tasks[number].cell(group))
            if name:
                orders[name].append(number)
        return list(orders.values())


def warn_of_loop(place: Place | str, id: str, reading: Reading) -> None:
    """Warns that a job's conflict with itself was dropped."""
    reading.warn(f"{place}: the loop from {quoted(id)} to itself was dropped", "dropped loops")
