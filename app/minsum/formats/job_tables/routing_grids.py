"""A job shop on two sheets of one shape: each step's machine on one, and its time on the other."""

import re
from collections.abc import Mapping
from itertools import permutations

from minsum.formats.job_tables.contents import is_length
from minsum.formats.job_tables.grid_sheets import GridSheet, plain_sheet, tidied
from minsum.formats.job_tables.sheet_kinds import SHEETS, possible_kinds
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import is_nothing
from minsum.formats.tables.names import skeleton
from minsum.formats.tables.vocabulary import folded
from minsum.formats.tables.workbook import Workbook

_OF_MACHINES = re.compile(r"mac?c?hin|maschin|maquin|resource|rout|sequen|secuen|reihenfolge|gamme")
_OF_TIMES = re.compile(r"time|durat|zeit|dauer|temps|duree|tiempo|durac|temp[io]")
_SHEETS_COMPARED = 4


def table_of_grids(workbook: Workbook, reading: Reading) -> Table | None:
    """A table with a row for each step, if the workbook has two such sheets."""
    names = workbook.visible[:_SHEETS_COMPARED]
    is_hinted = any(_OF_TIMES.search(folded(n)) or _OF_MACHINES.search(folded(n)) for n in names)
    if reading.options.sheet or len(names) < 2 or not (is_hinted or len(names) == 2):
        return None
    names = [name for name in names if "setups" not in possible_kinds(name)]
    pairs = list(permutations([plain_sheet(name, workbook.rows(name)) for name in names], 2))
    for times, machines in pairs:
        grids = _fitting(times, machines)
        if grids:
            workbook.use(times.name)
            workbook.use(machines.name)
            reading.sheet = times.name
            reading.warn(
                f"sheet {quoted(machines.name)} was read as the machine of each step, and "
                f"sheet {quoted(times.name)} as its time; give `sheet` to read only one"
            )
            return grids.table(reading)
    for times, machines in pairs:
        _refuse_if_meant_as_grids(times, machines)
    return None


def _fitting(times: GridSheet, machines: GridSheet) -> "_Grids | None":
    """The two as grids, going by their titles of steps or else by their shape alone."""
    forms = [(times, machines)]
    routes = tidied(machines)
    if routes:
        used = {skeleton(folded(cell)) for row in routes.rows[1:] for cell in row.cells[1:]}
        forms.insert(0, (tidied(times, used - {""}) or times, routes))
    for of_times, of_machines in forms:
        if len(of_times.rows) == len(of_machines.rows) > 1:
            grids = _Grids(of_times, of_machines)
            if grids.fit():
                return grids
    return None


def _refuse_if_meant_as_grids(times: GridSheet, machines: GridSheet) -> None:
    """Either sheet alone would give a plan for another shop."""
    are_named = _OF_TIMES.search(times.caption) and _OF_MACHINES.search(machines.caption)
    if not are_named or _OF_TIMES.search(machines.caption):
        return
    if _both_have_steps(times, machines) or _both_have_steps(machines, times):
        raise FileError(
            f"sheet {quoted(machines.name)} seems to have the machine of each step and sheet "
            f"{quoted(times.name)} its time, but they do not match: both need the same orders "
            "and steps, and each time must be a number; to read the times alone, give "
            f"`sheet={times.name}`"
        )


def _both_have_steps(sheet: GridSheet, other: GridSheet) -> bool:
    """Whether the sheet has titles of steps, and the other has too, or has just one of them."""
    steps = tidied(sheet)
    if steps is None or not other.rows:
        return False
    return bool(tidied(other)) or not set(steps.rows[0].cells[1:]).isdisjoint(other.rows[0].cells)


def _is_time(cell: str) -> bool:
    return is_nothing(cell) or is_length(cell)


class _Grids:
    """The sheet of times shows whether the two have titles above and on the left."""

    def __init__(self, times: GridSheet, machines: GridSheet) -> None:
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
        orders = sorted(row.cell(0) for row in times)
        if self._left and orders != sorted({row.cell(0) for row in self._routes}):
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
        others = self._columns_of_orders(reading)
        rows = []
        for number, (row, route) in enumerate(zip(times, routes, strict=True), 1):
            order = row.cell(0) if self._left else str(number)
            of_order = [cells[order] for cells in others.values()]
            for step, column in enumerate(self._columns, 1):
                machine = route.cell(column)
                time = row.cell(self._by_machine.get(skeleton(machine), column))
                if not is_nothing(machine) and time not in ("0", "-"):
                    rows.append(Row(row.number, [order, str(step), machine, time, *of_order]))
                elif is_nothing(machine) and time.strip("0-") and not self._by_machine:
                    where = f"sheet {quoted(self._machines.name)}, row {route.number}"
                    reading.refuse(f"step {step} has a time but no machine", where)
            reading.admit(jobs=len(rows))
        unit = f" ({self._times.unit})" if self._times.unit else ""
        header = ["Order", "Step", "Machine", f"Duration{unit}", *others]
        return Table(header=header, rows=rows, header_row=self._times.rows[0].number * self._top)

    def _columns_of_orders(self, reading: Reading) -> dict[str, Mapping[str, str]]:
        """The further columns that give a field of an order, such as its due date."""
        kept: dict[str, Mapping[str, str]] = {}
        for sheet in (self._times, self._machines):
            for title, cells in sheet.others.items():
                meaning = SHEETS["orders"].meaning(title)
                place = f"sheet {quoted(sheet.name)}, column {quoted(title)}"
                if meaning is None or meaning.field == "order":
                    reading.warn(f"{place} is no step and was ignored", "ignored columns")
                elif kept.setdefault(title, cells) != cells:
                    reading.refuse("the other sheet has other values; make them agree", place)
        return kept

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
