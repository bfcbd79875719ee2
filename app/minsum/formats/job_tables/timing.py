"""Chooses the step and the clock of a table, and turns its times into steps."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeGuard

from minsum.clock.clock import DAY_SECONDS, parse_moment, working_hours_of
from minsum.clock.timeline import Timeline
from minsum.formats.job_tables.calendar_days import put_on_one_day
from minsum.formats.job_tables.calendars import Calendar
from minsum.formats.job_tables.own_plan import OwnPlan
from minsum.formats.job_tables.time_cells import Role, Time, units_of
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import DateOrder
from minsum.formats.reading.state import Reading
from minsum.formats.text.clock_options import (
    checked_clock,
    clock_fields,
    seconds_after_midnight,
    start_text,
    unit_seconds,
)
from minsum.formats.text.dates import Written
from minsum.formats.text.numbers import Number
from minsum.formats.text.times import EXACT, chosen_scale, not_whole, rounded_steps, to_steps
from minsum.instance.time_unit import TimeUnit

_GIVE_A_UNIT = "give `time_unit`, such as `time_unit=hours`"
_SECOND = timedelta(seconds=1)
_OFFICE_HOURS = "mon-fri 08:00-12:00,13:00-17:00"


class Timing:
    """The step of time and the clock that fit a table. Lengths are in milliseconds here."""

    def __init__(
        self,
        order: DateOrder | None,
        holidays: Iterable[date],
        plan: OwnPlan,
        calendars: list[Calendar],
        reading: Reading,
    ) -> None:
        self._reading = reading
        self._plan = plan
        self._clock = clock_fields(reading.options, order)
        days = [day.isoformat()[:10] for day in holidays]
        if days:
            self._clock["holidays"] = sorted({*days, *self._clock.get("holidays", [])})
        if calendars:
            self._clock["calendars"] = calendars
        self._assumed: dict[str, Any] = {}  # fields of the clock, if the table needs one
        if plan.has_office_hours and not self._clock.keys() & {"working_hours", "calendars"}:
            self._assumed["working_hours"] = working_hours_of(_OFFICE_HOURS)
            reading.warn(
                f"a day was counted as 8 hours and a week as 5 days ({_OFFICE_HOURS}), as planning "
                "programs do; `working_hours` changes it"
            )
        self._size = _sizes(self._clock | self._assumed)
        self._size_of_work = self._size  # where a day's work is less than a day of the clock
        if calendars and "working_hours" not in self._clock:
            self._size_of_work = _sizes(calendars[0])
        self._is_started_today = False
        self.scale = 1
        self.timeline: Timeline | None = None
        self.fields: dict[str, Any] = {}  # of the instance

    def bare_unit(self, times: list[Time]) -> str | None:
        """What a number without a unit counts, if anything says so."""
        lengths = [each for each in times if each.role is Role.LENGTH]
        unit = self._reading.options.time_unit
        if unit:
            return unit
        titled = next((each.unit for each in lengths if each.unit), None)
        for units in ({titled} - {None}, units_of(lengths), units_of(times)):
            if len(units) == 1:
                return next(iter(units))
        return None if units_of(times) else self._plan.unit

    def lacks_unit(self, times: list[Time]) -> bool:
        """Whether bare numbers stand beside times that they cannot be compared with."""
        _, counted = _dated_and_counted(times)
        if not any(map(_is_bare, counted)) or self.bare_unit(counted):
            return False
        return any(map(_needs_unit_beside_it, times))

    def settle(self, times: list[Time], undated: list[Time]) -> None:
        """Gives each time its `steps`. `undated` are the times of day that still need a date."""
        dated, counted = _dated_and_counted(times)
        # Of the dates, only their kinds matter for the unit.
        kinds = {type(each.moment): each for each in reversed(dated)}
        unit = self._unit_for_numbers([*counted, *kinds.values()], dated)
        if undated:
            zone = self._clock.get("time_zone", "UTC")
            put_on_one_day(undated, self._first_day(dated), zone, self._reading)
        if not unit and "calendars" in self._clock and any(map(_is_bare, counted)):
            raise FileError(f"shifts need to know what the file's times count; {_GIVE_A_UNIT}")
        if unit or dated or units_of(counted):
            self._settle_in_units(counted, dated, unit)
        elif self._clock:
            raise FileError(f"a clock needs to know what the file's times count; {_GIVE_A_UNIT}")
        else:
            self._settle_numbers(counted)
        if self.scale > 1:
            self.fields["time_scale"] = self.scale

    def _unit_for_numbers(self, times: list[Time], dated: list[Time]) -> str | None:
        unit = self.bare_unit(times)
        bare = next(filter(_is_bare, times), None)
        if bare is None:
            return unit
        if self.lacks_unit(times):
            other = next(each for each in times if _needs_unit_beside_it(each))
            self._reading.refuse(
                f"{bare.value} has no unit, but other times have units or times of day, such as "
                f"that in {other.place}; unless that is to be deleted, {_GIVE_A_UNIT}",
                bare.place,
            )
            self._reading.stop_if_refused()
        if dated and not unit and "calendars" not in self._clock:
            unit = "days"
        if unit and not self._reading.options.time_unit and all(t.unit != unit for t in times):
            self._reading.warn(
                f"numbers without a unit were read as {unit}; `time_unit` changes it"
            )
        return unit

    def _settle_numbers(self, times: list[Time]) -> None:
        numbers = [(each, each.value) for each in times if isinstance(each.value, int | Decimal)]
        values = {value for _, value in numbers}
        given = self._reading.options.time_scale
        self.scale = given or chosen_scale(values, self._reading)
        for each, value in numbers:
            if given and to_steps(value, given) is None:
                self._reading.refuse(not_whole(value, values, given), each.place)
                return
            each.steps = rounded_steps(value, self.scale, up=each.role.up)

    def _settle_in_units(self, counted: list[Time], dated: list[Time], bare: str | None) -> None:
        """Settles times that have units or dates. `bare` is the unit of a number without one."""
        sizes = {each: self._milliseconds(each, bare) for each in counted}
        needs_clock = bool(dated or self._clock)
        start = self._start(dated, needs_clock=needs_clock)
        offsets = self._offsets(dated, start)
        candidates = self._possible_steps(counted, bare, needs_clock=needs_clock)
        step_unit = self._longest_step(candidates, sizes, offsets, start)
        unit = self._unit_of_file(counted, bare, step_unit)
        self.scale = self._reading.options.time_scale or self._size[unit] // self._size[step_unit]
        if unit in tuple(TimeUnit):
            self.fields["time_unit"] = unit
        if not self._count_steps(sizes, unit, step_unit):
            return
        step = Fraction(self._size[unit], self.scale)
        if start and not step % 1000:
            self._make_clock(start, int(step // 1000), dated, offsets)
        elif needs_clock:
            raise FileError(
                "a clock counts whole seconds, but at this `time_scale` a step is not; leave it out"
            )
        self._warn_of_days(counted, bare)

    def _unit_of_file(self, counted: list[Time], bare: str | None, step_unit: str) -> str:
        """The one unit that all lengths have, if it is whole steps, or else the step."""
        lengths = [each for each in counted if each.role is Role.LENGTH]
        units = units_of(lengths)
        if not lengths or any(map(_is_bare, lengths)):
            units.add(bare)
        unit = units.pop() if len(units) == 1 else None
        if unit is None or self._size[unit] % self._size[step_unit]:
            return step_unit
        return unit if self._size[unit] == self._size_of_work[unit] else step_unit

    def _count_steps(self, sizes: dict[Time, Number], unit: str, step_unit: str) -> bool:
        """Gives each time its steps. False if one is refused at the scale that the user gave."""
        for each, size in sizes.items():
            count = _divided(size, self._size[unit])
            each.steps = rounded_steps(count, self.scale, up=each.role.up)
            if to_steps(count, self.scale) is not None:
                continue
            if self._reading.options.time_scale:
                counts = {_divided(size, self._size[unit]) for size in sizes.values()}
                self._reading.refuse(not_whole(count, counts, self.scale), each.place)
                return False
            self._reading.warn(f"{each.place} was rounded to whole {step_unit}", "rounded times")
        return True

    def _warn_of_days(self, counted: list[Time], bare: str | None) -> None:
        """Says how long a day and a week are, where other units stand beside them."""
        if self._assumed:
            return
        units = units_of(counted)
        hours = self._size_of_work["days"] / self._size["hours"]
        if self._size_of_work != self._size:
            if {bare, *units_of(each for each in counted if each.is_work)} & {"days", "weeks"}:
                self._reading.warn(
                    f"a day's work was counted as {hours:g} hours, as in the calendar "
                    f"{quoted(self._clock['calendars'][0]['id'])}; write hours to be exact"
                )
        elif units & {"days", "weeks"} and units - {"days", "weeks"}:
            self._reading.warn(f"a day was counted as {hours:g} hours; `working_hours` decides it")
        elif units == {"days", "weeks"}:
            days = self._size["weeks"] / self._size["days"]
            self._reading.warn(f"a week was counted as {days:g} days; `working_hours` decides it")

    def _milliseconds(self, each: Time, bare: str | None) -> Number:
        assert not isinstance(each.value, Written)
        parts = each.value if isinstance(each.value, tuple) else ((each.value, each.unit or bare),)
        sizes = self._size_of_work if each.is_work else self._size
        total: Number = 0
        for amount, unit in parts:
            size = sizes[unit] if unit else 0  # only 0 has none
            whole = isinstance(amount, int) and isinstance(total, int)
            total = total + amount * size if whole else EXACT.fma(amount, size, total)
        return total

    def _start(self, dated: list[Time], *, needs_clock: bool) -> str | None:
        given = self._clock.get("start")
        if given:
            return str(given)
        earliest = self._earliest(dated)
        if earliest is None and self._clock.keys() == {"calendars"}:
            earliest = datetime.now(UTC).date()
            self._is_started_today = True
        if earliest is None and needs_clock:
            raise FileError(
                "the table has no date for the clock to start at; give `start`, such as "
                f"`start={datetime.now(UTC).date()}`"
            )
        return start_text(earliest) if earliest else None

    def _first_day(self, dated: list[Time]) -> date | None:
        given = self._clock.get("start")
        return parse_moment(given) if given else self._earliest(dated)

    def _earliest(self, dated: list[Time]) -> date | None:
        """The first date of the jobs, or else of the other sheets. A due time gives its day."""
        closing = Role.CLOSING
        known = [each for each in dated if each.moment and each.role is not closing]
        of_jobs = [each for each in known if not each.table.sheet]
        if self._plan.start:
            candidates = [*_first_of_each_kind(of_jobs), (self._plan.start, False)]
        else:
            candidates = _first_of_each_kind(of_jobs or known)
        if not candidates:
            return None
        instant_of = self._timeline("2000-01-01", 1).instant_of
        first, is_due = min(candidates, key=lambda c: (instant_of(c[0], day_end=c[1]), c[1]))
        return _day_of(first) if is_due else first

    def _offsets(self, dated: list[Time], start: str | None) -> dict[Time, int]:
        """The seconds that count, from the start to each."""
        if not (start and dated):
            return {}
        timeline = self._timeline(start, 1)
        origin = parse_moment(start)
        if timeline.pauses or timeline.zone.key != "UTC" or not _is_plain(origin):
            return self._steps_of(dated, timeline)
        # Such a clock only subtracts, which is much quicker.
        offsets = {
            each: (each.moment - origin) // _SECOND for each in dated if _is_plain(each.moment)
        }
        return offsets | self._steps_of([each for each in dated if each not in offsets], timeline)

    def _possible_steps(
        self, counted: list[Time], bare: str | None, *, needs_clock: bool
    ) -> list[str]:
        """The units that a step may be, longest first. Each divides what a number counts."""
        longest = self._shortest_unit_of_numbers(counted, bare)
        named = units_of(counted)
        units = ["days", "hours", "minutes", "seconds"]
        if not needs_clock:
            if longest and named <= {"weeks"}:
                units.insert(0, "weeks")
            if "milliseconds" in named:
                units.append("milliseconds")
        *longer, shortest = units
        if longest:
            longer = [unit for unit in longer if longest % self._size[unit] == 0]
        return [*longer, shortest]

    def _shortest_unit_of_numbers(self, counted: list[Time], bare: str | None) -> int | None:
        """The size of the shortest unit in which a cell holds only a number."""
        units = {each.unit or bare for each in counted if not isinstance(each.value, tuple)}
        if not any(each.role is Role.LENGTH for each in counted):
            units.add(bare)
        return min((self._size[unit] for unit in units if unit), default=None)

    def _longest_step(
        self,
        units: list[str],
        sizes: dict[Time, Number],
        offsets: dict[Time, int],
        start: str | None,
    ) -> str:
        """The first of the units in which all lengths and dates are whole, or else the last."""
        values = set(sizes.values())
        edges = self._edges_of_shifts(start)
        for unit in units[:-1]:
            size = self._size[unit]
            if any(to_steps(_divided(value, size), 1) is None for value in values):
                continue
            if any(edge % size for edge in edges):
                continue
            if not (start and offsets) or self._fits(offsets, start, size // 1000):
                return unit
        return units[-1]

    def _edges_of_shifts(self, start: str | None) -> set[int]:
        """The times of day at which a calendar's shifts start and end, and at which step 0 does."""
        shifts = [
            shift for each in self._clock.get("calendars", []) for shift in each["working_hours"]
        ]
        if not (start and shifts):
            return set()
        edges = {shift[side] for shift in shifts for side in ("start", "end")} | {start[11:16]}
        return {1000 * seconds_after_midnight(edge) for edge in edges}

    def _fits(self, offsets: dict[Time, int], start: str, seconds: int) -> bool:
        """Whether every date lies between two steps of this many seconds."""
        if seconds % DAY_SECONDS:
            return not any(offset % seconds for offset in offsets.values())
        timeline = self._timeline(start, seconds)  # a day stays a day when summer time begins
        return all(
            timeline.step(each.moment, up=True) == timeline.step(each.moment, up=False)
            for each in offsets
            if each.moment
        )

    def _make_clock(
        self, start: str, seconds: int, dated: list[Time], offsets: dict[Time, int]
    ) -> None:
        self.timeline = self._timeline(start, seconds)
        self.fields["clock"] = self._clock_at(start, seconds)
        if seconds % DAY_SECONDS:
            for each, offset in offsets.items():
                each.steps = -(-offset // seconds) if each.role.up else offset // seconds
        else:
            for each, steps in self._steps_of(dated, self.timeline).items():
                each.steps = steps
        if "start" not in self._clock:
            shown = start.replace("T", " ").removesuffix(" 00:00:00")
            why = "today" if self._is_started_today else "the earliest date"
            self._reading.warn(f"the clock starts at {shown}, {why}; `start` changes it")
        if not self.fields["clock"].keys() & {"working_hours", "calendars"}:
            self._reading.warn(
                "the clock runs through nights and weekends; give `working_hours` to pause"
            )

    def _steps_of(self, dated: list[Time], timeline: Timeline) -> dict[Time, int]:
        return {
            each: timeline.step(each.moment, up=each.role.up, day_end=each.role.day_end)
            for each in dated
            if each.moment
        }

    def _timeline(self, start: str, seconds: int) -> Timeline:
        return Timeline(checked_clock(self._clock_at(start, seconds)))

    def _clock_at(self, start: str, seconds: int) -> dict[str, Any]:
        return self._clock | self._assumed | {"start": start, "step_seconds": seconds}


def _sizes(clock: dict[str, Any]) -> dict[str, int]:
    """The milliseconds in each unit of time, under the working hours of a clock or a calendar."""
    return {unit: 1000 * size for unit, size in unit_seconds(clock).items()} | {"milliseconds": 1}


def _needs_unit_beside_it(each: Time) -> bool:
    """Beside a plain date, a bare number counts days. Beside any other time it is in doubt."""
    if isinstance(each.value, Written):
        return type(each.moment) is not date
    return bool(each.unit) or isinstance(each.value, tuple)


def _is_plain(moment: date | None) -> TypeGuard[datetime]:
    """Whether it is a time in whole seconds, without an offset."""
    return isinstance(moment, datetime) and not moment.tzinfo and not moment.microsecond


def _is_bare(each: Time) -> bool:
    return isinstance(each.value, Number) and not each.unit and each.value != 0


def _divided(size: Number, unit: int) -> Number:
    return size // unit if isinstance(size, int) and not size % unit else EXACT.divide(size, unit)


def _day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def _dated_and_counted(times: list[Time]) -> tuple[list[Time], list[Time]]:
    """The dates and times of day, and the numbers and lengths."""
    dated = [each for each in times if isinstance(each.value, Written)]
    counted = [each for each in times if not isinstance(each.value, Written)]
    return dated, counted


def _first_of_each_kind(times: list[Time]) -> list[tuple[date, bool]]:
    """The first among moments that compare without a time zone, and whether it is a due time."""
    alike = defaultdict(list)
    for each in times:
        if each.moment:
            kind = each.role.day_end, type(each.moment), getattr(each.moment, "tzinfo", None)
            alike[kind].append(each.moment)
    return [(min(moments), is_due) for (is_due, _, _), moments in alike.items()]
