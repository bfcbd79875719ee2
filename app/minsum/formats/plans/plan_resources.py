"""Compares the resources that a row of a schedule names with those that its job can have."""

from functools import cache
from typing import NamedTuple

from minsum.formats.tables.names import look, skeleton, split_list
from minsum.formats.writers.printable import printable
from minsum.instance.indexing import IndexedInstance
from minsum.results.timetable import with_units

_Names = frozenset[tuple[str, str]]  # each name with its units, which are empty if not given


class Match(NamedTuple):
    """The modes of a job that have what a row names, by their position among its modes."""

    modes: list[int]
    is_exact: bool  # else they need more than that


class PlanResources:
    """Knows what each mode holds, spelled as in our own tables."""

    def __init__(self, indexed: IndexedInstance) -> None:
        self._ids = indexed.resource_ids
        self._modes = indexed.problem.modes
        self._names = cache(_names)

    def names_any(self, cells: set[str]) -> bool:
        """Whether one of these cells names a resource of the instance."""
        named = {name for cell in cells for name, _ in self._names(cell, True)}
        return any(name in named for id in self._ids for name, _ in _names(id, True))

    def texts(self, job: int) -> list[str]:
        """What each of a job's modes holds."""
        first, stop = self._modes.offsets[job : job + 2].tolist()
        return [self._text(mode) for mode in range(first, stop)]

    def match(self, cell: str, job: int) -> Match:
        """The modes that hold just what the cell names, or else those that hold it and more."""
        texts = self.texts(job)
        for is_loose in (False, True):
            named = self._names(cell, is_loose)
            equal = [
                mode for mode, text in enumerate(texts) if self._names(text, is_loose) == named
            ]
            if equal:
                return Match(equal, is_exact=True)
        wider = [mode for mode, text in enumerate(texts) if _holds(self._names(text, True), named)]
        return Match(wider, is_exact=False)

    def _text(self, mode: int) -> str:
        first, stop = self._modes.resource_offsets[mode : mode + 2]
        resources = self._modes.resource[first:stop].tolist()
        units = self._modes.units[first:stop].tolist()
        return "; ".join(map(with_units, (self._ids[resource] for resource in resources), units))


def _names(cell: str, is_loose: bool) -> _Names:
    """The names in a cell. Loose ones are equal in spite of a slip, such as a capital letter."""
    names = set()
    for item in split_list(printable(cell)):
        name, _, units = item.partition(" ×")
        name = name.replace("'", "").strip()  # our CSV has one before what looks like a formula
        names.add((skeleton(name) if is_loose else look(name), units))
    return frozenset(names)


def _holds(held: _Names, named: _Names) -> bool:
    units_held = dict(held)
    return all(name in units_held and units in ("", units_held[name]) for name, units in named)
