"""Which columns say what job a row is: an id, or an order and a step of it."""

from minsum.formats.job_tables.contents import Contents
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.titles import JOB_COLUMNS, OPERATIONS, ORDERS, stem_of
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.text.numbers import is_number
from minsum.scheduling.model.problem import Objective

_ENROLLED = ("exam", "course")


def choose_ids(layout: Layout, titled: list[int], contents: Contents, reading: Reading) -> None:
    """`titled` are the columns with a title of an id, the likeliest first."""
    titled = [column for column in titled if column not in layout.fields]
    if layout.table.record == "node":
        titled.sort(key=lambda column: layout.table.header[column] != "id")
    else:
        _find_orders(layout, titled, contents, reading)
    free = [column for column in titled if column not in layout.fields]
    if not layout.columns(Field.ID) and (id := _id_column(layout, free, contents)) is not None:
        layout.fields[id] = Field.ID
    layout.names = [column for column in free if column not in layout.fields]
    step = layout.column(Field.SEQUENCE)
    if step is not None and step not in layout.given and not layout.columns(Field.GROUP):
        layout.drop(step)
    if not layout.columns(Field.ID, Field.SEQUENCE):
        reading.warn("no column holds ids, so the jobs were numbered from 1")


def _id_column(layout: Layout, titled: list[int], contents: Contents) -> int | None:
    if not titled:
        return None
    first, header = titled[0], layout.table.header
    meaning = JOB_COLUMNS.meaning(header[first])
    has_steps = layout.columns(Field.SEQUENCE) and layout.columns(Field.GROUP)
    is_sure = bool(meaning and meaning.is_sure)
    if is_sure and not contents.repeats(first):
        return first
    if has_steps:
        # Otherwise the order and the step make the id. Routings list a step for each machine.
        return next((column for column in titled if contents.tells_rows_apart(column)), None)
    if (meaning and meaning.rank <= 1) or stem_of(header[first]) in _ENROLLED:
        return first
    unique = (column for column in titled if contents.tells_rows_apart(column))
    return next(unique, first if is_sure else None)


def _find_orders(layout: Layout, titled: list[int], contents: Contents, reading: Reading) -> None:
    header = layout.table.header
    stems = {column: stem_of(title) for column, title in enumerate(header)}
    free = [at for at in stems if at not in layout.fields and at not in layout.given]
    wholes = [at for at in free if stems[at] in ORDERS and contents.sample(at)]
    whole = next((at for at in wholes if contents.repeats(at)), None)
    has_steps = bool(layout.columns(Field.SEQUENCE))
    if whole is not None and not has_steps:
        has_steps = _find_steps(layout, whole, titled, contents, reading)
    if layout.columns(Field.GROUP):
        return
    if whole is None:  # orders of one step each
        others = [at for at in wholes if at not in titled[:1]]
        whole = next(iter(others), None)
    objective = reading.options.objective
    is_wanted = objective in (Objective.GROUP_COMPLETION, Objective.GROUP_TARDINESS)
    is_wanted |= bool(layout.columns(Field.GROUP_DUE, Field.GROUP_WEIGHT))
    if whole is not None and (has_steps or is_wanted):
        layout.fields[whole] = Field.GROUP


def _find_steps(
    layout: Layout, whole: int, titled: list[int], contents: Contents, reading: Reading
) -> bool:
    """Whether the repeated column stands for wholes, whose parts another column names."""
    header = layout.table.header
    parts = [at for at in titled if stem_of(header[at]) in (*OPERATIONS, "task")]
    if not parts or (stem_of(header[whole]) != "job" and stem_of(header[parts[0]]) == "task"):
        return False
    part = parts[0]
    is_numbered = contents.all(part, is_number) and contents.repeats(part)
    has_links = bool(layout.columns(Field.AFTER, Field.BEFORE))
    if is_numbered or (
        stem_of(header[part]) != "task" and not has_links and contents.repeats(part)
    ):
        layout.fields[part] = Field.SEQUENCE
    elif not has_links:
        if contents.repeats(part) and not layout.columns(Field.ID):
            layout.fields[whole] = layout.fields[part] = Field.ID
        reading.warn(
            f"the rows of one {layout.table.column_name(whole)} were not chained; if they run in "
            f"order, give {layout.option(part, Field.SEQUENCE)}"
        )
    is_job = whole in titled and stem_of(header[whole]) != "order"
    return whole not in layout.fields and (is_job or bool(layout.columns(Field.SEQUENCE)))
