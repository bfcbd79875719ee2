"""The alternatives that a row gives a job, with their durations and costs."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from minsum.formats.job_tables.contents import (
    NO,
    YES,
    Contents,
    is_bit,
    is_length,
    lengths_listed,
)
from minsum.formats.job_tables.holdings import COUNT, WITH_A_VALUE, Holdings
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.time_cells import Work
from minsum.formats.job_tables.work import WorkReader
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import NumberReader
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import is_nobody, split_list
from minsum.formats.text.capacities import Amount

OR = re.compile(r" (?:or|OR|oder|ou) ")
_WITH_A_COST = re.compile(r"(.*\S) ?\(cost:? ?([^()]{1,30})\)", re.IGNORECASE)


class Alternative(NamedTuple):
    """One choice of resources, with the duration on them if that is its own."""

    needs: dict[str, Amount]
    duration: Work = ()
    cost: float = 0


class AlternativesReader:
    """Reads the columns of alternatives, and that of their costs."""

    def __init__(
        self,
        layout: Layout,
        holdings: Holdings,
        numbers: NumberReader,
        work: WorkReader,
        reading: Reading,
    ) -> None:
        self._table = layout.table
        self._holdings = holdings
        self._numbers = numbers
        self._work = work
        self._reading = reading
        self._choices = layout.columns(Field.ALTERNATIVES)
        self._duration = layout.column(Field.DURATION)
        self._cost = layout.column(Field.COST)
        contents = Contents(layout.table)
        self.titled = self._choices_by_title(contents)
        self._are_ticks = all(contents.all(at, is_bit) for at in self.titled)

    def of_row(self, row: Row, *, own_time: bool) -> list[Alternative]:
        """A row's alternatives. Its duration and its cost may be lists, with a value for each."""
        found = [
            each
            for at in self._choices
            for each in self._read_alternatives(row, at, own_time=own_time)
        ]
        column = self._duration
        lengths = [] if column is None else lengths_listed(row.cell(column))
        if column is not None and lengths and self._has_one_for_each(lengths, found, row, column):
            found = [
                each._replace(duration=self._work.duration(row, column, text))
                for each, text in zip(found, lengths, strict=True)
            ]
        return self.with_costs(found, row)

    def with_costs(self, alternatives: list[Alternative], row: Row) -> list[Alternative]:
        """The alternatives with the row's costs. A cost without any makes one."""
        column = self._cost
        if column is None or is_nobody(row.cell(column)):
            return alternatives
        cell = row.cell(column)
        costs = [cell] if len(alternatives) < 2 else re.split(r";|\||, ", cell.strip("[]"))
        alternatives = alternatives or [Alternative({})]
        if not self._has_one_for_each(costs, alternatives, row, column):
            return alternatives
        return [
            each._replace(cost=self._numbers.cost(row, column, text) or 0)
            for each, text in zip(alternatives, costs, strict=True)
        ]

    def _has_one_for_each(
        self, values: list[str], alternatives: list[Alternative], row: Row, column: int
    ) -> bool:
        if len(values) != len(alternatives):
            self._reading.refuse(
                f"should have a value for each of the row's {len(alternatives)} alternatives, "
                "between semicolons",
                self._table.place(row, column),
            )
        return len(values) == len(alternatives)

    def _read_alternatives(self, row: Row, column: int, *, own_time: bool) -> Iterable[Alternative]:
        """The choices in a cell. With `own_time`, the row's duration is theirs alone."""
        cell = row.cell(column)
        if is_nobody(cell) or is_error(cell):
            return []
        duration: Work = ()
        if own_time and self._duration is not None and not lengths_listed(row.cell(self._duration)):
            duration = self._work.duration(row, self._duration)
        if column in self.titled:
            return self._titled_alternative(row, column, duration)
        return self._listed_alternatives(row, column, duration)

    def _titled_alternative(self, row: Row, column: int, duration: Work) -> list[Alternative]:
        """The resource in the column's title, if the cell has a tick or a duration for it."""
        cell = row.cell(column).casefold()
        if cell in NO or cell in ("0", "0.0"):
            return []
        if not self._are_ticks and cell not in YES:
            duration = self._work.duration(row, column)
        return [Alternative({self._holdings.titled(column): 1}, duration)]

    def _listed_alternatives(self, row: Row, column: int, usual: Work) -> Iterator[Alternative]:
        """The choices in a list like "saw; laser+crew:15 min"."""
        for item in split_list(row.cell(column)):
            for option in re.split(rf"{OR.pattern}|/|^or ", item):
                duration = usual
                cost = None
                found = _WITH_A_COST.fullmatch(option.strip()[:600])
                if found:
                    option = found[1]
                    cost = self._numbers.cost(row, column, found[2])
                found = WITH_A_VALUE.fullmatch(option.strip()[:600])
                if found and is_length(found[2]) and not COUNT.fullmatch(found[0]):
                    option = found[1]
                    duration = self._work.duration(row, column, found[2])
                names = [name for name in re.split("[+&]", option) if name.strip()]
                needs = self._holdings.shares(names, row, column, 1)
                if needs:
                    yield Alternative(needs, duration, cost or 0)

    def _choices_by_title(self, contents: Contents) -> set[int]:
        """The columns of choices that list none, but stand for the one in their title."""
        if len(self._choices) < 2:
            return set()
        return {column for column in self._choices if contents.most(column, _is_value)}


def _is_value(cell: str) -> bool:
    return is_length(cell) or is_bit(cell)
