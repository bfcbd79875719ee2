"""Links that name jobs by their row, in a table that may have empty rows."""

from itertools import pairwise

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading


def by_row_number(
    layout: Layout, tasks: list[Task], column: int, named: list[list[str]], reading: Reading
) -> dict[str, int]:
    """The task that each row number means. `named` is what each task's cell names.

    Planning programs count empty rows too. That is taken unless the links fit better without.
    """
    without_empty = {str(number + 1): number for number in range(len(tasks))}
    rows = [task.rows[0].number for task in tasks]
    with_empty = {str(row - rows[0] + 1): number for number, row in enumerate(rows)}
    used = {name for names in named for name in names}
    if all(with_empty.get(name) == without_empty.get(name) for name in used):
        return without_empty
    is_double_spaced = len(rows) > 2 and all(b - a > 1 for a, b in pairwise(rows))
    field = layout.fields[column]
    fits = _misfits(with_empty, named, field) <= _misfits(without_empty, named, field)
    name = layout.table.column_name(column)
    if fits and not is_double_spaced:
        reading.warn(f"{name}: empty rows were counted too; if they do not count, delete them")
        return with_empty
    reading.warn(f"{name}: empty rows were not counted; if they count, number the rows in a column")
    return without_empty


def _misfits(index: dict[str, int], named: list[list[str]], field: Field) -> tuple[int, int]:
    """How many links lead nowhere or to their own row, and how many against the rows' order."""
    broken = 0
    backward = 0
    for task, names in enumerate(named):
        for name in names:
            other = index.get(name, task)
            broken += other == task
            backward += (field is Field.AFTER and other > task) or (
                field is Field.BEFORE and other < task
            )
    return broken, backward
