"""The sheets beside that of the jobs, such as `resources` and `downtime`."""

import dataclasses
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from itertools import chain

from minsum.formats.job_tables.setup_matrix import Matrix, matrices_in
from minsum.formats.job_tables.sheet_kinds import SHEETS, exact_kind, possible_kinds
from minsum.formats.job_tables.time_cells import Role, Time, TimeCells
from minsum.formats.job_tables.titles import JOB_COLUMNS, ORDERS, stem_of
from minsum.formats.reading.errors import Place, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import NumberReader, admit_columns, is_nothing
from minsum.formats.tables.columns import check_cells, find_columns, is_error
from minsum.formats.tables.header_row import best_header
from minsum.formats.tables.workbook import Workbook
from minsum.formats.text.capacities import Amount, parse_amount
from minsum.formats.text.dates import Written
from minsum.formats.text.numbers import Number

_MAX_SHEETS = 50  # of which the titles are looked at
_NAMES = ("resource", "id", "from", "to", "task", "before", "after", "calendar", "type", "order")


@dataclasses.dataclass(frozen=True)
class Entry:
    """A row of a side sheet, or a cell of a matrix."""

    sheet: "_Sheet"
    row: Row
    columns: Mapping[str, int]  # by field
    fixed: Mapping[str, str] = dataclasses.field(default_factory=dict)  # fields without a cell

    def text(self, field: str) -> str:
        """The text of a field, or nothing if the sheet has no value for it."""
        column = self.columns.get(field)
        cell = self.fixed.get(field, "") if column is None else self.row.cell(column)
        return "" if is_nothing(cell) or is_error(cell) else str(cell)

    def cell(self, field: str) -> str:
        """The cell of a field just as the sheet has it, to be copied into another table."""
        return self.row.cell(self.columns[field])

    def place(self, field: str | None = None) -> Place:
        """The place of a field's cell, or of the whole row."""
        return self.sheet.table.place(self.row, self.columns.get(field or ""))

    def number(self, field: str) -> Number | None:
        """A field as a number. None if it is empty, or faulty, which is noted."""
        if not self.text(field):
            return None
        return self.sheet.numbers.read(self.row, self.columns[field])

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
        return self.sheet.times.read(self.row, self.columns[field], role)

    def unit(self, field: str) -> str | None:
        """The unit of time that the title of a field's column names."""
        return self.sheet.units.get(self.columns.get(field, -1))

    def has(self, *fields: str) -> bool:
        """Whether all these fields have a value. Refuses each that has none."""
        missing = [field for field in fields if not self.text(field)]
        for field in missing:
            self.sheet.reading.refuse("this cell needs a value", self.place(field))
        return not missing


class _Sheet:
    def __init__(
        self, table: Table, numeric: list[int], units: dict[int, str], reading: Reading
    ) -> None:
        self.table = table
        self.reading = reading
        self.units = units
        self.numbers = NumberReader(table, numeric, reading)
        self.times = TimeCells(table, self.numbers, units, reading)


def find_side_sheets(workbook: Workbook, reading: Reading) -> dict[str, str]:
    """The kind of each sheet that does not hold the jobs.

    A name like "Machines" counts only if the titles agree, and another sheet looks like jobs.
    """
    exact = {name: kind for name in workbook.visible if (kind := exact_kind(name))}
    guessed = {}
    for name in workbook.visible[:_MAX_SHEETS]:
        if name.casefold() != (reading.options.sheet or "").casefold():
            kinds = (kind for kind in possible_kinds(name) if _fits(workbook, name, kind))
            guessed[name] = next(kinds, "")
    guessed = {name: kind for name, kind in guessed.items() if kind}
    others = (name for name in workbook.visible[:_MAX_SHEETS] if name not in exact | guessed)
    is_said = reading.options.sheet or reading.options.column or workbook.used
    if guessed.keys() <= exact.keys() or any(
        is_said or _fields_of_jobs(workbook, name)[1:] for name in others
    ):
        return exact | guessed
    return exact


def _fits(workbook: Workbook, name: str, kind: str) -> bool:
    rows = workbook.rows(name)
    if kind == "setups" and matrices_in(rows, name):
        return True
    if kind == "orders" and not _has_steps_elsewhere(workbook, name):
        return False
    may_be_jobs = kind in ("resources", "assignments", "links", "downtime", "breaks")
    if may_be_jobs and {"id", "duration"} <= set(_fields_of_jobs(workbook, name)):
        return False
    known, index = best_header(rows, SHEETS[kind])
    return known > 0 and not (kind == "resources" and _has_tasks(rows[index]))


def _has_steps_elsewhere(workbook: Workbook, name: str) -> bool:
    """Whether the work is not on this sheet of orders, but on another that names orders."""
    if {"duration", "sequence"}.intersection(_fields_of_jobs(workbook, name)):
        return False
    if workbook.used:  # the two sheets of a job shop
        return True
    for other in workbook.visible[:_MAX_SHEETS]:
        if {"duration", "sequence"}.intersection(_fields_of_jobs(workbook, other)):
            rows = workbook.rows(other)
            titles = rows[best_header(rows, JOB_COLUMNS)[1]].cells
            if any(map(is_title_of_orders, titles)):
                return True
    return False


def is_title_of_orders(title: str) -> bool:
    """Whether a column of a table of steps may name their orders, and not just a product."""
    return stem_of(title) in ORDERS and SHEETS["orders"].meaning(title) is not None


def _has_tasks(header: Row) -> bool:
    """Whether a title like "Task Name" shows that the rows are assignments."""
    meanings = SHEETS["assignments"].meanings(header.cells).values()
    return any(each.field == "task" and each.title != "id" for each in meanings)


def _fields_of_jobs(workbook: Workbook, name: str) -> list[str]:
    """The fields that the sheet would have as a table of jobs. "Hours" may be those of a shift."""
    rows = workbook.rows(name)
    known, index = best_header(rows, JOB_COLUMNS)
    meanings = JOB_COLUMNS.meanings(rows[index].cells).values() if known else ()
    return list({each.field for each in meanings if each.title != "hours" or not each.is_sure})


class SideSheets:
    """The rows of the sheets beside that of the jobs. Without a workbook there are none."""

    def __init__(self, reading: Reading) -> None:
        self.matrices: list[tuple[Matrix, list[Entry]]] = []  # of setups
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        self._sheets: list[_Sheet] = []  # whose times count in steps
        self._reading = reading

    def open(self, workbook: Workbook, kinds: dict[str, str]) -> None:
        """Reads each of these sheets that the workbook has not used yet."""
        for name, kind in kinds.items():
            if name not in workbook.used:
                workbook.use(name)
                self._open(workbook.rows(name), name, kind)

    def entries(self, kind: str) -> list[Entry]:
        """The rows of one kind of sheet that have a value in a known column."""
        return self._entries[kind]

    def families(self) -> set[str]:
        """The families that the setups name."""
        entries = chain(self.entries("setups"), *(entries for _, entries in self.matrices))
        return {entry.text(end) for entry in entries for end in ("from", "to")} - {""}

    def times(self) -> list[Time]:
        """The times that have been read from the sheets so far, without the holidays."""
        return [each for sheet in self._sheets for each in sheet.times.all()]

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

    def _open(self, rows: list[Row], name: str, kind: str) -> None:
        vocabulary = SHEETS[kind]
        known, index = best_header(rows, vocabulary)
        matrices = matrices_in(rows, name) if kind == "setups" and not known else []
        for matrix in matrices:
            self._add_matrix(matrix, name)
        if known:
            self._add_list(_table(rows[index], rows[index + 1 :], name), kind)
        elif rows and not matrices:
            self._reading.warn(
                f"sheet {quoted(name)} looks like a rule, but was ignored: it needs "
                f"{vocabulary.needs}"
            )

    def _add_list(self, table: Table, kind: str) -> None:
        found = find_columns(table, SHEETS[kind], self._reading)
        columns = {field: at[0] for field, at in found.items()}
        if "id" in columns:
            columns.setdefault("resource", columns["id"])
        numeric = [column for field, column in columns.items() if field not in _NAMES]
        meanings = {column: SHEETS[kind].meaning(table.header[column]) for column in numeric}
        units = {column: each.unit for column, each in meanings.items() if each and each.unit}
        sheet = _Sheet(table, numeric, units, self._reading)
        if kind not in ("holidays", "calendars"):
            self._sheets.append(sheet)
        filled = (row for row in table.rows if any(map(row.cell, columns.values())))
        self._entries[kind] += [Entry(sheet, row, columns) for row in filled]

    def _add_matrix(self, matrix: Matrix, name: str) -> None:
        table = _table(matrix.header, matrix.rows, name)
        check_cells(table, matrix.columns, self._reading)
        units = dict.fromkeys(matrix.columns, matrix.unit) if matrix.unit else {}
        sheet = _Sheet(table, matrix.columns, units, self._reading)
        self._sheets.append(sheet)
        entries = [
            Entry(sheet, row, {"duration": column}, {"from": first, "to": second})
            for row, column, first, second in matrix.cells()
        ]
        self.matrices.append((matrix, entries))


def _table(header: Row, rows: list[Row], sheet: str) -> Table:
    admit_columns(len(header.cells))
    return Table(header=header.cells, rows=rows, header_row=header.number, sheet=sheet)
