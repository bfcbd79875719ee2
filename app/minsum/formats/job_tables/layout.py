"""What each column of a job table holds, and what the user said of it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from minsum.formats.reading.errors import column_letters, quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table

# Fields that several columns may hold.
REPEATABLE = frozenset(
    {
        *(Field.ID, Field.DURATION, Field.RESOURCES, Field.DEMANDS, Field.ALTERNATIVES),
        *(Field.CONFLICTS, Field.AFTER, Field.BEFORE, Field.GROUP, Field.LABEL),
        *(Field.SETUP_TIME, Field.STATUS),
    }
)
_OTHER_NAMES = {
    "resource": Field.RESOURCES,
    "groups": Field.GROUP,
    "labels": Field.LABEL,
    "lags": Field.LAG,
    "release_at": Field.RELEASE,
    "due_at": Field.DUE,
    "deadline_at": Field.DEADLINE,
    "pinned_at": Field.PINNED_START,
    "actual_start_at": Field.ACTUAL_START,
    "actual_end_at": Field.ACTUAL_END,
    "shifts": Field.CALENDAR,
}
_TITLES_SHOWN = 30


@dataclass(kw_only=True)
class Layout:
    """A job table, with the field that each of its columns is read as."""

    table: Table
    fields: dict[int, Field] = field(default_factory=dict)  # by column; the others are labels
    given: set[int] = field(default_factory=set)  # the columns that the user mapped
    units: dict[int, str] = field(default_factory=dict)  # of time, as the titles say
    doubts: dict[int, Field] = field(default_factory=dict)  # labels that look like a field
    names: list[int] = field(default_factory=list)  # other columns that links may name a job by
    times_of_day: dict[int, int] = field(default_factory=dict)  # for a column of dates
    day: int | None = None  # the date of the row's times of day
    machines: dict[int, int] = field(default_factory=dict)  # for each duration of a step
    part: int | None = None  # tells apart the routings within one order
    family: int | None = None  # holds the families, beside another field such as the id

    def columns(self, *fields: Field) -> list[int]:
        """The columns that hold these fields: field by field, and from left to right."""
        return [at for field in fields for at in sorted(self.fields) if self.fields[at] is field]

    def column(self, field: Field) -> int | None:
        """The first column that holds the field, if any does."""
        return next(iter(self.columns(field)), None)

    def without_field(self, columns: Iterable[int]) -> list[int]:
        """The columns, among these, that hold no field so far."""
        return [at for at in columns if at not in self.fields]

    def unread(self) -> list[int]:
        """The columns that hold no field so far, and that the user did not map to a label."""
        columns = self.without_field(range(len(self.table.header)))
        return [at for at in columns if at not in self.given]

    def drop(self, column: int) -> None:
        """Makes a column a label after all, which gets a warning of its own."""
        self.doubts[column] = self.fields.pop(column)

    def option(self, column: int, field: Field) -> str:
        """The option that maps the column to the field, for a message."""
        return f"`column={self.table.column_key(column)}:{field}`"

    def options(self, columns: Iterable[int], field: Field) -> str:
        """The options that map all these columns to the field, for a message."""
        return " ".join(self.option(column, field) for column in list(columns)[:_TITLES_SHOWN])


def given_fields(table: Table, reading: Reading) -> dict[int, Field]:
    """Reads the option `column`: the field that the user gave each column."""
    fields: dict[int, Field] = {}
    for choice in reading.options.column:
        try:
            fields |= _mapped(table, choice)
        except ValueError as error:
            reading.refuse(str(error), f"`column` {quoted(choice)}")
    first: dict[Field, int] = {}
    for column, held in fields.items():
        if held not in REPEATABLE and first.setdefault(held, column) != column:
            cause = f"only one column can be the {held}, and {table.column_name(first[held])} is"
            reading.refuse(cause, table.place(None, column))
    return fields


def _mapped(table: Table, choice: str) -> dict[int, Field]:
    """The columns that one TITLE:FIELD maps. Raises ValueError with the cause."""
    title, colon, name = choice.rpartition(":")
    name = re.sub("[ -]", "_", name.strip().lower())
    field = next((field for field in Field if field == name), _OTHER_NAMES.get(name))
    if not colon or field is None:
        raise ValueError(f"should be TITLE:FIELD, where FIELD is one of {', '.join(Field)}")
    columns = _columns_titled(table, title.strip())
    if not columns:
        known = ", ".join(map(quoted, filter(None, table.header[:_TITLES_SHOWN])))
        advice = f"there are {known}" if known else "name them as #A, #B and so on"
        raise ValueError(f"no column has the title {quoted(title)}; {advice}")
    return dict.fromkeys(columns, field)


def _columns_titled(table: Table, title: str) -> list[int]:
    """By the exact title, or else whatever its case and spaces, or else by a letter like #B."""
    if not title:
        return []
    for spelled in (str, _loosely):
        wanted = spelled(title)
        found = [at for at, each in enumerate(table.header) if spelled(each) == wanted]
        if found:
            return found
    return [at for at in range(len(table.header)) if f"#{column_letters(at)}" == title.upper()]


def _loosely(text: str) -> str:
    return " ".join(text.casefold().split())
