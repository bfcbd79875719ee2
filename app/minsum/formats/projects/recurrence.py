"""The days on which an exception of a calendar falls, such as each first Monday of May."""

from calendar import monthrange
from collections.abc import Callable
from datetime import date

from minsum.formats.projects.records import Record

_LAST = 4  # as a `MonthPosition`; 0 to 3 are the first to the fourth
# What a `MonthItem` counts: any day, workdays, weekend days, and then Sundays to Saturdays.
_WEEKDAYS_OF_ITEM = [range(7), range(5), (5, 6), (6,), (0,), (1,), (2,), (3,), (4,), (5,)]


def recurrence_of(exception: Record, first: date) -> Callable[[date], bool]:
    """The test whether an exception that begins on `first` falls on a day of its period."""
    every = max(exception.whole("Period", 1), 1)
    match exception.whole("Type", 1):
        case 1 | 7:
            return lambda day: (day - first).days % every == 0
        case 2 | 3 as kind:
            month = exception.whole("Month", first.month - 1) + 1
            in_month = _in_month(exception, first, by_position=kind == 3)
            return lambda day: day.month == month and in_month(day)
        case 4 | 5 as kind:
            in_month = _in_month(exception, first, by_position=kind == 5)
            return lambda day: (_month(day) - _month(first)) % every == 0 and in_month(day)
        case 6:
            bits = exception.whole("DaysOfWeek")  # 1 is Sunday, 2 Monday, 4 Tuesday
            return lambda day: (_week(day) - _week(first)) % every == 0 and _is_in(day, bits)
        case 8:
            return lambda day: day.weekday() < 5
        case 0 | 9:
            return lambda day: True
    raise exception.fault("Type", "from 1 to 9")


def _in_month(exception: Record, first: date, by_position: bool) -> Callable[[date], bool]:
    if not by_position:
        number = exception.whole("MonthDay", first.day)
        return lambda day: day.day == min(number, monthrange(day.year, day.month)[1])
    item = exception.whole("MonthItem")
    position = exception.whole("MonthPosition")
    if not 0 <= item < len(_WEEKDAYS_OF_ITEM):
        raise exception.fault("MonthItem", "from 0 to 9")
    if not 0 <= position <= _LAST:
        raise exception.fault("MonthPosition", "from 0 to 4")

    def is_at_position(day: date) -> bool:
        weekday, length = monthrange(day.year, day.month)
        days = [n + 1 for n in range(length) if (weekday + n) % 7 in _WEEKDAYS_OF_ITEM[item]]
        return day.day == days[-1 if position == _LAST else position]

    return lambda day: day.weekday() in _WEEKDAYS_OF_ITEM[item] and is_at_position(day)


def _month(day: date) -> int:
    return 12 * day.year + day.month


def _week(day: date) -> int:
    """The number of a day's week, which begins on Sunday."""
    return day.toordinal() // 7


def _is_in(day: date, bits: int) -> bool:
    return bool(bits >> day.isoweekday() % 7 & 1)
