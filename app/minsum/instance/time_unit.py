"""The units in which an instance can count time."""

from enum import StrEnum


class TimeUnit(StrEnum):
    """What a time without a unit counts."""

    SECONDS = "seconds"
    MINUTES = "minutes"
    HOURS = "hours"
    DAYS = "days"
    WEEKS = "weeks"
