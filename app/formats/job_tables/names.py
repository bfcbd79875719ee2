"""Names in the cells of a job table: lists of them, and spellings that mean the same."""

import re
import unicodedata
from collections.abc import Iterator

from app.formats.reading import Reading, quoted
from app.formats.tables.table import Items, Row, Table, trimmed

_NOTHING = {"-", "--", "\u2013", "\u2014", "n/a", "none", "null", "nan"}
_LIST_SEPARATORS = re.compile("[;,|\n\u3001\uff0c\uff1b]")
_PRINTED_LIST = re.compile(r"\[(.*)\]", re.DOTALL)
_JOINERS = re.compile(r"\s+and\s+|[\s/+&]+")
_NUMBERED = re.compile(r"\D*\d+")


def look(name: str) -> str:
    """The same for names that look alike: accents composed, any kind of space a plain one."""
    return name if name.isascii() else " ".join(unicodedata.normalize("NFC", name).split())


def skeleton(name: str) -> str:
    """The same for names that probably differ by a slip only."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"\.0*$|[\s_-]", "", folded)


def split_list(cell: str) -> list[str]:
    if isinstance(cell, Items):
        return [item for item in cell.items if item]
    if printed := _PRINTED_LIST.fullmatch(cell):
        return [item.strip("'\"") for item in split_list(printed[1])]
    return [item for part in _LIST_SEPARATORS.split(cell) if (item := trimmed(part))]


class JobNames:
    """Finds the jobs that a cell refers to."""

    def __init__(self, table: Table, ids: list[str], column: int, reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._ids: dict[str, str] = {}
        self._by_letters: dict[str, list[str]] = {}
        first_rows: dict[str, Row] = {}
        for row, id in zip(table.rows, ids, strict=True):
            key = look(id)
            if (first := first_rows.setdefault(key, row)) is not row:
                place = table.place(row, column)
                reading.refuse(f"{place}: the id {quoted(id)} is also in {table.row_name(first)}")
            self._ids[key] = id
            self._by_letters.setdefault(key.casefold(), []).append(id)

    def referred(self, row: Row, column: int) -> Iterator[str]:
        cell = row.cell(column)
        whole = look(cell) in self._ids and not isinstance(cell, Items)
        for name in [cell] if whole else split_list(cell):
            if look(name) in self._ids:
                yield self._ids[look(name)]
            elif name.casefold() not in _NOTHING:
                yield from self._inexact(name, self._table.place(row, column))

    def _inexact(self, name: str, place: str) -> list[str]:
        words = look(name).split()
        if all(word in self._ids for word in words):
            return [self._ids[word] for word in words]
        alike = self._by_letters.get(look(name).casefold(), [])
        if not alike and (number := re.fullmatch(r"(\d+)\.0+", name)):
            alike = self._by_letters.get(number[1], [])
        if len(alike) != 1:
            self._reading.refuse(f"{place}: no job has the id {quoted(name)}")
            return []
        self._reading.warn(
            f"{place}: {quoted(name)} was taken for the job {quoted(alike[0])}", "other spellings"
        )
        return alike


class SharedNames:
    """Resources or groups, which exist by being named: a slip would make two of one."""

    def __init__(self, table: Table, noun: str, reading: Reading) -> None:
        self._table, self._noun, self._reading = table, noun, reading
        self._first: dict[str, tuple[str, Row, int]] = {}
        self._count = 0

    def named(self, row: Row, column: int, *, several: bool = True) -> Iterator[str]:
        cell = row.cell(column)
        if several and ";" in cell and "," in cell and not isinstance(cell, Items):
            self._warn(row, column, f"{quoted(cell)} was split at commas as well as semicolons")
        for name in split_list(cell) if several else filter(None, [cell]):
            if name.casefold() in _NOTHING and not isinstance(cell, Items):
                self._warn(row, column, f"{quoted(name)} was read as no {self._noun}")
            else:
                self._count += 1
                self._reading.admit(memberships=self._count)
                yield self._first.setdefault(look(name), (name, row, column))[0]

    def warn_of_slips(self) -> None:
        spellings: dict[str, str] = {}
        for key, (name, row, column) in self._first.items():
            other = spellings.setdefault(skeleton(key), name)
            if other != name:
                both = f"{quoted(name)} and {quoted(other)}"
                self._warn(row, column, f"{both} were read as two different {self._noun}s")
            elif self._may_be_several(key):
                advice = "put semicolons between several"
                self._warn(row, column, f"{quoted(name)} was read as one {self._noun}; {advice}")

    def _may_be_several(self, name: str) -> bool:
        parts = _JOINERS.split(name)
        return len(parts) > 1 and (
            any(part in self._first for part in parts) or all(map(_NUMBERED.fullmatch, parts))
        )

    def _warn(self, row: Row, column: int, message: str) -> None:
        place = self._table.place(row, column)
        self._reading.warn(f"{place}: {message}", f"doubtful names of {self._noun}s")
