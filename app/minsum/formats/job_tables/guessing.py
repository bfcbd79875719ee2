"""Guesses what each column holds, from its title and its values."""

import re
from collections import defaultdict

from minsum.formats.job_tables import contents as has
from minsum.formats.job_tables.contents import Contents
from minsum.formats.job_tables.identity import choose_ids
from minsum.formats.job_tables.layout import Layout, given_fields
from minsum.formats.job_tables.priorities import weight_of
from minsum.formats.job_tables.resource_columns import find_resource_columns
from minsum.formats.job_tables.titles import JOB_COLUMNS, stem_of
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.cells import is_nothing
from minsum.formats.tables.names import split_list
from minsum.formats.tables.vocabulary import Meaning, words_of
from minsum.formats.text.dates import looks_like_moment
from minsum.formats.text.durations import UNIT_WORDS
from minsum.formats.text.numbers import is_number

POINTS = (Field.RELEASE, Field.DUE, Field.DEADLINE, Field.PINNED_START, Field.GROUP_DUE)
PLAN = (Field.START, Field.END)
_LISTS = (Field.RESOURCES, Field.ALTERNATIVES, Field.CONFLICTS, Field.AFTER, Field.BEFORE)
_COLUMNS_COMPARED, _ROWS_COMPARED = 100, 200
_COUNTS = ("crew", "people", "staff", "needed", "required", "req")
_ON_THE_CLOCK = re.compile(r"(0[6-9]|1\d|2[0-3]):\d\d.*|.*[ap]\.?m\.?", re.IGNORECASE)


def guess_layout(table: Table, capacities: set[str], reading: Reading) -> Layout:
    """`capacities` are the resources that the user gave one for."""
    given = given_fields(table, reading)
    layout = Layout(table=table, given=set(given))
    layout.fields = reading.fields = {at: f for at, f in given.items() if f is not Field.LABEL}
    _Guess(layout, reading).make(capacities)
    return layout


class _Guess:
    def __init__(self, layout: Layout, reading: Reading) -> None:
        self._layout, self._table, self._reading = layout, layout.table, reading
        self._contents = Contents(layout.table)
        self._titles = {title.casefold() for title in layout.table.header}
        self._meanings: dict[int, Meaning] = {}

    def make(self, capacities: set[str]) -> None:
        layout = self._layout
        rivals: dict[Field, list[int]] = defaultdict(list)
        for column, title in enumerate(self._table.header):
            meaning = JOB_COLUMNS.meaning(title)
            if unit := (meaning and meaning.unit) or _unit_in(title):
                layout.units[column] = unit
            if meaning:
                self._meanings[column] = meaning
            if meaning and column not in layout.given and (field := self._field(column, meaning)):
                rivals[field].append(column)
        ids = sorted(rivals.pop(Field.ID, []), key=lambda column: self._meanings[column].rank)
        for field, columns in rivals.items():
            self._choose(field, columns)
        find_resource_columns(layout, self._contents, capacities, self._reading)
        choose_ids(layout, ids, self._contents, self._reading)
        self._guess_by_values()
        self._check_partners()
        for column, field in layout.fields.items():
            if column not in layout.given and (meaning_in_words := self._doubtful(column, field)):
                name = self._table.column_name(column)
                self._reading.warn(f"{name} was read as {meaning_in_words}", "doubtful titles")

    def _field(self, column: int, meaning: Meaning) -> Field | None:
        field, contents = Field(meaning.field), self._contents
        if self._is_drawing(meaning):
            return None
        if meaning.title in ("from", "to", "von") and contents.most(column, looks_like_moment):
            return Field.END if field is Field.TARGET else Field.START
        if meaning.title == "time" and (
            contents.most(column, has.is_date) or contents.all(column, _ON_THE_CLOCK.fullmatch)
        ):
            return Field.START
        if meaning.is_sure or self._bears_out(column, field):
            return field
        if field not in (Field.ID, Field.TIME_UNIT, *PLAN):
            self._layout.doubts[column] = field
        return None

    def _is_drawing(self, meaning: Meaning) -> bool:
        """Gephi and its like give each node a colour, a position and a size."""
        colour, position = {"r", "g", "b"} <= self._titles, {"x", "y"} <= self._titles
        return (meaning.title == "r" and colour) or (
            meaning.title == "size" and (colour or position)
        )

    def _bears_out(self, column: int, field: Field) -> bool:
        contents = self._contents
        if field in (*POINTS, *PLAN):
            return contents.most(column, has.is_time)
        match field:
            case Field.ID if words_of(self._table.header[column]) == ("order",):
                return not contents.most(column, is_number)  # or it is a position
            case Field.ID:
                return bool(contents.sample(column)) and not contents.all(column, has.is_tick)
            case Field.DURATION | Field.LAG:
                return contents.most(column, has.is_length)
            case Field.WEIGHT | Field.GROUP_WEIGHT:
                return contents.most(column, lambda cell: is_number(cell) or weight_of(cell))
            case Field.OUTLINE_LEVEL:
                return contents.most(column, is_number)
            case Field.TIME_UNIT:
                return contents.all(column, lambda cell: cell.casefold() in UNIT_WORDS)
            case Field.RESOURCES if contents.all(column, is_number):
                last = words_of(self._table.header[column])[-1]  # "workers" counts them
                return not (last.endswith("s") and last != "ids") and last not in _COUNTS
        return not contents.all(column, has.is_tick) or field in _LISTS[:2]

    def _choose(self, field: Field, columns: list[int]) -> None:
        layout, meanings = self._layout, self._meanings
        if field in _LISTS or field is Field.GROUP:
            layout.fields |= dict.fromkeys(self._without_twins(columns), field)
            return
        if layout.columns(field):  # the user chose another
            return
        dates = [column for column in columns if self._contents.most(column, has.is_date)]
        first, *others = sorted(columns, key=lambda at: (meanings[at].rank, at not in dates))
        if field in (*POINTS, *PLAN) and dates and others:
            first = first if meanings[first].is_sure else dates[0]
            others = [column for column in columns if column != first]
            clock = next((c for c in others if self._contents.all(c, has.is_time_of_day)), None)
            if clock is not None and first in dates:
                layout.times_of_day[first] = clock
                others.remove(clock)
        layout.fields[first] = field
        for other in others:
            if meanings[other].is_sure and meanings[other].rank == meanings[first].rank:
                both = f"{self._table.column_name(first)} and {self._table.column_name(other)}"
                self._reading.refuse(
                    f"{both} both give the {field.replace('_', ' ')}; give "
                    f"{layout.option(other, Field.LABEL)} or the like",
                    self._table.place(None, other)._replace(words=""),
                )
            elif field not in PLAN:
                layout.doubts[other] = field

    def _without_twins(self, columns: list[int]) -> list[int]:
        """`machine_id` and `machine_name` say the same."""
        kept: list[int] = []
        stems: dict[str, tuple[str, ...]] = {}
        for column in sorted(columns, key=lambda column: self._meanings[column].rank):
            words = words_of(title := self._table.header[column])
            is_numbered = not words or words[-1].isdigit() or len(words[-1]) == 1
            is_first = stems.setdefault(stem_of(title), words) == words
            if is_first or is_numbered or self._meanings[column].is_sure:
                kept.append(column)
        return kept

    def _guess_by_values(self) -> None:
        """Whatever its title, a column of lengths or of other rows' names says what it is."""
        layout, contents = self._layout, self._contents
        unread = [
            column
            for column in range(min(len(self._table.header), _COLUMNS_COMPARED))
            if column not in layout.fields and column not in layout.given
        ]
        for column in unread if not layout.columns(Field.DURATION) else ():
            if contents.all(column, lambda cell: not cell[-1].isdigit() and has.is_length(cell)):
                layout.doubts.setdefault(column, Field.DURATION)
        if self._table.record or layout.columns(Field.AFTER, Field.BEFORE):
            return
        rows = self._table.rows[:_ROWS_COMPARED]
        keys = [*layout.columns(Field.ID), *layout.names[:3], 0]
        names = {row.cell(key): row for key in keys for row in rows if not is_number(row.cell(key))}
        for column in set(unread).difference(keys):
            cells = [(row, cell) for row in rows if not is_nothing(cell := row.cell(column))]
            others = [
                names.get(cell) or names.get(split_list(f"{cell};?")[0], row) for row, cell in cells
            ]
            if cells and all(
                other is not row for other, (row, _) in zip(others, cells, strict=True)
            ):
                layout.doubts.setdefault(column, Field.AFTER)

    def _check_partners(self) -> None:
        """Some fields mean nothing without another."""
        layout = self._layout
        outline = layout.columns(Field.OUTLINE_LEVEL, Field.PARENT)
        is_flat = self._table.record == "node" or len(layout.columns(Field.DURATION)) > 1
        for unused in outline[0 if is_flat else 1 :]:
            del layout.fields[unused]
            layout.given.discard(unused)
        for field, partners in (
            (Field.SPAN_START, [Field.SPAN_END]),
            (Field.SPAN_END, [Field.SPAN_START]),
            (Field.LAG, [Field.AFTER, Field.SEQUENCE]),
            (Field.GROUP_DUE, [Field.GROUP]),
            (Field.GROUP_WEIGHT, [Field.GROUP]),
            (Field.TIME_UNIT, [Field.DURATION, Field.ALTERNATIVES]),
        ):
            if (column := layout.column(field)) is None or layout.columns(*partners):
                continue
            if column in layout.given or field in (Field.SPAN_START, Field.SPAN_END):
                self._reading.refuse(
                    f"needs a column {partners[0]}", self._table.place(None, column)
                )
            else:
                layout.drop(column)

    def _doubtful(self, column: int, field: Field) -> str | None:
        """What a title was taken for, if people also use it for something else."""
        meaning, numbers = self._meanings.get(column), self._contents.all(column, is_number)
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
    """Of a title that is not known, for when the user maps it to a time."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold())
    if len(words) < 2 or words[-1] in ("day", "week", "tag", "jour", "dia", "hour", "hora"):
        return None
    return UNIT_WORDS.get(words[-1]) if len(words[-1]) > 1 or title.endswith((")", "]")) else None
