"""Turns what a program hands in, such as a path or a data frame, into what the readers take."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NoReturn, TypeAlias, cast

from minsum.documents.faults import InvalidInputError
from minsum.documents.python_values import json_value
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.printable import printable
from minsum.instance.instance import Instance, Job
from minsum.library.rows import Record, is_instance_of, records_of

File: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
Source: TypeAlias = File | Mapping[str, Any] | Iterable[Any]  # the last: rows, or a data frame

_MAX_NAME_LENGTH = 500


def instance_file(source: Source, options: ReadOptions) -> tuple[bytes, ReadOptions]:
    """A file that holds the source's instance, and the options to read it with."""
    if isinstance(source, str | os.PathLike):
        options = named_after(Path(source), options)
    if _is_file(source):
        return _content(source, options)
    if is_instance_of(source, "networkx", "Graph"):
        import networkx

        source = networkx.node_link_data(cast(Any, source), edges="edges")
    if isinstance(source, list | tuple) and any(isinstance(row, Job) for row in source):
        source = {"jobs": source}
    if isinstance(source, Mapping | Instance):
        return _utf8(json_text(json_value(source)), options)
    return _utf8(json_text(records_of(source)), options)


def schedule_file(source: Source, options: ReadOptions) -> tuple[bytes, ReadOptions]:
    """A file that holds the source's schedule, and the options to read it with."""
    if _is_file(source):
        return _content(source, options)
    if is_instance_of(source, "pandas", "Series"):
        source = dict(cast(Any, source).items())
    if isinstance(source, Mapping):
        return _utf8(json_text(_schedule_document(json_value(source))), options)
    records = records_of(source)
    if _nests_objects(records, ("pieces",)):
        return _utf8(json_text(_as_jobs(records)), options)
    return _utf8(_csv_text(records), options)


def named_after(path: Path, options: ReadOptions) -> ReadOptions:
    """The options, with the file's name for the instance. JSON has a name of its own."""
    if options.name is not None or ".json" in path.name.lower():
        return options
    return replace(options, name=printable(path.name)[:_MAX_NAME_LENGTH])


def json_text(values: object) -> str:
    """NaN is written too, so that validation can point at it."""
    try:
        return json.dumps(values, default=_refuse_value, separators=(",", ":"))
    except (TypeError, ValueError) as error:
        raise InvalidInputError.at("", f"cannot be written as JSON: {error}") from None


def _refuse_value(value: object) -> NoReturn:
    raise InvalidInputError.at("", f"no field takes a value of the type {type(value).__name__}")


def instance_values(instance: object) -> Any:
    """A copy of an `Instance` or a dict as JSON values, yet to be checked."""
    if not isinstance(instance, Instance | Mapping):
        kind = type(instance).__name__
        detail = f"expected an Instance or a dict, not {kind}; `minsum.read` reads files and tables"
        raise InvalidInputError.at("", detail)
    return json_value(instance)


def _is_file(source: object) -> bool:
    if isinstance(source, str | os.PathLike | bytes | bytearray | memoryview):
        return True
    return callable(getattr(source, "read", None))


def _content(file: Any, options: ReadOptions) -> tuple[bytes, ReadOptions]:
    if isinstance(file, str | os.PathLike):
        return Path(file).read_bytes(), options
    content = file.read() if hasattr(file, "read") else file
    if isinstance(content, str):
        return _utf8(content, options)
    return bytes(content), options


def _utf8(text: str, options: ReadOptions) -> tuple[bytes, ReadOptions]:
    return text.encode(errors="replace"), replace(options, encoding=None)


def _nests_objects(records: list[Record], fields: tuple[str, ...]) -> bool:
    """Whether these fields hold objects, as the API's jobs do and a table's cells cannot."""
    for record in records:
        for value in map(record.get, fields):
            items = value if isinstance(value, list) else [value]
            if any(isinstance(item, dict) for item in items):
                return True
    return False


def _as_jobs(records: list[Record]) -> dict[str, Any]:
    jobs = [{name: cell for name, cell in row.items() if cell is not None} for row in records]
    return {"jobs": jobs}


def _schedule_document(given: dict[str, Any]) -> dict[str, Any]:
    """The API's JSON stays as it is. Any other dict has a start, or a whole job, for each id.

    None in place of a start skips the job.
    """
    if isinstance(given.get("jobs"), list):
        return given
    jobs = []
    skipped = []
    for id, value in given.items():
        if value is None:
            skipped.append(id)
        elif isinstance(value, dict):
            jobs.append({"id": id, **value})
        elif isinstance(value, str):
            jobs.append({"id": id, "starts_at": value})
        else:
            jobs.append({"id": id, "start": value})
    return {"jobs": jobs, "skipped": skipped}


def _csv_text(records: list[Record]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(records[0])
    writer.writerows(map(_csv_cell, record.values()) for record in records)
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer():  # as pandas holds integers beside NaN
        return int(value)
    if isinstance(value, list):
        return "; ".join(map(str, value))
    return value
