"""Guesses what each column holds, from its title and its values."""

import re
from collections import defaultdict
from collections.abc import Callable

from minsum.formats.job_tables import contents as has
from minsum.formats.job_tables.companions import Named, find_companions
from minsum.formats.job_tables.contents import Contents
from minsum.formats.job_tables.identity import choose_ids
from minsum.formats.job_tables.layout import Layout, given_fields
from minsum.formats.job_tables.partners import check_partners
from minsum.formats.job_tables.priorities import is_weight
from minsum.formats.job_tables.quantities import pace_of
from minsum.formats.job_tables.resource_columns import find_resource_columns
from minsum.formats.job_tables.titles import JOB_COLUMNS, SUBITEMS, stem_of
from minsum.formats.job_tables.trackers import field_of_link, find_unit_of_estimates
from minsum.formats.job_tables.wide_routings import ask_about_grid, find_pairs_of_steps
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import is_nothing
from minsum.formats.tables.names import split_list
from minsum.formats.tables.vocabulary import Meaning, words_of
from minsum.formats.text.dates import looks_like_moment
from minsum.formats.text.durations import UNIT_WORDS
from minsum.formats.text.numbers import is_number

POINTS = (Field.RELEASE, Field.DUE, Field.DEADLINE, Field.PINNED_START, Field.GROUP_DUE)
PLAN = (Field.START, Field.END)
_LISTS = (Field.RESOURCES, Field.ALTERNATIVES, Field.CONFLICTS, Field.AFTER, Field.BEFORE)
_COLUMNS_COMPARED = 100
_ROWS_COMPARED = 200
_COUNTS = ("crew", "people", "staff", "needed", "required", "req")
_ON_THE_CLOCK = re.compile(r"(0[6-9]|1\d|2[0-3]):\d\d.*|.*[ap]\.?m\.?", re.IGNORECASE)


def _are_lags(cell: str) -> bool:
    """Whether the cell is a lag or a lead, or a list of them."""
    first = cell.partition(";")[0].partition(", ")[0]
    return has.is_length(first.strip("+-% "))


# Under a title that is not sure, most values must pass the field's test.
_TEST_OF_VALUES: dict[Field, Callable[[str], object]] = {
    **dict.fromkeys((*POINTS, *PLAN), has.is_time),
    Field.DURATION: lambda cell: has.is_length(cell) or bool(has.lengths_listed(cell)),
    Field.LAG: _are_lags,
    Field.WEIGHT: is_weight,
    Field.GROUP_WEIGHT: is_weight,
    Field.OUTLINE_LEVEL: lambda cell: is_number(cell) or cell.replace(".", "").isdigit(),
}


def guess_layout(table: Table, named: Named, reading: Reading) -> Layout:
    """Decides what each column holds, where the option `column` does not say."""
    given = given_fields(table, reading)
    layout = Layout(table=table, given=set(given))
    layout.fields = reading.fields = {at: f for at, f in given.items() if f is not Field.LABEL}
    _Guess(layout, reading).make(named)
    return layout


class _Guess:
    def __init__(self, layout: Layout, reading: Reading) -> None:
        self._layout = layout
        self._table = layout.table
        self._reading = reading
        self._contents = Contents(layout.table)
        self._titles = {title.casefold() for title in layout.table.header}
        self._meanings: dict[int, Meaning] = {}
        self._per_item: list[int] = []  # the columns with a time for one item

    def make(self, named: Named) -> None:
        self._read_titles()
        find_pairs_of_steps(self._layout, self._contents, self._reading)
        rivals = self._columns_by_field()
        ids = sorted(rivals.pop(Field.ID, []), key=self._rank)
        for field, columns in rivals.items():
            self._choose(field, columns)
        self._choose_time_per_item()
        find_resource_columns(self._layout, self._contents, named.resources, self._reading)
        choose_ids(self._layout, ids, self._contents, self._reading)
        if self._table.record != "node":
            find_companions(self._layout, self._contents, named)
        find_unit_of_estimates(self._layout, self._contents, self._reading)
        self._doubt_lengths()
        self._doubt_references()
        ask_about_grid(self._layout, self._contents, self._reading)
        check_partners(self._layout, self._reading)
        self._warn_of_doubtful_titles()

    def _rank(self, column: int) -> int:
        return self._meanings[column].rank

    def _read_titles(self) -> None:
        """Notes the meaning and the unit of time of each title."""
        self._meanings = JOB_COLUMNS.meanings(self._table.header)
        for column, title in enumerate(self._table.header):
            link = field_of_link(title)
            if link:
                self._meanings[column] = Meaning(link, 0)
            meaning = self._meanings.get(column)
            pace = pace_of(title)
            if pace:
                self._per_item.append(column)
            unit = (pace and pace.unit) or (meaning and meaning.unit) or _unit_in(title)
            if unit:
                self._layout.units[column] = unit

    def _columns_by_field(self) -> dict[Field, list[int]]:
        """The columns that could hold each field, among those that the user did not map."""
        rivals: dict[Field, list[int]] = defaultdict(list)
        for column, meaning in self._meanings.items():
            if (
                column in self._layout.given
                or column in self._layout.fields
                or column in self._per_item
            ):
                continue
            field = self._field(column, meaning)
            if field:
                rivals[field].append(column)
        return rivals

    def _choose_time_per_item(self) -> None:
        """A time for one item is the duration, unless another column has the time for all."""
        layout = self._layout
        for column in self._per_item:
            if column in layout.given or not self._contents.most(column, has.is_length):
                continue
            if layout.columns(Field.DURATION):
                layout.doubts[column] = Field.DURATION
            else:
                layout.fields[column] = Field.DURATION

    def _warn_of_doubtful_titles(self) -> None:
        for column, field in self._layout.fields.items():
            if column in self._layout.given or column in self._layout.machines.values():
                continue
            taken_for = self._doubtful(column, field)
            if taken_for:
                name = self._table.column_name(column)
                self._reading.warn(f"{name} was read as {taken_for}", "doubtful titles")

    def _field(self, column: int, meaning: Meaning) -> Field | None:
        field = Field(meaning.field)
        contents = self._contents
        if self._is_drawing(meaning):
            return None
        if meaning.title in ("from", "to", "von") and contents.most(column, looks_like_moment):
            return Field.END if field is Field.TARGET else Field.START
        if meaning.title == "time" and self._holds_moments(column):
            return Field.START
        if meaning.is_sure or self._bears_out(column, field):
            return field
        if field not in (Field.ID, Field.TIME_UNIT, *PLAN):
            self._layout.doubts[column] = field
        return None

    def _holds_moments(self, column: int) -> bool:
        """Whether the values are dates, or times of day that are unlikely as lengths."""
        contents = self._contents
        return contents.most(column, has.is_date) or contents.all(column, _ON_THE_CLOCK.fullmatch)

    def _is_drawing(self, meaning: Meaning) -> bool:
        """Whether it is the colour or the size that Gephi and its like give each node."""
        has_colour = {"r", "g", "b"} <= self._titles
        has_position = {"x", "y"} <= self._titles
        if meaning.title == "size":
            return has_colour or has_position
        return meaning.title == "r" and has_colour

    def _bears_out(self, column: int, field: Field) -> bool:
        """Whether a column's values fit the field that its title suggests."""
        contents = self._contents
        if field in _TEST_OF_VALUES:
            return contents.most(column, _TEST_OF_VALUES[field])
        if field is Field.ID:
            return self._may_hold_ids(column)
        if field is Field.TIME_UNIT:
            return contents.all(column, lambda cell: cell.casefold() in UNIT_WORDS)
        if field is Field.RESOURCES and contents.all(column, is_number):
            return not _is_title_of_a_count(self._table.header[column])
        may_be_ticks = field in (Field.RESOURCES, Field.ALTERNATIVES)
        return may_be_ticks or not contents.all(column, has.is_tick)

    def _may_hold_ids(self, column: int) -> bool:
        contents = self._contents
        if words_of(self._table.header[column]) == ("order",):
            return not contents.most(column, is_number)  # or it is a position
        return bool(contents.sample(column)) and not contents.all(column, has.is_tick)

    def _choose(self, field: Field, columns: list[int]) -> None:
        """Gives the field to all its columns if it is a list, and else to the likeliest."""
        layout = self._layout
        if field in _LISTS or field is Field.GROUP:
            layout.fields |= dict.fromkeys(self._without_twins(columns), field)
            return
        if layout.columns(field):  # the user chose another
            return
        dates = [column for column in columns if self._contents.most(column, has.is_date)]
        chosen, *others = sorted(columns, key=lambda at: (self._rank(at), at not in dates))
        if field in (*POINTS, *PLAN) and dates:
            if not self._meanings[chosen].is_sure:
                chosen = dates[0]
            others = self._pair_with_time_of_day(chosen, columns, dates)
        layout.fields[chosen] = field
        for other in others:
            self._pass_over(other, chosen, field)

    def _pair_with_time_of_day(
        self, chosen: int, columns: list[int], dates: list[int]
    ) -> list[int]:
        """Pairs a column of dates with one of times of day, and gives the remaining columns."""
        others = [column for column in columns if column != chosen]
        clocks = [column for column in others if self._contents.all(column, has.is_time_of_day)]
        if clocks and chosen in dates:
            self._layout.times_of_day[chosen] = clocks[0]
            others.remove(clocks[0])
        return others

    def _pass_over(self, other: int, chosen: int, field: Field) -> None:
        """A column that was not chosen is a label, unless its title is just as good."""
        if self._meanings[other].is_sure and self._rank(other) == self._rank(chosen):
            both = f"{self._table.column_name(chosen)} and {self._table.column_name(other)}"
            self._reading.refuse(
                f"{both} both give the {field.replace('_', ' ')}; to keep the first, give "
                f"{self._layout.option(other, Field.LABEL)}",
                self._table.place(None, other)._replace(words=""),
            )
        elif field not in PLAN:
            self._layout.doubts[other] = field

    def _without_twins(self, columns: list[int]) -> list[int]:
        """Keeps one of the columns that say the same, like machine id and name."""
        kept: list[int] = []
        stems: dict[str, tuple[str, ...]] = {}
        for column in sorted(columns, key=self._rank):
            title = self._table.header[column]
            words = words_of(title)
            is_numbered = not words or words[-1].isdigit() or len(words[-1]) == 1
            is_first = stems.setdefault(stem_of(title), words) == words
            if is_first or is_numbered or self._meanings[column].is_sure:
                kept.append(column)
        return kept

    def _unread(self) -> list[int]:
        return [column for column in self._layout.unread() if column < _COLUMNS_COMPARED]

    def _doubt_lengths(self) -> None:
        """Whatever its title, a column of lengths with units may be the missing duration."""
        if self._layout.columns(Field.DURATION):
            return
        for column in self._unread():
            if self._contents.all(column, _is_length_with_unit):
                self._layout.doubts.setdefault(column, Field.DURATION)

    def _doubt_references(self) -> None:
        """Whatever its title, a column that names other rows may be the missing predecessors."""
        layout = self._layout
        if self._table.record or layout.columns(Field.AFTER, Field.BEFORE):
            return
        rows = self._table.rows[:_ROWS_COMPARED]
        keys = [*layout.columns(Field.ID), *layout.names[:3], 0]
        named = {row.cell(key): row for key in keys for row in rows if not is_number(row.cell(key))}
        for column in set(self._unread()).difference(keys):
            is_of_a_board = stem_of(self._table.header[column]) in SUBITEMS
            if not is_of_a_board and _names_other_rows(rows, column, named):
                layout.doubts.setdefault(column, Field.AFTER)

    def _doubtful(self, column: int, field: Field) -> str | None:
        """What a title was taken for, if people also use it for something else."""
        meaning = self._meanings.get(column)
        numbers = self._contents.all(column, is_number)
        if meaning is None:
            return None
        match field:
            case Field.WEIGHT if numbers and meaning.title.startswith(("prio", "приор", "优先")):
                return "the weight: the larger, the more urgent"
            case Field.DURATION if meaning.title == "size":
                return None if self._layout.columns(Field.SPAN_START) else "the duration"
            case Field.SOURCE if numbers and meaning.rank == 1:
                return "names of resources; for a stretch of a path, use span_start and span_end"
            case Field.RESOURCES if numbers and self._table.header[column].lower().endswith("s"):
                return "names of resources, not as how many a job needs"
        return None


def _unit_in(title: str) -> str | None:
    """The unit that ends a title which is not known, for when the user maps it to a time."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold())
    if len(words) < 2 or words[-1] in ("day", "week", "tag", "jour", "dia", "hour", "hora"):
        return None
    return UNIT_WORDS.get(words[-1]) if len(words[-1]) > 1 or title.endswith((")", "]")) else None


def _is_title_of_a_count(title: str) -> bool:
    """Whether numbers under it count resources, as under "workers", and do not name one."""
    last = words_of(title)[-1]
    return last in _COUNTS or (last.endswith("s") and last != "ids")


def _is_length_with_unit(cell: str) -> bool:
    return not cell[-1].isdigit() and has.is_length(cell)


def _names_other_rows(rows: list[Row], column: int, named: dict[str, Row]) -> bool:
    """Whether each value of the column names another row, or is a list that begins so."""
    filled = [row for row in rows if not is_nothing(row.cell(column))]
    for row in filled:
        cell = row.cell(column)
        first_item = split_list(f"{cell};?")[0]
        other = named.get(cell) or named.get(first_item)
        if other is None or other is row:
            return False
    return bool(filled)
