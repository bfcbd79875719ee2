"""The clock of a project: what its steps count, and how long they are.

Steps count the working time of the project's calendar, as its durations and lags do. Only if a
task or a resource works outside that time do they count all hours, and then every job and resource
gets a calendar.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from minsum.clock.clock import DAY_SECONDS, MAX_HOLIDAYS
from minsum.clock.timeline import Timeline
from minsum.formats.projects.calendars import WorkCalendar
from minsum.formats.projects.contents import Length
from minsum.formats.projects.outline import distinct_names
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.text.clock_options import checked_clock, unit_seconds

_UNITS = ("days", "hours", "minutes", "seconds")
_WEEK_SECONDS = 7 * DAY_SECONDS


class ProjectClock:
    """Gathers a project's times in seconds, and then finds the longest step that fits them all."""

    def __init__(
        self, fields: dict[str, Any], own: WorkCalendar, used: list[WorkCalendar], reading: Reading
    ) -> None:
        """`fields` has the start and the time zone. `own` is the calendar of the project."""
        self._reading = reading
        self._own = own
        self._fields = fields
        distinct = list({id(calendar): calendar for calendar in (own, *used)}.values())
        wider = next((calendar for calendar in distinct if not calendar.is_within(own)), None)
        self.counts_all_hours = wider is not None
        if wider:
            reading.warn(
                f"the calendar {quoted(wider.name)} works outside the project's working time, so "
                "times count all hours; for one week for all, give `working_hours`"
            )
        named = [each for each in distinct if wider or not each.is_like(own)]
        names = distinct_names([(each.name, str(at)) for at, each in enumerate(named, 1)], "")
        self._ids = {id(calendar): name for calendar, name in zip(named, names, strict=True)}
        self._named = [{"id": self._ids[id(each)]} | each.fields() for each in named]
        self._unit_seconds = unit_seconds(own.fields())
        self._timelines: dict[int, Timeline] = {}
        self._counted = self._timeline(None if wider else own)
        self._times: set[int] = set()
        self._units = {"days"}
        for calendar in distinct:
            _warn_of_unread_days(calendar, reading)

    def calendar_id(self, calendar: WorkCalendar) -> str | None:
        """What a job or a resource names as its `calendar`. None if the steps say it all."""
        return self._ids.get(id(calendar))

    def duration(self, length: Length, place: str) -> int:
        """The seconds that a job works."""
        if length.is_elapsed and not self.counts_all_hours:
            return self._note(length._replace(seconds=self._as_working_time(length, place)))
        return self._note(length)

    def delay(self, length: Length, place: str) -> int:
        """The seconds of a lag, as the steps count them."""
        if self.counts_all_hours and not length.is_elapsed:
            return self._note(length._replace(seconds=self._as_elapsed_time(length, place)))
        return self.duration(length, place)

    def date(self, moment: datetime) -> str:
        """A moment as an instance has it."""
        self._times.add(self._counted.step(moment, up=False))
        return moment.isoformat()

    def seconds_between(self, start: datetime, end: datetime) -> int:
        """The working time of the project from one moment to another."""
        timeline = self._timeline(self._own)
        return timeline.step(end, up=False) - timeline.step(start, up=False)

    def shifted(self, moment: datetime, seconds: int, calendar: WorkCalendar | None) -> datetime:
        """When work that starts at `moment` ends, or for negative `seconds` the reverse."""
        timeline = self._timeline(calendar if self.counts_all_hours else calendar or self._own)
        step = timeline.step(moment, up=False) + seconds
        shifted = timeline.end_of(step) if seconds > 0 else timeline.start_of(step)
        if shifted is None:
            raise FileError(f"a task that is tied to {moment} is too long for the calendar")
        return shifted.replace(tzinfo=None) if seconds else moment

    def fields(self) -> dict[str, Any]:
        """The instance's `clock`, `time_unit` and `time_scale`, once all times are known."""
        unit = self._unit()
        scale = self._reading.options.time_scale or 1
        step, rest = divmod(self._unit_seconds[unit], scale)
        if rest:
            raise FileError(
                "a clock counts whole seconds, but at this `time_scale` a step is not; leave it out"
            )
        clock = self._fields | {"step_seconds": step}
        if not self.counts_all_hours:
            clock |= self._own.fields()
        if self._named:
            clock["calendars"] = self._named
        return {"clock": clock, "time_unit": unit, "time_scale": scale}

    def _unit(self) -> str:
        """The longest unit in which all times are whole, and none is shown in a shorter one."""
        units = self._units | {self._reading.options.time_unit or "days"}
        times = self._times
        if self._named:  # their shifts must begin and end with a step
            units.add("hours")
            times = times | set(_edges([*self._named, self._own.fields()], self._fields["start"]))
        longest = max(_UNITS.index(unit) for unit in units if unit in _UNITS)
        return next(
            unit
            for unit in _UNITS[longest:]
            if not any(time % self._unit_seconds[unit] for time in times)
        )

    def _note(self, length: Length) -> int:
        if length.seconds:
            self._times.add(length.seconds)
            self._units.add(length.unit)
        return length.seconds

    def _timeline(self, calendar: WorkCalendar | None) -> Timeline:
        """Counts the seconds in which a calendar works, or else all."""
        if id(calendar) not in self._timelines:
            fields = self._fields | (calendar.fields() if calendar else {})
            self._timelines[id(calendar)] = Timeline(checked_clock(fields | {"step_seconds": 1}))
        return self._timelines[id(calendar)]

    def _as_working_time(self, length: Length, place: str) -> int:
        week = self._unit_seconds["weeks"]
        day = self._unit_seconds["days"]
        weeks, rest = divmod(abs(length.seconds), _WEEK_SECONDS)
        days, rest = divmod(rest, DAY_SECONDS)
        seconds = weeks * week + min(days * day + min(rest, day), week)
        return self._converted(length, seconds, place, "elapsed time", "working time")

    def _as_elapsed_time(self, length: Length, place: str) -> int:
        weeks, rest = divmod(abs(length.seconds), self._unit_seconds["weeks"])
        days, rest = divmod(rest, self._unit_seconds["days"])
        seconds = weeks * _WEEK_SECONDS + days * DAY_SECONDS + rest
        return self._converted(length, seconds, place, "working time", "elapsed time")

    def _converted(self, length: Length, seconds: int, place: str, old: str, new: str) -> int:
        if length.seconds < 0:
            seconds = -seconds
        if seconds and self._unit_seconds["weeks"] < _WEEK_SECONDS:
            self._reading.warn(
                f"{place}: {length.seconds / 3600:g} hours of {old} were read as "
                f"{seconds / 3600:g} hours of {new}, which differs around days off",
                "converted times",
            )
        return seconds


def _edges(calendars: list[dict[str, Any]], start: str) -> Iterable[int]:
    """The seconds past the hour at which shifts begin and end, and the clock starts."""
    moment = datetime.fromisoformat(start)
    yield 60 * moment.minute + moment.second
    for calendar in calendars:
        for shift in calendar["working_hours"]:
            yield from (60 * int(shift[side][3:]) for side in ("start", "end"))


def _warn_of_unread_days(calendar: WorkCalendar, reading: Reading) -> None:
    if len(calendar.holidays) > MAX_HOLIDAYS:
        reading.warn(
            f"the calendar {quoted(calendar.name)} has more than {MAX_HOLIDAYS:,} days off, so "
            f"those from {sorted(calendar.holidays)[MAX_HOLIDAYS]} on were dropped",
            "calendars with too many days off",
        )
    days = calendar.irregular_days
    if days:
        reading.warn(
            f"the calendar {quoted(calendar.name)} has other hours on {len(days):,} of its days, "
            f"which were planned like any such weekday; to close the first, give "
            f"`holidays={days[0]}`",
            "calendars with other hours on some days",
        )
