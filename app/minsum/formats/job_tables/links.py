"""The pairs of tasks that a table names: conflicts, predecessors, and the steps of an order."""

import re
from collections import defaultdict
from decimal import Decimal
from itertools import groupby, pairwise, product
from typing import NamedTuple

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.link_terms import PLAIN, LinkTerms, TermsReader
from minsum.formats.job_tables.references import References
from minsum.formats.job_tables.tasks import Task, have_scopes
from minsum.formats.job_tables.time_cells import TimeCells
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
    terms: LinkTerms = PLAIN


class Links:
    """Reads a table's `conflicts`, and its `orders`, in which the first task comes first."""

    def __init__(
        self, layout: Layout, tasks: list[Task], times: TimeCells, reading: Reading
    ) -> None:
        self.conflicts: list[Pair] = []
        self.orders: list[Pair] = []
        self._layout = layout
        self._tasks = tasks
        self._reading = reading
        self._terms = TermsReader(layout, times, reading)
        # A row's lag and type are those of its predecessors, if the table names any.
        self._field_with_terms = Field.AFTER if layout.columns(Field.AFTER) else Field.BEFORE
        columns = layout.columns(Field.CONFLICTS, Field.AFTER, Field.BEFORE)
        if columns:
            references = References(layout, tasks, reading)
            for column in columns:
                self._read_column(column, references)
        step = layout.column(Field.SEQUENCE)
        if step is not None:
            self._chain(step)

    def follow(self, first: int, second: int, cell: Cell) -> None:
        """Makes one step of an order follow another, on the terms of the cell's row."""
        self.orders.append(Pair(first, second, cell, self._terms.of_row(cell[0])))

    def _read_column(self, column: int, references: References) -> None:
        field = self._layout.fields[column]
        adders = {Field.AFTER: self._add_predecessor, Field.BEFORE: self._add_successor}
        add = adders.get(field, self._add_conflict)
        has_terms = field is self._field_with_terms and self._terms.have_columns
        for number, task in enumerate(self._tasks):
            for row in task.rows:
                found = references.referred(task, row, column)
                for position, reference in enumerate(found):
                    terms = self._terms.of_row(row, position, len(found)) if has_terms else PLAIN
                    if reference.type or reference.lag:
                        terms = self._terms.with_own(terms, reference, row, column)
                    add(number, reference.task, (row, column), terms)
                if found:
                    self._reading.admit(pairs=max(len(self.conflicts), len(self.orders)))

    def _add_predecessor(self, task: int, other: int, cell: Cell, terms: LinkTerms) -> None:
        self.orders.append(Pair(other, task, cell, terms))

    def _add_successor(self, task: int, other: int, cell: Cell, terms: LinkTerms) -> None:
        self.orders.append(Pair(task, other, cell, terms))

    def _add_conflict(self, task: int, other: int, cell: Cell, terms: LinkTerms) -> None:
        place = self._layout.table.place
        if terms != PLAIN:
            self._reading.refuse("a conflict has no lag", place(*cell))
        elif other == task:
            warn_of_loop(place(*cell), self._tasks[task].id, self._reading)
        else:
            self.conflicts.append(Pair(task, other, cell))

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
                    self.follow(first, second, (self._tasks[second].row_with(column), column))

    def _steps(self, column: int) -> tuple[dict[int, Decimal], bool]:
        """Each task's step, and whether that is its position, for want of a number as in OP10."""
        planned = ((n, task) for n, task in enumerate(self._tasks) if not task.state)
        cells = {number: task.cell(column) for number, task in planned if task.cell(column)}
        steps = {}
        for number, cell in cells.items():
            step = _STEP.fullmatch(cell)
            if not step:
                return {number: Decimal(number) for number in cells}, True
            steps[number] = Decimal(step[2].replace(",", "."))
        return steps, False

    def _orders(self, steps: dict[int, Decimal]) -> list[list[int]]:
        """The tasks with a step, by their order. If nothing names orders, all are one."""
        group = self._layout.column(Field.GROUP)
        if group is None and not have_scopes(self._tasks):
            return [list(steps)]
        part = self._layout.part
        orders = defaultdict(list)
        for number in steps:
            task = self._tasks[number]
            name = look(task.scope if group is None else task.cell(group))
            if name:
                orders[name, "" if part is None else task.cell(part)].append(number)
        return list(orders.values())


def warn_of_loop(place: Place | str, id: str, reading: Reading) -> None:
    """Warns that a job's conflict with itself was dropped."""
    reading.warn(f"{place}: the loop from {quoted(id)} to itself was dropped", "dropped loops")
