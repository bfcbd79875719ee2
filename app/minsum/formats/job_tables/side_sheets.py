"""The sheets `resources`, `downtime`, `setups` and `holidays` of a workbook."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from minsum.formats.job_tables.time_cells import Role, Time, TimeCells
from minsum.formats.reading.errors import Place, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import NumberReader, admit_columns, is_nothing
from minsum.formats.tables.columns import find_columns, is_error
from minsum.formats.tables.header_row import best_header
from minsum.formats.tables.vocabulary import Vocabulary, words_of
from minsum.formats.tables.workbook import Workbook
from minsum.formats.text.capacities import Amount, parse_amount
from minsum.formats.text.dates import Written
from minsum.formats.text.numbers import Number

_RESOURCE = "resource, resources, resource name, machine, machines, machine name"
_BY_ID = "id, resource id, machine id"
_SHEETS = {
    "resources": Vocabulary(
        titles={
            "resource": (_RESOURCE, "name", _BY_ID),
            "capacity": ("capacity", "units, max units", "count, quantity, amount, available"),
            "weight": ("weight",),
        },
        enough=({"resource", "capacity"}, {"resource", "weight"}),
        needs="the columns resource and capacity",
    ),
    "downtime": Vocabulary(
        titles={
            "resource": (_RESOURCE, _BY_ID, "name"),
            "start": ("start, starts at", "from, begin, start time, start date"),
            "end": ("end, ends at", "to, until, finish, end time, end date"),
            "units": ("units",),
            "every": ("every, repeat every",),
            "count": ("count, repeats",),
        },
        enough=({"start", "end"},),
        needs="the columns start and end",
    ),
    "setups": Vocabulary(
        titles={
            "resource": (_RESOURCE, _BY_ID),
            "from": ("from family", "from, previous"),
            "to": ("to family", "to, next, family"),
            "duration": ("duration", "setup, setup time, changeover, time, minutes, hours"),
        },
        enough=({"from", "to", "duration"},),
        needs="the columns from family, to family and duration",
    ),
    "holidays": Vocabulary(
        titles={"date": ("date", "day", "holiday, holidays")},
        enough=({"date"},),
        needs="a column date",
    ),
}
_OTHER_NAMES = {"resource": "resources", "downtimes": "downtime", "setup": "setups"}


def kind_of_sheet(name: str) -> str | None:
    """Which of the four side sheets a sheet of this name is, if any."""
    word = "".join(words_of(name))
    return word if word in _SHEETS else _OTHER_NAMES.get(word)


@dataclass(frozen=True)
class Entry:
    """A row of a side sheet."""

    sheet: "_Sheet"
    row: Row

    def text(self, field: str) -> str:
        """The text of a field, or nothing if the sheet has no value for it."""
        column = self.sheet.columns.get(field)
        cell = "" if column is None else self.row.cell(column)
        return "" if is_nothing(cell) or is_error(cell) else str(cell)

    def place(self, field: str | None = None) -> Place:
        """The place of a field's cell, or of the whole row."""
        return self.sheet.table.place(self.row, self.sheet.columns.get(field or ""))

    def number(self, field: str) -> Number | None:
        """A field as a number. None if it is empty, or faulty, which is noted."""
        if not self.text(field):
            return None
        return self.sheet.numbers.read(self.row, self.sheet.columns[field])

    def amount(self, field: str) -> Amount | None:
        """A field as an amount of a resource. None if it is empty or faulty."""
        text = self.text(field)
        if not text:
            return None
        try:
            return parse_amount(text, self.sheet.numbers.mark_for(text))
        except ValueError as error:
            self.sheet.reading.refuse(str(error), self.place(field))
            return None

    def time(self, field: str, role: Role) -> Time | None:
        """A field as a time. None if it is empty or faulty."""
        if not self.text(field):
            return None
        return self.sheet.times.read(self.row, self.sheet.columns[field], role)

    def has(self, *fields: str) -> bool:
        """Whether all these fields have a value. Refuses each that has none."""
        missing = [field for field in fields if not self.text(field)]
        for field in missing:
            self.sheet.reading.refuse("this cell needs a value", self.place(field))
        return not missing


class _Sheet:
    def __init__(self, table: Table, vocabulary: Vocabulary, reading: Reading) -> None:
        self.table = table
        self.reading = reading
        found = find_columns(table, vocabulary, reading)
        self.columns = {field: columns[0] for field, columns in found.items()}
        named = ("resource", "from", "to")
        numeric = [column for field, column in self.columns.items() if field not in named]
        self.numbers = NumberReader(table, numeric, reading)
        meanings = {column: vocabulary.meaning(table.header[column]) for column in numeric}
        units = {column: found.unit for column, found in meanings.items() if found and found.unit}
        self.times = TimeCells(table, self.numbers, units, reading)


class SideSheets:
    """The first sheet of each kind in a workbook. Without a workbook there are none."""

    def __init__(self, workbook: Workbook | None, reading: Reading) -> None:
        self._sheets: dict[str, _Sheet] = {}
        self._reading = reading
        if workbook is None:
            return
        for name in workbook.visible:
            kind = kind_of_sheet(name)
            if kind and kind not in self._sheets and name not in workbook.used:
                self._open(workbook, name, kind)

    def entries(self, kind: str) -> Iterator[Entry]:
        """The rows of one kind of sheet that have a value in a known column."""
        sheet = self._sheets.get(kind)
        if sheet:
            for row in sheet.table.rows:
                if any(map(row.cell, sheet.columns.values())):
                    yield Entry(sheet, row)

    def times(self) -> list[Time]:
        """The times that have been read from the sheets so far, without the holidays."""
        sheets = (sheet for kind, sheet in self._sheets.items() if kind != "holidays")
        return [each for sheet in sheets for each in sheet.times.all()]

    @cached_property
    def holidays(self) -> list[Time]:
        """The dates in the sheet `holidays`."""
        days = []
        for entry in self.entries("holidays"):
            day = entry.time("date", Role.DAY)
            if day and isinstance(day.value, Written):
                days.append(day)
            elif day:
                self._reading.refuse(f"{quoted(entry.text('date'))} is not a date", day.place)
        return days

    def _open(self, workbook: Workbook, name: str, kind: str) -> None:
        rows = workbook.rows(name)
        vocabulary = _SHEETS[kind]
        known, index = best_header(rows, vocabulary)
        workbook.use(name)
        if known:
            header = rows[index]
            admit_columns(len(header.cells))
            table = Table(
                header=header.cells, rows=rows[index + 1 :], header_row=header.number, sheet=name
            )
            self._sheets[kind] = _Sheet(table, vocabulary, self._reading)
        elif rows:
            self._reading.warn(
                f"sheet {quoted(name)} looks like a rule, but was ignored: it needs "
                f"{vocabulary.needs}"
            )
