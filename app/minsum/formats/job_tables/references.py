"""Finds the tasks that a cell refers to: by id, by another name, or by row number."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.link_types import CODES
from minsum.formats.job_tables.row_numbers import by_row_number
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.trackers import is_issue_key, is_title_of_issue_links
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import Items, is_nothing
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import look, split_list
from minsum.formats.text.durations import UNIT_WORDS

_TYPED = re.compile(
    rf"(?P<name>.*?[^\s:(\[])[\s:(\[]*(?P<kind>{'|'.join(CODES)}|fs|ss|ff|sf)?"
    r"(?:\s*(?P<lag>(?(kind)[+-]?|[+-])\s*\d[\d.,:]*\s*[^\W\d]*\.?%?\??))?[)\]]?"
)
_LAG_WITH_A_COMMA = re.compile(r"([+-] ?\d{1,9}),(\d{1,9} ?([^\W\d]{1,12}))")
_A_NUMBER = re.compile(r"(?:#|[^\W\d_]++ #?)?(\d++)(?:\.0+)?")  # such as 3.0, #3 or Task 3
_WHOLE_WITH_A_POINT = re.compile(r"\d+\.0")
_BY_ROW = "by their row, counted from 1 under the header"
_MAX_NAME = 600
_SAMPLE = 1000
_SEVERAL = -1

Index = dict[str, int]  # the number of the task that has each name, or `_SEVERAL`


class Reference(NamedTuple):
    """A task that a cell names, with what the cell says of the link to it."""

    task: int
    type: str | None = None
    lag: str | None = None  # with its sign


class References:
    """Finds the tasks that the cells of conflicts, predecessors and successors name."""

    def __init__(self, layout: Layout, tasks: list[Task], reading: Reading) -> None:
        self._layout = layout
        self._table = layout.table
        self._tasks = tasks
        self._reading = reading
        self._ids = {look(task.id): number for number, task in enumerate(tasks)}
        self._indices: dict[int, list[Index]] = {}

    def referred(self, task: Task, row: Row, column: int) -> list[Reference]:
        """The tasks that a cell of `task` names."""
        cell = row.cell(column)
        if not cell or is_error(cell):
            return []
        if column not in self._indices:
            self._indices[column] = self._indices_for(column)
        only = self._indices[column][0].get(cell, _SEVERAL)
        if only != _SEVERAL and not task.scope and type(cell) is str:  # the usual cell, quickly
            return [Reference(only)]
        names = self._names(cell, column)
        return [each for name in names for each in self._named(name, task, row, column)]

    def _named(self, name: str, task: Task, row: Row, column: int) -> Iterator[Reference]:
        other = self._find(name, task, column)
        if other is not None:
            yield from self._only(Reference(other), name, row, column)
        elif name in ("0", "-1"):
            message = f"{self._table.place(row, column)}: {name} was read as no job"
            self._reading.warn(message, "references to no job")
        elif not is_nothing(name):
            yield from self._inexact(name, task, row, column)

    def _names(self, cell: str, column: int) -> list[str]:
        """The items of a cell. A known name is not split at its commas."""
        if isinstance(cell, Items):
            return split_list(cell)
        if self._is_known(cell, column):
            return [cell]
        if _WHOLE_WITH_A_POINT.fullmatch(cell):  # as a data frame writes a column with gaps
            return [cell.removesuffix(".0")]
        if "," in cell and ";" in cell:
            parts = [part.strip() for part in cell.split(";")]
            if all(self._is_known(part, column) for part in parts):
                return parts
        if "+" in cell or "-" in cell:
            cell = _LAG_WITH_A_COMMA.sub(_with_a_point, cell)
        return split_list(cell)

    def _is_known(self, name: str, column: int) -> bool:
        return any(look(name) in index for index in self._indices.get(column, [self._ids]))

    def _find(self, name: str, task: Task, column: int) -> int | None:
        """The task of this name, which is first sought among the steps of the same order."""
        if task.scope:
            sibling = self._ids.get(look(task.scope + name))
            if sibling is not None:
                return sibling
        key = look(name)
        for index in self._indices[column]:
            if key in index:
                return index[key]
        return None

    def _only(self, reference: Reference, name: str, row: Row, column: int) -> Iterator[Reference]:
        if reference.task == _SEVERAL:
            self._refuse(f"several jobs have the name {quoted(name)}; name its id", row, column)
        else:
            yield reference

    def _inexact(self, name: str, task: Task, row: Row, column: int) -> Iterator[Reference]:
        """Reads what is no name as a link like 3FS+2d, as several names, or as a misspelt id."""
        link = _as_link(name)
        other = self._find(link["name"], task, column) if link else None
        if link and other is not None:
            type = CODES.get((link["kind"] or "").upper())
            yield from self._only(Reference(other, type, link["lag"]), name, row, column)
            return
        for other in self._by_words(name, task, column) or self._by_spelling(name, row, column):
            yield Reference(other)

    def _by_words(self, text: str, task: Task, column: int) -> list[int]:
        """The tasks in a text like "a and b", if each of its words names one."""
        found = []
        for word in text.split():
            if word in ("and", "&"):
                continue
            other = self._find(word, task, column)
            if other is None or other == _SEVERAL:
                return []
            found.append(other)
        return found

    def _by_spelling(self, name: str, row: Row, column: int) -> list[int]:
        """The one task whose id differs only in letter case, or is the number in the name."""
        key = look(name).casefold()
        number = _A_NUMBER.fullmatch(key)
        if number and key not in self._by_letters:
            key = number[1]
        alike = self._by_letters.get(key, _SEVERAL)
        if alike == _SEVERAL:
            self._report_unknown(name, row, column)
            return []
        self._reading.warn(
            f"{self._table.place(row, column)}: {quoted(name)} was taken for the job "
            f"{quoted(self._tasks[alike].id)}",
            "other spellings",
        )
        return [alike]

    def _report_unknown(self, name: str, row: Row, column: int) -> None:
        """A tracker exports a filter's issues with all their links, also those that lead out."""
        if is_issue_key(name) and is_title_of_issue_links(self._table.header[column]):
            self._reading.warn(
                f"{self._table.place(row, column)}: the link to {quoted(name)} was dropped, since "
                "that issue is not in the table",
                "links to other issues",
            )
        else:
            label = self._layout.option(column, Field.LABEL)
            cause = (
                f"no job has the id {quoted(name)}; mend it, or drop all these links with {label}"
            )
            self._refuse(cause, row, column)

    def _indices_for(self, column: int) -> list[Index]:
        """Where to look names up: first as most of the column names jobs, then in any words."""
        cells = list(filter(None, (task.cell(column) for task in self._tasks)))
        if all(cell in self._ids for cell in cells):
            return [self._ids]
        names = self._sample_of_names(cells, column)
        namings = self._namings()
        best = max(namings, key=lambda how: sum(name in namings[how] for name in names))
        if best:
            self._reading.warn(f"{self._table.column_name(column)} was read as naming jobs {best}")
        if best == _BY_ROW:
            named = [self._plain_names(task.cell(column), column) for task in self._tasks]
            namings[best] = by_row_number(self._layout, self._tasks, column, named, self._reading)
        return [namings[best], *map(_without_numbers, (self._ids, *self._other_names.values()))]

    def _plain_names(self, cell: str, column: int) -> list[str]:
        """The items of a cell, without the types and lags of their links."""
        links = ((name, _as_link(name)) for name in self._names(cell, column))
        return [link["name"] if link else name for name, link in links]

    def _sample_of_names(self, cells: list[str], column: int) -> list[str]:
        names = [look(name) for cell in cells[:_SAMPLE] for name in self._names(cell, column)[:100]]
        return names + [link["name"] for link in map(_as_link, names) if link]

    def _namings(self) -> dict[str, Index]:
        """Each index that a column might name jobs by, under the words that a warning uses."""
        namings = {"": self._ids}
        for column, index in self._other_names.items():
            namings[f"by {self._table.column_name(column)}"] = index
        has_numbers = any(id.isdigit() for id in self._ids) or self._tasks[0].scope
        if not has_numbers and not self._table.record:
            namings[_BY_ROW] = {str(number + 1): number for number in range(len(self._tasks))}
        return namings

    @cached_property
    def _other_names(self) -> dict[int, Index]:
        layout = self._layout
        columns = layout.names[:10] + layout.columns(Field.SEQUENCE)
        if 0 not in layout.fields and 0 not in columns:  # whatever its title, it may be a key
            columns.append(0)
        return {at: _index(look(task.cell(at)) for task in self._tasks) for at in columns}

    @cached_property
    def _by_letters(self) -> Index:
        return _index(look(task.id).casefold() for task in self._tasks)

    def _refuse(self, cause: str, row: Row, column: int) -> None:
        self._reading.refuse(cause, self._table.place(row, column))


def _index(names: Iterator[str]) -> Index:
    index: Index = {}
    for number, name in enumerate(names):
        index[name] = _SEVERAL if name in index else number
    return index


def _with_a_point(lag: re.Match[str]) -> str:
    """In "2FS+1,5d" the comma is no separator."""
    return f"{lag[1]}.{lag[2]}" if lag[3].casefold() in (*UNIT_WORDS, "t", "j") else lag[0]


def _as_link(name: str) -> re.Match[str] | None:
    """The parts of a name with a kind of link or a lag. A-1 is a mistyped id, not A with a lead."""
    if len(name) >= _MAX_NAME:
        return None
    typed = _TYPED.fullmatch(name)
    if typed is None:
        return None
    lag = typed["lag"] or ""
    if typed["kind"]:  # "3 SS 2" has a lag, but "3SS2" may be a mistyped id
        return None if lag[:1].isdigit() and name[typed.end("kind")] != " " else typed
    has_unit = lag.lstrip("+-0123456789., ").casefold() in UNIT_WORDS
    return typed if lag.startswith("+") or has_unit else None


def _without_numbers(index: Index) -> Index:
    return {name: task for name, task in index.items() if not name.isdigit()}
