"""Between steps and dates.

A step is time that really passes, so a night shift is an hour shorter when summer time begins.
Only steps of whole days follow the wall clock instead, since a day stays a day. An `instant` is
in seconds since 1970 in UTC; `wall` is the same count on the local clock.
"""

from bisect import bisect_right
from datetime import date, datetime, timedelta
from enum import Enum, auto
from functools import cache
from zoneinfo import ZoneInfo

from minsum.clock.clock import DAY_SECONDS, Clock, parse_moment
from minsum.clock.working_time import WorkingTime, midnight
from minsum.clock.zone_changes import FIRST, LAST, changes, offset_at

_EPOCH = datetime(1970, 1, 1)
_AHEAD = 365 * DAY_SECONDS  # looked up beyond what is asked, for the dates that follow


class Idle(Enum):
    """Why the steps of a clock do not count a date."""

    BEFORE_START = auto()
    HOLIDAY = auto()
    OFF_HOURS = auto()


class Timeline:
    """Converts between the steps of one clock and dates."""

    def __init__(self, clock: Clock) -> None:
        self.zone = ZoneInfo(clock.time_zone)
        self.step_seconds = clock.step_seconds
        self._steady = cache(self._offset_all_day)
        self._working = WorkingTime(clock)
        self.pauses = not self._working.never_pauses
        self._by_wall = self._working.in_whole_days and not clock.step_seconds % DAY_SECONDS
        self._origin = self.instant_of(parse_moment(clock.start))
        # Whether each step begins with a day, so that times of day say nothing.
        self.counts_dates = self._by_wall and self._origin == self.instant_of(
            (self._local(self._origin) or _EPOCH).date()
        )
        # Stretches of one offset, found as they are needed: where each begins, the seconds worked
        # by then, and its offset. They cover the instants up to `_known`.
        self._begins = [self._origin]
        self._worked = [0]
        self._offsets = [offset_at(self.zone, self._origin)]
        self._known = self._origin
        self.start_text = cache(lambda step: _text(self.start_of(step)))
        self.end_text = cache(lambda step: _text(self.end_of(step)))

    def step(self, moment: date | datetime, *, up: bool, day_end: bool = False) -> int:
        """The step of a moment, rounded up or down.

        A local time that occurs twice or never is rounded the same way. A bare date stands for the
        start of its day, or with `day_end` for the end.
        """
        instants = self._instants(moment, day_end)
        if not up:
            return self._seconds(min(instants)) // self.step_seconds
        fraction = isinstance(moment, datetime) and moment.microsecond > 0
        return -(-self._seconds(max(instants) + fraction) // self.step_seconds)

    def start_of(self, step: int) -> datetime | None:
        """When work that starts at this step begins: after a pause. None outside the calendar."""
        return self._local(self._instant(step * self.step_seconds))

    def end_of(self, step: int) -> datetime | None:
        """When work that ends at this step is over: before a pause."""
        instant = self._instant(step * self.step_seconds - 1)
        return None if instant is None else self._local(instant + 1)

    def exact_step(self, moment: date | datetime, *, day_end: bool = False) -> int | None:
        """The step that begins at this moment, or None if the moment falls within a step."""
        step, rest = divmod(
            self._seconds(self.instant_of(moment, day_end=day_end)), self.step_seconds
        )
        return None if rest else step

    def why_idle(self, moment: date | datetime, *, is_end: bool) -> Idle | None:
        """Why no work can start at this moment, or with `is_end` end at it. None if work can.

        A bare date is idle only if no work is done on that whole day.
        """
        if isinstance(moment, datetime):
            instants = self._instants(moment)
            instant = min(instants) if is_end else max(instants)
            if instant < self._origin:
                return Idle.BEFORE_START
            if not self.pauses or (is_end and instant == self._origin):
                return None
            second = instant - 1 if is_end else instant
            wall = second + offset_at(self.zone, second)
            length = 1
        else:
            if self.instant_of(moment, day_end=True) <= self._origin:
                return Idle.BEFORE_START
            wall = midnight(moment)
            length = DAY_SECONDS
        if self._working.until(wall + length) > self._working.until(wall):
            return None
        return Idle.HOLIDAY if self._working.is_holiday(wall) else Idle.OFF_HOURS

    def instant_of(self, moment: date | datetime, *, day_end: bool = False) -> int:
        """The moment in seconds since 1970."""
        return self._instants(moment, day_end)[0]

    def places_in_week(self, until: int) -> tuple[list[int], list[int]]:
        """Cuts the counted seconds before `until` into stretches that keep pace with the week.

        Returns the second at which each begins, and its place: adding that to one of its seconds
        gives the working seconds since a Monday, as if there were no holidays.
        """
        last = self._instant(until)
        if last is None:
            last = LAST
        holidays = (self._readings(wall)[0] for wall in self._working.ends_of_holidays())
        cuts = [self._origin, *changes(self.zone, self._origin, last)]
        cuts += [instant for instant in holidays if self._origin < instant <= last]
        place_from = {}  # of cuts with no counted second between them, the last one holds
        for cut in sorted(cuts):
            second = self._seconds(cut)
            in_week = self._working.place_in_week(cut + offset_at(self.zone, cut))
            place_from[second] = (in_week - second) % self._working.week
        begins: list[int] = []
        places: list[int] = []
        for second, place in place_from.items():
            if not places or (place != places[-1] and second < until):
                begins.append(second)
                places.append(place)
        return begins, places

    def _instants(self, moment: date | datetime, day_end: bool = False) -> list[int]:
        """The instants that a moment may mean, the usual reading first."""
        if not isinstance(moment, datetime):
            return self._readings(midnight(moment) + day_end * DAY_SECONDS)[:1]
        wall = midnight(moment) + moment.hour * 3600 + moment.minute * 60 + moment.second
        offset = moment.utcoffset()
        return self._readings(wall) if offset is None else [wall - int(offset.total_seconds())]

    def _readings(self, wall: int) -> list[int]:
        """The instants that a time on the wall clock may mean."""
        steady = self._steady(wall // DAY_SECONDS)
        if steady is not None:
            return [wall - steady]
        shown = _EPOCH + timedelta(seconds=min(max(wall, FIRST), LAST))
        offsets = (self.zone.utcoffset(shown), self.zone.utcoffset(shown.replace(fold=1)))
        return [wall - int(offset.total_seconds()) for offset in offsets if offset is not None]

    def _offset_all_day(self, day: int) -> int | None:
        """The zone's offset on this day, or None near a change of offset."""
        before, after = (offset_at(self.zone, (day + days) * DAY_SECONDS) for days in (-2, 3))
        return before if before == after else None

    def _local(self, instant: int | None) -> datetime | None:
        if instant is None or not FIRST <= instant <= LAST:
            return None
        return datetime.fromtimestamp(instant, self.zone)

    def _seconds(self, instant: int) -> int:
        """The seconds that count between the clock's start and this instant."""
        if self._by_wall:
            return self._on_the_wall(instant) - self._on_the_wall(self._origin)
        if not self.pauses:
            return instant - self._origin
        self._cover(instant)
        return self._within(bisect_right(self._begins, instant) - 1, instant)

    def _instant(self, second: int) -> int | None:
        """The reverse of `_seconds`: the instant at which this counted second begins."""
        if not (self._by_wall or self.pauses):
            return self._origin + second
        wall = self._working.when(self._on_the_wall(self._origin) + second)
        if not FIRST <= wall <= LAST:
            return None
        if self._by_wall:
            return self._readings(wall)[0]
        reach = 2 * DAY_SECONDS  # changes of offset move it from where the wall clock has it
        while not self._seconds(wall - reach) <= second < self._seconds(wall + reach):
            reach *= 2
        stretch = bisect_right(self._worked, second) - 1
        offset = self._offsets[stretch]
        passed = self._working.until(self._begins[stretch] + offset) - self._worked[stretch]
        return self._working.when(passed + second) - offset

    def _on_the_wall(self, instant: int) -> int:
        """The working seconds that the wall clock has shown by this instant."""
        return self._working.until(instant + offset_at(self.zone, instant))

    def _within(self, stretch: int, instant: int) -> int:
        """`_seconds` for an instant in this stretch of one offset."""
        offset = self._offsets[stretch]
        return self._worked[stretch] + self._between(self._begins[stretch], instant, offset)

    def _between(self, start: int, end: int, offset: int) -> int:
        """The working seconds between two instants that have the same offset."""
        return self._working.until(end + offset) - self._working.until(start + offset)

    def _cover(self, instant: int) -> None:
        """Extends the known stretches of one offset to hold this instant."""
        if instant > self._known:
            for change in changes(self.zone, self._known, instant + _AHEAD):
                self._worked.append(self._within(-1, change))
                self._begins.append(change)
                self._offsets.append(offset_at(self.zone, change))
            self._known = instant + _AHEAD
        first = self._begins[0]
        if instant < first:
            instant -= _AHEAD
            for begin in reversed([instant, *changes(self.zone, instant, first - 1)]):
                offset = offset_at(self.zone, begin)
                length = self._between(begin, self._begins[0], offset)
                self._worked.insert(0, self._worked[0] - length)
                self._begins.insert(0, begin)
                self._offsets.insert(0, offset)


def _text(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None
