"""Which columns say what job a row is: an id, or an order and a step of it."""

from dataclasses import replace
from itertools import pairwise

from minsum.formats.job_tables.contents import Contents
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.measures import counts_groups
from minsum.formats.job_tables.titles import JOB_COLUMNS, LINES, OPERATIONS, ORDERS, STAGES, stem_of
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.text.numbers import is_number

_ENROLLED = ("exam", "course")
_COLUMNS_COMPARED = 100


def with_orders_filled_in(table: Table, reading: Reading) -> Table:
    """Where only the first step of each order names it, copies the name to the later ones."""
    meanings = JOB_COLUMNS.meanings(table.header[:_COLUMNS_COMPARED])
    titles = list(map(stem_of, table.header[:_COLUMNS_COMPARED]))
    order = next((at for at, title in enumerate(titles) if title in ORDERS), None)
    steps = [at for at, each in meanings.items() if each.field == Field.SEQUENCE]
    steps += [at for at, title in enumerate(titles) if title in OPERATIONS]
    if table.record or order is None or not steps or not table.rows:
        return table
    unnamed = [(above, row) for above, row in pairwise(table.rows) if not row.cell(order)]
    if not unnamed or not all(_goes_on(above, row, steps[0]) for above, row in unnamed):
        return table
    rows = table.rows[:1]
    for row in table.rows[1:]:
        cells = list(map(row.cell, range(max(len(row.cells), order + 1))))
        cells[order] = cells[order] or rows[-1].cell(order)
        rows.append(row._replace(cells=cells))
    reading.warn(f"{table.column_name(order)}: each empty cell was read as the order above it")
    return replace(table, rows=rows)


def _goes_on(above: Row, row: Row, step: int) -> bool:
    """Whether the row has a later step number than the one above it."""
    numbers = [each.cell(step) for each in (above, row)]
    if not all(number.isdecimal() and len(number) < 10 for number in numbers):
        return False
    return int(numbers[0]) < int(numbers[1])


def choose_ids(layout: Layout, titled: list[int], contents: Contents, reading: Reading) -> None:
    """Chooses the columns of the id, or of the order and its step.

    `titled` are the columns with a title of an id, the likeliest first.
    """
    titled = layout.without_field(titled)
    if layout.table.record == "node":
        titled.sort(key=lambda column: layout.table.header[column] != "id")
    else:
        _find_orders(layout, titled, contents, reading)
    if not layout.columns(Field.ID):
        id = _id_column(layout, layout.without_field(titled), contents)
        if id is not None:
            layout.fields[id] = Field.ID
    layout.names = layout.without_field(titled)
    step = layout.column(Field.SEQUENCE)
    if step is not None and step not in layout.given and not layout.columns(Field.GROUP):
        layout.drop(step)
    if not layout.columns(Field.ID, Field.SEQUENCE) and _has_row_titles(layout, contents):
        layout.fields[0] = Field.ID
    if not layout.columns(Field.ID, Field.SEQUENCE):
        reading.warn("no column holds ids, so the jobs were numbered from 1")


def _has_row_titles(layout: Layout, contents: Contents) -> bool:
    """Whether the table is a grid of durations, with the jobs under its empty corner."""
    if 0 not in layout.unread() or layout.table.header[0]:
        return False
    return len(layout.columns(Field.DURATION)) != 1 and contents.tells_rows_apart(0)


def _id_column(layout: Layout, titled: list[int], contents: Contents) -> int | None:
    if not titled:
        return None
    first = titled[0]
    title = layout.table.header[first]
    meaning = JOB_COLUMNS.meaning(title)
    is_sure = meaning is not None and meaning.is_sure
    if is_sure and not contents.repeats(first):
        return first
    unique = filter(contents.tells_rows_apart, titled)
    if layout.columns(Field.SEQUENCE) and layout.columns(Field.GROUP):
        # Otherwise the order and the step make the id. Routings list a step for each machine.
        return next(unique, None)
    if _is_id_even_if_repeated(title):
        return first
    return next(unique, first if is_sure else None)


def _is_id_even_if_repeated(title: str) -> bool:
    """As "job id" is, or "exam" in a table with a row for each student who takes it."""
    meaning = JOB_COLUMNS.meaning(title)
    return (meaning is not None and meaning.rank <= 1) or stem_of(title) in _ENROLLED


def _find_orders(layout: Layout, titled: list[int], contents: Contents, reading: Reading) -> None:
    """Reads a column of orders as the groups, if the orders have steps or groups are asked for."""
    ids = layout.columns(Field.ID)
    if ids and layout.columns(Field.SEQUENCE) and _is_an_order(layout, ids[0], contents):
        return
    wholes = _columns_of_orders(layout, contents)
    repeated = list(filter(contents.repeats, wholes))
    whole = max(repeated, key=lambda column: _has_each_step_once(layout, column), default=None)
    if whole is not None:
        _find_stages(layout, wholes, contents)
    has_steps = bool(layout.columns(Field.SEQUENCE))
    if whole is None:  # orders of one step each
        whole = next((column for column in wholes if column not in titled[:1]), None)
    elif not has_steps:
        has_steps = _find_steps(layout, whole, titled, contents, reading)
    if whole is None or layout.columns(Field.GROUP):
        return
    if has_steps or _are_groups_wanted(layout, reading):
        layout.fields[whole] = Field.GROUP
        lines = [at for at in layout.unread() if stem_of(layout.table.header[at]) in LINES]
        _find_part(layout, whole, [column for column in wholes + lines if column != whole])


def _has_each_step_once(layout: Layout, column: int) -> bool:
    """An order has, while a product that is ordered twice has not."""
    columns = [column, *layout.columns(Field.SEQUENCE)]
    return len({tuple(map(row.cell, columns)) for row in layout.table.rows}) == len(
        layout.table.rows
    )


def _is_an_order(layout: Layout, column: int, contents: Contents) -> bool:
    """Whether a column that the user mapped to the id names the orders."""
    return stem_of(layout.table.header[column]) in ORDERS and contents.repeats(column)


def _find_stages(layout: Layout, wholes: list[int], contents: Contents) -> None:
    """Beside orders and machines, numbers under a title like "Stage" are their steps."""
    has_order = layout.columns(Field.SEQUENCE, Field.AFTER, Field.BEFORE)
    if has_order or not layout.columns(Field.RESOURCES, Field.ALTERNATIVES):
        return
    for column in layout.unread():
        if stem_of(layout.table.header[column]) in STAGES and contents.all(column, is_number):
            steps = {tuple(map(row.cell, [*wholes, column])) for row in layout.table.rows}
            if len(steps) == len(layout.table.rows):
                layout.fields[column] = Field.SEQUENCE
            return


def _find_part(layout: Layout, whole: int, others: list[int]) -> None:
    """Where the step numbers start again for each part of an order, each part is a chain."""
    step = layout.column(Field.SEQUENCE)
    if step is None or not others:
        return

    def count(*columns: int) -> int:
        return len({tuple(map(row.cell, columns)) for row in layout.table.rows})

    steps = count(whole, step)
    layout.part = next((at for at in others[:3] if count(whole, at, step) > steps), None)


def _columns_of_orders(layout: Layout, contents: Contents) -> list[int]:
    header = layout.table.header
    return [at for at in layout.unread() if stem_of(header[at]) in ORDERS and contents.sample(at)]


def _are_groups_wanted(layout: Layout, reading: Reading) -> bool:
    if counts_groups(reading.options):
        return True
    return bool(layout.columns(Field.GROUP_DUE, Field.GROUP_WEIGHT, Field.GROUP_SKIP_COST))


def _find_steps(
    layout: Layout, whole: int, titled: list[int], contents: Contents, reading: Reading
) -> bool:
    """Whether the repeated column stands for wholes, whose parts another column names."""
    header = layout.table.header
    parts = [at for at in titled if stem_of(header[at]) in (*OPERATIONS, "task")]
    if not parts or (stem_of(header[whole]) != "job" and stem_of(header[parts[0]]) == "task"):
        return False
    _read_parts(layout, whole, parts[0], contents, reading)
    is_job = whole in titled and stem_of(header[whole]) != "order"
    return whole not in layout.fields and (is_job or bool(layout.columns(Field.SEQUENCE)))


def _read_parts(
    layout: Layout, whole: int, part: int, contents: Contents, reading: Reading
) -> None:
    """Parts that recur from whole to whole are its steps, if they are numbers or operations."""
    recurs = contents.repeats(part)
    has_links = bool(layout.columns(Field.AFTER, Field.BEFORE))
    are_operations = stem_of(layout.table.header[part]) != "task" and not has_links
    if recurs and (are_operations or contents.all(part, is_number)):
        layout.fields[part] = Field.SEQUENCE
    elif not has_links:
        if recurs and not layout.columns(Field.ID):
            layout.fields[whole] = layout.fields[part] = Field.ID
        reading.warn(
            f"the rows of one {layout.table.column_name(whole)} were not chained; if they run in "
            f"order, give {layout.option(part, Field.SEQUENCE)}"
        )
