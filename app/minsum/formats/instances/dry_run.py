"""Reads a file only to show how it is read."""

from collections.abc import Sequence
from itertools import islice

from minsum.documents.faults import InvalidInputError
from minsum.formats.instances.instance_file import carry_out
from minsum.formats.job_tables.labels import storable
from minsum.formats.reading.errors import column_letters
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.formats.reading.preview import (
    ALL_FIELDS,
    FIELD_CHOICES,
    RELEASED_FIELDS,
    PlacedFault,
    Preview,
    PreviewColumn,
    PreviewRow,
)
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table

_ROWS = 10
_EXAMPLES = 3
_ROWS_FOR_EXAMPLES = 200
_CELL_LENGTH = 200


def preview_file(data: bytes, options: ReadOptions, limits: FileLimits) -> Preview:
    """Shows how a file would be read. Faults are part of the answer, and not raised."""
    reading = Reading(options, limits)
    job_count = None
    errors = []
    try:
        facts = carry_out(reading, data).indexed.facts
        job_count = facts.job_count
        warnings = facts.warnings
    except InvalidInputError as error:
        warnings = reading.warnings()
        errors = [PlacedFault(**dict(fault)) for fault in error.faults]
    table = reading.table
    return Preview(
        format=reading.format,
        sheets=reading.sheets,
        sheet=reading.sheet,
        header_row=table.header_row if table else None,
        columns=_columns(table, reading) if table else [],
        rows=_rows(table, errors) if table else [],
        fields=FIELD_CHOICES,
        all_fields=ALL_FIELDS,
        job_count=job_count,
        warnings=warnings,
        errors=errors,
    )


def _columns(table: Table, reading: Reading) -> list[PreviewColumn]:
    rows = table.rows[:_ROWS_FOR_EXAMPLES]
    released = {at: field for at, field in reading.fields.items() if field in RELEASED_FIELDS}
    return [
        PreviewColumn(
            letter=column_letters(column),
            title=_shown(title),
            key=table.column_key(column),
            field=released.get(column),
            read_as=reading.fields.get(column),
            examples=_examples(rows, column),
        )
        for column, title in enumerate(table.header)
    ]


def _rows(table: Table, errors: Sequence[PlacedFault]) -> list[PreviewRow]:
    faulty = {error.row for error in errors if error.sheet is None}
    columns = range(len(table.header))
    return [
        PreviewRow(number=row.number, cells=[_shown(row.cell(column)) for column in columns])
        for position, row in enumerate(table.rows)
        if position < _ROWS or row.number in faulty
    ]


def _examples(rows: list[Row], column: int) -> list[str]:
    values = filter(None, dict.fromkeys(row.cell(column) for row in rows))
    return [_shown(cell) for cell in islice(values, _EXAMPLES)]


def _shown(cell: str) -> str:
    if len(cell) > _CELL_LENGTH:
        cell = cell[:_CELL_LENGTH] + "…"
    return storable(cell)
