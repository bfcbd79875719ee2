"""What has happened so far: actual starts and ends, the work that remains, and `now`."""

from math import ceil

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.states import shares_done
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.time_cells import Role, Time, TimeCells
from minsum.formats.reading.errors import Place, listed
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import NumberReader
from minsum.formats.text.clock_options import with_offset


class _Option(Table):
    """An option's value as a table of one cell, so that it is read as a cell would be."""

    def place(self, row: Row | None, column: int | None) -> Place:
        return Place(f"`{self.header[0]}`")


def time_of_option(name: str, text: str | None, reading: Reading) -> Time | None:
    """The earliest time that an option gives, in any form that a cell may have."""
    if not text:
        return None
    row = Row(1, [with_offset(text)])
    table = _Option(header=[name], rows=[row])
    cells = TimeCells(table, NumberReader(table, [0], reading), {}, reading)
    return cells.read(row, 0, Role.EARLIEST)


def add_progress(layout: Layout, jobs: list[Task], now: Time | None, reading: Reading) -> None:
    """Gives the jobs that have started their actual times, and the work that remains."""
    if not layout.columns(Field.STATUS, Field.ACTUAL_START):
        return
    shares = _shares_done(layout, jobs)
    started = [task for task in jobs if Field.ACTUAL_START in task.times]
    for task in started:
        _add_actual_times(layout, task, now, reading)
        if Field.ACTUAL_END in task.times:
            continue
        if Field.REMAINING in task.times:
            task.job["remaining"] = max(task.times[Field.REMAINING].steps, 1)
        elif task in shares and task.duration:
            task.job["remaining"] = ceil(round(task.duration * (1 - shares[task]), 6))
    unstarted = [task.id for task in shares if Field.ACTUAL_START not in task.times]
    if unstarted:
        reading.warn(
            f"rows that are partly done are planned in full: {listed(unstarted)}; with a column "
            "actual_start, only the rest is"
        )
    if started and now is None:
        reading.warn("the plan goes on from the latest actual time; `now` changes it")


def _add_actual_times(layout: Layout, task: Task, now: Time | None, reading: Reading) -> None:
    for field in (Field.ACTUAL_START, Field.ACTUAL_END):
        time = task.times.get(field)
        if time is None:
            continue
        task.job[field.value] = time.steps
        place = layout.table.place(task.row_with(time.column), time.column)
        if time.moment and time.steps < 0:
            day = time.moment.isoformat()[:10]
            cause = f"lies before the clock's start; plan from `now`, and give `start={day}`"
            reading.refuse(cause, place)
        elif now and time.steps > now.steps:
            reading.refuse(
                "lies after `now`, where a last day counts in full; give a later `now`", place
            )


def _shares_done(layout: Layout, jobs: list[Task]) -> dict[Task, float]:
    """The jobs that a percentage says are partly done."""
    found = {}
    for column in layout.columns(Field.STATUS):
        cells = {row.cell(column) for row in layout.table.rows}
        shares = shares_done(layout.table.header[column], cells)
        for task in jobs:
            share = shares.get(task.cell(column), 0)
            if 0 < share < 1:
                found[task] = share
    return found
