"""What a task needs: resources, amounts of them, and choices between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod

from minsum.formats.job_tables.alternatives import OR, Alternative, AlternativesReader
from minsum.formats.job_tables.contents import (
    Contents,
    is_amount,
)
from minsum.formats.job_tables.holdings import Holdings, demands_in
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.titles import JOB_COLUMNS, is_sure, stem_of
from minsum.formats.reading.errors import past_limit, quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import Items
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import is_nobody, split_list
from minsum.formats.text.capacities import Amount

_JOINED = re.compile(" ([/+]) ")
_SURNAME_FIRST = re.compile(r"([^\W\d_][^\d,;|]*), ([^\W\d_][^\d,;|]*)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d{1,9} ?%)")


@dataclass(slots=True)
class Needs:
    """What a task needs: all of `listed` and `demanded`, and one of each list in `choices`."""

    listed: dict[str, Amount] = field(default_factory=dict)
    demanded: dict[str, Amount] = field(default_factory=dict)
    choices: list[list[Alternative]] = field(default_factory=list)

    @property
    def has_durations(self) -> bool:
        """Whether any choice comes with a duration of its own."""
        return any(each.duration for choice in self.choices for each in choice)

    def alternatives(self) -> Iterator[Alternative]:
        """Every combination of one from each list of choices."""
        if not self.choices:
            return
        for chosen in product(*self.choices):
            needs = {name: amount for each in chosen for name, amount in each.needs.items()}
            duration = next((each.duration for each in chosen if each.duration), ())
            yield Alternative(needs, duration, sum(each.cost for each in chosen))


class NeedsReader:
    """Reads each task's `Needs`."""

    def __init__(
        self, layout: Layout, holdings: Holdings, choices: AlternativesReader, reading: Reading
    ) -> None:
        self._layout = layout
        self._table = layout.table
        self._reading = reading
        self._holdings = holdings
        self._choices = choices
        self._ends = layout.columns(Field.SOURCE, Field.TARGET)
        lists = layout.columns(Field.RESOURCES)
        self._lists = [at for at in lists if at not in layout.machines.values()]
        self._demands = layout.columns(Field.DEMANDS)
        self._has_choices = bool(layout.columns(Field.ALTERNATIVES))
        self._cost = layout.column(Field.COST)
        self._alternative_count = 0
        self._cells: dict[tuple[object, ...], Needs] = {}  # most lists stand in many rows
        contents = Contents(layout.table)
        self._amounts = {at for at in self._demands if contents.most(at, is_amount)}
        self._units = list(filter(self._is_generic, self._amounts)) if self._lists else []
        self._people = {at for at in self._lists if self._has_surnames_first(at, contents)}
        # Under a plain title like "room", a slash may be part of a name.
        self._open_lists = {at for at in self._lists if not is_sure(layout.table.header[at])}
        naming = self._lists + layout.columns(Field.ALTERNATIVES)
        holdings.tell_numbers_apart([at for at in naming if at not in choices.titled])

    def read(self, task: Task) -> Needs:
        """What the rows of a task say that it needs."""
        needs = Needs()
        alternatives: list[Alternative] = []
        for row in task.rows:
            known = len(needs.choices)
            if self._ends:
                self._read_ends(row, needs)
            for column in self._lists:
                cell = row.cell(column)
                if cell and not is_error(cell):
                    self._read_list(row, column, needs)
            for column in self._demands:
                if column not in self._units and not is_nobody(row.cell(column)):
                    self._read_demands(row, column, needs)
            if self._has_choices:
                alternatives += self._choices.of_row(row, own_time=len(task.rows) > 1)
            elif self._cost is not None and row.cell(self._cost):
                own = needs.choices.pop() if needs.choices[known:] else [Alternative({})]
                needs.choices.append(self._choices.with_costs(own, row))
        if alternatives:
            needs.choices.append(alternatives)
        self._count_alternatives(needs)
        return needs

    def of_step(self, whole: Needs, row: Row, column: int) -> Needs:
        """What a step of a row needs: all that the row does, and the resource of its duration."""
        needs = Needs(dict(whole.listed), whole.demanded, list(whole.choices))
        self._holdings.names.count(len(needs.listed) + len(needs.demanded))
        machine = self._layout.machines.get(column)
        if machine is None:
            needs.listed[self._holdings.titled(column)] = 1
        elif row.cell(machine):
            self._read_list(row, machine, needs)
        self._count_alternatives(needs)
        return needs

    def _count_alternatives(self, needs: Needs) -> None:
        if not needs.choices:
            return
        # Each list has two choices or more, so 64 lists are past any limit.
        count = prod(map(len, needs.choices[:64]))
        self._alternative_count += count
        if self._alternative_count > self._reading.limits.max_alternatives:
            raise past_limit(self._reading.limits.max_alternatives, "alternatives")
        self._holdings.names.count((count - 1) * (len(needs.choices) - 1))

    def _read_ends(self, row: Row, needs: Needs) -> None:
        filled = [column for column in self._ends if row.cell(column)]
        for column in filled:
            name = self._holdings.names.named(row.cell(column), row, column)
            if name:
                needs.listed[name] = 1
        if len(filled) == 1:
            place = self._table.place(row, filled[0])
            self._reading.warn(f"{place}: the transfer has no other end", "transfers with one end")

    def _read_list(self, row: Row, column: int, needs: Needs) -> None:
        cell = row.cell(column)
        units = self._units_of(row)
        key = (cell, column, units)
        if key in self._cells and not isinstance(cell, Items):
            self._holdings.names.count(len(self._cells[key].listed))
        else:
            self._cells[key] = self._parsed_list(row, column, units)
        needs.listed |= self._cells[key].listed
        needs.choices += self._cells[key].choices

    def _parsed_list(self, row: Row, column: int, units: Amount) -> Needs:
        cell = row.cell(column)
        needs = Needs()
        if isinstance(cell, Items):
            items = split_list(cell)
        elif column in self._people:
            items = [item.strip() for item in cell.split(";") if item.strip()]
        else:
            items = self._items(row, column)
        for item in items:
            options = OR.split(item)
            if len(options) > 1 and not isinstance(cell, Items):
                shares = (self._holdings.shares([option], row, column, units) for option in options)
                needs.choices.append([Alternative(each) for each in shares])
                self._reading.warn(
                    f"{self._table.place(row, column)}: {quoted(item)} was read as alternatives",
                    "choices in a list of resources",
                )
            else:
                needs.listed |= self._holdings.shares([item], row, column, units)
        return needs

    def _items(self, row: Row, column: int) -> list[str]:
        cell = row.cell(column)
        if "|" in cell:
            self._reading.warn(
                f"{self._table.column_name(column)}: a job needs all that stands between bars; if "
                f"any one will do, give {self._layout.option(column, Field.ALTERNATIVES)}"
            )
        if cell.startswith(("[", "{")) and len(split_list(cell)) > 1 and ":" not in cell:
            self._reading.warn(
                f"{self._table.column_name(column)}: a job needs all that stands in brackets; if "
                f"any one will do, give {self._layout.option(column, Field.ALTERNATIVES)}"
            )
        if "%" in cell:
            cell = _DECIMAL_COMMA.sub(".", cell)
        joined = column in self._open_lists and _JOINED.search(cell)
        if joined:
            name = self._table.column_name(column)
            self._reading.warn(f"{name}: a job needs all that stands around {joined[1]}")
            cell = _JOINED.sub(",", cell)
        items = self._holdings.names.split(cell, row, column)
        # "M1, M2 or M3" is one choice, but "Ann, M1 or M2" is a person and a choice.
        while 1 < len(items) < 100 and ";" not in cell and OR.search(f" {items[-1]}"):
            last = items[-1].removeprefix("or ")
            if last == items[-1] and stem_of(items[-2]) != stem_of(OR.split(last)[0]):
                break
            items[-2:] = [f"{items[-2]} or {last}"]
        return items

    def _units_of(self, row: Row) -> Amount:
        for column in self._units:
            if row.cell(column):
                return self._holdings.amount(row.cell(column), row, column)
        return 1

    def _read_demands(self, row: Row, column: int, needs: Needs) -> None:
        cell = row.cell(column)
        if column in self._amounts:
            amount = self._holdings.amount(cell, row, column)
            if amount:
                name = self._holdings.titled(column)
                needs.demanded[name] = self._holdings.noted(name, amount, row, column)
            return
        for name, text in demands_in(cell):
            amount = self._holdings.amount(text, row, column)
            self._holdings.add(needs.demanded, name.strip("'\""), amount, row, column)

    def _is_generic(self, column: int) -> bool:
        """Whether its amounts are of the resource that the row names."""
        title = self._table.header[column]
        meaning = JOB_COLUMNS.meaning(title)
        is_demand = bool(meaning and meaning.field == Field.DEMANDS)
        return is_demand or stem_of(title) in ("amount", "quantity", "qty", "count")

    def _has_surnames_first(self, column: int, contents: Contents) -> bool:
        """Whether a cell like "Doe, Jane" is one person.

        Only semicolons between such names, or a title of one person, make it sure.
        """
        cells = contents.sample(column)
        people = _as_people(cells)
        if not people:
            return False
        name = self._table.column_name(column)
        example = quoted(", ".join(people[0]))
        stem = stem_of(self._table.header[column])
        if len(people) > len(cells) or stem in ("assignee", "teacher", "instructor", "employee"):
            self._reading.warn(f"{name}: {example} was read as one person, surname first")
            return True
        self._reading.warn(
            f"{name}: {example} was read as two resources; if it is one person, give "
            f"{self._layout.option(column, Field.DEMANDS)}"
        )
        return False


def _as_people(cells: list[str]) -> list[tuple[str, str]]:
    """The surname and given name of each, if all of the cells' items could be "Doe, Jane"."""
    people = []
    for cell in cells:
        for item in cell.split(";"):
            name = _SURNAME_FIRST.fullmatch(item.strip()[:200])
            if not (name and name[0].istitle()):
                return []
            people.append((name[1], name[2]))
    surnames = {surname for surname, _ in people}
    return people if surnames.isdisjoint(given for _, given in people) else []
