"""Tells a table's jobs from its remarks, units and totals."""

import re
from dataclasses import replace
from itertools import pairwise
from math import isclose
from string import ascii_letters

from minsum.formats.job_tables.contents import has_only_units, is_time, is_unit
from minsum.formats.job_tables.layout import Layout
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table, first_filled
from minsum.formats.tables.cells import is_nothing
from minsum.formats.text.durations import UNIT_WORDS
from minsum.formats.text.numbers import is_number, parse_number

NUMERIC_FIELDS = (
    Field.DURATION,
    Field.WEIGHT,
    Field.RELEASE,
    Field.SPAN_START,
    Field.SPAN_END,
    Field.GROUP_WEIGHT,
    Field.DUE,
    Field.DEADLINE,
    Field.PINNED_START,
    Field.GROUP_DUE,
    Field.LAG,
)
# These show the decimal mark too.
OTHER_NUMERIC_FIELDS = (
    Field.QUANTITY,
    Field.SETUP_TIME,
    Field.MAX_DELAY,
    Field.COST,
    Field.SKIP_COST,
    Field.GROUP_SKIP_COST,
)
TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt:?", re.IGNORECASE)


def first_table(table: Table, reading: Reading) -> Table:
    """The table without a second one under it, such as some programs write of resources."""
    end = first_filled(table.header) + 2
    for index, (above, row) in enumerate(pairwise(table.rows), 1):
        if table.record or row.number == above.number + 1:
            continue
        if row.cells[:end] == table.header[:end] and row.cells != table.header:
            reading.warn(f"row {row.number} starts another table, which was skipped: {row.text()}")
            reading.table = replace(table, rows=table.rows[:index])
            return reading.table
    return table


def job_rows(layout: Layout, reading: Reading) -> list[Row]:
    """The rows that are no comments, totals or units. Units go to the layout."""
    table = layout.table
    numeric = layout.columns(*NUMERIC_FIELDS)
    headings = _headings(layout)
    jobs = []
    for row in table.rows:
        reason = None if table.record else _why_no_job(layout, row, numeric, reading)
        if row.number in headings:
            reason = "is a heading"
        if reason:
            reading.warn(f"row {row.number} {reason} and was skipped: {row.text()}", "skipped rows")
        else:
            jobs.append(row)
    if not jobs:
        reading.refuse("the file has no jobs" + ("" if table.record else " under its header"))
        reading.stop_if_refused()
    return jobs


def _headings(layout: Layout) -> set[int]:
    """The rows that name a phase in the first column, which the jobs leave empty."""
    rows = layout.table.rows
    id = layout.column(Field.ID)
    if layout.table.record or not id or 0 in layout.fields or not rows or rows[0].cell(id):
        return set()
    if any(bool(row.cell(0)) == bool(row.cell(id)) for row in rows):
        return set()
    needs = layout.columns(Field.RESOURCES, Field.AFTER, Field.BEFORE)
    headings = [row for row in rows if row.cell(0)]
    if any(row.cell(column) for row in headings for column in needs):
        return set()
    return {row.number for row in headings}


def _why_no_job(layout: Layout, row: Row, numeric: list[int], reading: Reading) -> str | None:
    table = layout.table
    if row.cells == table.header:
        return "repeats the header"
    if _is_comment(row, numeric):
        return "is a comment"
    if layout.fields and not any(map(row.cell, layout.fields)):
        return "has nothing in the columns that are read"
    if row is table.rows[0] and _holds_units(layout, row, numeric):
        _note_units(layout, row, numeric)
        return "holds units"
    if row is table.rows[-1] and _ends_with_totals(table, numeric, reading):
        return "holds totals"
    return None


def _is_comment(row: Row, numeric: list[int]) -> bool:
    if not row.cells[0].startswith(("# ", "// ")):
        return False
    return not any(is_number(row.cell(column)) for column in numeric)


def _note_units(layout: Layout, row: Row, numeric: list[int]) -> None:
    for column in numeric + layout.columns(Field.SETUP_TIME, Field.MAX_DELAY):
        unit = UNIT_WORDS.get(row.cell(column).strip("()[]. ").casefold())
        if unit:
            layout.units.setdefault(column, unit)


def _ends_with_totals(table: Table, numeric: list[int], reading: Reading) -> bool:
    last = table.rows[-1]
    if not any(map(TOTAL.fullmatch, last.cells)):
        return False
    if _adds_up(table, numeric):
        return True
    reading.warn(f"row {last.number} looks like a total but does not add up; it was read as a job")
    return False


def _holds_units(layout: Layout, row: Row, numeric: list[int]) -> bool:
    ids = layout.columns(Field.ID)
    if has_only_units(row) and not any(map(row.cell, ids)):
        return True
    values = [cell for cell in map(row.cell, numeric) if not is_nothing(cell)]
    if not (ids and values) or row.cell(ids[0]) or any(map(is_time, values)):
        return False
    units = {row.cell(column) for column in layout.columns(Field.DURATION, Field.RELEASE)} - {""}
    return len(units) <= 1 or all(map(is_unit, units))


def _adds_up(table: Table, numeric: list[int]) -> bool:
    """Whether the last row's first number is the sum of those above it."""
    column = next(filter(table.rows[-1].cell, numeric), None)
    if column is None or len(table.rows) < 3:
        return False
    amounts = (row.cell(column).rstrip(ascii_letters + " ") for row in table.rows)  # "3 days"
    cells = [amount for amount in amounts if is_number(amount)]
    for mark in DecimalMark:
        values = [float(parse_number(cell, mark)) for cell in cells]
        if len(values) > 1 and isclose(sum(values[:-1]), values[-1], rel_tol=1e-6):
            return True
    return False
