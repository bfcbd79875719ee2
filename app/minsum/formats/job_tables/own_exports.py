"""The table that is written for a plan, read as a table of jobs again."""

import re
from dataclasses import replace

from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table

_FIRST_TITLES = ["id", "start", "end", "duration", "resources"]
_GUARD = re.compile(r"(^|; ?)'(?=\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def is_own_export(table: Table) -> bool:
    """Whether the table has the titles that a plan's table always has."""
    header = list(table.header)
    return header[: len(_FIRST_TITLES)] == _FIRST_TITLES and {"lateness", "groups"} <= set(header)


def restored(table: Table, reading: Reading) -> Table:
    """An export without the apostrophes that guard its text, and with its actual times.

    Other tables stay as they are.
    """
    if not is_own_export(table):
        return table
    rows = [row._replace(cells=list(map(_unguarded, row.cells))) for row in table.rows]
    table = replace(table, rows=rows)
    if "state" not in table.header:
        return table
    state = table.header.index("state")
    actual = {}
    for row in rows:
        if row.cell(state) == "done":
            actual[row.number] = [row.cell(1), row.cell(2)]
        elif row.cell(state) == "running":
            actual[row.number] = [row.cell(1)]
    if not actual:
        return table
    reading.warn("the rows that are done or running keep their times, as actual ones")
    return table.widened(["actual start", "actual end"], actual)


def _unguarded(cell: str) -> str:
    return _GUARD.sub(r"\1", cell) if "'" in cell else cell
