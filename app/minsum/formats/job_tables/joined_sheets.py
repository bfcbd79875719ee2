"""Sheets of assignments, of links and of orders become further columns of the jobs' table."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from minsum.formats.job_tables.link_types import CODES, FINISH_START, link_type
from minsum.formats.job_tables.side_sheets import Entry, SideSheets, is_title_of_orders
from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import Items
from minsum.formats.tables.header_row import titles_given
from minsum.formats.tables.names import look

_NO_WORK = ("material", "cost", "kosten", "materiel", "matériel", "coût", "costo", "custo")
_ENGLISH_CODES = {CODES[code]: code for code in ("FS", "SS", "FF", "SF")}
_COLUMNS_COMPARED = 100
_TITLES = {
    "due": "Due",
    "deadline": "Deadline",
    "release": "Release",
    "weight": "Weight",
    "priority": "Priority",
    "quantity": "Quantity",
    "skip_cost": "Skip cost",
}
_TITLES_OVER_STEPS = _TITLES | {"due": "Order due", "skip_cost": "Order skip cost"}


def joined(table: Table, sheets: SideSheets, reading: Reading) -> Table:
    """The table with the resources, predecessors and fields of orders that sheets give."""
    assignments = _of_work(sheets.entries("assignments"), sheets, reading)
    if assignments:
        items = [_assigned(entry) for entry in assignments]
        table = _with_lists(table, "Resources", assignments, "task", items, reading)
    links = [entry for entry in sheets.entries("links") if entry.text("before")]
    if links:
        items = [_predecessor(entry, reading) for entry in links]
        table = _with_lists(table, "Predecessors", links, "after", items, reading)
    if sheets.entries("orders"):
        table = _with_orders(table, sheets.entries("orders"), reading)
    return table


def _with_orders(table: Table, entries: list[Entry], reading: Reading) -> Table:
    """Repeats each order's due date, priority and the like on the rows of its steps."""
    first = entries[0]
    sheet = first.place().sheet or ""
    orders = _by_order(entries, reading)
    steps = _rows_by_order(table, set(orders))
    if steps.keys().isdisjoint(orders):
        reading.warn(f"sheet {quoted(sheet)} was ignored: no job names one of its orders")
        return table
    for name, entry in orders.items():
        if name not in steps:
            message = f"{entry.place()} was skipped: the order {quoted(name)} has no steps"
            reading.warn(message, "orders without steps")
    fields = [field for field in _TITLES if field in first.columns]
    cells: dict[int, list[str]] = {}
    for name, rows in steps.items():
        if name in orders:
            cells |= {row.number: list(map(orders[name].cell, fields)) for row in rows}
        else:
            message = f"row {rows[0].number}: sheet {quoted(sheet)} has no order {quoted(name)}"
            reading.warn(message, "unknown orders")
    titles = _TITLES_OVER_STEPS if any(rows[1:] for rows in steps.values()) else _TITLES
    added = []
    for field in fields:
        unit = f" ({first.unit(field)})" if first.unit(field) else ""
        added.append(f"{titles[field]}{unit} (sheet {sheet})")
    reading.warn(f"each step gained from its order the columns {', '.join(map(quoted, added))}")
    return table.widened(added, cells)


def _by_order(entries: list[Entry], reading: Reading) -> dict[str, Entry]:
    """The entries by the name of their order. Those of a second sheet of orders are refused."""
    orders: dict[str, Entry] = {}
    for entry in entries:
        name = look(entry.text("order"))
        if entry.sheet is not entries[0].sheet:
            reading.refuse("another sheet has orders too; put them on one", entry.place())
        elif not name:
            reading.warn(f"{entry.place()} names no order and was skipped", "skipped rows")
        elif orders.setdefault(name, entry) is not entry:
            cause = f"the order {quoted(name)} is listed twice; keep one row"
            reading.refuse(cause, entry.place("order"))
    return orders


def _rows_by_order(table: Table, names: set[str]) -> dict[str, list[Row]]:
    """The rows by their value in that column of orders which has most of these names."""
    titles = table.header[:_COLUMNS_COMPARED]
    columns = [at for at, title in enumerate(titles) if is_title_of_orders(title)]
    return _rows_by_best_column(table, columns or [0], names)


def _of_work(assignments: list[Entry], sheets: SideSheets, reading: Reading) -> list[Entry]:
    """A planning program also assigns materials and costs, which no job waits for."""
    supplies = {
        entry.text(field)
        for entry in sheets.entries("resources")
        if entry.text("type").casefold() in _NO_WORK
        for field in ("resource", "id")
    }
    kept = []
    for entry in assignments:
        name = entry.text("resource")
        if name and name in supplies:
            message = f"{entry.place()} was skipped: {quoted(name)} is a material or a cost"
            reading.warn(message, "assignments of materials")
        elif name:
            kept.append(entry)
    return kept


def _assigned(entry: Entry) -> str:
    """An assignment as a table of jobs has it: Ann, or Ann[50%]."""
    units = entry.amount("units")
    if units in (None, 1):
        return entry.text("resource")
    return f"{entry.text('resource')}[{float(100 * (units or 0)):.4f}%]"


def _predecessor(entry: Entry, reading: Reading) -> str:
    """A link as a table of jobs has it: A, or A SS+2 days."""
    text = entry.text("type")
    type = link_type(text) if text else FINISH_START
    if type is None:
        cause = f"{quoted(text)} is no type of link; write FS, SS, FF or SF"
        reading.refuse(cause, entry.place("type"))
    code = _ENGLISH_CODES[type or FINISH_START]
    lag = entry.text("lag")
    if lag.strip("0.,"):
        unit = entry.unit("lag") if lag[-1].isdigit() else None
        sign = "" if lag[0] in "+-" else "+"
        return f"{entry.text('before')} {code}{sign}{lag}{unit or ''}"
    return entry.text("before") if code == "FS" else f"{entry.text('before')} {code}"


def _with_lists(
    table: Table, title: str, entries: list[Entry], key: str, items: list[str], reading: Reading
) -> Table:
    """Adds a column that lists each item in the row that its entry's `key` names."""
    lists = defaultdict(list)
    for position, row in _rows_named(table, entries, key, reading):
        lists[row.number].append(items[position])
    cells = {number: [Items.of(each)] for number, each in lists.items()}
    table = table.widened([f"{title} (sheet {entries[0].place().sheet})"], cells)
    reading.warn(f"{table.column_name(len(table.header) - 1)} was added to the table of jobs")
    return table


def _rows_named(
    table: Table, entries: list[Entry], key: str, reading: Reading
) -> Iterator[tuple[int, Row]]:
    """The position of each entry, with its job's row.

    Where tasks share a name, as many runs of entries with it are taken for them in turn.
    """
    names = [look(entry.text(key)) for entry in entries]
    by_name = _rows_by_name(table, set(names), reading)
    runs = defaultdict(list)
    for name, positions in groupby(range(len(names)), names.__getitem__):
        runs[name].append(list(positions))
    for name, of_name in runs.items():
        rows = by_name.get(name, [])
        place = entries[of_name[0][0]].place(key)
        if not rows:
            reading.refuse(f"no job has the id or the name {quoted(name)}", place)
        elif len(rows) == 1:
            yield from ((position, rows[0]) for run in of_name for position in run)
        elif len(rows) == len(of_name):
            message = f"{place}: the jobs called {quoted(name)} were matched in their order"
            reading.warn(message, "jobs of one name")
            yield from ((at, row) for row, run in zip(rows, of_name, strict=True) for at in run)
        else:
            cause = f"several jobs have the name {quoted(name)}; add a column `task id`"
            reading.refuse(cause, place)


def _rows_by_name(table: Table, names: set[str], reading: Reading) -> dict[str, list[Row]]:
    """The rows by their value in that column of ids or names which has most of these names."""
    given = titles_given(reading.options)
    meanings = JOB_COLUMNS.meanings(table.header[:_COLUMNS_COMPARED])
    titled = [at for at, meaning in meanings.items() if meaning.field == "id"]
    titled.sort(key=lambda column: meanings[column].rank)
    mapped = [at for at, title in enumerate(table.header) if title.casefold() in given]
    return _rows_by_best_column(table, [*titled, *mapped, 0], names)


def _rows_by_best_column(table: Table, columns: list[int], names: set[str]) -> dict[str, list[Row]]:
    column = max(columns, key=lambda at: len(names & {look(row.cell(at)) for row in table.rows}))
    rows = defaultdict(list)
    for row in table.rows:
        if row.cell(column):
            rows[look(row.cell(column))].append(row)
    return rows
