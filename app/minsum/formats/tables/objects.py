"""Objects with named attributes, such as a graph's nodes, as a table."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import Items, admit_cells, admit_columns, trimmed
from minsum.formats.text.numbers import StoredNumber


def table_of_records(records: Sequence[Mapping[str, Any]], noun: str, reading: Reading) -> Table:
    """A table with a row for each record. Messages call such a row `noun`."""
    reading.admit(jobs=len(records))
    flat = [_flattened(record) for record in records]
    header = list(dict.fromkeys(key for record in flat for key in record))
    admit_columns(len(header))
    admit_cells(len(header) * len(flat), reading)
    rows = [
        Row(number, [cell_of(record.get(key)) for key in header])
        for number, record in enumerate(flat, 1)
    ]
    reading.table = Table(header=header, rows=rows, record=noun)
    return reading.table


def cell_of(value: Any) -> str:
    """A value of JSON, or of a graph's attribute, as the text of a cell."""
    match value:
        case None:
            return ""
        case str():
            return value if isinstance(value, StoredNumber) else trimmed(value)
        case list() | tuple() if not any(isinstance(item, list | tuple | dict) for item in value):
            return Items.of([cell_of(item) for item in value])
        case float():
            return str(int(value)) if value.is_integer() else StoredNumber(repr(value))
    return json.dumps(value, ensure_ascii=False)


def _flattened(record: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key} {inner}": item for inner, item in value.items()}
        else:
            flat[key] = value
    return flat
