"""A job shop on two sheets of one shape: each step's machine on one, and its time on the other."""

import re
from dataclasses import dataclass
from itertools import dropwhile, permutations

from minsum.formats.job_tables.contents import is_length
from minsum.formats.job_tables.remarks import TOTAL
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import is_nothing
from minsum.formats.tables.names import skeleton
from minsum.formats.tables.vocabulary import folded
from minsum.formats.tables.workbook import Workbook
from minsum.formats.text.durations import UNIT_WORDS

_OF_MACHINES = re.compile(r"mac?c?hin|maschin|maquin|resource|rout|sequen|secuen|reihenfolge|gamme")
_OF_TIMES = re.compile(r"time|durat|zeit|dauer|temps|duree|tiempo|durac|temp[io]")
_SHEETS_COMPARED = 4


@dataclass(frozen=True)
class _Sheet:
    name: str
    rows: list[Row]

    @property
    def caption(self) -> str:
        return folded(f"{self.name} {self.rows[0].cell(0)}")

    @property
    def width(self) -> int:
        return max(at + 1 for row in self.rows for at, cell in enumerate(row.cells) if cell)


def table_of_grids(workbook: Workbook, reading: Reading) -> Table | None:
    """A table with a row for each step, if the workbook has two such sheets."""
    names = workbook.visible[:_SHEETS_COMPARED]
    is_hinted = any(_OF_TIMES.search(folded(n)) or _OF_MACHINES.search(folded(n)) for n in names)
    if reading.options.sheet or len(names) < 2 or not (is_hinted or len(names) == 2):
        return None
    sheets = [_Sheet(name, _grid(workbook.rows(name))) for name in names]
    for times, machines in permutations(sheets, 2):
        if len(times.rows) == len(machines.rows) > 1:
            grids = _Grids(times, machines)
            if grids.fit():
                workbook.use(times.name)
                workbook.use(machines.name)
                reading.sheet = times.name
                reading.warn(
                    f"sheet {quoted(machines.name)} was read as the machine of each step, and "
                    f"sheet {quoted(times.name)} as its time; give `sheet` to read only one"
                )
                return grids.table(reading)
    return None


def _grid(rows: list[Row]) -> list[Row]:
    """The rows without titles over them, totals under them, and empty columns on their left."""
    rows = list(dropwhile(lambda row: sum(map(bool, row.cells)) < 2, rows))
    if rows and any(map(TOTAL.fullmatch, rows[-1].cells[:2])):
        rows = rows[:-1]
    left = min((_first_filled(row) for row in rows), default=0)
    return [row._replace(cells=row.cells[left:]) for row in rows] if left else rows


def _first_filled(row: Row) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell)


def _is_time(cell: str) -> bool:
    return is_nothing(cell) or is_length(cell)


class _Grids:
    """The sheet of times shows whether the two have titles above and on the left."""

    def __init__(self, times: _Sheet, machines: _Sheet) -> None:
        self._times = times
        self._machines = machines
        corner = times.rows[0].cell(0)
        has_header = not (corner and all(map(_is_time, times.rows[0].cells[1:])))
        has_header |= not _is_time(corner) and times.rows[0].cells[1:] == machines.rows[0].cells[1:]
        self._top = int(has_header)
        has_names = not all(_is_time(row.cell(0)) for row in times.rows[self._top :])
        self._left = int(has_names or (has_header and not corner[-1:].isdigit()))
        self._columns = range(self._left, machines.width)
        self._routes = machines.rows[self._top :]
        self._used = {skeleton(row.cell(at)) for row in self._routes for at in self._columns} - {""}
        self._by_machine = self._columns_of_machines()

    def fit(self) -> bool:
        """Whether the sheets are of one shape and of the same orders, and show which is which."""
        times = self._times.rows[self._top :]
        if len(self._columns) < 2 or not self._has_steps_above():
            return False
        if self._left and {row.cell(0) for row in times} != {row.cell(0) for row in self._routes}:
            return False
        if not all(_is_time(cell) for row in times for cell in row.cells[self._left :]):
            return False
        if _OF_MACHINES.search(self._machines.caption) and _OF_TIMES.search(self._times.caption):
            return True
        if _OF_TIMES.search(self._machines.caption):
            return False
        return self._are_routes(self._routes) and not self._are_routes(times)

    def table(self, reading: Reading) -> Table:
        """The steps, each with the number of its order's row on the sheet of times."""
        times = self._times.rows[self._top :]
        routes = self._routes
        if self._left:
            by_order = {row.cell(0): row for row in routes}
            routes = [by_order[row.cell(0)] for row in times]
        rows = []
        for number, (row, route) in enumerate(zip(times, routes, strict=True), 1):
            order = row.cell(0) if self._left else str(number)
            for step, column in enumerate(self._columns, 1):
                machine = route.cell(column)
                time = row.cell(self._by_machine.get(skeleton(machine), column))
                if not is_nothing(machine) and time not in ("0", "-"):
                    rows.append(Row(row.number, [order, str(step), machine, time]))
                elif is_nothing(machine) and time.strip("0-") and not self._by_machine:
                    where = f"sheet {quoted(self._machines.name)}, row {route.number}"
                    reading.refuse(f"step {step} has a time but no machine", where)
            reading.admit(jobs=len(rows))
        words = re.findall(r"[a-z]{2,}|(?<=\()[a-z](?=\))", self._times.caption)
        unit = next((f" ({word})" for word in words if word in UNIT_WORDS), "")
        header = ["Order", "Step", "Machine", f"Duration{unit}"]
        return Table(header=header, rows=rows, header_row=self._times.rows[0].number * self._top)

    def _columns_of_machines(self) -> dict[str, int]:
        """Where the times stand under the machines and not under the steps: each one's column."""
        titles = self._times.rows[0].cells
        if not self._top or titles[self._left :] == self._machines.rows[0].cells[self._left :]:
            return {}
        columns = {skeleton(title): at for at, title in enumerate(titles) if at >= self._left}
        for title, column in list(columns.items()):
            number = re.fullmatch(r"m(?:[a-z]*in[ae])?(\d+)", title)  # such as M2 or Machine 2
            if number:
                columns[number[1]] = column
        return columns if self._used <= columns.keys() else {}

    def _has_steps_above(self) -> bool:
        """Titles like O1 and O2 differ only in a number. Those of a table of jobs do not."""
        if not self._by_machine and self._times.width != self._machines.width:
            return False
        sheets = [self._machines] if self._by_machine else [self._machines, self._times]
        return not self._top or all(
            len({re.sub(r"\d+(st|nd|rd|th)?", "", each.rows[0].cell(at)) for at in self._columns})
            == 1
            for each in sheets
        )

    def _are_routes(self, rows: list[Row]) -> bool:
        """Whether the cells are names, or each row has the same numbers once each."""
        routes = [list(map(row.cell, self._columns)) for row in rows]
        if not all(_is_time(cell) for route in routes for cell in route):
            return True
        first = set(routes[0])
        return len(first) == len(self._columns) and all(set(route) == first for route in routes)
