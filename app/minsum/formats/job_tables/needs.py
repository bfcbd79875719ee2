"""What a task needs: resources, amounts of them, and choices between them."""

import re
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import NamedTuple

from minsum.formats.job_tables.contents import (
    NO,
    YES,
    Contents,
    is_amount,
    is_bit,
    is_length,
    lengths_listed,
)
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.time_cells import Work
from minsum.formats.job_tables.titles import JOB_COLUMNS, is_sure, stem_of
from minsum.formats.job_tables.work import WorkReader
from minsum.formats.reading.errors import past_limit, quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import Items, NumberReader
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import SharedNames, is_nobody, skeleton, split_list
from minsum.formats.text.capacities import Amount, parse_amount
from minsum.formats.text.numbers import is_number

_OR = re.compile(r" (?:or|OR|oder|ou) ")
_JOINED = re.compile(" ([/+]) ")
_SHARE = re.compile(r"(.*\S) ?[\[(]([\d.,]{1,20} ?%)[\])]")
_COUNT = re.compile(r"(.*\S) ?(?:\{(\d{1,9})\}|×(\d{1,9}))")
_QUOTED_WITH_COUNT = re.compile(r"['\"]?(.+?)['\"] ?: ?(\d[\d.]{0,20})")  # from {'fitter': 2}
_A_DIGIT = re.compile(r"\d")
_WITH_A_COST = re.compile(r"(.*\S) ?\(cost:? ?([^()]{1,30})\)", re.IGNORECASE)
_WITH_A_VALUE = re.compile(r"(.*\S) ?(?:[:=] ?|[\[({]| [x×*] ?)(\d[^:=\[({]{0,30}?)[\])}]?")
_COUNTED = re.compile(r"(\d{1,9}) ?[x×*]? (.+)")
_BETWEEN_DEMANDS = re.compile(r"[;\n|]|(?<=[\d%\])]),(?!\d+(?:$|[%\]);]))|, (?=\d+ ?[x×*]? )")
_SURNAME_FIRST = re.compile(r"([^\W\d_][^\d,;|]*), ([^\W\d_][^\d,;|]*)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d{1,9} ?%)")


class Alternative(NamedTuple):
    """One choice of resources, with the duration on them if that is its own."""

    needs: dict[str, Amount]
    duration: Work = ()
    cost: float = 0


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
    """Reads each task's `Needs`, and notes the largest demand for each resource."""

    def __init__(
        self,
        layout: Layout,
        numbers: NumberReader,
        work: WorkReader,
        counted: Set[str],
        reading: Reading,
    ) -> None:
        self._layout = layout
        self._table = layout.table
        self._reading = reading
        self._numbers = numbers
        self._work = work
        self._counted = set(map(skeleton, counted))  # the resources that have a capacity
        self._cost = layout.column(Field.COST)
        self.names = SharedNames(layout.table, "resource", reading)
        self.largest: dict[str, tuple[Amount, Row, int]] = {}  # demand for each, and where
        self.parts: dict[str, set[int]] = {}  # the denominators of its amounts
        self._ends = layout.columns(Field.SOURCE, Field.TARGET)
        self._lists = layout.columns(Field.RESOURCES)
        self._demands = layout.columns(Field.DEMANDS)
        self._choices = layout.columns(Field.ALTERNATIVES)
        self._duration = layout.column(Field.DURATION)
        self._alternative_count = 0
        self.perhaps_counted: dict[str, str] = {}
        self._cells: dict[tuple[object, ...], Needs] = {}  # most lists stand in many rows
        contents = Contents(layout.table)
        self._amounts = {at for at in self._demands if contents.most(at, is_amount)}
        self._units = list(filter(self._is_generic, self._amounts)) if self._lists else []
        self._titled = self._choices_by_title(contents)
        self._are_ticks = all(contents.all(at, is_bit) for at in self._titled)
        self._people = {at for at in self._lists if self._has_surnames_first(at, contents)}
        # Under a plain title like "room", a slash may be part of a name.
        self._open_lists = {at for at in self._lists if not is_sure(layout.table.header[at])}
        self._prefixes = self._prefixes_for_numbers()

    def read(self, task: Task) -> Needs:
        """What the rows of a task say that it needs."""
        needs = Needs()
        alternatives: list[Alternative] = []
        for row in task.rows:
            known = len(needs.choices)
            self._read_ends(row, needs)
            for column in self._lists:
                cell = row.cell(column)
                if cell and not is_error(cell):
                    self._read_list(row, column, needs)
            for column in self._demands:
                if column not in self._units and not is_nobody(row.cell(column)):
                    self._read_demands(row, column, needs)
            if self._choices:
                alternatives += self._choices_of_row(row, own_time=len(task.rows) > 1)
            elif self._cost is not None and row.cell(self._cost):
                own = needs.choices.pop() if needs.choices[known:] else [Alternative({})]
                needs.choices.append(self._with_costs(own, row))
        if alternatives:
            needs.choices.append(alternatives)
        self._count_alternatives(needs)
        return needs

    def _choices_of_row(self, row: Row, *, own_time: bool) -> list[Alternative]:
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
        return self._with_costs(found, row)

    def _with_costs(self, alternatives: list[Alternative], row: Row) -> list[Alternative]:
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

    def count_again(self, needs: Needs) -> None:
        """Counts the same needs against the limits, for one more job."""
        self.names.count(len(needs.listed) + len(needs.demanded))
        self._count_alternatives(needs)

    def _count_alternatives(self, needs: Needs) -> None:
        if not needs.choices:
            return
        # Each list has two choices or more, so 64 lists are past any limit.
        count = prod(map(len, needs.choices[:64]))
        self._alternative_count += count
        if self._alternative_count > self._reading.limits.max_alternatives:
            raise past_limit(self._reading.limits.max_alternatives, "alternatives")
        self.names.count((count - 1) * (len(needs.choices) - 1))

    def _read_ends(self, row: Row, needs: Needs) -> None:
        filled = [column for column in self._ends if row.cell(column)]
        for column in filled:
            name = self.names.named(row.cell(column), row, column)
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
            self.names.count(len(self._cells[key].listed))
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
            options = _OR.split(item)
            if len(options) > 1 and not isinstance(cell, Items):
                shares = (self._shares([option], row, column, units) for option in options)
                needs.choices.append([Alternative(each) for each in shares])
                self._reading.warn(
                    f"{self._table.place(row, column)}: {quoted(item)} was read as alternatives",
                    "choices in a list of resources",
                )
            else:
                needs.listed |= self._shares([item], row, column, units)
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
        items = self.names.split(cell, row, column)
        # "M1, M2 or M3" is one choice, but "Ann, M1 or M2" is a person and a choice.
        while 1 < len(items) < 100 and ";" not in cell and _OR.search(f" {items[-1]}"):
            last = items[-1].removeprefix("or ")
            if last == items[-1] and stem_of(items[-2]) != stem_of(_OR.split(last)[0]):
                break
            items[-2:] = [f"{items[-2]} or {last}"]
        return items

    def _shares(self, items: list[str], row: Row, column: int, units: Amount) -> dict[str, Amount]:
        """Each item's resource, with its share as in "Ann[50%]", or else with `units`."""
        needs: dict[str, Amount] = {}
        for item in items:
            name, text = self._name_and_amount(item.strip())
            amount = self._amount(text, row, column) if text else units
            if column in self._prefixes and name.isdigit():
                name = f"{self._prefixes[column]} {name}"
            self._add(needs, name, amount, row, column)
        return needs

    def _name_and_amount(self, item: str) -> tuple[str, str]:
        """Splits "Ann[50%]" or "fitter{2}". "disk[2]" is a name, unless disk has a capacity."""
        if len(item) > 600 or not _A_DIGIT.search(item):
            return item, ""
        for pattern in (_SHARE, _COUNT, _QUOTED_WITH_COUNT):
            found = pattern.fullmatch(item)
            if found:
                return found[1], found[found.lastindex or 2]
        name, text = next(_demands_in(item), (item, ""))
        if name == item or not is_number(text) or skeleton(item) in self._counted:
            return item, ""
        if skeleton(name) in self._counted:
            return name, text
        if not item[0].isdigit():
            self.perhaps_counted.setdefault(name, item)
        return item, ""

    def warn_of_counts(self) -> None:
        """Warns of a name like "fitter (2)", if another cell has the fitter alone."""
        for name, item in self.perhaps_counted.items():
            if self.names.find(name):
                self._reading.warn(
                    f"{quoted(item)} was read as a resource of its own; if it is an amount of "
                    f"{quoted(name)}, give `capacity={name[:60]}:UNITS`",
                    "names that may be amounts",
                )

    def _add(
        self, needs: dict[str, Amount], name: str, amount: Amount, row: Row, column: int
    ) -> None:
        """Adds an amount of a resource, unless it is 0 or the name stands for none."""
        known = amount and self.names.named(name, row, column)
        if known:
            needs[known] = self._noted(known, amount, row, column)

    def _units_of(self, row: Row) -> Amount:
        for column in self._units:
            if row.cell(column):
                return self._amount(row.cell(column), row, column)
        return 1

    def _read_demands(self, row: Row, column: int, needs: Needs) -> None:
        cell = row.cell(column)
        if column in self._amounts:
            amount = self._amount(cell, row, column)
            if amount:
                name = self.titled(column)
                needs.demanded[name] = self._noted(name, amount, row, column)
            return
        for name, text in _demands_in(cell):
            amount = self._amount(text, row, column)
            self._add(needs.demanded, name.strip("'\""), amount, row, column)

    def _read_alternatives(self, row: Row, column: int, *, own_time: bool) -> Iterable[Alternative]:
        """The choices in a cell. With `own_time`, the row's duration is theirs alone."""
        cell = row.cell(column)
        if is_nobody(cell) or is_error(cell):
            return []
        duration: Work = ()
        if own_time and self._duration is not None and not lengths_listed(row.cell(self._duration)):
            duration = self._work.duration(row, self._duration)
        if column in self._titled:
            return self._titled_alternative(row, column, duration)
        return self._listed_alternatives(row, column, duration)

    def _titled_alternative(self, row: Row, column: int, duration: Work) -> list[Alternative]:
        """The resource in the column's title, if the cell has a tick or a duration for it."""
        cell = row.cell(column).casefold()
        if cell in NO or cell in ("0", "0.0"):
            return []
        if not self._are_ticks and cell not in YES:
            duration = self._work.duration(row, column)
        return [Alternative({self.titled(column): 1}, duration)]

    def _listed_alternatives(self, row: Row, column: int, usual: Work) -> Iterator[Alternative]:
        """The choices in a list like "saw; laser+crew:15 min"."""
        for item in split_list(row.cell(column)):
            for option in re.split(rf"{_OR.pattern}|/|^or ", item):
                duration = usual
                cost = None
                found = _WITH_A_COST.fullmatch(option.strip()[:600])
                if found:
                    option = found[1]
                    cost = self._numbers.cost(row, column, found[2])
                found = _WITH_A_VALUE.fullmatch(option.strip()[:600])
                if found and is_length(found[2]) and not _COUNT.fullmatch(found[0]):
                    option = found[1]
                    duration = self._work.duration(row, column, found[2])
                names = [name for name in re.split("[+&]", option) if name.strip()]
                needs = self._shares(names, row, column, 1)
                if needs:
                    yield Alternative(needs, duration, cost or 0)

    def _choices_by_title(self, contents: Contents) -> set[int]:
        """The columns of choices that list none, but stand for the one in their title."""
        if len(self._choices) < 2:
            return set()
        return {column for column in self._choices if contents.most(column, _is_value)}

    def titled(self, column: int) -> str:
        """The resource that a column stands for."""
        title = self._table.header[column] or self._table.column_name(column)
        return self.names.named(title, None, column) or title

    def _noted(self, name: str, amount: Amount, row: Row, column: int) -> Amount:
        if amount != 1:
            self.parts.setdefault(name, set()).add(amount.denominator)
        if name not in self.largest or amount > self.largest[name][0]:
            self.largest[name] = amount, row, column
        return amount

    def _amount(self, text: str, row: Row, column: int) -> Amount:
        if text.casefold() in YES or text.casefold() in NO or is_error(text):
            return int(text.casefold() in YES)
        try:
            return parse_amount(text, self._numbers.mark_for(text))
        except ValueError as error:
            self._reading.refuse(str(error), self._table.place(row, column))
            return 0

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

    def _prefixes_for_numbers(self) -> dict[int, str]:
        """The word to put before each column's numbers, where machine 1 is not operator 1."""
        columns = [at for at in self._lists + self._choices if at not in self._titled]
        stems = {at: stem_of(self._table.header[at]).removesuffix("s") for at in columns}
        if len(set(stems.values())) < 2 or not self._kinds_share_a_number(stems):
            return {}
        self._reading.warn(
            "resources of several kinds share numbers, so each got its column's title"
        )
        return stems

    def _kinds_share_a_number(self, kind_of_column: dict[int, str]) -> bool:
        kind_of_number: dict[str, str] = {}
        for column, kind in kind_of_column.items():
            for cell in {row.cell(column) for row in self._table.rows}:
                for number in filter(str.isdigit, split_list(cell)):
                    if kind_of_number.setdefault(number, kind) != kind:
                        return True
        return False


def _is_value(cell: str) -> bool:
    return is_length(cell) or is_bit(cell)


def _demands_in(cell: str) -> Iterator[tuple[str, str]]:
    """Each name in a list like "crew:2; 3x fitter; saw", with the text of its amount."""
    items = split_list(cell) if isinstance(cell, Items) else _BETWEEN_DEMANDS.split(cell)
    for item in items:
        item = item.strip().removeprefix("{")
        if "{" not in item:
            item = item.removesuffix("}").strip()
        found = _WITH_A_VALUE.fullmatch(item[:600])
        if found:
            yield found[1], found[2]
        elif found := _COUNTED.fullmatch(item):
            yield found[2], found[1]
        elif item:
            yield item, "1"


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
