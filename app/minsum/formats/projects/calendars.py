"""A project's calendars: the hours of each weekday, and the days that differ."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from minsum.clock.clock import MAX_HOLIDAYS, Weekday
from minsum.clock.working_time import shifts_of_a_week
from minsum.formats.projects.records import Record
from minsum.formats.projects.recurrence import recurrence_of
from minsum.formats.reading.errors import FileError, past_limit, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.text.clock_options import checked_clock

_DAY_MINUTES = 1440
_MAX_DAYS = 1_000_000  # that the exceptions of all calendars span
_MAX_BASES = 10

Hours = int  # bit n is set if minute n of the day is working time


def _hours(start: int, end: int) -> Hours:
    return (1 << end) - (1 << start)


_OFFICE_HOURS = _hours(8 * 60, 12 * 60) | _hours(13 * 60, 17 * 60)


@dataclass(frozen=True)
class WorkCalendar:
    """When a project, a resource or a task works. By default it is Project's Standard."""

    name: str = "Standard"
    week: tuple[Hours, ...] = (*[_OFFICE_HOURS] * 5, 0, 0)  # from Monday
    exceptions: Mapping[date, Hours] = field(default_factory=dict)

    @cached_property
    def holidays(self) -> frozenset[date]:
        """The days without work that the week would have as working days."""
        return frozenset(day for day, hours in self._changed_days() if not hours)

    @cached_property
    def irregular_days(self) -> list[date]:
        """The days with work at other hours than the week's."""
        return sorted(day for day, hours in self._changed_days() if hours)

    def _changed_days(self) -> Iterator[tuple[date, Hours]]:
        for day, hours in self.exceptions.items():
            if hours != self.week[day.weekday()]:
                yield day, hours

    def is_within(self, other: "WorkCalendar") -> bool:
        """Whether the other works whenever this one does."""
        if any(own & ~others for own, others in zip(self.week, other.week, strict=True)):
            return False
        return not any(self.week[day.weekday()] for day in other.holidays - self.holidays)

    def is_like(self, other: "WorkCalendar") -> bool:
        """Whether both have the same week and the same holidays."""
        return self is other or (self.week == other.week and self.holidays == other.holidays)

    def fields(self) -> dict[str, Any]:
        """The `working_hours` and `holidays` of a clock, or of one of its calendars."""
        if not any(self.week):
            raise FileError(
                f"the calendar {quoted(self.name)} has no working hours in its week; give them, "
                "such as `working_hours=mon-fri 08:00-16:00`"
            )
        days_of_shift = defaultdict(list)
        for weekday, hours in zip(Weekday, self.week, strict=True):
            for shift in re.finditer("1+", f"{hours:b}"[::-1]):
                days_of_shift[shift.span()].append(weekday.value)
        shifts = [
            {"days": days, "start": _time_text(start), "end": _time_text(end)}
            for (start, end), days in days_of_shift.items()
        ]
        holidays = sorted(self.holidays)[:MAX_HOLIDAYS]
        return {"working_hours": shifts, "holidays": list(map(date.isoformat, holidays))}


def _time_text(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


class WorkCalendars:
    """Reads the calendars that are asked for, each on top of its base calendar.

    The option `working_hours` replaces every week, and `holidays` adds to every calendar.
    """

    def __init__(
        self, records: dict[int, Record], given: dict[str, Any], since: date, reading: Reading
    ) -> None:
        self._records = records
        self._since = since
        self._reading = reading
        self._given_week = _week_of_option(given)
        self._given_holidays = {date.fromisoformat(day): 0 for day in given.get("holidays", ())}
        self._known: dict[int, WorkCalendar] = {}
        self._day_count = 0
        self.standard = self._with_options(WorkCalendar())

    def get(self, uid: int, depth: int = 0) -> WorkCalendar | None:
        """The calendar with this UID, if the file has one."""
        if uid not in self._records:
            return None
        if uid not in self._known:
            record = self._records[uid]
            if depth > _MAX_BASES:
                raise FileError(f"{record.place}: its base calendars form a cycle")
            base_uid = record.whole("BaseCalendarUID", -1)
            is_base = base_uid == uid or record.flag("IsBaseCalendar")
            base = None if is_base else self.get(base_uid, depth + 1)
            self._known[uid] = self._read(record, base)
        return self._known[uid]

    def _read(self, record: Record, base: WorkCalendar | None) -> WorkCalendar:
        inherited = base or self.standard
        week = list(inherited.week)
        for weekday, hours in _weekdays(record, inherited.week).items():
            week[weekday] = hours
        exceptions = dict(self._work_weeks(record, tuple(week)))
        exceptions.update(self._exceptions(record, tuple(week)))
        if base and not exceptions and tuple(week) == base.week:
            return base
        self._count_days(len(inherited.exceptions) // 10)
        name = record.text("Name") or f"calendar {record.text('UID')}"
        all_exceptions = dict(inherited.exceptions) | exceptions
        return self._with_options(WorkCalendar(name, tuple(week), all_exceptions))

    def _with_options(self, calendar: WorkCalendar) -> WorkCalendar:
        exceptions = dict(calendar.exceptions) | self._given_holidays
        return replace(calendar, week=self._given_week or calendar.week, exceptions=exceptions)

    def _work_weeks(self, record: Record, week: tuple[Hours, ...]) -> Iterator[tuple[date, Hours]]:
        """The days of the periods that have a week of their own, such as a summer."""
        for work_week in record.all("WorkWeeks", "WorkWeek"):
            changed = _weekdays(work_week, week)
            for day in self._days(work_week)[1]:
                if day.weekday() in changed:
                    yield day, changed[day.weekday()]

    def _exceptions(self, record: Record, week: tuple[Hours, ...]) -> Iterator[tuple[date, Hours]]:
        # Project 2003 has them among the weekdays, and later versions repeat them there.
        old = (day for day in record.all("WeekDays", "WeekDay") if day.whole("DayType") == 0)
        exceptions = list(record.all("Exceptions", "Exception")) or list(old)
        periods = [self._days(exception) for exception in exceptions]  # checks the limit first
        for exception, (first, days) in zip(exceptions, periods, strict=True):
            hours = _working_times(exception)
            is_working = exception.flag("DayWorking", bool(hours))
            for day in filter(recurrence_of(exception, first), days):
                yield day, (hours or week[day.weekday()] or _OFFICE_HOURS) if is_working else 0

    def _days(self, record: Record) -> tuple[date, Iterator[date]]:
        """The first day of a record's period, and those of its days that are not past."""
        period = next(record.all("TimePeriod"), record)
        start = period.moment("FromDate")
        end = period.moment("ToDate")
        if start is None or end is None:
            raise FileError(f"{record.place}: an exception lacks <FromDate> or <ToDate>")
        first = max(start.date(), self._since)
        count = max((end.date() - first).days + 1, 0)
        self._count_days(count)
        return start.date(), (first + timedelta(days) for days in range(count))

    def _count_days(self, count: int) -> None:
        self._day_count += count
        if self._day_count > _MAX_DAYS:
            raise past_limit(_MAX_DAYS, "days in the periods of its calendars' exceptions")


def _weekdays(record: Record, usual: tuple[Hours, ...]) -> dict[int, Hours]:
    """The hours of the weekdays that a record lists, by their number from Monday."""
    listed = {}
    for day in (*record.all("WeekDays", "WeekDay"), *record.all("WeekDay")):
        day_type = day.whole("DayType")  # 1 is Sunday, and 0 an exception
        if not 0 <= day_type <= 7:
            raise day.fault("DayType", "from 0 to 7")
        weekday = (day_type - 2) % 7
        hours = _working_times(day)
        if day_type and day.flag("DayWorking", bool(hours)):
            listed[weekday] = hours or usual[weekday] or _OFFICE_HOURS
        elif day_type:
            listed[weekday] = 0
    return listed


def _working_times(day: Record) -> Hours:
    hours = 0
    for shift in day.all("WorkingTimes", "WorkingTime"):
        if shift.text("FromTime") or shift.text("ToTime"):
            start = shift.minute_of_day("FromTime")
            end = shift.minute_of_day("ToTime") or _DAY_MINUTES
            if end < start:
                raise shift.fault("ToTime", "after <FromTime>")
            hours |= _hours(start, end)
    return hours


def _week_of_option(given: dict[str, Any]) -> tuple[Hours, ...] | None:
    if "working_hours" not in given:
        return None
    minutes = 0
    for start, end in shifts_of_a_week(
        checked_clock({"start": "2000-01-01"} | given).working_hours
    ):
        minutes |= _hours(start // 60, end // 60)
    return tuple(minutes >> day * _DAY_MINUTES & _hours(0, _DAY_MINUTES) for day in range(7))
