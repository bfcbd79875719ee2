"""The times in a table's cells, as written. `timing.py` turns them into steps."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import IntEnum, auto
from functools import cached_property

from minsum.formats.reading.errors import Place, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import NumberReader
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import is_nobody
from minsum.formats.text.dates import Written, parse_written
from minsum.formats.text.durations import Length, parse_length
from minsum.formats.text.numbers import Number, is_number, parse_number

_PACKED_DATE = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")


class Role(IntEnum):
    LENGTH = auto()
    EARLIEST = auto()
    LATEST = auto()
    OPENING = auto()  # of a stretch that is covered in full
    CLOSING = auto()
    DAY = auto()  # never counted in steps

    @cached_property
    def up(self) -> bool:
        """Whether it is rounded up."""
        return self in (Role.LENGTH, Role.EARLIEST, Role.CLOSING)

    @cached_property
    def day_end(self) -> bool:
        """Whether a date stands for the end of its day."""
        return self in (Role.LATEST, Role.CLOSING)


@dataclass(slots=True, eq=False)
class Time:
    """Shared by the cells of one column that say the same."""

    value: Number | Length | Written
    role: Role
    unit: str | None  # of a bare number, if its column says
    table: Table
    row: Row  # the first that has it
    column: int
    day: "Time | None" = None  # of a time of day, from another cell of the row
    moment: date | None = None
    steps: int = 0

    @property
    def place(self) -> Place:
        return self.table.place(self.row, self.column)


class TimeCells:
    def __init__(
        self, table: Table, numbers: NumberReader, units: Mapping[int, str], reading: Reading
    ) -> None:
        self._table, self._numbers, self._units, self._reading = table, numbers, units, reading
        self.serial_columns: set[int] = set()  # whose numbers are a spreadsheet's count of days
        self._times: dict[tuple[object, ...], Time] = {}

    def all(self) -> list[Time]:
        return list(self._times.values())

    def read(
        self,
        row: Row,
        column: int,
        role: Role,
        *,
        text: str | None = None,
        unit: str | None = None,
        day: Time | None = None,
    ) -> Time | None:
        """Of the cell, or of a part of it. None if empty, and for a fault, which is noted."""
        text = row.cell(column) if text is None else text
        key = column, role, text, type(text), unit, day
        if known := self._times.get(key):
            return known
        if not text[:1].isdigit() and (
            not text or is_error(text) or (role is not Role.LENGTH and is_nobody(text))
        ):
            return None
        unit = unit or self._units.get(column)
        try:
            value = self._value(text, column, role, unit)
        except ValueError as error:
            self._reading.refuse(str(error), self._table.place(row, column))
            return None
        time = self._times[key] = Time(value, role, unit, self._table, row, column, day)
        return time

    def _value(
        self, text: str, column: int, role: Role, unit: str | None
    ) -> Number | Length | Written:
        if role is not Role.LENGTH:
            packed = _PACKED_DATE.fullmatch(text) if len(text) == 8 else None
            if packed and "dat" in self._title(column):
                text = "-".join(packed.groups())
            if not text.isdigit() and (written := parse_written(text)):
                return written
        mark = self._numbers.mark_for(text)
        if text.isdigit() or is_number(text):
            number = parse_number(text, mark)
            return _of_serial(text, number) if column in self.serial_columns else number
        in_minutes = re.search(r"(?<!:m)(?<!:)m+:ss", self._title(column))
        if text.count(":") == 1 and unit in ("minutes", "seconds") and not in_minutes:
            raise ValueError(f"{quoted(text)} may be hours or minutes; write it with its units")
        if length := parse_length(text, mark, colon="minutes" if in_minutes else "hours"):
            return length
        kinds = (
            "a length like '3 days' or '1:30'" if role is Role.LENGTH else "a date with its year"
        )
        raise ValueError(f"{quoted(text)} is not a number, nor {kinds}")

    def _title(self, column: int) -> str:
        return self._table.header[column][:200].lower()


def is_serial(cell: str) -> bool:
    """Whether it could be a spreadsheet's number for a day from about 2009 to 2064."""
    return bool(re.fullmatch(r"[45][0-9]{4}([.,][0-9]+)?", cell))


def _of_serial(text: str, days: Number) -> Written:
    if not is_serial(text):
        raise ValueError(f"{quoted(text)} is a number among dates")
    moment = datetime(1899, 12, 30) + timedelta(seconds=round(days * 86_400))
    return Written(text, {None: moment.date()}, moment.time())
