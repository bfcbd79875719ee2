"""The groups that a table's rows name."""

from collections.abc import Iterable, Mapping
from typing import Any

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.plain_fields import PlainFields
from minsum.formats.job_tables.tasks import Task
from minsum.formats.reading.errors import Place, quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.tables.names import SharedNames
from minsum.scheduling.model.problem import Objective


class Groups:
    """The groups of each task, and the weight and due date of each group."""

    def __init__(
        self, layout: Layout, tasks: list[Task], plain: PlainFields, reading: Reading
    ) -> None:
        self._layout = layout
        self._table = layout.table
        self._tasks = tasks
        self._reading = reading
        self._of_task: dict[int, list[str]] = {}
        self._named_by: dict[str, list[Task]] = {}
        self._weights: dict[str, float] = {}
        self._ids: list[str] = []
        columns = layout.columns(Field.GROUP)
        if columns:
            self._read_names(columns)
        column = layout.column(Field.GROUP_WEIGHT)
        if column is not None:
            self._read_weights(column, plain)

    def _read_names(self, columns: list[int]) -> None:
        names = SharedNames(self._table, "group", self._reading)
        for number, task in enumerate(self._tasks):
            found = (name for row in task.rows for at in columns for name in names.listed(row, at))
            self._of_task[number] = list(dict.fromkeys(found))
            for name in self._of_task[number]:
                self._named_by.setdefault(name, []).append(task)
        names.warn_of_slips()

    def _read_weights(self, column: int, plain: PlainFields) -> None:
        for name, members in self._named_by.items():
            weights = [(task, plain.weight(task.row_with(column), column)) for task in members]
            weight = self._agreed(name, weights, Field.GROUP_WEIGHT)
            if weight is not None:
                self._weights[name] = weight

    def hand_down(self, whole: int, steps: Iterable[int]) -> None:
        """Makes a group of the steps of a row, unless the row names its own."""
        task = self._tasks[whole]
        names = self._of_task.get(whole)
        if not names:
            names = [task.id]
            self._named_by.setdefault(task.id, []).append(task)
            if "weight" in task.job:
                self._weights[task.id] = task.job["weight"]
        self._of_task |= dict.fromkeys(steps, names)

    def of(self, jobs: list[int], parents: Mapping[int, int]) -> list[dict[str, Any]]:
        """The instance's `groups`. A job that names no group is in those of its summary."""
        if not self._named_by:
            return []
        groups: dict[str, dict[str, Any]] = {}
        count = 0
        for number in jobs:
            names = self._of_task.get(number) or self._of_task.get(parents.get(number, -1), [])
            count += len(names)
            self._reading.admit(memberships=count)
            for name in names:
                if name not in groups:
                    groups[name] = {"id": name, "jobs": []} | self._weight_and_due(name)
                groups[name]["jobs"].append(self._tasks[number].id)
        self._ids = list(groups)
        return list(groups.values())

    def place(self, group: int, path: list[str]) -> Place:
        """The cell that gave a group, or the field of it at `path`."""
        fields = {"weight": Field.GROUP_WEIGHT, "due": Field.GROUP_DUE}
        field = fields.get("".join(path), Field.GROUP)
        column = self._layout.column(field)
        members = self._named_by[self._ids[group]]
        task = next((task for task in members if task.cell(column or 0)), members[0])
        return self._table.place(task.rows[0], column)

    def _weight_and_due(self, name: str) -> dict[str, Any]:
        members = self._named_by[name]
        due = self._agreed(name, _steps(members, Field.GROUP_DUE), Field.GROUP_DUE)
        if due is None and self._reading.options.objective is Objective.GROUP_TARDINESS:
            due = max((steps for _, steps in _steps(members, Field.DUE)), default=None)
            if due is not None:
                self._reading.warn("each group is due when the last of its jobs is")
        fields = {"weight": self._weights.get(name), "due": due}
        return {field: value for field, value in fields.items() if value is not None}

    def _agreed(
        self, name: str, values: Iterable[tuple[Task, float | None]], field: Field
    ) -> float | None:
        """The one value that a group's rows give. Refuses a row that gives another."""
        first = None
        for task, value in values:
            if first is None:
                first = value
            if value not in (None, first):
                column = self._layout.columns(field)[0]
                what = f"the weight {first}" if field is Field.GROUP_WEIGHT else "another due date"
                place = self._table.place(task.row_with(column), column)
                self._reading.refuse(f"the group {quoted(name)} already has {what}", place)
        return first


def _steps(tasks: list[Task], field: Field) -> list[tuple[Task, int]]:
    """The tasks that have this time, each with its steps."""
    return [(task, task.times[field].steps) for task in tasks if field in task.times]
