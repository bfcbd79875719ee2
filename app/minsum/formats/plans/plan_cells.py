"""The starts, ends and durations in the cells of a schedule's table, as steps."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, cached_property
from math import ceil

from minsum.formats.plans.plan_times import PlanTimes
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import DateOrder
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.cells import NumberReader
from minsum.formats.text.clock_options import unit_seconds
from minsum.formats.text.dates import Written, order_shown, parse_written
from minsum.formats.text.durations import parse_length
from minsum.formats.text.numbers import Number, is_number, parse_number
from minsum.formats.writers.plan_columns import FIRST_TITLES
from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import Units
from minsum.scheduling.model.problem import MAX_HORIZON

_DAY_ZERO = datetime(1899, 12, 30)  # from which spreadsheets count days
_SERIAL_REACH = range(-3660, 3660)  # in days from the clock's start
_FIRST_SERIAL = 30_000  # in 1982; smaller numbers are too likely to be times
_SHOWN_ERROR = Decimal("0.1")  # in steps, since a table shows only so many digits
_SCHEDULE_CSV = ["id", "start", "end", "machine"]  # ours, whose times are never dates


def is_ours(table: Table) -> bool:
    """Whether minsum wrote it. Its other columns and sheets then need no warning."""
    return tuple(table.header[: len(FIRST_TITLES) + 1]) == (*FIRST_TITLES, "resources")


class PlanCells:
    """Reads times in the way that the table's other times show."""

    def __init__(
        self,
        table: Table,
        column: dict[str, int],
        times: PlanTimes,
        indexed: IndexedInstance,
        reading: Reading,
    ) -> None:
        self._times = times
        self._facts = indexed.facts
        self._unit = Units(indexed.facts).unit
        self._written = cache(parse_written)
        timed = [column[field] for field in ("start", "end") if field in column]
        lengths = [column["length"]] if "length" in column else []
        self._numbers = NumberReader(table, timed + lengths, reading)
        texts = list(dict.fromkeys(row.cell(at) for row in table.rows for at in timed))
        self._order = reading.options.date_order or order_shown(self._dates_among(texts))
        serials = [] if list(table.header) == _SCHEDULE_CSV else self._serials_among(texts)
        self._has_serials = bool(serials)
        self._has_whole_days = all(serial == int(serial) for serial in serials)
        # A workbook gives a midnight that we wrote as a bare date.
        self._ends_are_last_days = times.counts_dates or not is_ours(table)
        if self._has_serials:
            reading.warn(
                "the numbers were read as a spreadsheet's count of days for a date; if they count "
                "time from the clock's start, send the schedule as JSON"
            )

    def step(self, text: str, *, is_end: bool) -> int:
        """The step of a date or a number. Raises ValueError with the cause."""
        moment = self._moment(text)
        if moment is None:
            return self._times.of_number(parse_number(text, self._numbers.mark_for(text)))
        is_midnight = type(moment) is date and not self._ends_are_last_days
        return self._times.step(moment, is_end=is_end and not is_midnight)

    def _moment(self, text: str) -> date | time | None:
        written = self._written(text)
        if written:
            return written.under(self._order or (DateOrder.DMY if written.dotted else None))
        if self._has_serials:
            return self._serial_date(parse_number(text, self._numbers.mark_for(text)))
        return None

    def length(self, text: str, unit: str | None) -> int:
        """The steps of a length, whose bare numbers count `unit` or else the file's unit.

        Raises ValueError with the cause.
        """
        mark = self._numbers.mark_for(text)
        parts = None if is_number(text) else parse_length(text, mark)
        amounts = parts or ((parse_number(text, mark), unit or self._unit),)
        steps = sum((self._steps(*part) for part in amounts), Decimal())
        if not 0 <= steps <= MAX_HORIZON:
            raise ValueError(f"{quoted(text)} is no duration")
        return ceil(steps - _SHOWN_ERROR)

    def _steps(self, amount: Number, unit: str | None) -> Decimal:
        if unit == self._unit or (not self._unit and not self._facts.clock):
            return Decimal(amount) * self._facts.time_scale
        clock = self._facts.clock
        seconds = self._unit_seconds
        if unit not in seconds:
            raise ValueError(f"{unit} are not read here")
        if clock:
            return Decimal(amount) * seconds[unit] / clock.step_seconds
        return Decimal(amount) * seconds[unit] * self._facts.time_scale / seconds[str(self._unit)]

    @cached_property
    def _unit_seconds(self) -> dict[str, int]:
        clock = self._facts.clock
        return unit_seconds(clock.model_dump(mode="json") if clock else {})

    def _dates_among(self, texts: list[str]) -> Iterator[Written]:
        for text in texts:
            with suppress(ValueError):  # it is refused when its row is read
                written = self._written(text)
                if written and written.is_doubtful:
                    yield written

    def _serials_among(self, texts: list[str]) -> list[Number]:
        """The numbers, if all of them are dates near the clock's start."""
        clock = self._facts.clock
        if clock is None:
            return []
        start = (date.fromisoformat(str(clock.start)[:10]) - _DAY_ZERO.date()).days
        try:
            numbers = [
                parse_number(text, self._numbers.mark_for(text))
                for text in texts
                if is_number(text)
            ]
        except ValueError:
            return []
        is_near = all(int(number) - start in _SERIAL_REACH for number in numbers)
        return numbers if is_near and start > _FIRST_SERIAL else []

    def _serial_date(self, days: Number) -> date:
        assert self._facts.clock
        if self._has_whole_days:
            return _DAY_ZERO.date() + timedelta(int(days))
        # A cell shows only so many digits of a day.
        grain = 1 if self._facts.clock.step_seconds % 60 else 60
        return _DAY_ZERO + timedelta(seconds=grain * round(days * 86_400 / grain))
