"""Working hours and holidays as sets, so that they can be compared, joined and cut."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from minsum.clock.clock import Weekday, WorkingHours
from minsum.clock.weeks import Stretch, merged
from minsum.clock.working_time import shifts_of_a_week

_DAY_MINUTES = 24 * 60


class WeekHours(NamedTuple):
    """When something works."""

    minutes: frozenset[int]  # of the week, from Monday
    holidays: frozenset[str]

    @classmethod
    def of(cls, calendar: dict[str, Any]) -> Self:
        """From the JSON values of a calendar or a clock."""
        shifts = shifts_of_a_week([WorkingHours(**h) for h in calendar.get("working_hours", ())])
        minutes = (minute for start, end in shifts for minute in range(start // 60, end // 60))
        return cls(frozenset(minutes), frozenset(calendar.get("holidays", ())))

    def joined(self, other: "WeekHours") -> "WeekHours":
        """The time in which either works."""
        return WeekHours(self.minutes | other.minutes, self.holidays & other.holidays)

    def within(self, other: "WeekHours") -> "WeekHours":
        """The time in which both work."""
        return WeekHours(self.minutes & other.minutes, self.holidays | other.holidays)

    def to_json(self) -> dict[str, Any]:
        """The `working_hours` and `holidays` of a calendar or a clock."""
        days = defaultdict(list)
        for number, day in enumerate(Weekday):
            midnight = number * _DAY_MINUTES
            worked = (at for at in range(_DAY_MINUTES) if midnight + at in self.minutes)
            for stretch in stretches_of(worked):
                days[stretch].append(day.value)
        working_hours = [
            {"days": names, "start": _time_of_day(start), "end": _time_of_day(end)}
            for (start, end), names in days.items()
        ]
        return {"working_hours": working_hours, "holidays": sorted(self.holidays)}


def stretches_of(minutes: Iterable[int]) -> tuple[Stretch, ...]:
    """These minutes as sorted stretches that do not touch."""
    return merged((minute, minute + 1) for minute in minutes)


def _time_of_day(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
