"""What the starts and ends of the user's own plan show, though they are no rule."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal

from minsum.clock.clock import DAY_SECONDS
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.time_cells import Time, units_of
from minsum.formats.job_tables.titles import OF_PLANNING_PROGRAMS
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.options import DateOrder
from minsum.formats.reading.state import Reading
from minsum.formats.tables.vocabulary import words_of
from minsum.formats.text.dates import Moment, Written, parse_written

_ROWS_COMPARED = 50
_SECONDS = {"days": DAY_SECONDS, "hours": 3600, "minutes": 60, "seconds": 1}


@dataclass(frozen=True, kw_only=True)
class OwnPlan:
    """What the user's own plan says of the table's times."""

    start: date | None = None
    unit: str | None = None  # in which its durations fit its dates
    has_office_hours: bool = False  # its days have 8 hours, and its weeks 5 days


class OwnPlanReader:
    """Reads the plan's dates. What is no date among them is no fault."""

    def __init__(self, layout: Layout, reading: Reading) -> None:
        self._layout = layout
        self._reading = reading
        self._start = layout.column(Field.START)
        self._end = layout.column(Field.END)
        self._order: DateOrder | None = None
        self._written: dict[str, Written | None] = {}

    def dates(self, tasks: list[Task]) -> list[Written]:
        """All starts and the first ends, as written."""
        for column, compared in ((self._start, tasks), (self._end, tasks[:_ROWS_COMPARED])):
            if column is not None:
                for task in compared:
                    self._parsed(task.cell(column))
        return list(filter(None, self._written.values()))

    def read(self, tasks: list[Task], times: list[Time], order: DateOrder | None) -> OwnPlan:
        """What the plan shows, once `dates` have helped to find their order."""
        self._order = order
        has_office_hours = self._has_office_hours(tasks, times)
        try:
            moments = {text: each.under(order) for text, each in self._written.items() if each}
        except ValueError:
            self._reading.warn("the plan's dates can be read in several ways; give `date_order`")
            return OwnPlan(has_office_hours=has_office_hours)
        if self._start is None:
            return OwnPlan(has_office_hours=has_office_hours)
        starts = {moments.get(task.cell(self._start)) for task in tasks}
        days = [start for start in starts if isinstance(start, date)]
        return OwnPlan(
            start=min(days, key=_on_the_wall, default=None),
            unit=self._unit(tasks),
            has_office_hours=has_office_hours,
        )

    def span_of(self, task: Task) -> tuple[float, float] | None:
        """A task's start and end as numbers to compare, if it has both."""
        if self._start is None or self._end is None:
            return None
        cells = task.cell(self._start), task.cell(self._end)
        if all(cell.isdecimal() and len(cell) < 15 for cell in cells):
            return int(cells[0]), int(cells[1])
        start = self._moment(task, self._start)
        end = self._moment(task, self._end)
        if isinstance(start, date) and isinstance(end, date):
            return _seconds(start), _seconds(end)
        return None

    def _parsed(self, text: str) -> Written | None:
        if text not in self._written:
            self._written[text] = None
            with suppress(ValueError):
                self._written[text] = parse_written(text)
        return self._written[text]

    def _moment(self, task: Task, column: int | None) -> Moment | None:
        written = None if column is None else self._parsed(task.cell(column))
        with suppress(ValueError):
            return written.under(self._order) if written else None
        return None

    def _unit(self, tasks: list[Task]) -> str | None:
        """The unit in which over four in five bare durations are the time from start to end."""
        fits = []
        for task in tasks[:_ROWS_COMPARED]:
            duration = task.work[0].value if task.work else None
            if duration and isinstance(duration, int | Decimal):
                start = self._moment(task, self._start)
                fits.append(_units_that_fit(duration, start, self._moment(task, self._end)))
        for unit in _SECONDS:
            if 5 * sum(unit in fit for fit in fits) > 4 * len(fits):
                return unit
        return None

    def _has_office_hours(self, tasks: list[Task], times: list[Time]) -> bool:
        """It matters only where weeks or days stand beside other units.

        The plan's dates decide, or else the titles that a planning program writes.
        """
        units = units_of(each for each in times if each.role.is_length)
        if len(units) < 2 or units.isdisjoint(("weeks", "days")):
            return False
        long = [task for task in tasks if units_of(task.work) & {"weeks", "days"}]
        signs = {self._sign_of_office_hours(task) for task in long[:_ROWS_COMPARED]} - {None}
        if signs:
            return True in signs
        titles = {"".join(words_of(title)) for title in self._layout.table.header}
        return not titles.isdisjoint(OF_PLANNING_PROGRAMS)

    def _sign_of_office_hours(self, task: Task) -> bool | None:
        """True if a task ends before its weeks or days have passed, and false if just then."""
        start = self._moment(task, self._start)
        end = self._moment(task, self._end)
        length = task.work[0]
        if not (isinstance(start, date) and isinstance(end, date)):
            return None
        parts = length.value if isinstance(length.value, tuple) else ((length.value, length.unit),)
        amount, unit = parts[0]
        if isinstance(amount, Written) or len(parts) > 1 or amount > 10**6:
            return None
        days = float(amount) * (7 if unit == "weeks" else 1)
        passed = (_on_the_wall(end) - _on_the_wall(start)).total_seconds() / DAY_SECONDS
        has_times = _on_the_wall(start).time() != time() or _on_the_wall(end).time() != time()
        if has_times:
            return abs(passed - days) > 0.1
        if unit == "weeks":
            return passed + 1 < days  # the last day counts in full
        return True if passed > days + 0.5 else None  # it paused over a weekend


def _on_the_wall(moment: Moment) -> datetime:
    if isinstance(moment, datetime):
        return moment.replace(tzinfo=None)
    if isinstance(moment, date):
        return datetime.combine(moment, time())
    return datetime.combine(date.min, moment)


def _seconds(moment: Moment) -> float:
    return (_on_the_wall(moment) - datetime.min).total_seconds()


def _units_that_fit(duration: int | Decimal, start: Moment | None, end: Moment | None) -> set[str]:
    """The units in which the duration is the time from start to end."""
    if start is None or end is None:
        return set()
    seconds = (_on_the_wall(end) - _on_the_wall(start)).total_seconds()
    if type(start) is date:  # working days are fewer than those of the calendar
        days = seconds / DAY_SECONDS
        return {"days"} if days * 5 / 7 - 2 <= duration <= days + 1 else set()
    return {
        unit
        for unit, size in _SECONDS.items()
        if abs(float(min(duration, 10**18)) * size - seconds) < size / 100
    }
