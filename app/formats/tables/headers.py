"""Which column holds what, by the words in the header."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNITS = {
    word: unit
    for unit, words in {
        "milliseconds": "ms msec millis milliseconds",
        "seconds": "s sec secs second seconds",
        "minutes": "m min mins minute minutes minuten",
        "hours": "h hr hrs hour hours std stunden",
        "days": "d day days tage",
        "weeks": "week weeks",
    }.items()
    for word in words.split()
}
_MAX_TITLE_LENGTH = 80


class Meaning(NamedTuple):
    field: str
    rank: int  # of two columns for one field, the lower rank is read
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class Vocabulary:
    titles: Mapping[str, Sequence[str]]  # field -> its titles, comma-separated, for each rank
    repeatable: frozenset[str] = frozenset()  # fields that may fill several numbered columns
    enough: Sequence[set[str]]  # a header has all fields of one of these
    needs: str  # the same in words
    rows_per_job: int = 1

    @cached_property
    def _known(self) -> dict[str, Meaning]:
        return {
            title.replace(" ", ""): Meaning(field, rank)
            for field, ranks in self.titles.items()
            for rank, titles in enumerate(ranks)
            for title in titles.split(",")
        }

    def meaning(self, title: str) -> Meaning | None:
        """Sees through letter case, accents, punctuation, a unit and a column's number."""
        if len(title) > _MAX_TITLE_LENGTH:
            return None
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
        folded = unicodedata.normalize("NFKD", spaced).casefold()
        folded = "".join(letter for letter in folded if not unicodedata.combining(letter))
        words = re.findall(r"[^\W\d_]+|\d+", _BRACKETS.sub(" ", folded))
        if known := self._known.get("".join(words)):
            remarks = [_UNITS.get(remark.strip(" .")) for remark in _BRACKETS.findall(folded)]
            return known._replace(unit=next(filter(None, remarks), None))
        stem = words[:-2] if words[-2:-1] == ["in"] else words[:-1]
        if known := self._known.get("".join(stem)):
            if known.field in self.repeatable:
                return known if words[-1].isdigit() or words[-1] in "abcdef" else None
            if words[-1] in _UNITS and known.field != "id":
                return known._replace(unit=_UNITS[words[-1]])
        return None

    def fields(self, cells: Sequence[str]) -> set[str]:
        """The fields that a row names; none if it cannot be the header."""
        fields = {meaning.field for cell in set(cells) if (meaning := self.meaning(cell))}
        return fields if any(needed <= fields for needed in self.enough) else set()
