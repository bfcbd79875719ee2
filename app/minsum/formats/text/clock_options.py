"""The options that make a clock: `start`, `time_zone`, `working_hours` and `holidays`."""

import re
from collections import Counter
from datetime import date, datetime, time
from typing import Any

from minsum.clock.clock import DAY_SECONDS, Clock, working_hours_of
from minsum.documents.faults import InvalidInputError, validated
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.options import DateOrder, ReadOptions
from minsum.formats.text.dates import parse_moment


def clock_fields(options: ReadOptions, order: DateOrder | None = None) -> dict[str, Any]:
    """The fields of a clock that the options give, checked."""
    fields: dict[str, Any] = {}
    order = options.date_order or order
    option = "start"
    try:
        if options.start:
            fields[option] = start_text(_day_or_moment(with_offset(options.start), order))
        if options.time_zone:
            fields["time_zone"] = options.time_zone.strip()
        if options.working_hours:
            option = "working_hours"
            fields[option] = working_hours_of(options.working_hours)
        if options.holidays:
            option = "holidays"
            days = filter(None, map(str.strip, re.split("[,;\n]", options.holidays)))
            fields[option] = [_day_or_moment(day, order).isoformat() for day in days]
    except ValueError as error:
        raise FileError(f"`{option}`: {error}") from None
    checked_clock({"start": "2000-01-01"} | fields)
    return fields


def with_offset(text: str) -> str:
    """An option's time with the + of its offset, which in an address arrives as a space."""
    return re.sub(r"(T[\d:.]+) (\d\d:\d\d)$", r"\1+\2", text.strip())


def checked_clock(fields: dict[str, Any]) -> Clock:
    """The clock with these fields. Raises a `FileError` that names the faulty one."""
    try:
        return validated(Clock, fields)
    except InvalidInputError as error:
        first = error.faults[0]
        raise FileError(f"`{first.pointer.split('/')[1]}`: {first.detail}") from None


def start_text(start: date) -> str:
    """A day or a moment as a clock's `start` is written."""
    moment = start if isinstance(start, datetime) else datetime.combine(start, time())
    return moment.replace(microsecond=0).isoformat()


def unit_seconds(clock: dict[str, Any]) -> dict[str, int]:
    """The seconds in each unit of time.

    Under working hours, a day is the usual working day and a week the working week.
    """
    daily: Counter[str] = Counter()
    for shift in clock.get("working_hours", []):
        start = seconds_after_midnight(shift["start"])
        end = seconds_after_midnight(shift["end"])
        for day in shift["days"]:
            daily[day] += (end - start) % DAY_SECONDS or DAY_SECONDS
    lengths = list(daily.values()) or [DAY_SECONDS] * 7
    usual = max(lengths, key=lambda length: (lengths.count(length), length))
    return {"weeks": sum(lengths), "days": usual, "hours": 3600, "minutes": 60, "seconds": 1}


def _day_or_moment(text: str, order: DateOrder | None) -> date:
    moment = parse_moment(text, order)
    if isinstance(moment, time):
        raise ValueError("should have a date, such as 2027-01-04T08:00")
    return moment


def seconds_after_midnight(time_of_day: str) -> int:
    """The seconds of a time like 06:30."""
    return int(time_of_day[:2]) * 3600 + int(time_of_day[3:]) * 60
