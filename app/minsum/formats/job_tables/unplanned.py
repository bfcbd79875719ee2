"""Finds the tasks that are not planned, and says which they are."""

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.states import State, states_in
from minsum.formats.job_tables.tasks import Task
from minsum.formats.reading.errors import listed
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.tables.names import is_no_date


def mark_unplanned(layout: Layout, tasks: list[Task], reading: Reading) -> None:
    """Gives its `state` to each task that is cancelled, or done at a time that is not known."""
    columns = layout.columns(Field.ACTIVE, Field.STATUS)
    start = layout.column(Field.ACTUAL_START)
    end = layout.column(Field.ACTUAL_END)
    if layout.table.record == "node" or not (columns or end is not None):
        return
    found = _states(layout, tasks, columns)
    for task in tasks:
        if (
            _has(task, end)
            and found.setdefault(task, State.DONE) is State.DONE
            and _has(task, start)
        ):
            del found[task]  # its row shows when it ran
    if len(found) == len(tasks):
        reading.warn("every row is done or cancelled, so all were planned anew")
        return
    for task, state in found.items():
        task.state = state
    for state in State:
        ids = [task.id for task in tasks if task.state is state]
        if ids:
            reading.warn(
                f"rows that are {state} were left out: {listed(ids)}; to plan them too, give "
                f"{layout.options(columns + layout.columns(Field.ACTUAL_END), Field.LABEL)}"
            )


def _states(layout: Layout, tasks: list[Task], columns: list[int]) -> dict[Task, State]:
    found: dict[Task, State] = {}
    for column in columns:
        states = states_in(layout.table, column, layout.fields[column])
        for task in tasks:
            state = states.get(task.cell(column))
            if state and found.get(task) is not State.CANCELLED:
                found[task] = state
    return found


def _has(task: Task, column: int | None) -> bool:
    return column is not None and not is_no_date(task.cell(column))
