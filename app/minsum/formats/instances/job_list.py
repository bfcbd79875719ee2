"""A JSON list of jobs: those of an instance, or else the rows of a table."""

from typing import Any

from minsum.formats.job_tables.assembly import read_job_table
from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import ColumnField
from minsum.formats.reading.state import Reading
from minsum.formats.tables.objects import cell_of, table_of_records
from minsum.instance.instance import Job
from minsum.instance.plant import Alternative

_Record = dict[str, Any]
_NESTED_FIELDS = {"alternatives", "demands", "breaks"}
_TIMES = ("duration", "release", "due", "deadline", "pinned_start")
_AMOUNT_FIELDS = (ColumnField.RESOURCES, ColumnField.DEMANDS)
_NAMING_FIELDS = (ColumnField.RESOURCES, ColumnField.ALTERNATIVES, ColumnField.ID)


def read_job_list(records: list[_Record], reading: Reading) -> Draft:
    """Reads the jobs. Nested objects are read for what they say, or refused: never as names."""
    reading.admit(jobs=len(records))
    nested = {key for record in records for key, value in record.items() if _is_nested(value)}
    is_mapped = bool(reading.options.column)
    if nested & _NESTED_FIELDS and not is_mapped and all(map(_is_job_of_an_instance, records)):
        jobs = [{key: cell for key, cell in job.items() if cell is not None} for job in records]
        return Draft({"jobs": jobs}, _place_in_list)
    fields = {key: _field_of(key) for key in nested}
    rows = [_as_row(record, fields) for record in records] if nested else records
    unread = {key for row in rows for key in nested & row.keys() if _is_nested_list(row[key])}
    table = table_of_records(rows, "item", reading)
    try:
        return read_job_table(table, reading)
    finally:  # this cause goes before the faults that follow from it
        for column, field in reading.fields.items():
            if table.header[column] in unread and field is not ColumnField.LABEL:
                raise _nesting_refused(table.header[column], field)


def _place_in_list(path: list[str]) -> str:
    if len(path) < 2 or path[0] != "jobs":
        return ""
    return " ".join([f"item {int(path[1]) + 1}", "/".join(path[2:])]).strip()


def _nesting_refused(key: str, field: ColumnField) -> FileError:
    return FileError(
        f"attribute {quoted(key)} holds objects or lists that cannot be read as {field}; write "
        f'plain names, or an instance with "jobs", or give `column={key[:60]}:label`'
    )


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict) or _is_nested_list(value)


def _is_nested_list(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, list | dict) for item in value)


def _is_job_of_an_instance(record: _Record) -> bool:
    alternatives = record.get("alternatives") or []
    if not isinstance(alternatives, list) or "id" not in record or not _fits(record, Job):
        return False
    return all(isinstance(each, dict) and _fits(each, Alternative) for each in alternatives)


def _fits(record: _Record, model: type[Job | Alternative]) -> bool:
    """Whether the record has only the model's fields, and none of them as a table has it."""
    return (
        record.keys() <= model.model_fields.keys()
        and all(_is_in_steps(record.get(time)) for time in _TIMES)
        and not isinstance(record.get("resources"), str | dict)
    )


def _is_in_steps(time: Any) -> bool:
    """Whether a time is whole or missing. A data frame has whole numbers as floats."""
    return time is None or isinstance(time, int) or (isinstance(time, float) and time.is_integer())


def _field_of(key: str) -> str | None:
    meaning = JOB_COLUMNS.meaning(key)
    return meaning.field if meaning else None


def _as_row(record: _Record, fields: dict[str, str | None]) -> _Record:
    """The record with its nested alternatives and amounts spelled as in a table's cells."""
    row = dict(record)
    for key in fields.keys() & record.keys():
        value = record[key]
        if fields[key] == ColumnField.ALTERNATIVES and _is_nested(value):
            row[key] = _alternatives(value) or [value]
        elif fields[key] in _AMOUNT_FIELDS and isinstance(value, dict):
            amounts = _amounts(value)
            if amounts and (key == "demands" or "demands" not in row):
                del row[key]
                row["demands"] = amounts
    return row


def _amounts(amounts: _Record) -> list[str] | None:
    """`{"crew": 2}` as "crew:2". None if the object holds anything else."""
    if all(type(amount) in (int, float) and _is_name(name) for name, amount in amounts.items()):
        return [f"{name}:{cell_of(amount)}" for name, amount in amounts.items()]
    return None


def _alternatives(value: _Record | list[Any]) -> list[str] | None:
    """Each alternative as "saw+crew:5". None if one of them has more than that can say."""
    if isinstance(value, dict):
        value = [{"resources": name, "duration": duration} for name, duration in value.items()]
    texts = []
    for alternative in value:
        text = _alternative(alternative)
        if text is None:
            return None
        texts.append(text)
    return texts


def _alternative(alternative: Any) -> str | None:
    if not isinstance(alternative, dict):
        alternative = {"resources": alternative}
    names = []
    durations = []
    for key, value in alternative.items():
        field = _field_of(key)
        if field == ColumnField.DURATION and not isinstance(value, list | dict):
            durations.append(cell_of(value))
        elif field in _NAMING_FIELDS:
            names += value if isinstance(value, list) else [value]
        elif value is not None:
            return None
    if not names or not all(map(_is_name, names)) or len(durations) > 1:
        return None
    return ":".join(["+".join(map(cell_of, names)), *filter(None, durations)])


def _is_name(value: Any) -> bool:
    """Whether the value is a name that a cell can hold among others."""
    return isinstance(value, str | int) and not set("+:;,|\n").intersection(str(value))
