"""What each column of a job table holds, and what the user said of it."""

import re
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
}
_TITLES_SHOWN = 30


@dataclass(kw_only=True)
class Layout:
    table: Table
    fields: dict[int, Field] = field(default_factory=dict)  # by column; the others are labels
    given: set[int] = field(default_factory=set)  # the columns that the user mapped
    units: dict[int, str] = field(default_factory=dict)  # of time, as the titles say
    doubts: dict[int, Field] = field(default_factory=dict)  # labels that look like a field
    names: list[int] = field(default_factory=list)  # other columns that links may name a job by
    times_of_day: dict[int, int] = field(default_factory=dict)  # for a column of dates
    day: int | None = None  # the date of the row's times of day

    def columns(self, *fields: Field) -> list[int]:
        return [at for field in fields for at in sorted(self.fields) if self.fields[at] is field]

    def column(self, field: Field) -> int | None:
        return next(iter(self.columns(field)), None)

    def drop(self, column: int) -> None:
        """Makes it a label, with a warning of its own."""
        self.doubts[column] = self.fields.pop(column)

    def option(self, column: int, field: Field) -> str:
        """How a user maps it."""
        return f"`column={self.table.column_key(column)}:{field}`"


def given_fields(table: Table, reading: Reading) -> dict[int, Field]:
    """Reads the option `column`."""
    fields: dict[int, Field] = {}
    for choice in reading.options.column:
        title, colon, name = choice.rpartition(":")
        name = re.sub("[ -]", "_", name.strip().lower())
        field = next((field for field in Field if field == name), _OTHER_NAMES.get(name))
        if not colon or field is None:
            cause = f"should be TITLE:FIELD, where FIELD is one of {', '.join(Field)}"
            reading.refuse(cause, f"`column` {quoted(choice)}")
        elif not (columns := _columns_titled(table, title.strip())):
            known = ", ".join(map(quoted, filter(None, table.header[:_TITLES_SHOWN])))
            cause = f"no column has the title {quoted(title)}; " + (
                f"there are {known}" if known else "name them as #A, #B and so on"
            )
            reading.refuse(cause, f"`column` {quoted(choice)}")
        else:
            fields |= dict.fromkeys(columns, field)
    first: dict[Field, int] = {}
    for column, field in fields.items():
        if field not in REPEATABLE and first.setdefault(field, column) != column:
            cause = f"only one column can be the {field}, and {table.column_name(first[field])} is"
            reading.refuse(cause, table.place(None, column))
    return fields


def _columns_titled(table: Table, title: str) -> list[int]:
    def loosely(text: str) -> str:
        return " ".join(text.casefold().split())

    columns, wanted = range(len(table.header)), loosely(title)
    return (
        [at for at in columns if title and table.header[at] == title]
        or [at for at in columns if title and loosely(table.header[at]) == wanted]
        or [at for at in columns if title[:1] == "#" and column_letters(at) == title[1:].upper()]
    )
