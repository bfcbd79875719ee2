"""Reads the times of a table's tasks, and brings all times to whole steps."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal

from minsum.clock.clock import DAY_SECONDS
from minsum.formats.job_tables.calendar_days import date_order, settle_moments
from minsum.formats.job_tables.contents import Contents, is_date, is_time_of_day
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.side_sheets import SideSheets
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.time_cells import Role, Time, TimeCells, is_serial
from minsum.formats.job_tables.timing import OwnPlan, Timing
from minsum.formats.job_tables.titles import DAYS, stem_of
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.options import DateOrder
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.text.dates import Moment, Written, parse_written
from minsum.formats.text.durations import UNIT_WORDS
from minsum.scheduling.model.problem import Objective

_ROLES = {
    Field.RELEASE: Role.EARLIEST,
    Field.PINNED_START: Role.EARLIEST,
    Field.DUE: Role.LATEST,
    Field.DEADLINE: Role.LATEST,
    Field.GROUP_DUE: Role.LATEST,
}
_PLAN = {Field.START: Role.OPENING, Field.END: Role.CLOSING}
_ROWS_COMPARED = 50


class TaskTimes:
    """The dates and durations of a table's tasks: first `read`, and then `settle`."""

    def __init__(self, layout: Layout, cells: TimeCells, reading: Reading) -> None:
        self._layout = layout
        self._table = layout.table
        self._cells = cells
        self._reading = reading
        self._unit_column = layout.column(Field.TIME_UNIT)
        self._plan = _columns_of(layout, _PLAN)
        if _has_times_of_day(layout):
            layout.day = _column_of_days(layout)

    def read(self, tasks: list[Task]) -> None:
        """Gives each task its `times`, as written. Its start and end stand in for a duration."""
        points = _columns_of(self._layout, _ROLES)
        durations = self._layout.columns(Field.DURATION)
        self._find_serials()
        for task in tasks:
            self._read_points(task, points, _ROLES)
            if any(map(task.cell, durations)):
                found = self.duration(task.row_with(durations[0]), durations[0])
                if found:
                    task.times[Field.DURATION] = found
            elif len(self._plan) == 2 and all(map(task.cell, self._plan.values())):
                self._read_points(task, self._plan, _PLAN)

    def _read_points(self, task: Task, columns: dict[Field, int], roles: dict[Field, Role]) -> None:
        for field, column in columns.items():
            found = self._point(task.row_with(column), column, roles[field])
            if found:
                task.times[field] = found

    def duration(self, row: Row, column: int, text: str | None = None) -> Time | None:
        """The length in a cell, or in `text` from it, in the unit that the row may name."""
        word = "" if self._unit_column is None else row.cell(self._unit_column)
        unit = UNIT_WORDS.get(word.casefold())
        if word and unit is None:
            place = self._table.place(row, self._unit_column)
            self._reading.refuse(f"{quoted(word)} is not a unit of time", place)
        return self._cells.read(row, column, Role.LENGTH, text=text, unit=unit)

    def settle(self, tasks: list[Task], sheets: SideSheets) -> Timing:
        """Turns all times into steps, and gives each task its duration. Stops at any fault."""
        reading = self._reading
        holidays = sheets.holidays
        times = self._cells.all() + sheets.times()
        planned = self._planned_dates(tasks)
        order, undated = self._settle_dates(times + holidays, planned)
        self._refuse_numbers_among_dates(times)
        reading.stop_if_refused()
        times = [each for each in times if each.role is not Role.DAY]
        plan = self._plan_of(tasks, planned, order)
        timing = Timing(order, (day.moment for day in holidays if day.moment), plan, reading)
        if timing.lacks_unit(times):
            times = self._without_idle_dues(times, tasks, timing)
            undated = list(set(undated).intersection(times))
        timing.settle(times, undated)
        for task in tasks:
            task.duration = self._steps_taken(task, timing)
        reading.stop_if_refused()
        return timing

    def _settle_dates(
        self, times: list[Time], planned: dict[str, Written]
    ) -> tuple[DateOrder | None, list[Time]]:
        """Gives each date its moment. Returns their order, and the times of day with no date."""
        dated = [each for each in times if isinstance(each.value, Written)]
        written = [each.value for each in dated if isinstance(each.value, Written)]
        order = date_order([*written, *planned.values()], self._table, self._reading)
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
        dated = {(id(t.table), t.column) for t in times if isinstance(t.value, Written)}
        for each in times:
            is_count = isinstance(each.value, int | Decimal) and each.value != 0
            if is_count and (id(each.table), each.column) in dated:
                self._reading.refuse(f"{each.value} is a number among dates", each.place)

    def _without_idle_dues(
        self, times: list[Time], tasks: list[Task], timing: Timing
    ) -> list[Time]:
        """A due date that is only reported is no reason to refuse a table."""
        layout = self._layout
        column = self._layout.column(Field.DUE)
        counted = self._reading.options.objective in (
            Objective.JOB_TARDINESS,
            Objective.GROUP_TARDINESS,
        )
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

    def _planned_dates(self, tasks: list[Task]) -> dict[str, Written]:
        """A plan is not a rule, so what is no date in it is no fault."""
        found = {}
        ends = [(task, at) for task in tasks[:_ROWS_COMPARED] for at in self._plan.values()]
        starts = [(task, self._plan[Field.START]) for task in tasks if Field.START in self._plan]
        for text in dict.fromkeys(task.cell(column) for task, column in ends + starts):
            with suppress(ValueError):
                written = parse_written(text)
                if written:
                    found[text] = written
        return found

    def _plan_of(
        self, tasks: list[Task], dates: dict[str, Written], order: DateOrder | None
    ) -> OwnPlan:
        try:
            moments = {text: written.under(order) for text, written in dates.items()}
        except ValueError:
            self._reading.warn("the plan's dates can be read in several ways; give `date_order`")
            return OwnPlan()
        if Field.START not in self._plan:
            return OwnPlan()
        starts = {moments.get(task.cell(self._plan[Field.START])) for task in tasks}
        days = [start for start in starts if isinstance(start, date)]
        first_day = min(days, key=_on_the_wall, default=None)
        return OwnPlan(start=first_day, unit=self._unit_of_plan(tasks, moments))

    def _unit_of_plan(self, tasks: list[Task], moments: dict[str, Moment]) -> str | None:
        """The unit in which over four in five bare durations are the time from start to end."""
        if len(self._plan) < 2:
            return None
        fits = []
        for task in tasks[:_ROWS_COMPARED]:
            duration = task.times.get(Field.DURATION)
            if duration and isinstance(duration.value, int | Decimal) and duration.value:
                start, end = (moments.get(task.cell(at)) for at in self._plan.values())
                fits.append(_units_that_fit(duration.value, start, end))
        for unit in ("days", "hours", "minutes", "seconds"):
            if 5 * sum(unit in fit for fit in fits) > 4 * len(fits):
                return unit
        return None

    def _steps_taken(self, task: Task, timing: Timing) -> int | None:
        """The task's duration, or else the steps from its start to its end."""
        duration = task.times.get(Field.DURATION)
        if duration:
            return duration.steps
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


def _on_the_wall(moment: Moment) -> datetime:
    if isinstance(moment, datetime):
        return moment.replace(tzinfo=None)
    if isinstance(moment, date):
        return datetime.combine(moment, time())
    return datetime.combine(date.min, moment)


def _units_that_fit(duration: int | Decimal, start: Moment | None, end: Moment | None) -> set[str]:
    """The units in which the duration is the time from start to end."""
    if start is None or end is None:
        return set()
    seconds = (_on_the_wall(end) - _on_the_wall(start)).total_seconds()
    if type(start) is date:  # working days are fewer than those of the calendar
        days = seconds / DAY_SECONDS
        return {"days"} if days * 5 / 7 - 2 <= duration <= days + 1 else set()
    sizes = {"days": DAY_SECONDS, "hours": 3600, "minutes": 60, "seconds": 1}
    return {
        unit
        for unit, size in sizes.items()
        if abs(float(min(duration, 10**18)) * size - seconds) < size / 100
    }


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
