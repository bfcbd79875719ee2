"""Resources and amounts of them, as a table's cells name them."""

import re
from collections.abc import Iterator, Set

from minsum.formats.job_tables.contents import (
    NO,
    YES,
)
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.titles import stem_of
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import Items, NumberReader
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import SharedNames, skeleton, split_list
from minsum.formats.text.capacities import Amount, parse_amount
from minsum.formats.text.numbers import is_number

_SHARE = re.compile(r"(.*\S) ?[\[(]([\d.,]{1,20} ?%)[\])]")
COUNT = re.compile(r"(.*\S) ?(?:\{(\d{1,9})\}|×(\d{1,9}))")
_QUOTED_WITH_COUNT = re.compile(r"['\"]?(.+?)['\"] ?: ?(\d[\d.]{0,20})")  # from {'fitter': 2}
_A_DIGIT = re.compile(r"\d")
WITH_A_VALUE = re.compile(r"(.*\S) ?(?:[:=] ?|[\[({]| [x×*] ?)(\d[^:=\[({]{0,30}?)[\])}]?")
_COUNTED = re.compile(r"(\d{1,9}) ?[x×*]? (.+)")
_BETWEEN_DEMANDS = re.compile(r"[;\n|]|(?<=[\d%\])]),(?!\d+(?:$|[%\]);]))|, (?=\d+ ?[x×*]? )")


class Holdings:
    """Reads names with their amounts, and notes the largest demand for each resource."""

    def __init__(
        self, layout: Layout, numbers: NumberReader, counted: Set[str], reading: Reading
    ) -> None:
        self.names = SharedNames(layout.table, "resource", reading)
        self.largest: dict[str, tuple[Amount, Row, int]] = {}  # demand for each, and where
        self.parts: dict[str, set[int]] = {}  # the denominators of its amounts
        self._table = layout.table
        self._numbers = numbers
        self._reading = reading
        self._counted = set(map(skeleton, counted))  # the resources that have a capacity
        self._perhaps_counted: dict[str, str] = {}  # such as fitter, for "fitter (2)"
        self._prefixes: dict[int, str] = {}  # for the numbers in each column

    def shares(self, items: list[str], row: Row, column: int, units: Amount) -> dict[str, Amount]:
        """Each item's resource, with its share as in "Ann[50%]", or else with `units`."""
        needs: dict[str, Amount] = {}
        for item in items:
            name, text = self._name_and_amount(item.strip())
            amount = self.amount(text, row, column) if text else units
            if column in self._prefixes and name.isdigit():
                name = f"{self._prefixes[column]} {name}"
            self.add(needs, name, amount, row, column)
        return needs

    def add(
        self, needs: dict[str, Amount], name: str, amount: Amount, row: Row, column: int
    ) -> None:
        """Adds an amount of a resource, unless it is 0 or the name stands for none."""
        known = amount and self.names.named(name, row, column)
        if known:
            needs[known] = self.noted(known, amount, row, column)

    def noted(self, name: str, amount: Amount, row: Row, column: int) -> Amount:
        """Notes a demand for a resource, and gives its amount back."""
        if amount != 1:
            self.parts.setdefault(name, set()).add(amount.denominator)
        if name not in self.largest or amount > self.largest[name][0]:
            self.largest[name] = amount, row, column
        return amount

    def amount(self, text: str, row: Row, column: int) -> Amount:
        """The amount that a number, a percentage or a tick is. A faulty one is noted, and 0."""
        if text.casefold() in YES or text.casefold() in NO or is_error(text):
            return int(text.casefold() in YES)
        try:
            return parse_amount(text, self._numbers.mark_for(text))
        except ValueError as error:
            self._reading.refuse(str(error), self._table.place(row, column))
            return 0

    def titled(self, column: int) -> str:
        """The resource that a column stands for."""
        title = self._table.header[column] or self._table.column_name(column)
        return self.names.named(title, None, column) or title

    def warn_of_counts(self) -> None:
        """Warns of a name like "fitter (2)", if another cell has the fitter alone."""
        for name, item in self._perhaps_counted.items():
            if self.names.find(name):
                self._reading.warn(
                    f"{quoted(item)} was read as a resource of its own; if it is an amount of "
                    f"{quoted(name)}, give `capacity={name[:60]}:UNITS`",
                    "names that may be amounts",
                )

    def _name_and_amount(self, item: str) -> tuple[str, str]:
        """Splits "Ann[50%]" or "fitter{2}". "disk[2]" is a name, unless disk has a capacity."""
        if len(item) > 600 or not _A_DIGIT.search(item):
            return item, ""
        for pattern in (_SHARE, COUNT, _QUOTED_WITH_COUNT):
            found = pattern.fullmatch(item)
            if found:
                return found[1], found[found.lastindex or 2]
        name, text = next(demands_in(item), (item, ""))
        if name == item or not is_number(text) or skeleton(item) in self._counted:
            return item, ""
        if skeleton(name) in self._counted:
            return name, text
        if not item[0].isdigit():
            self._perhaps_counted.setdefault(name, item)
        return item, ""

    def tell_numbers_apart(self, columns: list[int]) -> None:
        """Puts each column's title before its numbers, where machine 1 is not operator 1."""
        stems = {at: stem_of(self._table.header[at]).removesuffix("s") for at in columns}
        if len(set(stems.values())) < 2 or not self._kinds_share_a_number(stems):
            return
        self._reading.warn(
            "resources of several kinds share numbers, so each got its column's title"
        )
        self._prefixes = stems

    def _kinds_share_a_number(self, kind_of_column: dict[int, str]) -> bool:
        kind_of_number: dict[str, str] = {}
        for column, kind in kind_of_column.items():
            for cell in {row.cell(column) for row in self._table.rows}:
                for number in filter(str.isdigit, split_list(cell)):
                    if kind_of_number.setdefault(number, kind) != kind:
                        return True
        return False


def demands_in(cell: str) -> Iterator[tuple[str, str]]:
    """Each name in a list like "crew:2; 3x fitter; saw", with the text of its amount."""
    items = split_list(cell) if isinstance(cell, Items) else _BETWEEN_DEMANDS.split(cell)
    for item in items:
        item = item.strip().removeprefix("{")
        if "{" not in item:
            item = item.removesuffix("}").strip()
        found = WITH_A_VALUE.fullmatch(item[:600])
        if found:
            yield found[1], found[2]
        elif found := _COUNTED.fullmatch(item):
            yield found[2], found[1]
        elif item:
            yield item, "1"
