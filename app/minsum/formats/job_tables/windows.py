"""The windows that a row of the sheet `downtime` or `breaks` makes."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import islice, pairwise
from typing import Any, NamedTuple

from minsum.clock.timeline import Timeline
from minsum.formats.job_tables.side_sheets import Entry
from minsum.formats.job_tables.time_cells import Role, Time
from minsum.formats.text.dates import Written
from minsum.formats.text.numbers import plain_number

Window = dict[str, Any]  # as an instance has it

_DAYS = {"days": 1, "weeks": 7}


class WindowRow(NamedTuple):
    """A row's times, whose steps are known later."""

    entry: Entry
    start: Time
    end: Time
    every: Time | None

    @classmethod
    def of(cls, entry: Entry) -> "WindowRow | None":
        """Reads a row. None if it is faulty, which is noted."""
        start = entry.time("start", Role.OPENING)
        end = entry.time("end", Role.CLOSING)
        every = entry.time("every", Role.LENGTH)
        return (
            cls(entry, start, end, every) if entry.has("start", "end") and start and end else None
        )

    def windows(self, timeline: Timeline | None, most: int) -> list[Window]:
        """The row in steps. Up to `most` repeats are counted by the calendar."""
        window: Window = {"start": self.start.steps, "end": self.end.steps}
        if self.every:
            window["every"] = self.every.steps
        count = self.entry.number("count")
        if count is not None:
            window["count"] = plain_number(count)
        if not isinstance(self.start.value, Written) or self.start.steps > self.end.steps:
            return [window]
        windows = [window]
        if timeline and isinstance(window.get("count"), int) and 1 < window["count"] <= most:
            windows = self._by_calendar(timeline, window["count"]) or windows
        return [left for each in windows for left in _from_time_zero(each)]

    def _by_calendar(self, timeline: Timeline, count: int) -> list[Window]:
        """A daily stop keeps its time of day, also where days differ in their working hours."""
        days = _whole_days(self.every)
        start = self.start.moment
        end = self.end.moment
        if not (days and start and end) or (not timeline.pauses and timeline.zone.key == "UTC"):
            return []
        try:
            stretches = [
                (
                    timeline.step(start + shift, up=False),
                    timeline.step(end + shift, up=True, day_end=True),
                )
                for shift in islice(_shifts(start, days, timeline), count)
            ]
        except OverflowError:  # past the year 9999
            return []
        return _folded(stretches)


def _whole_days(every: Time | None) -> int:
    """The days from one repeat to the next, or 0 unless they are given as whole days or weeks."""
    if every is None or isinstance(every.value, Written):
        return 0
    parts = every.value if isinstance(every.value, tuple) else ((every.value, every.unit),)
    amount, unit = parts[0]
    if len(parts) > 1 or amount != int(amount) or not 0 < amount < 1000:
        return 0
    return int(amount) * _DAYS.get(unit or "", 0)


def _shifts(first: date, days: int, timeline: Timeline) -> Iterator[timedelta]:
    """How long after the first each repeat is. Days without work do not count, but weeks do."""
    first_day = first.date() if isinstance(first, datetime) else first
    shift = timedelta()
    while True:
        yield shift
        if days % 7 == 0:
            shift += timedelta(days)
            continue
        for _ in range(days):
            shift += timedelta(1)
            while not _is_working_day(first_day + shift, timeline):
                shift += timedelta(1)


def _is_working_day(day: date, timeline: Timeline) -> bool:
    return timeline.step(day, up=False) < timeline.step(day, up=True, day_end=True)


def _folded(stretches: list[tuple[int, int]]) -> list[Window]:
    """One window with repeats if the stretches are even, and else one for each."""
    windows: list[Window] = [{"start": start, "end": end} for start, end in stretches]
    gaps = {(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(stretches)}
    every, of_ends = gaps.pop()
    if gaps or every != of_ends or not every:
        return windows
    return [windows[0] | {"every": every, "count": len(windows)}]


def _from_time_zero(window: Window) -> list[Window]:
    """What is left of a window between dates, which may lie in a pause or in the past."""
    start = window["start"]
    end = window["end"]
    every = window.get("every")
    count = window.get("count")
    if start == end:
        return []
    if start >= 0:
        return [window]
    if not (every and every > 0 and isinstance(count, int)):
        return [window | {"start": 0}] if end > 0 else []
    past = min(count, -(start // every))  # the repeats that start before time 0
    left: list[Window] = []
    last_end = end + (past - 1) * every
    if last_end > 0:
        left.append({"start": 0, "end": last_end})
    if count > past:
        shift = past * every
        left.append(window | {"start": start + shift, "end": end + shift, "count": count - past})
    return left
