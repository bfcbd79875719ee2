"""Reads the times of a table's tasks, and brings all times to whole steps."""

from collections.abc import Iterable
from datetime import date

from minsum.clock.clock import DAY_SECONDS
from minsum.formats.job_tables.calendar_days import date_order, settle_moments
from minsum.formats.job_tables.calendars import Calendar
from minsum.formats.job_tables.contents import Contents, is_date, is_time_of_day, lengths_listed
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.measures import counts_due_dates
from minsum.formats.job_tables.own_plan import OwnPlanReader
from minsum.formats.job_tables.progress import time_of_option
from minsum.formats.job_tables.side_sheets import SideSheets
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.time_cells import Role, Time, TimeCells, Work, is_serial, steps_of
from minsum.formats.job_tables.timing import Timing
from minsum.formats.job_tables.titles import DAYS, stem_of
from minsum.formats.job_tables.work import WorkReader
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.options import DateOrder
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.text.dates import Written
from minsum.formats.text.numbers import Number

_ROLES = {
    Field.RELEASE: Role.EARLIEST,
    Field.PINNED_START: Role.EARLIEST,
    Field.DUE: Role.LATEST,
    Field.DEADLINE: Role.LATEST,
    Field.GROUP_DUE: Role.LATEST,
    Field.ACTUAL_START: Role.OPENING,
    Field.ACTUAL_END: Role.CLOSING,
}
_PLAN = {Field.START: Role.OPENING, Field.END: Role.CLOSING}
_ROWS_COMPARED = 50


class TaskTimes:
    """The dates and durations of a table's tasks: first `read`, and then `settle`."""

    def __init__(
        self, layout: Layout, cells: TimeCells, work: WorkReader, reading: Reading
    ) -> None:
        self._layout = layout
        self._table = layout.table
        self._cells = cells
        self._reading = reading
        self._work = work
        self.now: Time | None = None  # the option
        self.own_plan = OwnPlanReader(layout, reading)
        self._plan = _columns_of(layout, _PLAN)
        if _has_times_of_day(layout):
            layout.day = _column_of_days(layout)

    def read(self, tasks: list[Task]) -> None:
        """Gives each task its `times`, as written. Its start and end stand in for a duration."""
        points = _columns_of(self._layout, _ROLES)
        durations = self._layout.columns(Field.DURATION)
        remaining = self._layout.column(Field.REMAINING)
        self._find_serials()
        for task in tasks:
            self._read_points(task, points, _ROLES)
            if any(map(task.cell, durations)):
                row = task.row_with(durations[0])
                task.work = self._own_work(row, durations[0])
            elif len(self._plan) == 2 and all(map(task.cell, self._plan.values())):
                self._read_points(task, self._plan, _PLAN)
            else:
                task.work = self._work.setup(task.rows[0])
            if remaining is not None and Field.ACTUAL_START in task.times:
                left = self._work.length(task.row_with(remaining), remaining)
                if left:
                    task.times[Field.REMAINING] = left

    def _own_work(self, row: Row, column: int) -> Work:
        """The duration in a cell, unless it lists those of the alternatives."""
        cell = row.cell(column)
        if cell.isdigit() or not lengths_listed(cell):
            return self._work.duration(row, column)
        if not self._layout.columns(Field.ALTERNATIVES):
            cause = "holds several durations"
            needs = self._layout.column(Field.RESOURCES)
            if needs is not None:
                advice = self._layout.option(needs, Field.ALTERNATIVES)
                cause += f"; if the job runs on any one of its resources, give {advice}"
            self._reading.refuse(cause, self._table.place(row, column))
        return ()

    def _read_points(self, task: Task, columns: dict[Field, int], roles: dict[Field, Role]) -> None:
        are_in_two_columns = self._layout.times_of_day or self._layout.day is not None
        read = self._point if are_in_two_columns else self._cells.read
        for field, column in columns.items():
            found = read(task.row_with(column), column, roles[field])
            if found:
                task.times[field] = found

    def settle(self, tasks: list[Task], sheets: SideSheets, calendars: list[Calendar]) -> Timing:
        """Turns all times into steps, and gives each task its duration. Stops at any fault."""
        reading = self._reading
        holidays = sheets.holidays
        self.now = time_of_option("now", reading.options.now, reading)
        times = self._cells.all() + sheets.times() + ([self.now] if self.now else [])
        planned = self.own_plan.dates(tasks)
        order, undated = self._settle_dates(times + holidays, planned)
        self._refuse_numbers_among_dates(times)
        reading.stop_if_refused()
        if self._layout.day is not None or self._layout.times_of_day:
            times = [each for each in times if each.role is not Role.DAY]
        plan = self.own_plan.read(tasks, times, order)
        timing = Timing(
            order, (day.moment for day in holidays if day.moment), plan, calendars, reading
        )
        if timing.lacks_unit(times):
            times = self._without_idle_dues(times, tasks, timing)
            undated = list(set(undated).intersection(times))
        timing.settle(times, undated)
        for task in tasks:
            task.duration = self._steps_taken(task, timing)
        reading.stop_if_refused()
        return timing

    def _settle_dates(
        self, times: list[Time], planned: list[Written]
    ) -> tuple[DateOrder | None, list[Time]]:
        """Gives each date its moment. Returns their order, and the times of day with no date."""
        dated = [each for each in times if isinstance(each.value, Written)]
        written = [each.value for each in dated if isinstance(each.value, Written)]
        order = date_order([*written, *planned], self._table, self._reading)
        return order, settle_moments(dated, order, self._reading)

    def _find_serials(self) -> None:
        """A date that has lost its format is a count of days, which would pass for steps."""
        layout = self._layout
        contents = Contents(self._table)
        columns = layout.columns(*_ROLES, *_PLAN)
        in_days = any(layout.units.get(at) == "days" for at in layout.columns(Field.DURATION))
        are_dates = (
            in_days
            or self._reading.options.start
            or any(contents.most(at, is_date) for at in columns)
        )
        for column in columns:
            if contents.all(column, is_serial):
                name = f"the numbers in {self._table.column_name(column)}"
                if are_dates:
                    self._cells.serial_columns.add(column)
                    self._reading.warn(f"{name} were read as a spreadsheet's dates")
                else:
                    self._reading.warn(
                        f"{name} stay numbers; if they are a spreadsheet's dates, give `start`"
                    )

    def _point(self, row: Row, column: int, role: Role) -> Time | None:
        """A point in time, whose date and time of day may stand in two columns."""
        clock = self._layout.times_of_day.get(column)
        day = self._layout.day
        if clock is not None and row.cell(clock):
            day = column
            column = clock
        elif day is None or not is_time_of_day(row.cell(column)):
            return self._cells.read(row, column, role)
        return self._cells.read(row, column, role, day=self._cells.read(row, day, Role.DAY))

    def _refuse_numbers_among_dates(self, times: list[Time]) -> None:
        """A spreadsheet's serial number for a date would pass for a count of steps."""
        counts = [each for each in times if isinstance(each.value, Number) and each.value != 0]
        if all(each.role.is_length for each in counts):
            return
        dated = {(id(t.table), t.column) for t in times if isinstance(t.value, Written)}
        for each in counts:
            if (id(each.table), each.column) in dated:
                self._reading.refuse(
                    f"{each.value} is a number among dates; write it as a date", each.place
                )

    def _without_idle_dues(
        self, times: list[Time], tasks: list[Task], timing: Timing
    ) -> list[Time]:
        """A due date that is only reported is no reason to refuse a table."""
        layout = self._layout
        column = self._layout.column(Field.DUE)
        counted = counts_due_dates(self._reading.options)
        dues = {task.times.get(Field.DUE) for task in tasks}
        rest = [each for each in times if each not in dues]
        if column is None or column in layout.given or counted or timing.lacks_unit(rest):
            return times
        del layout.fields[column]
        for task in tasks:
            task.times.pop(Field.DUE, None)
        self._reading.warn(
            f"{self._table.column_name(column)} was not read as due dates, since the durations "
            "have no unit; give `time_unit`"
        )
        return rest

    def _steps_taken(self, task: Task, timing: Timing) -> int | None:
        """The task's duration, or else the steps from its start to its end."""
        if task.work:
            return steps_of(task.work)
        start = task.times.get(Field.START)
        end = task.times.get(Field.END)
        if not (start and end):
            return None
        steps = end.steps - start.steps
        timeline = timing.timeline
        if steps < 0 and timeline and not timeline.pauses and _is_time_of_day(end):
            steps += DAY_SECONDS // timeline.step_seconds  # past midnight
        cause = _why_no_duration(start, end, steps)
        if cause:
            self._reading.refuse(cause, self._table.place(task.row_with(end.column), end.column))
        return steps


def _is_time_of_day(each: Time) -> bool:
    return isinstance(each.value, Written) and not each.value.days


def _why_no_duration(start: Time, end: Time, steps: int) -> str | None:
    """Why the steps from start to end are no duration. Those of a milestone may be 0."""
    if steps > 0:
        return None
    if steps < 0 or str(end.moment)[:10] < str(start.moment)[:10]:
        return "the job ends before it starts"
    if start.moment and (type(end.moment) is date or start.moment != end.moment):
        return "no working time lies between the job's start and its end"
    return None


def _columns_of(layout: Layout, fields: Iterable[Field]) -> dict[Field, int]:
    return {field: layout.columns(field)[0] for field in fields if layout.columns(field)}


def _has_times_of_day(layout: Layout) -> bool:
    rows = layout.table.rows[:_ROWS_COMPARED]
    columns = layout.columns(*_ROLES, *_PLAN)
    return any(is_time_of_day(row.cell(column)) for row in rows for column in columns)


def _column_of_days(layout: Layout) -> int | None:
    """A column like "Date", which says on which day the row's times of day are."""
    table = layout.table
    for column in layout.without_field(range(len(table.header))):
        if stem_of(table.header[column]) in DAYS and is_date(table.rows[0].cell(column)):
            return column
    return None
