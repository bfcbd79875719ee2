"""Turns a data frame or other rows into records of plain cells, as a file would have them."""

import math
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, is_dataclass
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from pydantic import BaseModel

from minsum.documents.faults import InvalidInputError
from minsum.documents.fields import plain
from minsum.documents.python_values import given_fields, json_value

Record = dict[str, Any]  # cells by title


def is_instance_of(value: object, library: str, kind: str) -> bool:
    """`isinstance` that imports nothing: no such value can exist unless its library is loaded."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, getattr(module, kind))


def records_of(rows: Any) -> list[Record]:
    """The rows of a data frame, or of dicts or the like, or of lists under a list of titles."""
    if is_instance_of(rows, "pandas", "DataFrame"):
        records = _frame_records(rows)
    elif hasattr(rows, "to_dicts"):  # a frame of polars
        records = rows.to_dicts()
    elif isinstance(rows, Iterable):
        records = _row_records(list(rows))
    else:
        kind = type(rows).__name__
        raise InvalidInputError.at("", f"expected a file, a dict, rows or a data frame, not {kind}")
    if not records:
        raise InvalidInputError.at("", "the table has no rows")
    titles = dict.fromkeys(title for record in records for title in record)
    columns = [_cells([record.get(title) for record in records]) for title in titles]
    return _titled(titles, zip(*columns, strict=True))


def _frame_records(frame: Any) -> list[Record]:
    """An index counts as a column if it has a name, and as the ids if it holds text."""
    index = frame.index
    if any(name is not None and name not in frame.columns for name in index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif index.inferred_type == "string" and index.name is None and "id" not in frame.columns:
        frame = frame.reset_index(names="id")
    return _titled(frame.columns, frame.itertuples(index=False, name=None))


def _row_records(rows: list[Any]) -> list[Record]:
    if rows and all(type(row) in (list, tuple) for row in rows):
        return _titled(rows[0], rows[1:])
    return [_record(row, position) for position, row in enumerate(rows)]


def _record(row: Any, position: int) -> Record:
    if isinstance(row, Mapping):
        return dict(row)
    if isinstance(row, BaseModel):
        return given_fields(row)
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    if is_dataclass(row) and not isinstance(row, type):
        return asdict(row)
    raise InvalidInputError.at(f"/{position}", f"a row should be a dict, not {type(row).__name__}")


def _titled(titles: Iterable[Any], rows: Iterable[Iterable[Any]]) -> list[Record]:
    names = [str(title) for title in titles]
    for name, count in Counter(names).items():
        if count > 1:
            raise InvalidInputError.at("", f"{count} columns have the title {name!r}")
    records = []
    for number, row in enumerate(rows, start=1):
        cells = list(row)
        if len(cells) > len(names):
            raise InvalidInputError.at(f"/{number}", "the row has more cells than there are titles")
        records.append(dict(zip(names, cells, strict=False)))
    return records


def _cells(column: list[Any]) -> list[Any]:
    """A column's values as JSON values."""
    values = [_python_value(value) for value in column]
    moments = [value for value in values if isinstance(value, datetime)]
    # pandas holds a column of dates as midnights, and to be due on a day means by its end.
    if moments and all(moment.timetz() == time() for moment in moments):
        values = [value.date() if isinstance(value, datetime) else value for value in values]
    return [json_value(value) for value in values]


def _python_value(value: Any) -> Any:
    """None for an empty cell, however it is marked, and text for a length of time."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if isinstance(value, float | np.floating):
        # By way of text, a float32's 0.1 stays 0.1.
        return None if math.isnan(value) else float(str(value))
    if isinstance(value, timedelta):
        return f"PT{plain(value.total_seconds())}S"
    return value
