"""Reads the times of a table's tasks, and brings all times to whole steps."""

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
from minsum.formats.job_tables.timing import Plan, Timing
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
    def __init__(self, layout: Layout, cells: TimeCells, reading: Reading) -> None:
        self._layout, self._table, self._cells, self._reading = layout, layout.table, cells, reading
        self._unit_column = layout.column(Field.TIME_UNIT)
        self._plan = {f: at for f in _PLAN if (at := layout.column(f)) is not None}
        first = layout.table.rows[0]
        days = (
            at
            for at, title in enumerate(layout.table.header)
            if at not in layout.fields and stem_of(title) in DAYS and is_date(first.cell(at))
        )
        clocks = layout.columns(*_ROLES, *_PLAN)
        if any(
            is_time_of_day(row.cell(at))
            for row in layout.table.rows[:_ROWS_COMPARED]
            for at in clocks
        ):
            layout.day = next(days, None)

    def read(self, tasks: list[Task]) -> None:
        layout = self._layout
        points = [(f, at, _ROLES[f]) for f in _ROLES if (at := layout.column(f)) is not None]
        durations = layout.columns(Field.DURATION)
        self._find_serials()
        for task in tasks:
            for field, column, role in points:
                if found := self._point(task.row_with(column), column, role):
                    task.times[field] = found
            if any(map(task.cell, durations)):
                if found := self.duration(task.row_with(durations[0]), durations[0]):
                    task.times[Field.DURATION] = found
            elif len(self._plan) == 2 and all(map(task.cell, self._plan.values())):
                for field, column in self._plan.items():
                    if found := self._point(task.row_with(column), column, _PLAN[field]):
                        task.times[field] = found

    def duration(self, row: Row, column: int, text: str | None = None) -> Time | None:
        unit = None
        if self._unit_column is not None and (word := row.cell(self._unit_column)):
            unit = UNIT_WORDS.get(word.casefold())
            if unit is None:
                place = self._table.place(row, self._unit_column)
                self._reading.refuse(f"{quoted(word)} is not a unit of time", place)
        return self._cells.read(row, column, Role.LENGTH, text=text, unit=unit)

    def settle(self, tasks: list[Task], sheets: SideSheets) -> Timing:
        """Stops at any fault so far."""
        reading, holidays = self._reading, sheets.holidays
        times = self._cells.all() + sheets.times()
        dated = [each for each in times + holidays if isinstance(each.value, Written)]
        planned = self._planned_dates(tasks)
        written = [each.value for each in dated if isinstance(each.value, Written)]
        order = date_order([*written, *planned.values()], self._table, reading)
        undated = settle_moments(dated, order, reading)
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

    def _find_serials(self) -> None:
        """A date that has lost its format is a count of days, which would pass for steps."""
        layout, contents = self._layout, Contents(self._table)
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
        """Its date and its time of day may stand in two columns."""
        clock, day = self._layout.times_of_day.get(column), self._layout.day
        if clock is not None and row.cell(clock):
            column, day = clock, column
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
        layout, column = self._layout, self._layout.column(Field.DUE)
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
                if written := parse_written(text):
                    found[text] = written
        return found

    def _plan_of(
        self, tasks: list[Task], dates: dict[str, Written], order: DateOrder | None
    ) -> Plan:
        try:
            moments = {text: written.under(order) for text, written in dates.items()}
        except ValueError:
            self._reading.warn("the plan's dates can be read in several ways; give `date_order`")
            return Plan()
        if Field.START not in self._plan:
            return Plan()
        starts = {moments.get(task.cell(self._plan[Field.START])) for task in tasks}
        days = [start for start in starts if isinstance(start, date)]
        fits = [
            _units_that_fit(
                duration.value, *(moments.get(task.cell(at)) for at in self._plan.values())
            )
            for task in tasks[:_ROWS_COMPARED]
            if len(self._plan) == 2 and (duration := task.times.get(Field.DURATION))
            if isinstance(duration.value, int | Decimal) and duration.value
        ]
        units = (
            u
            for u in ("days", "hours", "minutes", "seconds")
            if 5 * sum(u in fit for fit in fits) > 4 * len(fits)
        )
        return Plan(start=min(days, key=_on_the_wall, default=None), unit=next(units, None))

    def _steps_taken(self, task: Task, timing: Timing) -> int | None:
        if duration := task.times.get(Field.DURATION):
            return duration.steps
        start, end = task.times.get(Field.START), task.times.get(Field.END)
        if not (start and end):
            return None
        steps, timeline = end.steps - start.steps, timing.timeline
        if steps < 0 and timeline and not timeline.pauses and _is_time_of_day(end):
            steps += DAY_SECONDS // timeline.step_seconds  # past midnight
        if steps < 0 or (not steps and str(end.moment)[:10] < str(start.moment)[:10]):
            self._refuse_end(task, end, "the job ends before it starts")
        elif (
            not steps and start.moment and (type(end.moment) is date or start.moment != end.moment)
        ):
            self._refuse_end(task, end, "no working time lies between the job's start and its end")
        return steps

    def _refuse_end(self, task: Task, end: Time, cause: str) -> None:
        self._reading.refuse(cause, self._table.place(task.row_with(end.column), end.column))


def _is_time_of_day(each: Time) -> bool:
    return isinstance(each.value, Written) and not each.value.days


def _on_the_wall(moment: Moment) -> datetime:
    if isinstance(moment, datetime):
        return moment.replace(tzinfo=None)
    if isinstance(moment, date):
        return datetime.combine(moment, time())
    return datetime.combine(date.min, moment)


def _units_that_fit(duration: int | Decimal, *ends: Moment | None) -> set[str]:
    """In which the duration is the time from start to end."""
    start, end = ends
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
