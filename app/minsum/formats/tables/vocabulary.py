"""Which column holds what, by the words of its title."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from minsum.formats.text.durations import UNIT_WORDS

_BRACKETS = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]")
_MAX_TITLE_LENGTH = 80
_MAX_WORDS = 6
_LIKELY = 10
_LOOSE = 100  # added to a rank


class Meaning(NamedTuple):
    """What a column's title says that the column holds."""

    field: str
    rank: int  # of two columns for one field, the lower rank is read
    unit: str | None = None
    title: str = ""  # the known one, without spaces

    @property
    def is_sure(self) -> bool:
        """Whether the title is enough. Otherwise the column's values must bear it out."""
        return self.rank < _LIKELY


@dataclass(frozen=True, kw_only=True, eq=False)
class Vocabulary:
    """The titles that the columns of one kind of table may have."""

    titles: Mapping[str, Sequence[str]]  # field -> its titles, comma-separated, for each rank
    likely: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the same, but less sure
    fillers: Mapping[str, frozenset[str]] = field(default_factory=dict)  # words a title may add
    repeatable: frozenset[str] = frozenset()  # fields that may fill several numbered columns
    enough: Sequence[set[str]]  # a header has all fields of one of these
    needs: str  # the same in words
    remedy: str = ""  # added to the refusal of a table without such a header
    rows_per_job: int = 1

    @cached_property
    def _known(self) -> dict[str, Meaning]:
        return {
            key: Meaning(field, rank, UNIT_WORDS.get(key) if len(key) > 1 else None, key)
            for first, titles_by_field in ((_LIKELY, self.likely), (0, self.titles))
            for field, ranks in titles_by_field.items()
            for rank, titles in enumerate(ranks, first)
            for key in ("".join(words_of(title)) for title in titles.split(","))
        }

    @cached_property
    def _any_filler(self) -> frozenset[str]:
        return frozenset().union(*self.fillers.values())

    def meaning(self, title: str) -> Meaning | None:
        """What a title means, whatever its case, accents, punctuation, unit or number."""
        if len(title) > _MAX_TITLE_LENGTH:
            return None
        words = ["no"] if title == "#" else list(words_of(title))
        known = self._exact(words)
        if known is None and not re.search("[,;|\t]", title):
            known = self._loose(words)
        if known is None:
            return None
        return known._replace(unit=_unit_in_brackets(title) or known.unit)

    def meanings(self, titles: Sequence[str]) -> dict[int, Meaning]:
        """The meaning of each title that has one, by its column."""
        found = enumerate(map(self.meaning, titles))
        return {column: meaning for column, meaning in found if meaning}

    def fields(self, cells: Sequence[str]) -> set[str]:
        """The fields that a row names; none if it cannot be the header."""
        fields = {meaning.field for meaning in map(self.meaning, set(cells)) if meaning}
        return fields if any(needed <= fields for needed in self.enough) else set()

    def _exact(self, words: list[str]) -> Meaning | None:
        known = self._known.get("".join(words))
        if known:
            return known
        stem = words[:-2] if words[-2:-1] == ["in"] else words[:-1]
        known = self._known.get("".join(stem))
        if known:
            if known.field in self.repeatable:
                return known if words[-1].isdigit() or words[-1] in "abcdef" else None
            if words[-1] in UNIT_WORDS and known.field != "id":
                return known._replace(unit=UNIT_WORDS[words[-1]])
        return None

    def _loose(self, words: list[str]) -> Meaning | None:
        """Finds a known title among fillers, as in "Estimated Duration". Drops the fewest."""
        if len(words) > _MAX_WORDS:
            return None
        fillers = [at for at, word in enumerate(words) if word in self._any_filler]
        for count in range(1, len(fillers) + 1):
            tries = (self._without(words, dropped) for dropped in combinations(fillers, count))
            found = list(filter(None, tries))
            if found:
                return min(found, key=lambda meaning: (meaning.field == "id", meaning.rank))
        return None

    def _without(self, words: list[str], dropped: tuple[int, ...]) -> Meaning | None:
        """What the words mean without some of them, if those are fillers of that meaning."""
        known = self._exact([word for at, word in enumerate(words) if at not in dropped])
        if known is None or len(known.title) <= 1:
            return None
        if all(words[at] in self.fillers.get(known.field, ()) for at in dropped):
            return known._replace(rank=known.rank + _LOOSE)
        return None


def words_of(title: str) -> tuple[str, ...]:
    """A title's words in lower case, without accents and without what stands in brackets."""
    return tuple(re.findall(r"[^\W\d_]+|\d+", _BRACKETS.sub(" ", folded(title))))


def folded(title: str) -> str:
    """A title in lower case and without accents. A capital within a word starts a new one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[: 2 * _MAX_TITLE_LENGTH])
    letters = unicodedata.normalize("NFKD", spaced).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _unit_in_brackets(title: str) -> str | None:
    for remark in _BRACKETS.findall(title):
        word = remark.strip(" .").removeprefix("in ").casefold().removeprefix("working ")
        if word in UNIT_WORDS:
            return UNIT_WORDS[word]
    return None
