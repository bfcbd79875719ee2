"""Durations that are given for one item, or as a rate, beside the quantity to make."""

import re
from decimal import Decimal
from typing import NamedTuple

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.titles import COMPANIONS, JOB_COLUMNS
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import NumberReader
from minsum.formats.tables.vocabulary import folded
from minsum.formats.text.durations import UNIT_WORDS
from minsum.formats.text.numbers import Number

_ITEM = (
    r"(?:pcs?|pces?|pieces?|units?|items?|parts?|each|ea|stk|st|stuck|teile?|unites?|piezas?|pzas?"
    r"|unidad(?:es?)?|uds?|pecas?|pezz[oi]|pz|stuks?|шт|件|個)"
)
_PER = r"(?: ?/ ?|\b(?:per|pro|je|par|por) )"
_PER_ITEM = re.compile(rf"{_PER}(?:([1-9]\d{{0,5}}) ?)?{_ITEM}\b|{_PER}(10+)\b|\beach\b")
_RATE = re.compile(rf"\b{_ITEM}\.? ?{_PER}(\w+)")
_OF_ONE_ITEM = re.compile(
    r"^te\b|\b((cycle|unit|piece|takt) ?(processing |run |machining )?time"
    r"|(stuck|takt|zyklus)zeit|temps (unitaire|de cycle)"
    r"|t(ie|e)mpo (unitario|(de |di )?ciclo))\b"
)


class Pace(NamedTuple):
    """What the title of a column of durations says of the items."""

    unit: str | None = None  # of time
    items: int = 1  # that the time is for
    is_rate: bool = False  # the cells count the items in one unit of time


def pace_of(title: str) -> Pace | None:
    """Reads a title like "min/pc", "Cycle time" or "pcs per hour". None for any other."""
    text = folded(title).replace("_", " ")
    rate = _RATE.search(text)
    if rate and rate[1] in UNIT_WORDS:
        return Pace(UNIT_WORDS[rate[1]], is_rate=True)
    per_item = _PER_ITEM.search(text)
    rest = _PER_ITEM.sub(" ", text)
    words = re.findall(r"[^\W\d_]+", rest)
    unit = next((UNIT_WORDS[word] for word in reversed(words) if word in UNIT_WORDS), None)
    if per_item and COMPANIONS.meaning(rest):  # such as a setup time for each part
        return None
    if per_item and (_OF_ONE_ITEM.search(text) or _is_of_time(rest, words)):
        return Pace(unit, int(per_item[1] or per_item[2] or 1))
    return Pace(unit) if _OF_ONE_ITEM.search(text) else None


def _is_of_time(title: str, words: list[str]) -> bool:
    meaning = JOB_COLUMNS.meaning(title)
    if meaning:
        return meaning.field == Field.DURATION and meaning.title not in ("length", "size")
    return any(word == "time" or (word in UNIT_WORDS and word != "m") for word in words)


class Quantities:
    """Reads how many items each row makes."""

    def __init__(self, layout: Layout, numbers: NumberReader, reading: Reading) -> None:
        self._table = layout.table
        self._numbers = numbers
        self._reading = reading
        self._column = layout.columns(Field.QUANTITY)[0]
        self._group = layout.column(Field.GROUP)
        self._paces = {
            column: pace_of(self._table.header[column]) or Pace()
            for column in layout.columns(Field.DURATION, Field.ALTERNATIVES)
        }
        self._rows_of_groups: dict[str, Row] = {}  # the first of each that has a quantity
        if self._group is not None:
            for row in self._table.rows:
                if row.cell(self._column) and row.cell(self._group):
                    self._rows_of_groups.setdefault(row.cell(self._group), row)
        self._warn(layout)

    def is_rate(self, column: int) -> bool:
        """Whether a column of durations counts items in a unit of time."""
        return self._paces[column].is_rate

    def of(self, row: Row, column: int) -> Number:
        """The row's quantity, in the lots that the durations in a column are for."""
        if not row.cell(self._column) and self._group is not None:
            row = self._rows_of_groups.get(row.cell(self._group), row)
        place = self._table.place(row, self._column)
        quantity = self._numbers.read(row, self._column)
        if quantity is None:
            self._reading.warn(f"{place} is empty and was read as 1", "empty quantities")
            quantity = 1
        elif not 0 <= quantity < 10**15:
            self._reading.refuse("a quantity should be 0 or more, and below 10^15", place)
            quantity = 1
        items = self._paces[column].items
        return quantity if items == 1 else Decimal(quantity) / items

    def _warn(self, layout: Layout) -> None:
        if self._column not in layout.given:
            times = self._table.column_name(next(iter(self._paces)))
            self._reading.warn(
                f"each duration was worked out from {times} and "
                f"{self._table.column_name(self._column)}; if it is for all items together, give "
                f"{layout.option(self._column, Field.LABEL)}"
            )
