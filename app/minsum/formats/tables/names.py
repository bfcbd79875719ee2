"""Names in the cells of a job table: lists of them, and spellings that mean the same."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from minsum.formats.reading.errors import quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import Items, is_nothing, trimmed

_PLACEHOLDERS = {
    *("unassigned", "not assigned", "nobody", "no one", "anyone", "unknown", "?", "??", "???"),
    *("tbd", "tba", "tbc", "t.b.d.", "to be determined", "to be assigned", "to be confirmed"),
    *("n.n.", "nicht zugewiesen", "non assigné", "sin asignar", "a definir"),
}
_LIST_SEPARATORS = re.compile("[;,|\n\u3001\uff0c\uff1b]")
_PRINTED_LIST = re.compile(r"\[(.*)\]|\{([^{}]*)\}|\(([^()]*)\)", re.DOTALL)
_QUOTED = re.compile(r"'([^']*)'\s*")
_JOINERS = re.compile(r"\s+and\s+|[\s/+&]+")
_NUMBERED = re.compile(r"\D*\d+")


def look(name: str) -> str:
    """A key that is equal for names that look alike, whatever codes their accents and spaces."""
    return name if name.isascii() else " ".join(unicodedata.normalize("NFC", name).split())


def skeleton(name: str) -> str:
    """A key that is equal for names that probably differ by a slip only."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"\.0*$|[\s_-]", "", folded)


def is_nobody(name: str) -> bool:
    """Whether a name stands for no value, or for one that is not known yet, like "TBD"."""
    return is_nothing(name) or (len(name) < 20 and name.casefold().strip("()<>[]") in _PLACEHOLDERS)


def is_no_date(cell: str) -> bool:
    """Whether a cell stands for no date. Microsoft Project writes NA, or that in its language."""
    return cell in ("NA", "NV", "NC", "NOD", "ND") or is_nobody(cell)


def split_list(cell: str) -> list[str]:
    """The items of a cell that holds a list."""
    if isinstance(cell, Items):
        return [item for item in cell.items if item]
    printed = _PRINTED_LIST.fullmatch(cell)
    if printed:
        items = _printed_items(printed[printed.lastindex or 1])
        if len(items) > 1 or cell.startswith(("[", "{")) or any(map(_NUMBERED.fullmatch, items)):
            return items
    return _separated(cell)


def _separated(text: str) -> list[str]:
    return list(filter(None, map(trimmed, _LIST_SEPARATORS.split(text))))


def _printed_items(text: str) -> list[str]:
    """What stands between a list's brackets. Spaces are enough between "1 2" or "'a' 'b'"."""
    items = _separated(text)
    if len(items) == 1:
        if not _QUOTED.sub("", items[0]):
            return _QUOTED.findall(items[0])
        if all(map(_NUMBERED.fullmatch, items[0].split())):
            return items[0].split()
    return [item.strip("'\"") for item in items]


class SharedNames:
    """The names of resources, of groups or of families in a table.

    They exist by being named, so a slip in spelling would make two of one.
    """

    def __init__(self, table: Table, noun: str, reading: Reading) -> None:
        self._table = table
        self._noun = noun
        self._reading = reading
        self._first: dict[str, tuple[str, Row | None, int]] = {}
        self._count = 0

    def listed(self, row: Row, column: int) -> Iterator[str]:
        """Notes each name that a cell lists, and gives it in its first spelling."""
        for name in self.split(row.cell(column), row, column):
            known = self.named(name, row, column)
            if known:
                yield known

    def split(self, cell: str, row: Row, column: int) -> list[str]:
        """The items of a cell, with a warning if it mixes commas and semicolons."""
        if ";" in cell and "," in cell and not isinstance(cell, Items):
            self.warn(row, column, f"{quoted(cell)} was split at commas as well as semicolons")
        return split_list(cell)

    def named(self, name: str, row: Row | None, column: int) -> str | None:
        """Notes a name and gives its first spelling. None for a word like "nobody"."""
        if row and is_nobody(name) and not isinstance(row.cell(column), Items):
            self.warn(row, column, f"{quoted(name)} was read as no {self._noun}")
            return None
        self.count(1)
        return self._first.setdefault(look(name), (str(name), row, column))[0]

    def count(self, mentions: int) -> None:
        """Counts mentions of names against the limit."""
        self._count += mentions
        self._reading.admit(memberships=self._count)

    def find(self, name: str) -> str | None:
        """The noted name that a sheet or an option means, whatever its letter case."""
        found = self._first.get(look(name))
        if found:
            return found[0]
        alike = self._by_skeleton.get(skeleton(name), [])
        return alike[0] if len(alike) == 1 else None

    def all(self) -> list[str]:
        """The noted names, in their first spelling."""
        return [name for name, _, _ in self._first.values()]

    def within(self, caption: str) -> str | None:
        """The longest noted name that stands among the words of a caption."""
        words = re.findall(r"[^\W_]+", caption[:200])
        for length in range(min(len(words), 6), 0, -1):
            for first in range(len(words) - length + 1):
                found = self.find(" ".join(words[first : first + length]))
                if found:
                    return found
        return None

    @cached_property
    def _by_skeleton(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for key, (name, _, _) in self._first.items():
            names[skeleton(key)].append(name)
        return names

    def warn_of_slips(self) -> None:
        """Warns of names that are almost equal, and of one that may be several."""
        for key, (name, row, column) in self._first.items():
            other = self._by_skeleton[skeleton(key)][0]
            if other != name:
                both = f"{quoted(name)} and {quoted(other)}"
                self.warn(row, column, f"{both} were read as two different {self._plural}")
            elif row and self._may_be_several(key):
                advice = "put semicolons between several"
                self.warn(row, column, f"{quoted(name)} was read as one {self._noun}; {advice}")

    def warn(self, row: Row | None, column: int, message: str) -> None:
        """Warns of a doubtful name in a cell."""
        place = self._table.place(row, column)
        self._reading.warn(f"{place}: {message}", f"doubtful names of {self._plural}")

    @property
    def _plural(self) -> str:
        return "families" if self._noun == "family" else f"{self._noun}s"

    def _may_be_several(self, name: str) -> bool:
        parts = _JOINERS.split(name)
        return len(parts) > 1 and (
            any(part in self._first for part in parts) or all(map(_NUMBERED.fullmatch, parts))
        )
