"""When a time zone changes its offset, which zoneinfo does not tell. Instants are Unix times."""

from bisect import bisect_left
from calendar import isleap
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import cache, lru_cache
from zoneinfo import ZoneInfo

from minsum.clock.clock import DAY_SECONDS
from minsum.clock.working_time import midnight

# Python's calendar, less a margin for offsets.
FIRST = midnight(date.min) + 2 * DAY_SECONDS
LAST = midnight(date.max) - DAY_SECONDS
# Since 1940, no zone has changed its offset twice within this time.
_PROBE = 6 * DAY_SECONDS
# Before these years no zone changes, and after them each follows one rule for ever.
_IRREGULAR = range(1800, 2100)


def offset_at(zone: ZoneInfo, instant: int) -> int:
    """The zone's offset from UTC at this instant, in seconds."""
    offset = datetime.fromtimestamp(min(max(instant, FIRST), LAST), zone).utcoffset()
    return int(offset.total_seconds()) if offset else 0


def changes(zone: ZoneInfo, after: int, until: int) -> Iterator[int]:
    """The instants at which the offset changes, later than `after` and up to `until`."""
    first, last = (datetime.fromtimestamp(min(max(at, FIRST), LAST), UTC) for at in (after, until))
    for year in range(max(first.year - 1, _IRREGULAR.start), last.year + 1):
        new_year = date(year, 1, 1)
        like = year if year in _IRREGULAR else _regular_year(new_year.weekday(), isleap(year))
        found = (midnight(new_year) + second for second in _seconds_of_changes(zone, like))
        yield from (change for change in found if after < change <= until)


@cache
def _regular_year(first_weekday: int, leap: bool) -> int:
    """A year under the zone's lasting rule whose calendar is the same."""
    years = range(_IRREGULAR.stop, _IRREGULAR.stop + 400)
    return next(y for y in years if (date(y, 1, 1).weekday(), isleap(y)) == (first_weekday, leap))


@lru_cache(maxsize=10_000)
def _seconds_of_changes(zone: ZoneInfo, year: int) -> tuple[int, ...]:
    """When the offset changes within a year, in seconds from the year's start."""
    start = midnight(date(year, 1, 1))
    end = midnight(date(year + 1, 1, 1))
    probes = ((low, min(low + _PROBE, end)) for low in range(start, end, _PROBE))
    changed = (pair for pair in probes if offset_at(zone, pair[0]) != offset_at(zone, pair[1]))
    return tuple(_change(zone, low, high) - start for low, high in changed)


def _change(zone: ZoneInfo, low: int, high: int) -> int:
    before = offset_at(zone, low)
    return low + bisect_left(range(low, high), True, key=lambda at: offset_at(zone, at) != before)
