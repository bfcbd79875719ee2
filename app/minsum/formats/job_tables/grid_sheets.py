"""Brings a sheet with a column for each step into one form: the orders, then their steps."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import dropwhile
from string import digits

from minsum.formats.job_tables.contents import is_unit
from minsum.formats.job_tables.remarks import TOTAL
from minsum.formats.job_tables.titles import JOB_COLUMNS, ORDERS, stem_of
from minsum.formats.reading.table import Row, first_filled
from minsum.formats.tables.cells import is_nothing
from minsum.formats.tables.names import skeleton
from minsum.formats.tables.vocabulary import folded, words_of
from minsum.formats.text.durations import UNIT_WORDS
from minsum.formats.text.numbers import is_number

_NUMBER = re.compile(r"(\d+)(?:st|nd|rd|th)?")
_REMARK = re.compile(r" ?[(\[][^()\[\]]*[)\]]")
_HEADER_ROWS = 5
_OTHER_COLUMNS = 50
_OF_A_STEP = ("duration", "resources", "after", "before")


@dataclass(frozen=True, kw_only=True)
class GridSheet:
    """A sheet with a row for each order and a column for each step."""

    name: str
    rows: list[Row]
    caption: str  # its name and its corner, which may say what it holds
    unit: str = ""
    others: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by title and order

    @property
    def width(self) -> int:
        """The number of columns up to the last that has a value."""
        return max(at + 1 for row in self.rows for at, cell in enumerate(row.cells) if cell)


def plain_sheet(name: str, rows: list[Row]) -> GridSheet:
    """The sheet without titles over it, totals under it, and empty columns on its left."""
    rows = list(dropwhile(lambda row: sum(map(bool, row.cells)) < 2, rows))
    if rows and any(map(TOTAL.fullmatch, rows[-1].cells)):
        rows = rows[:-1]
    left = min((first_filled(row.cells) for row in rows), default=0)
    if left:
        rows = [row._replace(cells=row.cells[left:]) for row in rows]
    caption = folded(f"{name} {rows[0].cell(0)}") if rows else ""
    return GridSheet(name=name, rows=rows, caption=caption, unit=_unit_in(caption))


def tidied(sheet: GridSheet, machines: Set[str] = frozenset()) -> GridSheet | None:
    """The sheet with only its orders and steps, if a row has titles of steps or these machines."""
    for index, row in enumerate(sheet.rows[:-1][:_HEADER_ROWS]):
        steps = _numbered_columns(row) or _columns_titled(row, machines)
        titles = {row.cell(at) for at in steps if not is_number(row.cell(at))}
        if steps and titles.isdisjoint(sheet.rows[index + 1].cells):
            return _Titled(sheet, index, steps).tidied()
    return None


def _unit_in(title: str) -> str:
    words = re.findall(r"[a-z]{2,}|(?<=[(\[])[a-z](?=[)\]])", folded(title))
    return next((word for word in words if word in UNIT_WORDS), "")


def _numbered_columns(row: Row) -> list[int]:
    """The columns whose titles differ only in a number, like O1 and O2, in that number's order."""
    by_stem: dict[str, dict[int, int]] = defaultdict(dict)
    for column, cell in enumerate(row.cells):
        title = _REMARK.sub("", folded(cell))
        numbers = _NUMBER.findall(title)
        is_length = title[:1].isdigit() and is_unit(title.lstrip(digits))
        if len(numbers) == 1 and not is_length:
            by_stem[_NUMBER.sub("", title)][column] = int(numbers[0])
    steps = max(by_stem.values(), key=len, default={})
    if len(steps) < 2 or len(set(steps.values())) < len(steps):
        return []
    if all(is_number(row.cell(at)) for at in steps):
        has_corner = not row.cell(0) or any(map(_is_title_of_orders, row.cells))
        if not has_corner or max(steps.values()) > len(steps):
            return []
    return sorted(steps, key=steps.__getitem__)


def _columns_titled(row: Row, machines: Set[str]) -> list[int]:
    titles = [_REMARK.sub("", folded(cell)) for cell in row.cells]
    columns = [at for at, title in enumerate(titles) if skeleton(title) in machines]
    columns = [at for at in columns if not is_number(titles[at])]
    return columns if len(columns) > 1 else []


def _is_title_of_orders(title: str) -> bool:
    is_named = stem_of(title) in ORDERS or _field(title) == "id"
    return is_named and not _NUMBER.search(title)


def _field(title: str) -> str | None:
    meaning = JOB_COLUMNS.meaning(title)
    return meaning.field if meaning else None


def _is_total(title: str) -> bool:
    return any(map(TOTAL.fullmatch, words_of(title)))


class _Titled:
    """A sheet of which the header and the columns of the steps are known."""

    def __init__(self, sheet: GridSheet, index: int, steps: list[int]) -> None:
        self._sheet = sheet
        self._steps = steps
        self._header = sheet.rows[index]
        self._above = sheet.rows[index - 1] if index else Row(0, ())
        self._body = sheet.rows[index + 1 :]
        self._units = Row(0, ())
        if self._holds_units(self._body[0]):
            self._units = self._body.pop(0)

    def tidied(self) -> GridSheet | None:
        """None if another column shows that the rows are jobs of their own."""
        others = sorted(set(range(self._sheet.width)) - set(self._steps))[:_OTHER_COLUMNS]
        others = [at for at in others if any(row.cell(at) for row in self._body)]
        key = self._column_of_orders(others)
        others = [at for at in others if at != key]
        titles = [self._title(at) for at in others]
        if any(_field(title) in _OF_A_STEP and not _is_total(title) for title in titles):
            return None
        orders = [str(number) for number in range(1, len(self._body) + 1)]
        caption = folded(self._sheet.name)
        if key is not None:
            orders = [row.cell(key) for row in self._body]
            caption += f" {folded(self._title(key))}"
        units = self._units_of_steps(caption)
        is_one_unit = len(set(units)) == 1
        header = [_REMARK.sub("", self._header.cell(at)) for at in self._steps]
        rows = [Row(self._header.number, ["Order", *header])]
        for order, row in zip(orders, self._body, strict=True):
            cells = [row.cell(at) for at in self._steps]
            if not is_one_unit:
                cells = list(map(_with_unit, cells, units))
            rows.append(Row(row.number, [order, *cells]))
        return GridSheet(
            name=self._sheet.name,
            rows=rows,
            caption=caption,
            unit=units[0] if is_one_unit else "",
            others={self._title(at): self._by_order(at, orders) for at in others},
        )

    def _holds_units(self, row: Row) -> bool:
        cells = [cell for cell in row.cells if _field(cell) != "time_unit"]
        return all(is_unit(cell) or is_nothing(cell) for cell in cells)

    def _title(self, column: int) -> str:
        """The column's title, from either row of the header, with its unit."""
        title = self._header.cell(column) or self._above.cell(column)
        unit = self._units.cell(column).strip("()[]. ")
        return f"{title} ({unit})" if is_unit(unit) else title

    def _column_of_orders(self, others: Sequence[int]) -> int | None:
        """The column titled so, or else the first that tells the rows apart."""
        for column in others:
            if _is_title_of_orders(self._title(column)):
                return column
        for column in others:
            title = self._title(column)
            names = {row.cell(column) for row in self._body} - {""}
            may_be_corner = _field(title) in (None, *_OF_A_STEP) and not _is_total(title)
            if may_be_corner and len(names) == len(self._body):
                return column
        return None

    def _units_of_steps(self, caption: str) -> list[str]:
        above = " ".join(map(self._above.cell, self._steps))
        usual = _unit_in(above) or _unit_in(caption)
        remarks = ("".join(_REMARK.findall(self._title(at))) for at in self._steps)
        return [_unit_in(remark) or usual for remark in remarks]

    def _by_order(self, column: int, orders: list[str]) -> dict[str, str]:
        return {order: row.cell(column) for order, row in zip(orders, self._body, strict=True)}


def _with_unit(cell: str, unit: str) -> str:
    return f"{cell} {unit}" if unit and is_number(cell) and cell != "0" else cell
