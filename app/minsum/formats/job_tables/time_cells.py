"""The times in a table's cells, as written. `timing.py` turns them into steps."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import IntEnum, auto
from functools import cached_property
from typing import NamedTuple

from minsum.formats.reading.errors import Place, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import NumberReader
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import is_no_date
from minsum.formats.text.dates import Written, parse_iso, parse_written
from minsum.formats.text.durations import Length, parse_length
from minsum.formats.text.numbers import Number, is_number, parse_number
from minsum.formats.text.times import EXACT

_PACKED_DATE = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_ELAPSED = re.compile(r"(?<=[\d ])e(m|mins?|h|hrs?|d|days?|w|wks?)\b")  # 3 edays


class Role(IntEnum):
    """What a time is for, which decides how it is rounded to the safe side."""

    LENGTH = auto()
    EARLIEST = auto()
    LATEST = auto()
    OPENING = auto()  # of a stretch that is covered in full
    CLOSING = auto()
    DAY = auto()  # never counted in steps

    @cached_property
    def is_length(self) -> bool:
        """Whether it is a length of time, and no point in time."""
        return self is Role.LENGTH

    @cached_property
    def up(self) -> bool:
        """Whether it is rounded up."""
        return self in (Role.LENGTH, Role.EARLIEST, Role.CLOSING)

    @cached_property
    def day_end(self) -> bool:
        """Whether a date stands for the end of its day."""
        return self in (Role.LATEST, Role.CLOSING)


class Scaling(NamedTuple):
    """Makes the time for a quantity from the time for one item, or from a rate."""

    quantity: Number
    is_rate: bool

    def of(self, value: Number | Length | Written) -> Number | Length:
        """The time for the whole quantity. Raises ValueError with the cause."""
        assert not isinstance(value, Written)
        if self.is_rate:
            if isinstance(value, tuple) or value <= 0:
                raise ValueError("a rate should be a number above 0")
            return EXACT.divide(self.quantity, value)
        if isinstance(value, tuple):
            return tuple((EXACT.multiply(amount, self.quantity), unit) for amount, unit in value)
        return EXACT.multiply(value, self.quantity)


@dataclass(slots=True, eq=False)
class Time:
    """A time in a table, from its text to its steps. Equal cells of a column share one."""

    value: Number | Length | Written
    role: Role
    unit: str | None  # of a bare number, if its column says
    table: Table
    row: Row  # the first that has it
    column: int
    day: "Time | None" = None  # of a time of day, from another cell of the row
    moment: date | None = None
    steps: int = 0
    is_work: bool = False  # a job's duration, and no wait

    @property
    def place(self) -> Place:
        """The first cell that has this time."""
        return self.table.place(self.row, self.column)


Work = tuple[Time, ...]  # lengths that add up to a duration; empty if there is none


def steps_of(work: Work) -> int:
    """The steps of a duration, once they are known."""
    return sum(part.steps for part in work)


class TimeCells:
    """Reads the times in a table's cells, and keeps them until their steps are known."""

    def __init__(
        self, table: Table, numbers: NumberReader, units: Mapping[int, str], reading: Reading
    ) -> None:
        self._table = table
        self._numbers = numbers
        self._units = units
        self._reading = reading
        self.serial_columns: set[int] = set()  # whose numbers are a spreadsheet's count of days
        self._times: dict[tuple[object, ...], Time] = {}

    def all(self) -> list[Time]:
        """Every time that has been read."""
        return list(self._times.values())

    def has_unit(self, column: int) -> bool:
        """Whether a column's title says what its numbers count."""
        return column in self._units

    def read(
        self,
        row: Row,
        column: int,
        role: Role,
        *,
        text: str | None = None,
        unit: str | None = None,
        day: Time | None = None,
        scaled: Scaling | None = None,
    ) -> Time | None:
        """The time in a cell, or in `text` from it. None if it is empty, or refused."""
        if text is None:
            text = row.cell(column)
        key = column, role, text, type(text), unit, day, scaled
        known = self._times.get(key)
        if known:
            return known
        value: Number | Length | Written | None = None if role.is_length else parse_iso(text)
        if value:
            time = self._times[key] = Time(value, role, None, self._table, row, column, day)
            return time
        if not text[:1].isdigit() and (
            not text or is_error(text) or (not role.is_length and is_no_date(text))
        ):
            return None
        unit = unit or self._units.get(column)
        try:
            value = self._value(text, column, role, unit)
            if scaled:
                value = scaled.of(value)
        except ValueError as error:
            self._reading.refuse(str(error), self._table.place(row, column))
            return None
        time = self._times[key] = Time(value, role, unit, self._table, row, column, day)
        return time

    def _value(
        self, text: str, column: int, role: Role, unit: str | None
    ) -> Number | Length | Written:
        """Reads a date, a number or a length. Raises ValueError with the cause."""
        if role is not Role.LENGTH:
            text = self._unpacked(text, column)
            written = not text.isdigit() and parse_written(text)
            if written:
                return written
        if text.isdigit() or is_number(text):
            number = parse_number(text, self._numbers.mark_for(text))
            return _of_serial(text, number) if column in self.serial_columns else number
        length = self._length(text, column, unit)
        if length:
            return length
        if role is Role.LENGTH:
            raise ValueError(
                f"{quoted(text)} is not a number, nor a length like '3 days' or '1:30'"
            )
        raise ValueError(f"{quoted(text)} is not a number, nor a date with its year")

    def _unpacked(self, text: str, column: int) -> str:
        """Under a title that says "date", 20270104 is 2027-01-04."""
        packed = len(text) == 8 and _PACKED_DATE.fullmatch(text)
        if packed and "dat" in self._title(column):
            return "-".join(packed.groups())
        return text

    def _length(self, text: str, column: int, unit: str | None) -> Length | None:
        """1:30 counts hours, unless the title says mm:ss."""
        mark = self._numbers.mark_for(text)
        if _ELAPSED.search(text):
            self._reading.warn("elapsed time was counted as working time, which is no shorter")
            text = _ELAPSED.sub(r"\1", text)
        if re.search(r"(?<!:m)(?<!:)m+:ss", self._title(column)):
            return parse_length(text, mark, colon="minutes")
        if text.count(":") == 1 and unit in ("minutes", "seconds"):
            raise ValueError(f"{quoted(text)} may be hours or minutes; write it with its units")
        return parse_length(text, mark)

    def _title(self, column: int) -> str:
        return self._table.header[column][:200].lower()


def is_serial(cell: str) -> bool:
    """Whether it could be a spreadsheet's number for a day from about 2009 to 2064."""
    return bool(re.fullmatch(r"[45][0-9]{4}([.,][0-9]+)?", cell))


def _of_serial(text: str, days: Number) -> Written:
    if not is_serial(text):
        raise ValueError(f"{quoted(text)} is a number among dates; write it as a date")
    moment = datetime(1899, 12, 30) + timedelta(seconds=round(days * 86_400))
    return Written(text, {None: moment.date()}, moment.time())


def units_of(times: Iterable[Time]) -> set[str | None]:
    """The units that these times name, in their cells or in their titles."""
    units: set[str | None] = set()
    for each in times:
        if isinstance(each.value, Written):
            continue
        if isinstance(each.value, tuple):
            units.update(unit for _, unit in each.value)
        elif each.unit:
            units.add(each.unit)
    return units
