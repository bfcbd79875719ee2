"""The clock of an instance, as users give it. `timeline.py` reckons with it."""

import re
from datetime import date, datetime
from enum import StrEnum
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Self
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field, Strict, model_validator

from minsum.documents.fields import Given, Id, Many, whole
from minsum.documents.python_values import clock_fields, json_value

MAX_CALENDARS = 2000
MAX_HOLIDAYS = 5000
MAX_SHIFTS = 100
DAY_SECONDS = 86_400

_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_MOMENT = re.compile(
    rf"{_DATE.pattern}([T ]\d\d:\d\d(:\d\d(\.\d{{1,9}})?)?(Z|[+-]\d\d(:?\d\d)?)?)?", re.ASCII
)
_TIME_OF_DAY = re.compile(r"([01]\d|2[0-3]):[0-5]\d|24:00", re.ASCII)
_HOURS = r"(\d\d?)(?::(\d\d))?\s*[-–]\s*(\d\d?)(?::(\d\d))?"
_SHIFTS = re.compile(rf"([a-z][a-z,\s–-]*+)?((?:{_HOURS}[\s,]*+)+);?\s*")


def parse_moment(text: str | date) -> date | datetime:
    """A whole day, or a moment with or without an offset."""
    if isinstance(text, date):
        return text
    if not _MOMENT.fullmatch(text):
        raise ValueError("should be a date such as 2027-01-04, or a time such as 2027-01-04T08:00")
    try:
        return date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text)
    except ValueError as error:
        raise ValueError(f"is not in the calendar: {error}") from None


def _moment(text: str) -> str:
    parse_moment(text)
    return text


def _day(text: str) -> str:
    if not _DATE.fullmatch(text):
        raise ValueError("should be a date such as 2027-01-06")
    return _moment(text)


def _time_of_day(text: str) -> str:
    if not _TIME_OF_DAY.fullmatch(text):
        raise ValueError("should be a time of day from 00:00 to 24:00")
    return text


@cache
def _zone_names() -> set[str]:
    return available_timezones() - {"localtime"}  # which would differ from machine to machine


def _zone(name: str) -> str:
    if name not in _zone_names():
        raise ValueError("should be the name of a time zone, such as Europe/Berlin or UTC")
    return name


Moment = Annotated[str, Strict(), AfterValidator(_moment)]
TimeOfDay = Annotated[str, Strict(), AfterValidator(_time_of_day)]
if TYPE_CHECKING:  # a constructor takes dates too, and keeps them as text
    GivenMoment = str | date
    Day = str | date
else:
    GivenMoment = Moment
    Day = Annotated[str, Strict(), AfterValidator(_day)]


class Weekday(StrEnum):
    """A day of the week."""

    MON = "mon"
    TUE = "tue"
    WED = "wed"
    THU = "thu"
    FRI = "fri"
    SAT = "sat"
    SUN = "sun"


class WorkingHours(Given):
    """A shift in local time. If `end` is before `start`, it ends on the next day."""

    days: Many[Weekday] = Field(min_length=1, max_length=7, description="On which it starts.")
    start: TimeOfDay = Field(examples=["08:00"])
    end: TimeOfDay = Field(examples=["16:00"])

    @model_validator(mode="after")
    def _takes_time(self) -> Self:
        if self.start == self.end or (self.start, self.end) == ("24:00", "00:00"):
            raise ValueError("a shift must not end when it starts; a whole day is 00:00 to 24:00")
        return self


class Calendar(Given):
    """The shifts of the resources and jobs that name it. At all other times they have a break."""

    id: Id
    working_hours: list[WorkingHours] = Field(
        default_factory=list, max_length=MAX_SHIFTS, description="Without any, all hours count."
    )
    holidays: list[Day] = Field(
        default_factory=list,
        max_length=MAX_HOLIDAYS,
        description="Days off, from midnight to midnight.",
    )

    @classmethod
    def _json_fields(cls, fields: dict[str, Any]) -> Any:
        return json_value(clock_fields(fields), keep_models=True)


class Clock(Given):
    """Ties steps to dates."""

    start: GivenMoment = Field(description="Step 0.", examples=["2027-01-04T08:00:00"])
    time_zone: Annotated[str, Strict(), AfterValidator(_zone)] = Field(
        default="UTC", description="Of all times without an offset.", examples=["Europe/Berlin"]
    )
    step_seconds: Annotated[int, whole(1, 366 * DAY_SECONDS)] = Field(
        default=60, description="The length of a step."
    )
    working_hours: Many[WorkingHours] = Field(
        default_factory=list,
        max_length=MAX_SHIFTS,
        description="If given, steps count only this time, and jobs pause outside it.",
    )
    holidays: Many[Day] = Field(
        default_factory=list,
        max_length=MAX_HOLIDAYS,
        description="Days, from midnight to midnight, that steps do not count.",
    )
    calendars: list[Calendar] = Field(
        default_factory=list,
        max_length=MAX_CALENDARS,
        description="Shifts that a resource or a job can name as its `calendar`.",
    )

    @classmethod
    def _json_fields(cls, fields: dict[str, Any]) -> Any:
        return json_value(clock_fields(fields), keep_models=True)


def working_hours_of(text: str) -> list[dict[str, Any]]:
    """Reads `mon-fri 08:00-12:00,13:00-17:00; sat 8-12`. Hours without days are for every day."""
    shifts: list[dict[str, Any]] = []
    text = text.strip().lower()
    position = 0
    while position < len(text) or not shifts:
        found = _SHIFTS.match(text, position)
        if not found:
            raise ValueError("should be days and hours, such as 'mon-fri 08:00-16:00'")
        days = _days_of(found[1] or "mon-sun")
        for hour, minute, last_hour, last_minute in re.findall(_HOURS, found[2]):
            start = f"{hour:0>2}:{minute:0>2}"
            end = f"{last_hour:0>2}:{last_minute:0>2}"
            shifts.append({"days": days, "start": _time_of_day(start), "end": _time_of_day(end)})
        position = found.end()
    return shifts


def _days_of(text: str) -> list[str]:
    week = [day.value for day in Weekday]
    days: list[str] = []
    for first, last in re.findall(r"([a-z]+)(?:\s*[-–]\s*([a-z]+))?", text):
        for name in (first, last or first):
            if name[:3] not in week:
                raise ValueError(f"{name[:20]!r} is not one of {', '.join(week)}")
        low = week.index(first[:3])
        high = week.index((last or first)[:3])
        days += [week[(low + step) % 7] for step in range((high - low) % 7 + 1)]
    return list(dict.fromkeys(days))
