"""Gathers the rows of each task: a job, a milestone or a summary."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.time_cells import Time
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.names import look
from minsum.formats.text.numbers import is_number

# What the rows of one job may differ in.
_LISTS = (
    *(Field.RESOURCES, Field.DEMANDS, Field.ALTERNATIVES, Field.SOURCE, Field.TARGET),
    *(Field.CONFLICTS, Field.AFTER, Field.BEFORE, Field.GROUP),
)


@dataclass(slots=True, eq=False)
class Task:
    """What the rows with one id describe: a job, a milestone or a summary."""

    id: str
    rows: list[Row]
    scope: str = ""  # what its id has in common with the others of its order
    times: dict[Field, Time] = field(default_factory=dict)
    duration: int | None = None
    job: dict[str, Any] = field(default_factory=dict)  # as far as it is known

    def row_with(self, column: int) -> Row:
        """The first of its rows with a value in the column, or else its first row."""
        if len(self.rows) == 1:
            return self.rows[0]
        return next((row for row in self.rows if row.cell(column)), self.rows[0])

    def cell(self, column: int) -> str:
        """The first value that its rows have in the column."""
        return self.row_with(column).cell(column)


def gather_tasks(layout: Layout, rows: list[Row], reading: Reading) -> list[Task]:
    """Makes a task of the rows with each id, and checks that those rows agree."""
    tasks: dict[str, Task] = {}
    namer = _Namer(layout, rows, reading)
    for number, row in enumerate(rows, 1):
        parts = namer.parts(row, number)
        if parts:
            id = ".".join(parts)
            key = look(id)
            if key in tasks:
                tasks[key].rows.append(row)
            else:
                tasks[key] = Task(id, [row], id.removesuffix(parts[-1]))
                reading.admit(jobs=len(tasks))
    merged = [task for task in tasks.values() if task.rows[1:]]
    if merged:
        _check_merged(layout, merged, namer.columns, reading)
    return list(tasks.values())


class _Namer:
    def __init__(self, layout: Layout, rows: list[Row], reading: Reading) -> None:
        self._table = layout.table
        self._reading = reading
        self.columns = layout.columns(Field.ID)
        self._steps: dict[str, tuple[str, int]] | None = None
        if not self.columns and (step := layout.column(Field.SEQUENCE)) is not None:
            self.columns = [*layout.columns(Field.GROUP)[:1], step]
            if self.columns[1:] and not all(any(map(str.isdigit, row.cell(step))) for row in rows):
                self._steps = {}

    def parts(self, row: Row, number: int) -> list[str]:
        parts = [str(row.cell(column)) for column in self.columns]
        if "" in parts:
            place = self._table.place(row, self.columns[parts.index("")])
            self._reading.refuse("the job has no id", place)
            return []
        if self._steps is not None:  # an order may come back to a step of the same name
            last, count = self._steps.get(parts[0], ("", 0))
            if parts[1] != last:
                count += 1
            self._steps[parts[0]] = parts[1], count
            parts[1] = str(count)
        return parts or [str(number)]


def _check_merged(layout: Layout, tasks: list[Task], ids: list[int], reading: Reading) -> None:
    """Rows of one id are one job if they differ in what it needs, and otherwise agree."""
    table = layout.table
    lists = _list_columns(layout, ids)
    bound = _columns_that_must_agree(layout, tasks, ids, lists)
    for task in tasks:
        need_the_same = len({tuple(map(row.cell, lists)) for row in task.rows}) == 1
        values = {column: task.cell(column) for column in bound}
        for row in task.rows[1:]:
            other = next((at for at in bound if not _agrees(row.cell(at), values[at])), None)
            if need_the_same or other is not None:
                cause = f"the id {quoted(task.id)} is also in {table.row_name(task.rows[0])}"
                reading.refuse(cause + _remedy(layout, other, ids[-1]), table.place(row, ids[-1]))
    if layout.columns(Field.ALTERNATIVES):
        reading.warn("rows with the same id were read as the alternatives of one job")
    else:
        reading.warn(
            "rows with the same id were read as one job that needs all that they name, such as the "
            f"{len(tasks[0].rows)} rows of {quoted(tasks[0].id)}"
        )


def _list_columns(layout: Layout, ids: list[int]) -> list[int]:
    """The columns whose values add up over the rows of a job. A graph's node has one row."""
    if layout.table.record == "node":
        return []
    return [column for column in layout.columns(*_LISTS) if column not in ids]


def _columns_that_must_agree(
    layout: Layout, tasks: list[Task], ids: list[int], lists: list[int]
) -> list[int]:
    free = {*lists, *ids, *layout.columns(Field.LAG)}
    if layout.columns(Field.ALTERNATIVES):
        free.update(layout.columns(Field.DURATION))
    bound = [column for column in layout.fields if column not in free]
    if layout.given.isdisjoint(ids):
        bound += _labels_of_the_job(layout, tasks, lists)
    return bound


def _labels_of_the_job(layout: Layout, tasks: list[Task], lists: list[int]) -> list[int]:
    """The columns of labels that describe the job.

    Others describe the resource, as a student's name does, or only count the rows.
    """
    labels = []
    for column in layout.unread():
        by_need: dict[tuple[str, ...], set[str]] = defaultdict(set)
        cells = []
        for task in tasks:
            for row in task.rows:
                cell = row.cell(column)
                by_need[tuple(map(row.cell, lists))].add(cell)
                cells.append(cell)
        counts = len(set(cells)) == len(cells) and all(map(str.isdigit, cells))
        if not counts and any(len(values) > 1 for values in by_need.values()):
            labels.append(column)
    return labels


def _agrees(cell: str, value: str) -> bool:
    return cell in ("", value) or (
        is_number(cell) and cell.removesuffix(".0") == value.removesuffix(".0")
    )


def _remedy(layout: Layout, other: int | None, id: int) -> str:
    if layout.table.record == "node":
        return ""
    remedy = (
        f"; map further columns to id, or number the jobs with {layout.option(id, Field.LABEL)}"
    )
    if other is None:
        return remedy
    needs = layout.columns(Field.RESOURCES)
    if layout.fields.get(other) is Field.DURATION and needs:
        remedy += f". If the rows are choices, give {layout.option(needs[0], Field.ALTERNATIVES)}"
    return f", where {layout.table.column_name(other)} differs{remedy}"
