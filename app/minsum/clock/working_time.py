"""How much working time a wall clock has shown. Times are its seconds since 1970."""

from bisect import bisect_left, bisect_right
from datetime import date
from itertools import accumulate

from minsum.clock.clock import DAY_SECONDS, Clock, Weekday, WorkingHours
from minsum.clock.weeks import Stretch, merged

_FIRST_DAY = date(1970, 1, 1).toordinal()
_WEEK = 7 * DAY_SECONDS
_MONDAY = 4 * DAY_SECONDS  # 1970 began on a Thursday


def midnight(day: date) -> int:
    """The start of this day on the wall clock."""
    return (day.toordinal() - _FIRST_DAY) * DAY_SECONDS


class WorkingTime:
    """Counts a clock's working seconds. Whole weeks are multiplied out, so far dates are cheap."""

    def __init__(self, clock: Clock) -> None:
        shifts = shifts_of_a_week(clock.working_hours)
        self._opens = [start for start, _ in shifts]
        self._before = [0, *accumulate(end - start for start, end in shifts)]
        self._holidays = sorted({midnight(date.fromisoformat(str(day))) for day in clock.holidays})
        lost = (self._weekly(day + DAY_SECONDS) - self._weekly(day) for day in self._holidays)
        self._lost = [0, *accumulate(lost)]
        self._at_holidays = [self.until(day) for day in self._holidays]
        self.week = self._before[-1]  # the working seconds of one without holidays
        self.never_pauses = self.week == _WEEK and not self._holidays
        self.in_whole_days = not any(edge % DAY_SECONDS for shift in shifts for edge in shift)

    def until(self, wall: int) -> int:
        """The working seconds up to this time, from an arbitrary origin."""
        past = bisect_right(self._holidays, wall - DAY_SECONDS)
        if past < len(self._holidays):
            wall = min(wall, self._holidays[past])
        return self._weekly(wall) - self._lost[past]

    def when(self, second: int) -> int:
        """The time at which this working second begins."""
        second += self._lost[bisect_right(self._at_holidays, second)]
        weeks, rest = divmod(second, self._before[-1])
        shift = bisect_right(self._before, rest) - 1
        return _MONDAY + weeks * _WEEK + self._opens[shift] + rest - self._before[shift]

    def is_holiday(self, wall: int) -> bool:
        begun = bisect_right(self._holidays, wall)
        return begun > 0 and wall < self._holidays[begun - 1] + DAY_SECONDS

    def since_monday(self, seconds: int) -> int:
        """The working seconds in this first part of a week without holidays."""
        return self._weekly(_MONDAY + seconds)

    def place_in_week(self, wall: int) -> int:
        """The working seconds that a week without holidays has before this time."""
        return self._weekly(wall) % self.week

    def ends_of_holidays(self) -> list[int]:
        """The midnight after each holiday."""
        return [day + DAY_SECONDS for day in self._holidays]

    def _weekly(self, wall: int) -> int:
        """The same as `until`, but without holidays."""
        weeks, rest = divmod(wall - _MONDAY, _WEEK)
        begun = bisect_left(self._opens, rest)
        if not begun:
            return weeks * self._before[-1]
        within = self._before[begun - 1] + rest - self._opens[begun - 1]
        return weeks * self._before[-1] + min(within, self._before[begun])


def shifts_of_a_week(working_hours: list[WorkingHours]) -> tuple[Stretch, ...]:
    """The start and end of each shift in seconds from Monday, sorted and disjoint."""
    shifts = []
    for hours in working_hours:
        start, end = (int(at[:2]) * 3600 + int(at[3:]) * 60 for at in (hours.start, hours.end))
        length = end - start if start < end else end - start + DAY_SECONDS
        for day in hours.days:
            opens = (list(Weekday).index(day) * DAY_SECONDS + start) % _WEEK
            shifts.append((opens, min(opens + length, _WEEK)))
            if opens + length > _WEEK:
                shifts.append((0, opens + length - _WEEK))
    return merged(shifts) or ((0, _WEEK),)
