"""Columns that are read only where their values and the other columns bear their titles out."""

import re
from collections.abc import Callable, Set
from dataclasses import dataclass

from minsum.formats.job_tables import contents as has
from minsum.formats.job_tables.contents import Contents
from minsum.formats.job_tables.layout import REPEATABLE, Layout
from minsum.formats.job_tables.link_types import link_type
from minsum.formats.job_tables.own_exports import is_own_export
from minsum.formats.job_tables.quantities import pace_of
from minsum.formats.job_tables.states import shares_done, states_in
from minsum.formats.job_tables.titles import COMPANIONS
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.tables.names import is_no_date, skeleton, split_list
from minsum.formats.tables.vocabulary import folded
from minsum.formats.text.numbers import is_number
from minsum.formats.text.shifts import looks_like_shifts

_TOTAL = re.compile(r"total|gesamt|incl|inkl")
_ENGLISH_TYPES = ("FS", "SS", "FF", "SF")
_COLUMNS_COMPARED = 100


@dataclass(frozen=True, kw_only=True)
class Named:
    """The names that the options and the other sheets give."""

    resources: Set[str]  # that have a capacity
    families: Set[str]
    calendars: Set[str]


def find_companions(layout: Layout, contents: Contents, named: Named) -> None:
    """Gives each such column its field."""
    rules = _Rules(layout, contents, named)
    meanings = COMPANIONS.meanings(layout.table.header)
    unread = meanings.keys() & set(layout.unread())
    if is_own_export(layout.table):  # its durations are whole, whatever its labels say
        unread -= {at for at in unread if meanings[at].field in (Field.QUANTITY, Field.SETUP_TIME)}
    for field, holds in rules.by_field().items():
        titled = [column for column in unread if meanings[column].field == field]
        for column in sorted(titled, key=lambda column: (meanings[column].rank, column)):
            if (field in REPEATABLE or not layout.columns(field)) and holds(column):
                layout.fields[column] = field
                layout.doubts.pop(column, None)
    rules.find_link_types()
    rules.find_families()


class _Rules:
    def __init__(self, layout: Layout, contents: Contents, named: Named) -> None:
        self._layout = layout
        self._table = layout.table
        self._contents = contents
        self._named = named

    def by_field(self) -> dict[Field, Callable[[int], bool]]:
        """For each field, whether a column with its title holds it."""
        contents = self._contents
        return {
            Field.QUANTITY: self._is_quantity,
            Field.SETUP_TIME: self._is_setup_time,
            Field.LINK_TYPE: lambda at: self._has_links() and contents.most(at, _are_link_types),
            Field.MAX_DELAY: self._is_max_delay,
            Field.CALENDAR: self._is_calendar,
            Field.MAY_PAUSE: lambda at: contents.most(at, has.is_bit),
            Field.COST: lambda at: bool(contents.sample(at)),
            Field.SKIP_COST: lambda at: bool(contents.sample(at)),
            Field.GROUP_SKIP_COST: lambda at: bool(self._layout.columns(Field.GROUP)),
            Field.STATUS: self._is_status,
            Field.ACTIVE: lambda at: bool(states_in(self._table, at, Field.ACTIVE)),
            Field.ACTUAL_START: self._is_actual_time,
            Field.ACTUAL_END: self._is_actual_time,
            Field.REMAINING: self._is_remaining,
        }

    def find_link_types(self) -> None:
        """Whatever its title, a column with only types of links holds those."""
        if not self._has_links() or self._layout.columns(Field.LINK_TYPE):
            return
        for column in self._layout.unread()[:_COLUMNS_COMPARED]:
            if self._contents.all(column, _is_surely_a_link_type):
                self._layout.fields[column] = Field.LINK_TYPE
                return

    def find_families(self) -> None:
        """Without a column of families, it is the one that has most of those of the setups."""
        layout = self._layout
        families = set(map(skeleton, self._named.families))
        if not families or layout.columns(Field.FAMILY):
            return

        def shared(column: int) -> int:
            return len(families & {skeleton(row.cell(column)) for row in self._table.rows})

        columns = layout.unread()[:_COLUMNS_COMPARED] + layout.columns(Field.ID, Field.GROUP)
        best = max(columns, key=shared, default=None)
        if best is None or shared(best) < min(2, len(families)):
            return
        layout.family = best
        layout.fields.setdefault(best, Field.FAMILY)

    def _has_links(self) -> bool:
        return bool(self._layout.columns(Field.AFTER, Field.BEFORE, Field.SEQUENCE))

    def _titles_of_durations(self) -> list[str]:
        return [self._table.header[column] for column in self._layout.columns(Field.DURATION)]

    def _is_quantity(self, column: int) -> bool:
        """Only a duration that says it is for one item is multiplied."""
        titles = self._titles_of_durations()
        if not titles or not self._contents.most(column, is_number):
            return False
        if any(map(pace_of, titles)):
            return True
        self._layout.doubts[column] = Field.QUANTITY
        return False

    def _is_setup_time(self, column: int) -> bool:
        """A duration that is called a total has its setup in it."""
        titles = self._titles_of_durations()
        if any(_TOTAL.search(folded(title)) for title in titles):
            return False
        has_durations = titles or self._layout.columns(Field.ALTERNATIVES)
        return bool(has_durations) and self._contents.most(column, has.is_length)

    def _is_max_delay(self, column: int) -> bool:
        is_chain = len(self._titles_of_durations()) > 1
        return (self._has_links() or is_chain) and bool(self._contents.sample(column))

    def _is_calendar(self, column: int) -> bool:
        known = set(map(skeleton, self._named.calendars))
        return self._contents.most(
            column, lambda cell: skeleton(cell) in known or looks_like_shifts(cell)
        )

    def _is_status(self, column: int) -> bool:
        """Whether any row is cancelled, done or partly done."""
        shares = shares_done(self._table.header[column], set(self._contents.sample(column)))
        return any(shares.values()) or bool(states_in(self._table, column, Field.STATUS))

    def _is_actual_time(self, column: int) -> bool:
        """A table in which every row has ended is a record, whose jobs are planned anew."""
        meanings = COMPANIONS.meanings(self._table.header)
        ends = (at for at, meaning in meanings.items() if meaning.field == Field.ACTUAL_END)
        if len(self._titles_of_durations()) > 1 or any(map(self._has_only_dates, ends)):
            self._layout.doubts[column] = Field(meanings[column].field)
            return False
        return self._contents.most(column, has.is_time)

    def _has_only_dates(self, column: int) -> bool:
        return not any(is_no_date(row.cell(column)) for row in self._table.rows)

    def _is_remaining(self, column: int) -> bool:
        has_started = bool(self._layout.columns(Field.ACTUAL_START))
        return has_started and self._contents.most(column, has.is_length)


def _is_surely_a_link_type(cell: str) -> bool:
    """A code in another language, such as AA, may as well be a class of products."""
    return cell in _ENGLISH_TYPES or (len(cell) > 2 and bool(link_type(cell)))


def _are_link_types(cell: str) -> bool:
    return all(map(link_type, split_list(cell)))
