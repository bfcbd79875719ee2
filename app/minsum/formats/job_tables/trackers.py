"""What issue trackers write in their own way: links in both directions, and estimates."""

import re
from decimal import Decimal

from minsum.formats.job_tables.contents import Contents
from minsum.formats.job_tables.layout import Layout
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.vocabulary import words_of
from minsum.formats.text.numbers import is_number, parse_number

# Jira names a column by a direction and a kind of link: "Inward issue link (Blocks)".
_INWARD = re.compile(r"inward|incoming|eingehend|entrant|entrada")
_OUTWARD = re.compile(r"outward|outgoing|ausgehend|sortant|saliente|salida")
_BLOCKS = re.compile(r"block|bloq|preced|predecess|(end|finish)[ -](to[ -])?start")
_DEPENDS = re.compile(r"d[eé]pend|abhäng|requir")
_RELATED = {("related", "issues"), ("relations",), ("linked", "issues")}
_FOLLOWS = re.compile(r"\b(?:blocked by|follows|depends on) #?([\w-]+)", re.IGNORECASE)
_PRECEDES = re.compile(r"\b(?:blocks|precedes) #?([\w-]+)", re.IGNORECASE)
_ISSUE_KEY = re.compile(r"[A-Z][A-Z0-9_]{1,19}-\d{1,9}")
_ESTIMATE = re.compile(r"estimat|estimac|schatzung")
# The units in which trackers store an estimate, with how many of them make a minute.
_FINE_UNITS = {"milliseconds": 60_000, "seconds": 60}


def field_of_link(title: str) -> Field | None:
    """Whether a title like "Inward issue link (Blocks)" is of predecessors or of successors."""
    title = title[:200].casefold()
    is_inward = bool(_INWARD.search(title))
    if not (is_inward or _OUTWARD.search(title)):
        return None
    if _BLOCKS.search(title):
        return Field.AFTER if is_inward else Field.BEFORE
    if _DEPENDS.search(title):
        return Field.BEFORE if is_inward else Field.AFTER
    return None


def is_title_of_issue_links(title: str) -> bool:
    """Whether a title of links is one that trackers write, such as "Blocked by"."""
    return bool(field_of_link(title)) or "block" in title[:200].casefold()


def with_relations_apart(table: Table, reading: Reading) -> Table:
    """Adds columns of predecessors and successors for one like "Blocks #2, Follows #7"."""
    titled = (at for at, title in enumerate(table.header) if words_of(title) in _RELATED)
    column = None if table.record else next(titled, None)
    if column is None:
        return table
    cells = {}
    for row in table.rows:
        cell = row.cell(column)
        if cell:
            cells[row.number] = ["; ".join(each.findall(cell)) for each in (_FOLLOWS, _PRECEDES)]
    if not any(map(any, cells.values())):
        return table
    reading.warn(f"the links in {table.column_name(column)} were put in two columns of their own")
    return table.widened(["Blocked by (related)", "Blocks (related)"], cells)


def is_issue_key(name: str) -> bool:
    """Whether a name is like AB-12."""
    return bool(_ISSUE_KEY.fullmatch(name))


def find_unit_of_estimates(layout: Layout, contents: Contents, reading: Reading) -> None:
    """Estimates without a unit count seconds or less if all are whole minutes, and large."""
    column = layout.column(Field.DURATION)
    if column is None or column in layout.units or reading.options.time_unit:
        return
    is_estimate = _ESTIMATE.search("".join(words_of(layout.table.header[column])))
    if not is_estimate or not contents.all(column, is_number):
        return
    values = [_whole(cell) for cell in contents.sample(column)]
    for unit, minute in _FINE_UNITS.items():
        if max(values) >= 30 * minute and not any(value % minute for value in values):
            layout.units |= dict.fromkeys([column, *layout.columns(Field.REMAINING)], unit)
            reading.warn(
                f"{layout.table.column_name(column)} was read as {unit}, as trackers write it; "
                "`time_unit` changes it"
            )
            return


def _whole(cell: str) -> int:
    """The number, with either mark between its thousands. 1 if it is not whole, or is huge."""
    number = max(Decimal(parse_number(cell, mark)) for mark in DecimalMark)
    return int(number) if abs(number) < 10**15 and number == int(number) else 1
