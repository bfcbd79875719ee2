"""Gathers the rows of each task: a job, a milestone or a summary."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.states import State
from minsum.formats.job_tables.time_cells import Time, Work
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
_OF_A_LINK = (Field.LAG, Field.LINK_TYPE, Field.MAX_DELAY)
_OF_AN_ALTERNATIVE = (Field.DURATION, Field.SETUP_TIME, Field.COST)


@dataclass(slots=True, eq=False)
class Task:
    """What the rows with one id describe: a job, a milestone or a summary."""

    id: str
    rows: list[Row]
    scope: str = ""  # what its id has in common with the others of its order
    times: dict[Field, Time] = field(default_factory=dict)
    work: Work = ()
    duration: int | None = None
    state: State | None = None  # if it is not planned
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
            scope = id.removesuffix(parts[-1])
            if row.number in namer.twins:
                id += f".{namer.twins[row.number]}"
            key = look(id)
            if key in tasks:
                tasks[key].rows.append(row)
            else:
                tasks[key] = Task(id, [row], scope)
                reading.admit(jobs=len(tasks))
    merged = [task for task in tasks.values() if task.rows[1:]]
    if merged:
        _check_merged(layout, merged, namer.columns, reading)
    return list(tasks.values())


def have_scopes(tasks: list[Task]) -> bool:
    """Whether the ids have several parts, of which the first name something with several tasks."""
    scopes = {task.scope for task in tasks}
    return "" not in scopes and len(scopes) < len(tasks)


class _Namer:
    def __init__(self, layout: Layout, rows: list[Row], reading: Reading) -> None:
        self._layout = layout
        self._table = layout.table
        self._reading = reading
        self.columns = layout.columns(Field.ID)
        self._steps: dict[str, tuple[str, int]] | None = None
        self.twins: dict[int, str] = {}  # by row number: what tells it from others of its step
        step = layout.column(Field.SEQUENCE)
        if step is None:
            return
        if not self.columns:
            part = [] if layout.part is None else [layout.part]
            self.columns = [*layout.columns(Field.GROUP)[:1], *part, step]
            if self.columns[1:] and not all(any(map(str.isdigit, row.cell(step))) for row in rows):
                self._steps = {}
            else:
                self.twins = _twins(layout, rows, self.columns)
        elif _ids_have_several_steps(rows, self.columns, step):
            self.columns.append(step)

    @property
    def _way_out(self) -> str:
        if self._table.record == "node":
            return ""
        return f", or number the jobs with {self._layout.options(self.columns, Field.LABEL)}"

    def parts(self, row: Row, number: int) -> list[str]:
        parts = [str(row.cell(column)) for column in self.columns]
        if "" in parts:
            place = self._table.place(row, self.columns[parts.index("")])
            self._reading.refuse(f"the job has no id; fill it in{self._way_out}", place)
            return []
        if self._steps is not None:  # an order may come back to a step of the same name
            order = ".".join(parts[:-1])
            last, count = self._steps.get(order, ("", 0))
            if parts[-1] != last:
                count += 1
            self._steps[order] = parts[-1], count
            parts[-1] = str(count)
        return parts or [str(number)]


def _ids_have_several_steps(rows: list[Row], ids: list[int], step: int) -> bool:
    """Whether the columns of the id name an order, and not yet one step of it."""
    if not all(row.cell(step) for row in rows):
        return False
    orders = {tuple(map(row.cell, ids)) for row in rows}
    return len(orders) < len({tuple(map(row.cell, [*ids, step])) for row in rows})


def _twins(layout: Layout, rows: list[Row], ids: list[int]) -> dict[int, str]:
    """For rows that share a step but are different jobs: their names, or else their numbers."""
    by_step = defaultdict(list)
    for row in rows:
        by_step[tuple(map(row.cell, ids))].append(row)
    twins: dict[int, str] = {}
    for alike in by_step.values():
        if len(alike) > 1:
            names = _names_of_twins(layout, alike, ids[-1])
            twins |= {row.number: name for row, name in zip(alike, names, strict=False)}
    return twins


def _names_of_twins(layout: Layout, rows: list[Row], step: int) -> list[str]:
    """No names if the rows are one job, or may be its alternatives."""
    for column in layout.names:
        names = [row.cell(column) for row in rows]
        if all(names) and len(set(names)) > 1:
            return names
    durations = {row.cell(column) for row in rows for column in layout.columns(Field.DURATION)}
    is_asked_for = step in layout.given and not layout.columns(Field.ALTERNATIVES)
    if is_asked_for and len(durations - {""}) > 1:
        return [str(number) for number in range(1, len(rows) + 1)]
    return []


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
    free = {*lists, *ids, *layout.columns(*_OF_A_LINK)}
    if layout.columns(Field.ALTERNATIVES):
        free.update(layout.columns(*_OF_AN_ALTERNATIVE))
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
    if layout.fields[id] is Field.SEQUENCE and other in layout.columns(Field.DURATION):
        remedy = f"; if the rows run side by side, give {layout.option(id, Field.SEQUENCE)}"
    if other is None:
        return remedy
    needs = layout.columns(Field.RESOURCES)
    if layout.fields.get(other) is Field.DURATION and needs:
        remedy += f". If the rows are choices, give {layout.option(needs[0], Field.ALTERNATIVES)}"
    return f", where {layout.table.column_name(other)} differs{remedy}"
