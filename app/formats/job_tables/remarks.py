"""Tells a table's jobs from its remarks, units and totals."""

import re
from dataclasses import replace
from math import isclose

from app.formats.numbers import is_number, parse_number
from app.formats.reading import FileError, Reading
from app.formats.tables.columns import Columns
from app.formats.tables.table import Row, Table
from app.schemas.file_options import DecimalMark

NUMERIC_FIELDS = ("duration", "weight", "release", "span_start", "span_end", "group_weight")
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt:?", re.IGNORECASE)


def only_jobs(table: Table, columns: Columns, reading: Reading) -> Table:
    numeric = [columns[field][0] for field in NUMERIC_FIELDS if field in columns]
    jobs = []
    for row in table.rows:
        if reason := None if table.record else _why_no_job(table, row, columns, numeric, reading):
            reading.warn(f"row {row.number} {reason} and was skipped: {row.text()}", "skipped rows")
        else:
            jobs.append(row)
    if not jobs:
        raise FileError("the file has no jobs" + ("" if table.record else " under its header"))
    reading.admit(jobs=len(jobs))
    return replace(table, rows=jobs)


def _why_no_job(
    table: Table, row: Row, columns: Columns, numeric: list[int], reading: Reading
) -> str | None:
    if row.cells == table.header:
        return "repeats the header"
    if row.cells[0].startswith(("# ", "// ")) and not any(is_number(row.cell(c)) for c in numeric):
        return "is a comment"
    if not any(row.cell(column) for indices in columns.values() for column in indices):
        return "has nothing in the columns that are read"
    if row is table.rows[0] and "id" in columns and not row.cell(columns["id"][0]):
        values = [row.cell(column) for column in numeric]
        if any(values) and not any(map(is_number, values)) and _one_unit(row, columns):
            return "holds units"
    if row is table.rows[-1] and any(_TOTAL.fullmatch(cell) for cell in row.cells):
        if _adds_up(table, numeric):
            return "holds totals"
        reading.warn(
            f"row {row.number} looks like a total but does not add up; it was read as a job"
        )
    return None


def _one_unit(row: Row, columns: Columns) -> bool:
    units = {row.cell(columns[field][0]) for field in ("duration", "release") if field in columns}
    return len(units - {""}) <= 1


def _adds_up(table: Table, numeric: list[int]) -> bool:
    """Whether the last row's first number is the sum of those above it."""
    column = next((column for column in numeric if table.rows[-1].cell(column)), None)
    if column is None or len(table.rows) < 3:
        return False
    cells = [cell for row in table.rows if is_number(cell := row.cell(column))]
    for mark in DecimalMark:
        values = [float(parse_number(cell, mark)) for cell in cells]
        if len(values) > 1 and isclose(sum(values[:-1]), values[-1], rel_tol=1e-6):
            return True
    return False
