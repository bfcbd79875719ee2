"""Finds the columns that each stand for one resource, with amounts or ticks under its name."""

import re
from collections import defaultdict

from minsum.formats.job_tables.contents import MARKS, NO, YES, Contents, is_amount, is_bit, is_tick
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.titles import HINTS, JOB_COLUMNS, stem_of
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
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
    layout: Layout, contents: Contents, capacities: set[str], reading: Reading
) -> None:
    header = layout.table.header
    known = {name.casefold() for name in capacities}
    series: dict[str, list[int]] = defaultdict(list)
    marked, bits = [], []
    for column, title in enumerate(header):
        field = layout.fields.get(column)
        if column in layout.given or field not in (None, Field.RESOURCES, Field.DEMANDS):
            continue
        words = words_of(title)
        if field is Field.DEMANDS:
            # "Units" and "demand" are as often what is produced.
            if contents.all(column, is_amount) and not (known and layout.columns(Field.RESOURCES)):
                layout.drop(column)
        elif words and title.casefold() not in known and _is_one_of_a_series(title):
            series[stem_of(title)] += [column] if contents.sample(column) else []
        elif not words or not contents.all(column, is_amount):
            continue
        elif title.casefold() in known:
            layout.fields[column] = Field.DEMANDS
        elif words[0] in _NEEDS and field is None and contents.all(column, is_bit):
            layout.doubts[column] = Field.DEMANDS
        elif field is Field.RESOURCES:
            meaning = JOB_COLUMNS.meaning(title)
            if contents.all(column, is_tick) and not (meaning and meaning.is_sure):
                layout.fields[column] = Field.DEMANDS
        elif not _NO_RESOURCE.fullmatch("".join(words)) and not looks_like_moment(title):
            if contents.all(column, lambda cell: cell.casefold() in MARKS):
                marked.append(column)
            elif (
                contents.all(column, is_bit)
                and not HINTS.keys() & words
                and not contents.all(column, _is_unset)
            ):
                bits.append(column)
    for stem, columns in series.items():
        _read_series(layout, stem, columns, contents, reading)
    if len(marked) > 1:
        layout.fields |= dict.fromkeys(marked, Field.DEMANDS)
    elif len(marked + bits) > 1:
        layout.doubts |= dict.fromkeys(marked + bits, Field.DEMANDS)
    guessed = [at for at in layout.columns(Field.DEMANDS) if at not in layout.given]
    if names := [layout.table.column_name(at) for at in guessed if contents.all(at, is_amount)]:
        reading.warn(f"{', '.join(names)}: read as how much a job needs of the resource")


def _is_unset(cell: str) -> bool:
    return cell.casefold() in NO or cell.startswith("0")


def _is_one_of_a_series(title: str) -> bool:
    """Like "Machine A" or "R2"."""
    last, stem = words_of(title)[-1], stem_of(title)
    meaning = JOB_COLUMNS.meaning(stem)
    is_resource = stem in _COUNTED + _MACHINES or (meaning and meaning.field == "resources")
    return bool(is_resource and last != stem and (last.isdigit() or len(last) == 1))


def _read_series(
    layout: Layout, stem: str, columns: list[int], contents: Contents, reading: Reading
) -> None:
    """Its numbers may be names of resources, amounts of them, or durations on them."""
    table = layout.table
    values = {cell.casefold() for column in columns for cell in contents.sample(column)}
    if not values or not all(map(is_amount, values)):
        return
    if not all(map(is_number, values)):
        if len(values & YES) <= 1 and not (values & YES and values - YES - NO - {"0"}):
            layout.fields |= dict.fromkeys(columns, Field.DEMANDS)
        return
    rows = [[row.cell(at) for at in columns if row.cell(at)] for row in table.rows[:_ROWS_COMPARED]]
    # As names, no two of a row would be the same.
    has_twins = any(len(set(cells)) < len(cells) for cells in rows)
    has_zeros = all("0" in contents.sample(column) for column in columns)
    may_be_names = all(layout.fields.get(column) is Field.RESOURCES for column in columns)
    is_counted, first = stem in _COUNTED + _MACHINES, columns[0]
    if all(map(is_bit, values)):
        are_amounts = is_counted or has_twins or (len(values) == 1 and len(columns) > 1)
    elif stem in _MACHINES and columns[1:] and not layout.columns(Field.DURATION):
        reading.refuse(
            "its numbers could be durations on that machine, or names of machines. Map each such "
            f"column: {layout.option(first, Field.DURATION)} if a job runs on all in turn, to "
            "alternatives if on any one, or to resources or demands",
            table.place(None, first),
        )
        return
    else:
        are_amounts = is_counted and (
            has_twins or not may_be_names or (has_zeros and stem in _COUNTED)
        )
    if are_amounts:
        layout.fields |= dict.fromkeys(columns, Field.DEMANDS)
    elif is_counted:
        reading.warn(
            f"the numbers in {table.column_name(first)} were read as names of resources; for "
            f"amounts, give {layout.option(first, Field.DEMANDS)}"
        )
