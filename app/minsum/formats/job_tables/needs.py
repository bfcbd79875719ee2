"""What a task needs: resources, amounts of them, and choices between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import NamedTuple

from minsum.formats.job_tables.contents import NO, YES, Contents, is_amount, is_bit, is_length
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.task_times import TaskTimes
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.time_cells import Time
from minsum.formats.job_tables.titles import JOB_COLUMNS, stem_of
from minsum.formats.reading.errors import past_limit, quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import Items, NumberReader
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import SharedNames, is_nobody, split_list
from minsum.formats.text.capacities import Amount, parse_amount

_OR = re.compile(r" (?:or|OR|oder|ou) ")
_JOINED = re.compile(" ([/+]) ")
_SHARE = re.compile(r"(.*\S) ?[\[(]([\d.,]{1,20} ?%)[\])]")
_WITH_A_VALUE = re.compile(r"(.*\S) ?(?:[:=] ?|[\[(]| [x×] ?)(\d[^:=\[(]{0,30}?)[\])]?")
_COUNTED = re.compile(r"(\d{1,9}) ?[x×*]? (.+)")
_BETWEEN_DEMANDS = re.compile(r"[;\n|]|(?<=[\d%\])]),(?!\d+(?:$|[%\]);]))|, (?=\d+ ?[x×*]? )")
_SURNAME_FIRST = re.compile(r"([^\W\d_][^\d,;|]*), ([^\W\d_][^\d,;|]*)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d{1,9} ?%)")


class Way(NamedTuple):
    needs: dict[str, Amount]
    duration: Time | None = None


@dataclass(slots=True)
class Needs:
    listed: dict[str, Amount] = field(default_factory=dict)
    demanded: dict[str, Amount] = field(default_factory=dict)
    choices: list[list[Way]] = field(default_factory=list)  # one of each list

    def ways(self) -> Iterator[Way]:
        for chosen in product(*self.choices) if self.choices else ():
            needs = {name: amount for way in chosen for name, amount in way.needs.items()}
            yield Way(needs, next((way.duration for way in chosen if way.duration), None))


class NeedsReader:
    def __init__(
        self, layout: Layout, numbers: NumberReader, times: TaskTimes, reading: Reading
    ) -> None:
        self._layout, self._table, self._reading = layout, layout.table, reading
        self._numbers, self._times = numbers, times
        self.names = SharedNames(layout.table, "resource", reading)
        self.largest: dict[str, tuple[Amount, Row, int]] = {}  # demand for each, and where
        self.parts: dict[str, set[int]] = {}  # the denominators of its amounts
        self._ends = layout.columns(Field.SOURCE, Field.TARGET)
        self._lists = layout.columns(Field.RESOURCES)
        self._demands = layout.columns(Field.DEMANDS)
        self._choices = layout.columns(Field.ALTERNATIVES)
        self._duration = layout.column(Field.DURATION)
        self._ways = 0
        self._cells: dict[tuple[object, ...], Needs] = {}  # most lists stand in many rows
        contents = Contents(layout.table)
        self._amounts = {at for at in self._demands if contents.most(at, is_amount)}
        self._units = [at for at in self._amounts if self._lists and self._is_generic(at)]
        # A column of choices lists them, or stands for the one in its title.
        titled = [at for at in self._choices if self._choices[1:] and contents.most(at, _is_value)]
        self._titled, self._are_ticks = set(titled), all(contents.all(at, is_bit) for at in titled)
        self._people = {at for at in self._lists if self._has_surnames_first(at, contents)}
        # Under a plain title like "room", a slash may be part of a name.
        meanings = {at: JOB_COLUMNS.meaning(layout.table.header[at]) for at in self._lists}
        self._open_lists = {at for at, found in meanings.items() if not (found and found.is_sure)}
        self._prefixes = self._prefixes_for_numbers(contents)

    def read(self, task: Task) -> Needs:
        needs = Needs()
        ways: list[Way] = []
        for row in task.rows:
            self._read_ends(row, needs)
            for column in self._lists:
                if (cell := row.cell(column)) and not is_error(cell):
                    self._read_list(row, column, needs)
            for column in self._demands:
                if column not in self._units and not is_nobody(row.cell(column)):
                    self._read_demands(row, column, needs)
            for column in self._choices:
                ways += self._read_ways(row, column, own_time=len(task.rows) > 1)
        if ways:
            needs.choices.append(ways)
        self._count_ways(needs)
        return needs

    def count_again(self, needs: Needs) -> None:
        """For another job with the same needs."""
        self.names.count(len(needs.listed) + len(needs.demanded))
        self._count_ways(needs)

    def _count_ways(self, needs: Needs) -> None:
        if needs.choices:
            # Each has two ways or more, so 64 of them are past any limit.
            self._ways += (count := prod(map(len, needs.choices[:64])))
            if self._ways > self._reading.limits.max_alternatives:
                raise past_limit(self._reading.limits.max_alternatives, "alternatives")
            self.names.count((count - 1) * (len(needs.choices) - 1))

    def _read_ends(self, row: Row, needs: Needs) -> None:
        filled = [column for column in self._ends if row.cell(column)]
        for column in filled:
            if name := self.names.named(row.cell(column), row, column):
                needs.listed[name] = 1
        if len(filled) == 1:
            place = self._table.place(row, filled[0])
            self._reading.warn(f"{place}: the transfer has no other end", "transfers with one end")

    def _read_list(self, row: Row, column: int, needs: Needs) -> None:
        cell, units = row.cell(column), self._units_of(row)
        if (key := (cell, column, units)) in self._cells and not isinstance(cell, Items):
            self.names.count(len(self._cells[key].listed))
        else:
            self._cells[key] = self._parsed_list(row, column, units)
        needs.listed |= self._cells[key].listed
        needs.choices += self._cells[key].choices

    def _parsed_list(self, row: Row, column: int, units: Amount) -> Needs:
        cell, needs = row.cell(column), Needs()
        if isinstance(cell, Items):
            items = split_list(cell)
        elif column in self._people:
            items = [item.strip() for item in cell.split(";") if item.strip()]
        else:
            items = self._items(row, column)
        for item in items:
            if len(options := _OR.split(item)) > 1 and not isinstance(cell, Items):
                ways = [Way(self._shares([option], row, column, units)) for option in options]
                needs.choices.append(ways)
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
        if "%" in cell:
            cell = _DECIMAL_COMMA.sub(".", cell)
        if column in self._open_lists and (joined := _JOINED.search(cell)):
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
        needs = {}
        for item in items:
            share = _SHARE.fullmatch(item) if "%" in item[-3:] else None
            amount = self._amount(share[2], row, column) if share else units
            name = share[1] if share else item.strip()
            if column in self._prefixes and name.isdigit():
                name = f"{self._prefixes[column]} {name}"
            if amount and (known := self.names.named(name, row, column)):
                needs[known] = self._noted(known, amount, row, column)
        return needs

    def _units_of(self, row: Row) -> Amount:
        for column in self._units:
            if row.cell(column):
                return self._amount(row.cell(column), row, column)
        return 1

    def _read_demands(self, row: Row, column: int, needs: Needs) -> None:
        cell = row.cell(column)
        if column in self._amounts:
            if amount := self._amount(cell, row, column):
                name = self.titled(column)
                needs.demanded[name] = self._noted(name, amount, row, column)
            return
        for item in split_list(cell) if isinstance(cell, Items) else _BETWEEN_DEMANDS.split(cell):
            item = item.strip(" {}")
            name, text = item, "1"
            if found := _WITH_A_VALUE.fullmatch(item[:600]):
                name, text = found.groups()
            elif found := _COUNTED.fullmatch(item):
                text, name = found.groups()
            amount = self._amount(text, row, column)
            if item and amount and (known := self.names.named(name.strip("'\""), row, column)):
                needs.demanded[known] = self._noted(known, amount, row, column)

    def _read_ways(self, row: Row, column: int, *, own_time: bool) -> Iterator[Way]:
        cell, duration = row.cell(column), None
        if is_nobody(cell) or is_error(cell):
            return
        if own_time and self._duration is not None:
            duration = self._times.duration(row, self._duration)
        if column in self._titled:
            if cell.casefold() in NO or cell in ("0", "0.0"):
                return
            if not self._are_ticks and cell.casefold() not in YES:
                duration = self._times.duration(row, column)
            yield Way({self.titled(column): 1}, duration)
            return
        for item in split_list(cell):
            for option in re.split(rf"{_OR.pattern}|/|^or ", item):
                time, found = duration, _WITH_A_VALUE.fullmatch(option.strip()[:600])
                if found and is_length(found[2]):
                    option, time = found[1], self._times.duration(row, column, found[2])
                names = [name for name in re.split("[+&]", option) if name.strip()]
                if needs := self._shares(names, row, column, 1):
                    yield Way(needs, time)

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
        meaning = JOB_COLUMNS.meaning(title := self._table.header[column])
        is_demand = bool(meaning and meaning.field == Field.DEMANDS)
        return is_demand or stem_of(title) in ("amount", "quantity", "qty", "count")

    def _has_surnames_first(self, column: int, contents: Contents) -> bool:
        """Only semicolons between such names, or a title of one person, make it sure."""
        cells = contents.sample(column)
        names = [_SURNAME_FIRST.fullmatch(n.strip()[:200]) for c in cells for n in c.split(";")]
        pairs = [name.groups() for name in names if name and name[0].istitle()]
        if not pairs or len(pairs) < len(names):
            return False
        if not {surname for surname, _ in pairs}.isdisjoint(given for _, given in pairs):
            return False
        name, example = self._table.column_name(column), quoted(", ".join(pairs[0]))
        stem = stem_of(self._table.header[column])
        if len(names) > len(cells) or stem in ("assignee", "teacher", "instructor", "employee"):
            self._reading.warn(f"{name}: {example} was read as one person, surname first")
            return True
        self._reading.warn(
            f"{name}: {example} was read as two resources; if it is one person, give "
            f"{self._layout.option(column, Field.DEMANDS)}"
        )
        return False

    def _prefixes_for_numbers(self, contents: Contents) -> dict[int, str]:
        """Machine 1 is not operator 1."""
        columns = [at for at in self._lists + self._choices if at not in self._titled]
        stems = {at: stem_of(self._table.header[at]).removesuffix("s") for at in columns}
        if len(set(stems.values())) < 2:
            return {}
        kinds: dict[str, set[str]] = {}
        for column in columns:
            for cell in {row.cell(column) for row in self._table.rows}:
                for number in filter(str.isdigit, split_list(cell)):
                    kinds.setdefault(number, set()).add(stems[column])
        if all(len(found) == 1 for found in kinds.values()):
            return {}
        self._reading.warn(
            "resources of several kinds share numbers, so each got its column's title"
        )
        return stems


def _is_value(cell: str) -> bool:
    return is_length(cell) or is_bit(cell)
