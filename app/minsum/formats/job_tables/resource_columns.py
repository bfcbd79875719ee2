"""Finds the columns that each stand for one resource, with amounts or ticks under its name."""

import re
from collections import defaultdict
from collections.abc import Set

from minsum.formats.job_tables.contents import (
    MARKS,
    NO,
    YES,
    Contents,
    is_amount,
    is_bit,
    is_tick,
    is_unset,
)
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.titles import COMPANIONS, HINTS, JOB_COLUMNS, is_sure, stem_of
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.vocabulary import words_of
from minsum.formats.text.dates import looks_like_moment
from minsum.formats.text.numbers import is_number

# Stems under which numbers are more often amounts than names.
_COUNTED = ("resource", "res", "r", "ressource", "recurso", "equipment")
_MACHINES = ("machine", "m", "maschine", "maquina")
_NEEDS = ("needs", "uses", "requires", "need", "use")
_NO_RESOURCE = re.compile(
    r"done|complete\w*|finished|status|critical|milestone|summary|active|urgent|flag\w*|check\w*"
    r"|approved|(mon|tue|wed|thu|fri|sat|sun)(\w*day)?|(w|wk|week|kw|day|d|q|month|sprint)?\d+"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*|is\w+|\w?"
)
_ROWS_COMPARED = 1000


def find_resource_columns(
    layout: Layout, contents: Contents, capacities: Set[str], reading: Reading
) -> None:
    """Reads a column as demands where its title is a resource and its values are amounts.

    `capacities` are the resources that the user gave a capacity for.
    """
    candidates = _Candidates(layout, contents, capacities)
    for stem, columns in candidates.series.items():
        _read_series(layout, stem, columns, contents, reading)
    ticked = candidates.marked + candidates.bits
    if len(candidates.marked) > 1:
        layout.fields |= dict.fromkeys(candidates.marked, Field.DEMANDS)
    elif len(ticked) > 1:
        layout.doubts |= dict.fromkeys(ticked, Field.DEMANDS)
    guessed = [at for at in layout.columns(Field.DEMANDS) if at not in layout.given]
    names = [layout.table.column_name(at) for at in guessed if contents.all(at, is_amount)]
    if names:
        reading.warn(f"{', '.join(names)}: read as how much a job needs of the resource")


class _Candidates:
    """Settles the columns that can be judged alone, and gathers those that depend on others."""

    def __init__(self, layout: Layout, contents: Contents, capacities: Set[str]) -> None:
        self.series: dict[str, list[int]] = defaultdict(list)  # like R1 and R2, by their stem
        self.marked: list[int] = []  # with only marks like x
        self.bits: list[int] = []  # with 0 and 1, or yes and no
        self._layout = layout
        self._contents = contents
        self._with_capacity = {name.casefold() for name in capacities}
        for column, title in enumerate(layout.table.header):
            if column in layout.given or column in layout.machines.values():
                continue
            field = layout.fields.get(column)
            if field is Field.DEMANDS:
                self._check_demands(column)
            elif field in (None, Field.RESOURCES) and words_of(title):
                self._sort(column, title)

    def _check_demands(self, column: int) -> None:
        """Amounts under "units" or "demand" are as often what is produced."""
        are_of_resources = self._with_capacity and self._layout.columns(Field.RESOURCES)
        if self._contents.all(column, is_amount) and not are_of_resources:
            self._layout.drop(column)

    def _sort(self, column: int, title: str) -> None:
        contents = self._contents
        fields = self._layout.fields
        if title.casefold() in self._with_capacity:
            if contents.all(column, is_amount):
                fields[column] = Field.DEMANDS
        elif _is_one_of_a_series(title):
            members = self.series[stem_of(title)]
            if contents.sample(column):
                members.append(column)
        elif fields.get(column) is Field.RESOURCES:
            if contents.all(column, is_tick) and not is_sure(title):
                fields[column] = Field.DEMANDS
        elif contents.all(column, is_bit) and not COMPANIONS.meaning(title):
            self._sort_bits(column, title)

    def _sort_bits(self, column: int, title: str) -> None:
        """Sorts a column of yes and no under a title that is not known."""
        words = words_of(title)
        if words[0] in _NEEDS:
            self._layout.doubts[column] = Field.DEMANDS
        elif _NO_RESOURCE.fullmatch("".join(words)) or looks_like_moment(title):
            return
        elif self._contents.all(column, lambda cell: cell.casefold() in MARKS):
            self.marked.append(column)
        elif HINTS.keys().isdisjoint(words) and not self._contents.all(column, is_unset):
            self.bits.append(column)


def _is_one_of_a_series(title: str) -> bool:
    """Whether the title is like "Machine A" or "R2"."""
    last = words_of(title)[-1]
    stem = stem_of(title)
    meaning = JOB_COLUMNS.meaning(stem)
    is_resource = stem in _COUNTED + _MACHINES or (meaning and meaning.field == "resources")
    return bool(is_resource and last != stem and (last.isdigit() or len(last) == 1))


def _read_series(
    layout: Layout, stem: str, columns: list[int], contents: Contents, reading: Reading
) -> None:
    """Decides whether a series holds names of resources, amounts of them, or durations on them."""
    values = {cell.casefold() for column in columns for cell in contents.sample(column)}
    if not values or not all(map(is_amount, values)):
        return
    if all(map(is_number, values)):
        _read_series_of_numbers(layout, stem, columns, values, contents, reading)
    elif _are_ticks_or_shares(values):
        layout.fields |= dict.fromkeys(columns, Field.DEMANDS)


def _are_ticks_or_shares(values: set[str]) -> bool:
    """A word for yes must be the only one, and stand among no numbers, or it may be a name."""
    yes = values & YES
    return not yes or (len(yes) == 1 and values - yes <= NO | {"0"})


def _read_series_of_numbers(
    layout: Layout,
    stem: str,
    columns: list[int],
    values: set[str],
    contents: Contents,
    reading: Reading,
) -> None:
    table = layout.table
    first = columns[0]
    is_counted = stem in _COUNTED + _MACHINES
    if all(map(is_bit, values)):
        are_amounts = is_counted or _are_bits_ticks(table, columns, values)
    elif stem in _MACHINES and len(columns) > 1 and not layout.columns(Field.DURATION):
        reading.refuse(
            "its numbers could be durations on that machine, or names of machines. Map each such "
            "column to resources or demands, to alternatives if a job runs on any one, or, if it "
            f"runs on all in turn, give {layout.options(columns, Field.DURATION)}",
            table.place(None, first),
        )
        return
    else:
        are_amounts = is_counted and not _may_be_names(layout, stem, columns, contents)
    if are_amounts:
        layout.fields |= dict.fromkeys(columns, Field.DEMANDS)
    elif is_counted:
        reading.warn(
            f"the numbers in {table.column_name(first)} were read as names of resources; for "
            f"amounts, give {layout.option(first, Field.DEMANDS)}"
        )


def _are_bits_ticks(table: Table, columns: list[int], values: set[str]) -> bool:
    """Whether 0 and 1 say no and yes, and are not the names of two resources."""
    return _has_twins(table, columns) or (len(values) == 1 and len(columns) > 1)


def _may_be_names(layout: Layout, stem: str, columns: list[int], contents: Contents) -> bool:
    if stem in _COUNTED and all("0" in contents.sample(column) for column in columns):
        return False
    titled_so = all(layout.fields.get(column) is Field.RESOURCES for column in columns)
    return titled_so and not _has_twins(layout.table, columns)


def _has_twins(table: Table, columns: list[int]) -> bool:
    """Whether a row has one value twice, which it would not if the values were names."""
    for row in table.rows[:_ROWS_COMPARED]:
        cells = list(filter(None, map(row.cell, columns)))
        if len(set(cells)) < len(cells):
            return True
    return False
