"""The terms of a link: its type, its lag or lead, and its maximum delay."""

import re
from decimal import Decimal
from math import ceil
from typing import NamedTuple

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.link_types import FINISH_START, link_type
from minsum.formats.job_tables.references import Reference
from minsum.formats.job_tables.time_cells import Role, Time, TimeCells
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import is_nothing
from minsum.formats.text.numbers import StoredNumber

_PERCENT = re.compile(r"(\d{1,6}(?:[.,]\d{1,6})?) ?%\??")
_BETWEEN_ITEMS = re.compile(r"[;\n|]|,(?!\d)")
_BETWEEN_SEVERAL = re.compile(r"[;\n|,]")


class Delay(NamedTuple):
    """A lag or a lead: a time, or a share of the predecessor's duration."""

    sign: int
    time: Time | None = None
    share: Decimal = Decimal(0)

    def steps(self, duration: int) -> int:
        """The delay after a predecessor of this duration."""
        if self.time:
            return self.sign * self.time.steps
        return ceil(self.sign * self.share * duration)


class LinkTerms(NamedTuple):
    """What a link asks beyond the order of its two tasks."""

    type: str = FINISH_START
    delay: Delay | None = None
    max_delay: Delay | None = None


PLAIN = LinkTerms()


class TermsReader:
    """Reads the terms of links, from columns of their own or from a cell like 3SS+2d."""

    def __init__(self, layout: Layout, times: TimeCells, reading: Reading) -> None:
        self._table = layout.table
        self._times = times
        self._reading = reading
        self._type = layout.column(Field.LINK_TYPE)
        self._lag = layout.column(Field.LAG)
        self._max_delay = layout.column(Field.MAX_DELAY)
        # Only in a file that is separated by commas is "1,5" two lags.
        self._has_decimal_commas = layout.table.usual_mark is None
        self.have_columns = bool(layout.columns(Field.LINK_TYPE, Field.LAG, Field.MAX_DELAY))

    def of_row(self, row: Row, position: int = 0, count: int = 1) -> LinkTerms:
        """The terms that a row's columns give the link at this position of its `count` links."""
        if not self.have_columns:
            return PLAIN
        text = self._item(row, self._type, position, count)
        type = link_type(text) if text else FINISH_START
        if type is None:
            cause = f"{quoted(text)} is no type of link; write FS, SS, FF or SF"
            self._reading.refuse(cause, self._table.place(row, self._type))
        lag = self._item(row, self._lag, position, count)
        most = self._item(row, self._max_delay, position, count)
        return LinkTerms(
            type or FINISH_START,
            self._delay(lag, row, self._lag),
            self._delay(most, row, self._max_delay),
        )

    def with_own(self, terms: LinkTerms, reference: Reference, row: Row, column: int) -> LinkTerms:
        """The terms, changed by what stands beside the task's name."""
        delay = self._delay(reference.lag or "", row, column)
        return LinkTerms(reference.type or terms.type, delay or terms.delay, terms.max_delay)

    def _item(self, row: Row, column: int | None, position: int, count: int) -> str:
        """A cell has one value for all of its row's links, or a list with one for each."""
        cell = "" if column is None else row.cell(column)
        items = _BETWEEN_SEVERAL.split(cell, count)
        if count == 1 or len(items) == 1:
            return "" if is_nothing(cell) else cell
        if len(items) != count or (self._has_decimal_commas and column != self._type):
            items = _BETWEEN_ITEMS.split(cell, count)
        if len(items) not in (1, count):
            cause = f"should have one value, or one for each of the row's {count} links"
            self._reading.refuse(cause, self._table.place(row, column))
            return ""
        item = items[position % len(items)].strip()
        return "" if is_nothing(item) else item

    def _delay(self, text: str, row: Row, column: int | None) -> Delay | None:
        if column is None or not text:
            return None
        sign = -1 if text[0] in "-\u2212" else 1
        if text[0] in "+-\u2212":
            unsigned = text[1:].lstrip()
            text = StoredNumber(unsigned) if isinstance(text, StoredNumber) else unsigned
        percent = _PERCENT.fullmatch(text)
        if percent:
            return Delay(sign, share=Decimal(percent[1].replace(",", ".")) / 100)
        time = self._times.read(row, column, Role.LENGTH, text=text)
        return Delay(sign, time) if time else None
