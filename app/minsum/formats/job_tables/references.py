"""Finds the tasks that a cell refers to: by id, by another name, or by row number."""

import re
from collections.abc import Iterator
from functools import cached_property

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import Items, is_nothing
from minsum.formats.tables.columns import is_error
from minsum.formats.tables.names import look, split_list
from minsum.formats.text.durations import UNIT_WORDS

# In English, German, French, Spanish, Portuguese and Italian.
_KINDS = {
    code: kind
    for kind, codes in {
        "finish-to-start": "FS EA FD FC TI FI",
        "start-to-start": "SS AA DD CC II",
        "finish-to-finish": "FF EE TT",
        "start-to-finish": "SF AE DF CF IT IF",
    }.items()
    for code in codes.split()
}
_TYPED = re.compile(
    rf"(?P<name>.*?[^\s:(\[])[\s:(\[]*(?P<kind>{'|'.join(_KINDS)}|fs|ss|ff|sf)?"
    r"(?:\s*(?P<sign>[+-])\s*(?P<lag>\d[\d.,:]*\s*[^\W\d]*\.?%?\??))?[)\]]?"
)
_LAG_WITH_A_COMMA = re.compile(r"(\+ ?\d{1,9}),(\d{1,9} ?([^\W\d]{1,12}))")
_A_NUMBER = re.compile(r"(?:#|[^\W\d_]++ #?)?(\d++)(?:\.0+)?")  # such as 3.0, #3 or Task 3
_MAX_NAME = 600
_SAMPLE = 1000
_SEVERAL = -1

Index = dict[str, int]


class References:
    def __init__(self, layout: Layout, tasks: list[Task], reading: Reading) -> None:
        self._layout, self._table, self._tasks, self._reading = layout, layout.table, tasks, reading
        self._ids = {look(task.id): number for number, task in enumerate(tasks)}
        self._indices: dict[int, list[Index]] = {}

    def referred(self, task: Task, row: Row, column: int) -> Iterator[tuple[int, str | None]]:
        """Each task's number, with the text of its lag."""
        cell = row.cell(column)
        if not cell or is_error(cell):
            return
        if column not in self._indices:
            self._indices[column] = self._indices_for(column)
        if (
            (task_number := self._indices[column][0].get(cell, _SEVERAL)) >= 0
            and not task.scope
            and type(cell) is str
        ):
            yield task_number, None
            return
        for name in self._names(cell, column):
            if (other := self._find(name, task, column)) is not None:
                yield from self._only(other, None, name, row, column)
            elif name in ("0", "-1"):
                message = f"{self._table.place(row, column)}: {name} was read as no job"
                self._reading.warn(message, "references to no job")
            elif not is_nothing(name):
                yield from self._inexact(name, task, row, column)

    def _names(self, cell: str, column: int) -> list[str]:
        if isinstance(cell, Items):
            return split_list(cell)
        indices = self._indices.get(column, [self._ids])
        if any(look(cell) in index for index in indices):
            return [cell]
        if "," in cell and ";" in cell:
            parts = [part.strip() for part in cell.split(";")]
            if all(any(look(part) in index for index in indices) for part in parts):
                return parts
        if "+" in cell:
            cell = _LAG_WITH_A_COMMA.sub(_with_a_point, cell)
        return split_list(cell)

    def _find(self, name: str, task: Task, column: int) -> int | None:
        key = look(name)
        if task.scope and (sibling := self._ids.get(look(task.scope + name))) is not None:
            return sibling
        for index in self._indices[column]:
            if key in index:
                return index[key]
        return None

    def _only(
        self, task: int, lag: str | None, name: str, row: Row, column: int
    ) -> Iterator[tuple[int, str | None]]:
        if task == _SEVERAL:
            self._refuse(f"several jobs have the name {quoted(name)}", row, column)
        else:
            yield task, lag

    def _inexact(
        self, name: str, task: Task, row: Row, column: int
    ) -> Iterator[tuple[int, str | None]]:
        typed = _TYPED.fullmatch(name) if len(name) < _MAX_NAME else None
        # A-1 is a mistyped id rather than A with a lead.
        is_link = typed and (typed["kind"] or typed["sign"] == "+")
        if typed and is_link and (other := self._find(typed["name"], task, column)) is not None:
            if cause := _why_unusable(typed):
                self._refuse(f"{quoted(name)} {cause}", row, column)
            else:
                yield from self._only(other, typed["lag"], name, row, column)
            return
        words = [
            self._find(word, task, column) for word in name.split() if word not in ("and", "&")
        ]
        if words and None not in words and _SEVERAL not in words:
            yield from ((word, None) for word in words if word is not None)
            return
        key = look(name).casefold()
        number = _A_NUMBER.fullmatch(key)
        alike = self._by_letters.get(key, self._by_letters.get(number[1]) if number else None)
        if alike is None or alike == _SEVERAL:
            self._refuse(f"no job has the id {quoted(name)}", row, column)
            return
        self._reading.warn(
            f"{self._table.place(row, column)}: {quoted(name)} was taken for the job "
            f"{quoted(self._tasks[alike].id)}",
            "other spellings",
        )
        yield alike, None

    def _indices_for(self, column: int) -> list[Index]:
        """The way of naming jobs that most of the column uses, then names other than numbers."""
        cells = list(filter(None, (task.cell(column) for task in self._tasks)))
        if all(cell in self._ids for cell in cells):
            return [self._ids]
        names = [look(name) for cell in cells[:_SAMPLE] for name in self._names(cell, column)[:100]]
        typed = [_TYPED.fullmatch(name[:_MAX_NAME]) for name in names]
        names += (found["name"] for found in typed if found and found["kind"])
        others = self._other_names
        candidates = {"": self._ids} | {
            f"by {self._table.column_name(at)}": others[at] for at in others
        }
        has_numbers = any(id.isdigit() for id in self._ids) or self._tasks[0].scope
        if not has_numbers and not self._table.record:
            candidates["by their row, counted from 1 under the header"] = {
                str(number + 1): number for number in range(len(self._tasks))
            }
        best = max(candidates, key=lambda how: sum(name in candidates[how] for name in names))
        if best:
            self._reading.warn(f"{self._table.column_name(column)} was read as naming jobs {best}")
        words = [
            {name: task for name, task in index.items() if not name.isdigit()}
            for index in (self._ids, *others.values())
        ]
        return [candidates[best], *words]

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


def _why_unusable(link: re.Match[str]) -> str | None:
    if (kind := _KINDS[(link["kind"] or "FS").upper()]) != "finish-to-start":
        return f"is a {kind} link ({link['kind']}); only finish-to-start links are read"
    if link["sign"] == "-" and link["lag"].strip("0.,")[:1].isdigit():
        return "has a lead; only lags of 0 or more are read"
    return "has a lag in percent; give it as a time" if "%" in (link["lag"] or "") else None
