"""The breaks of an instance's resources and jobs, as calendars for the solver."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from minsum.clock.calendars import Calendars
from minsum.clock.weeks import Grid, Shifts, Stretch, WeeklyBreaks, merged
from minsum.documents.faults import Fault, InvalidInputError, fault
from minsum.documents.limits import too_many
from minsum.instance.consistency import duplicates
from minsum.instance.instance import Instance, Job, Resource
from minsum.instance.job_rows import column
from minsum.instance.plant import Window
from minsum.scheduling.model.calendars import Breaks

# Of the weekly breaks that are merged for all the sets of calendars that jobs use together.
_MOST_MERGED = 3_000_000

# A start, an end, the steps between repeats, and how many times.
_Row = tuple[int, int, int, int]


class _Named(NamedTuple):
    """One of the clock's calendars, or the first that has the same breaks."""

    position: int
    weekly: int | None  # its number among the distinct weekly breaks
    holidays: tuple[Stretch, ...]


def bad_calendars(instance: Instance) -> Iterator[Fault]:
    """Faults for a calendar's id that is used twice, or that is named and not there."""
    calendars = instance.clock.calendars if instance.clock else []
    yield from duplicates(calendars, "clock", "calendars")
    known = {None, *(calendar.id for calendar in calendars)}
    named = {"resources": [resource.calendar for resource in instance.resources]}
    if "calendar" in instance.job_fields:
        named["jobs"] = column(instance, "calendar")
    for field, ids in named.items():
        for position, id in enumerate(ids):
            if id in known:
                continue
            detail = f"none of `clock.calendars` has the id {id!r}"
            if instance.clock is None:
                detail = "a calendar needs the instance's `clock`, which lists it in `calendars`"
            yield fault(detail, field, position, "calendar")


class PlantShifts:
    """Gives each resource and job with breaks a calendar. Those with equal breaks share one."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._calendars = None
        if instance.clock and instance.clock.calendars:
            self._calendars = Calendars(instance.clock)
        self._weekly: list[WeeklyBreaks] = []
        self._named: dict[str | None, _Named] = {}
        self._read_calendars()
        self._numbers: dict[tuple[int | None, tuple[_Row, ...]], int] = {}
        self._rows: list[tuple[int, ...]] = []
        self._merged_count = 0
        self._shifts = cache(self._shifts_between)
        self._weekly_of_resource = {
            resource.id: self._weekly_of(resource) for resource in instance.resources
        }
        # The solver's calendars with weekly breaks, each with its position in `clock.calendars`.
        self.weekly_calendars: list[tuple[int, int]] = []
        self.last_window_end = 0

    @property
    def has_weekly_breaks(self) -> bool:
        """Whether any calendar of the clock has breaks in every week."""
        return bool(self._weekly)

    @property
    def grid(self) -> Grid:
        """How the steps lie in the week. The clock must have calendars."""
        assert self._calendars
        return self._calendars.grid

    def of(self, job: Job, resources: Iterable[str]) -> Shifts | None:
        """The shifts in which the job can work on these resources; None if it always can."""
        weekly = {self._weekly_of(job), *map(self._weekly_of_resource.get, resources)}
        return self._shifts(frozenset(weekly))

    def arguments(self, resources: dict[str, int], busy_until: dict[int, int]) -> dict[str, Any]:
        """Arguments for `Problem.build`, with all breaks but the weekly ones.

        A resource in `busy_until` has one more break, from time 0 on. Its first setup then begins
        only when that is over.
        """
        of_resources: list[int | None] = [None] * len(resources)
        for resource in self._instance.resources:
            index = resources.get(resource.id)
            if index is not None:
                of_resources[index] = self._number(resource, busy_until.get(index, 0))
        of_jobs = list(map(self._number, self._instance.jobs_if_any_has("breaks", "calendar")))
        if not self._numbers:
            return {}
        return {
            "breaks": Breaks.of(self._rows),
            "resource_calendar": of_resources,
            "job_calendar": of_jobs,
        }

    def _read_calendars(self) -> None:
        if self._calendars is None or self._instance.clock is None:
            return
        numbers: dict[WeeklyBreaks, int] = {}
        first: dict[tuple[WeeklyBreaks, tuple[Stretch, ...]], int] = {}
        for position, calendar in enumerate(self._instance.clock.calendars):
            weekly = self._calendars.weekly_breaks(calendar)
            holidays = self._calendars.holidays(calendar)
            if weekly or holidays:
                self._named[calendar.id] = _Named(
                    position=first.setdefault((weekly, holidays), position),
                    weekly=numbers.setdefault(weekly, len(numbers)) if weekly else None,
                    holidays=holidays,
                )
        self._weekly = list(numbers)

    def _weekly_of(self, owner: Job | Resource) -> int | None:
        named = self._named.get(owner.calendar)
        return named.weekly if named else None

    def _shifts_between(self, numbers: frozenset[int | None]) -> Shifts | None:
        breaks = list(chain(*(self._weekly[number] for number in numbers if number is not None)))
        if not breaks or self._calendars is None:
            return None
        self._merged_count += len(breaks)
        if self._merged_count > _MOST_MERGED:
            what = "weekly breaks in the sets of calendars that jobs use together"
            raise InvalidInputError.at("/clock/calendars", too_many(what, _MOST_MERGED))
        return Shifts(merged(breaks), self._calendars.grid)

    def _number(self, owner: Job | Resource, busy_until: int = 0) -> int | None:
        """The solver's calendar for this owner, or None if it has no break."""
        named = self._named.get(owner.calendar)
        rows = _rows_of(owner.breaks) if owner.breaks else ()
        if busy_until:
            rows += ((0, busy_until, 0, 1),)
        if named is None and not rows:
            return None
        key = (named.position if named else None, rows)
        if key not in self._numbers:
            self._numbers[key] = len(self._numbers)
            self._add(self._numbers[key], named, rows)
        return self._numbers[key]

    def _add(self, number: int, named: _Named | None, rows: tuple[_Row, ...]) -> None:
        for start, end, every, count in rows:
            self._rows.append((number, start, end, every, count))
            self.last_window_end = max(self.last_window_end, end + (count - 1) * every)
        if named is None:
            return
        if named.weekly is not None:
            self.weekly_calendars.append((number, named.position))
        self._rows += [(number, start, end, 0, 1) for start, end in named.holidays]
        if len(self._rows) > _MOST_MERGED:
            what = "holidays, counted again for each resource or job with breaks of its own"
            raise InvalidInputError.at("/clock/calendars", too_many(what, _MOST_MERGED))


def _rows_of(windows: list[Window]) -> tuple[_Row, ...]:
    """In one order for equal lists. A window between two dates may cover no step."""
    rows = set()
    for window in windows:
        count = window.count or 1
        every = (window.every or 0) if count > 1 else 0
        rows.add((window.start or 0, window.end or 0, every, count))
    return tuple(sorted(row for row in rows if row[0] < row[1]))
