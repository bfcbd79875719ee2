"""Which rows are summaries of others, and which are milestones."""

import re
from collections.abc import Callable

from minsum.formats.job_tables.contents import is_bit, is_set
from minsum.formats.job_tables.implied_outline import (
    Parents,
    SpanOf,
    by_depth,
    by_indentation,
    implied_parents,
)
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.titles import KINDS, MILESTONES, OUTLINE_NUMBERS, SUMMARIES, stem_of
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.tables.names import look
from minsum.formats.tables.vocabulary import words_of
from minsum.formats.text.numbers import is_number, parse_count

_DOTTED = re.compile(r"\w{1,9}\.\d*[1-9][\d.]{0,60}")
_OUTLINE_NUMBER = re.compile(r"[\w-]{1,40}(\.\w{1,9}){0,20}\.?")


def find_parents(layout: Layout, tasks: list[Task], span_of: SpanOf, reading: Reading) -> Parents:
    """For each task under a summary, that summary. The clearest sign of an outline decides."""
    if reading.options.summaries is False:
        return {}
    stated = _stated_parents(layout, tasks, reading)
    if stated or layout.columns(Field.OUTLINE_LEVEL, Field.PARENT):
        return stated
    return implied_parents(layout, tasks, span_of, reading)


def _stated_parents(layout: Layout, tasks: list[Task], reading: Reading) -> Parents:
    column = layout.column(Field.OUTLINE_LEVEL)
    if column is not None:
        return _by_level(layout, tasks, column, reading)
    column = layout.column(Field.PARENT)
    if column is not None:
        parents = _by_name(layout, tasks, column)
        if (
            column in layout.given
            or reading.options.summaries
            or _only_sum_up(layout, tasks, parents)
        ):
            return parents
        layout.drop(column)
    numbered = _titled(layout, lambda title: "".join(words_of(title)) in OUTLINE_NUMBERS)
    if numbered:
        return _by_number([task.cell(numbered[0]) for task in tasks])
    flags = _summary_flags(layout, tasks)
    if flags:
        return _by_flag(flags)
    return _by_id(layout, tasks, reading)


def _summary_flags(layout: Layout, tasks: list[Task]) -> list[bool]:
    """Whether each task is a summary, if a column of ticks says so."""
    for column in _titled(layout, lambda title: stem_of(title) in SUMMARIES):
        if all(is_bit(task.cell(column) or "0") for task in tasks):
            return [is_set(task.cell(column)) for task in tasks]
    return []


def _by_id(layout: Layout, tasks: list[Task], reading: Reading) -> Parents:
    """Ids like 2 and 2.1 are an outline, unless the rows above have work of their own."""
    ids = layout.columns(Field.ID)
    if len(ids) != 1:
        return {}
    parents = _by_number([task.id for task in tasks])
    if not parents or reading.options.summaries or _only_sum_up(layout, tasks, parents):
        return parents
    reading.warn(
        f"{layout.table.column_name(ids[0])} looks like an outline, but every row was read as "
        "a job, since those that would be summaries have work of their own; "
        "`summaries=true` changes it"
    )
    return {}


def find_milestones(layout: Layout, tasks: list[Task]) -> set[int]:
    """The tasks of duration 0, and those marked as milestones that take no time."""
    flags = _titled(layout, lambda title: stem_of(title) in MILESTONES)
    kinds = _titled(layout, lambda title: stem_of(title) in KINDS)

    def is_marked(task: Task) -> bool:
        return any(is_set(task.cell(column)) for column in flags) or any(
            task.cell(column).casefold().rpartition(" ")[2] in MILESTONES for column in kinds
        )

    def is_instant(task: Task) -> bool:
        start = task.times.get(Field.START)
        end = task.times.get(Field.END)
        return task.duration is None or bool(
            start and end and start.moment and start.moment == end.moment
        )

    return {
        number
        for number, task in enumerate(tasks)
        if not task.state
        and (task.duration == 0 or ((flags or kinds) and is_instant(task) and is_marked(task)))
    }


def _titled(layout: Layout, test: Callable[[str], bool]) -> list[int]:
    header = layout.table.header
    return [
        column
        for column, title in enumerate(header)
        if test(title) and (column in layout.fields or column not in layout.given)
    ][:3]


def _only_sum_up(layout: Layout, tasks: list[Task], parents: Parents) -> bool:
    """Whether the rows with others under them have no work of their own."""
    needs = layout.columns(Field.RESOURCES, Field.ALTERNATIVES, Field.SOURCE)
    for child, parent in parents.items():
        own = tasks[parent].duration
        if own and (own < (tasks[child].duration or 0) or any(map(tasks[parent].cell, needs))):
            return False
    return bool(layout.columns(Field.DURATION, Field.END, Field.PARENT))


def _by_level(layout: Layout, tasks: list[Task], column: int, reading: Reading) -> Parents:
    """The column has depths, or outline numbers like 1.2, or indented names."""
    cells = [task.cell(column) for task in tasks]
    if any(map(_DOTTED.fullmatch, cells)):
        return _by_number(cells)
    if not any(map(is_number, cells)):
        indented = by_indentation(tasks, column)
        if indented:
            return indented
    levels: list[int | None] = []
    for task, cell in zip(tasks, cells, strict=True):
        try:
            levels.append(parse_count(cell) if cell else None)
        except ValueError as error:
            cause = f"{error}; if these are no levels, give {layout.option(column, Field.LABEL)}"
            reading.refuse(cause, layout.table.place(task.row_with(column), column))
            levels.append(None)
    return by_depth(levels)


def _by_name(layout: Layout, tasks: list[Task], column: int) -> Parents:
    """A parent that is not in the table, such as an epic, is none."""
    index = {look(t.cell(at)): n for at in layout.names[:10] for n, t in enumerate(tasks)}
    index |= {look(task.id): number for number, task in enumerate(tasks)}
    index.pop("", None)
    found = ((number, index.get(look(task.cell(column)))) for number, task in enumerate(tasks))
    return {number: parent for number, parent in found if parent is not None and parent != number}


def _by_number(numbers: list[str]) -> Parents:
    """2.1 is under 2, or under 2.0."""
    if not any("." in number for number in numbers):
        return {}
    keys = [_outline_key(number) for number in numbers]
    index: dict[str, int] = {}
    for task, key in enumerate(keys):
        index.setdefault(key, task)
    parents: Parents = {}
    for task, key in enumerate(keys):
        above = key.rpartition(".")[0]
        while above and above not in index:
            above = above.rpartition(".")[0]
        if above:
            parents[task] = index[above]
    return parents


def _outline_key(number: str) -> str:
    """The number without a closing dot or .0, or nothing if it is no outline number."""
    return re.sub(r"(\.0+)*\.?$", "", number) if _OUTLINE_NUMBER.fullmatch(number) else ""


def _by_flag(flags: list[bool]) -> Parents:
    parents = {}
    summary = None
    for task, is_summary in enumerate(flags):
        if is_summary:
            if summary == task - 1:
                parents[task] = task - 1
            summary = task
        elif summary is not None:
            parents[task] = summary
    return parents
