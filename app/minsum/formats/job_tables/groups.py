"""The groups that a table's rows name."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.measures import counts_due_dates, counts_groups
from minsum.formats.job_tables.plain_fields import PlainFields
from minsum.formats.job_tables.tasks import Task, have_scopes
from minsum.formats.job_tables.titles import ORDERS, stem_of
from minsum.formats.reading.errors import Place, quoted
from minsum.formats.reading.goals import given_measures
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.names import SharedNames
from minsum.formats.text.numbers import is_number

_OF_JOBS = {
    Field.GROUP_WEIGHT: Field.WEIGHT,
    Field.GROUP_DUE: Field.DUE,
    Field.GROUP_SKIP_COST: Field.SKIP_COST,
}


class Groups:
    """The groups of each task, and the weight, due date and skip cost of each group."""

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
        self._skip_costs: dict[str, float] = {}
        self._ids: list[str] = []
        columns = layout.columns(Field.GROUP)
        self._are_orders = bool(layout.columns(Field.SEQUENCE))
        self._can_be_late = bool(
            given_measures(reading.options) & {"group_tardiness", "late_groups"}
        )
        self._takes_repeated_dues = self._are_orders and not counts_due_dates(reading.options)
        if columns:
            self._read_names(columns)
        elif self._are_orders and have_scopes(tasks):
            self._name_by_scopes()
        self._weights |= self._values(Field.GROUP_WEIGHT, plain.weight)
        self._skip_costs |= self._values(Field.GROUP_SKIP_COST, plain.cost)
        if self._named_by and not layout.columns(Field.GROUP_WEIGHT):
            self._take_weights_of_steps()
        if self._are_orders and not layout.columns(Field.GROUP_SKIP_COST):
            self._take_skip_costs_of_steps()

    def _read_names(self, columns: list[int]) -> None:
        names = SharedNames(self._table, "group", self._reading)
        for number, task in enumerate(self._tasks):
            found = (name for row in task.rows for at in columns for name in names.listed(row, at))
            self._join(number, list(dict.fromkeys(found)))
        names.warn_of_slips()

    def _name_by_scopes(self) -> None:
        """Where several columns make the id, all but the last name the order."""
        for number, task in enumerate(self._tasks):
            self._join(number, [task.scope.removesuffix(".")])

    def _join(self, number: int, names: list[str]) -> None:
        self._of_task[number] = names
        for name in names:
            self._named_by.setdefault(name, []).append(self._tasks[number])

    def _values(self, field: Field, read: Callable[[Row, int], float | None]) -> dict[str, float]:
        """What each group has in a column, in which one of its rows is enough."""
        column = self._layout.column(field)
        if column is None:
            return {}
        found = {}
        for name, members in self._named_by.items():
            values = [(task, read(task.row_with(column), column)) for task in members]
            value = self._agreed(name, values, field)
            if value is not None:
                found[name] = value
        return found

    def _repeated(self, field: str) -> dict[str, float] | None:
        """The value that each group's jobs have. None if those of any group differ."""
        found = {}
        for name, members in self._named_by.items():
            values = {task.job[field] for task in members if field in task.job}
            if len(values) > 1:
                return None
            if values:
                found[name] = values.pop()
        return found

    def _take_weights_of_steps(self) -> None:
        """An order's priority is often repeated on its steps."""
        column = self._layout.column(Field.WEIGHT)
        if column is None:
            return
        name = self._table.column_name(column)
        titles = [self._table.header[at] for at in self._layout.columns(Field.GROUP)]
        are_orders = self._are_orders or any(stem_of(title) in ORDERS for title in titles)
        is_priority = not all(is_number(task.cell(column) or "1") for task in self._tasks)
        weights = self._repeated("weight") if are_orders or is_priority else None
        if weights is not None:
            self._weights |= weights
        if not counts_groups(self._reading.options):
            return
        if weights is None:
            advice = self._layout.option(column, Field.GROUP_WEIGHT)
            self._reading.warn(f"{name} weighs jobs and not their groups; for those, give {advice}")
        else:
            advice = self._layout.option(column, Field.LABEL)
            self._reading.warn(
                f"each group has the weight of its jobs in {name}; to weigh all alike, "
                f"give {advice}"
            )

    def _take_skip_costs_of_steps(self) -> None:
        """A cost on every step of an order, the same on all, is that of the order."""
        column = self._layout.column(Field.SKIP_COST)
        costs = (
            None if column is None or column in self._layout.given else self._repeated("skip_cost")
        )
        if column is None or not costs:
            return
        steps = [task for name in costs for task in self._named_by[name] if not task.state]
        if all("skip_cost" in task.job for task in steps):
            self._skip_costs |= costs
            for task in steps:
                task.job.pop("skip_cost", None)
            self._reading.warn(
                f"{self._table.column_name(column)} was read as the cost of skipping a whole "
                f"order; for single steps, give {self._layout.option(column, Field.SKIP_COST)}"
            )

    def hand_down(self, whole: int, steps: range) -> None:
        """Makes a group of the steps of a row, unless it names its own and must run."""
        task = self._tasks[whole]
        names = self._of_task.get(whole)
        cost = task.job.get("skip_cost")
        for step in steps:
            self._tasks[step].job.pop("skip_cost", None)
        if not names or cost is not None:
            names = [*(names or ()), task.id]
            self._named_by.setdefault(task.id, []).append(task)
            if "weight" in task.job:
                self._weights[task.id] = task.job["weight"]
            if cost is not None:
                self._skip_costs[task.id] = cost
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
                    groups[name] = {"id": name, "jobs": []} | self._fields(name)
                groups[name]["jobs"].append(self._tasks[number].id)
        self._ids = list(groups)
        return list(groups.values())

    def place(self, group: int, path: list[str]) -> Place:
        """The cell that gave a group, or the field of it at `path`."""
        fields = {
            "weight": Field.GROUP_WEIGHT,
            "due": Field.GROUP_DUE,
            "skip_cost": Field.GROUP_SKIP_COST,
        }
        field = fields.get("".join(path), Field.GROUP)
        column = self._layout.column(field)
        members = self._named_by[self._ids[group]]
        task = next((task for task in members if task.cell(column or 0)), members[0])
        return self._table.place(task.rows[0], column)

    def _fields(self, name: str) -> dict[str, Any]:
        members = self._named_by[name]
        due = self._agreed(name, _steps(members, Field.GROUP_DUE), Field.GROUP_DUE)
        if due is None:
            due = self._due_of_jobs(members)
        fields = {
            "weight": self._weights.get(name),
            "due": due,
            "skip_cost": self._skip_costs.get(name),
        }
        return {field: value for field, value in fields.items() if value is not None}

    def _due_of_jobs(self, members: list[Task]) -> int | None:
        """The last of the jobs' due dates if groups can be late, or one that all steps repeat."""
        dues = [steps for _, steps in _steps(members, Field.DUE)]
        if dues and self._can_be_late:
            self._reading.warn("each group is due when the last of its jobs is")
            return max(dues)
        is_repeated = len(dues) == len(members) and len(set(dues)) == 1
        return dues[0] if is_repeated and self._takes_repeated_dues else None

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
                what = f"the {field.removeprefix('group_').replace('_', ' ')} {first}"
                if field is Field.GROUP_DUE:
                    what = "another due date"
                place = self._table.place(task.row_with(column), column)
                advice = f"make them agree, or give {self._layout.option(column, _OF_JOBS[field])}"
                self._reading.refuse(
                    f"the group {quoted(name)} already has {what}; {advice}", place
                )
        return first


def _steps(tasks: list[Task], field: Field) -> list[tuple[Task, int]]:
    """The tasks that have this time, each with its steps."""
    return [(task, task.times[field].steps) for task in tasks if field in task.times]
