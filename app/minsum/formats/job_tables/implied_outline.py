"""Summaries that no column names: only their look or their dates show them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.titles import LEVELS, stem_of
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.tables.names import split_list

Parents = dict[int, int]  # for each task under a summary, that summary
Span = tuple[float, float]
SpanOf = Callable[[Task], Span | None]  # a task's start and end in the user's own plan

_BEFORE_A_NAME = re.compile(r"(?:(?P<number>\d+(?:\.\d+)*)\.?|(?P<marks>(?:[-–•·>└↳] ?){1,9})) \D")
_MOST_UNDER_ONE = 500  # so the first that many tasks show any outline


class _Outline(NamedTuple):
    parents: Parents
    sign: str  # what shows it
    is_likely: bool


def implied_parents(
    layout: Layout, tasks: list[Task], span_of: SpanOf, reading: Reading
) -> Parents:
    """The first likely outline. One that is only possible gets a warning, or is asked for."""
    if not any(each.parents for each in _outlines(layout, tasks[:_MOST_UNDER_ONE], span_of)):
        return {}
    possible = (each for each in _outlines(layout, tasks, span_of) if each.parents)
    outlines = [each for each in possible if not _waits_for_parent(layout, tasks, each.parents)]
    if not outlines:
        return {}
    best = next((each for each in outlines if each.is_likely), outlines[0])
    example = quoted(tasks[min(best.parents.values())].id)
    if best.is_likely or reading.options.summaries:
        reading.warn(
            f"rows such as {example} were read as summaries, going by {best.sign}; "
            "`summaries=false` makes every row a job"
        )
        return best.parents
    reading.warn(
        f"rows such as {example} may be summaries, going by {best.sign}, but were read as jobs; "
        "`summaries=true` changes it"
    )
    return {}


def _waits_for_parent(layout: Layout, tasks: list[Task], parents: Parents) -> bool:
    """Whether a task has the one above it as a predecessor, which then is no summary of it."""
    return any(
        tasks[parent].id in split_list(tasks[child].cell(column))
        for column in layout.columns(Field.AFTER)
        for child, parent in parents.items()
    )


def _outlines(layout: Layout, tasks: list[Task], span_of: SpanOf) -> Iterator[_Outline]:
    needs = layout.columns(Field.RESOURCES, Field.ALTERNATIVES, Field.DEMANDS, Field.SOURCE)
    for column in _columns_of_names(layout, tasks):
        parents = by_indentation(tasks, column)
        sign = f"the indentation of {layout.table.column_name(column)}"
        yield _Outline(parents, sign, _sum_up(tasks, parents, needs))
    grouped = by_depth([task.rows[0].outline_level for task in tasks])
    yield _Outline(grouped, "the workbook's grouping of rows", _add_up(tasks, grouped, needs))
    yield _Outline(_by_headings(layout, tasks), "their empty cells", is_likely=True)
    for column, depths in _depths_in_cells(layout, tasks):
        parents = by_depth(depths)
        yield _Outline(parents, layout.table.column_name(column), _add_up(tasks, parents, needs))
    if layout.columns(Field.START) and layout.columns(Field.END):
        dated = _by_dates(tasks, span_of, needs)
        yield _Outline(dated, "their dates", _are_phases(tasks, dated, needs))


def _depths_in_cells(layout: Layout, tasks: list[Task]) -> Iterator[tuple[int, list[int]]]:
    """The depths under a title like "Level", or before names as in "- Dig" and "1.2 Dig"."""
    header = layout.table.header
    levels = [column for column in layout.unread() if stem_of(header[column]) in LEVELS]
    for column in [*levels[:1], *layout.columns(Field.ID)[:1], *layout.names[:2]]:
        depth_of = _level if column in levels else _depth_of_name
        depths = [depth_of(task.cell(column)) for task in tasks]
        if depths[0] == min(depths) and all(b <= a + 1 for a, b in pairwise(depths)):
            yield column, depths


def _level(cell: str) -> int:
    return int(cell) if cell.isdecimal() and len(cell) < 3 else 0


def _depth_of_name(name: str) -> int:
    found = _BEFORE_A_NAME.match(name)
    if found is None:
        return 0
    return found["number"].count(".") if found["number"] else len(found["marks"].replace(" ", ""))


def by_depth(depths: Sequence[int | None]) -> Parents:
    """Each task is under the last one above it that is less deep. None is under no task."""
    parents: Parents = {}
    above: list[tuple[int, int]] = []
    for number, depth in enumerate(depths):
        while above and above[-1][0] >= (depth or 0):
            above.pop()
        if above:
            parents[number] = above[-1][1]
        if depth is not None:
            above.append((depth, number))
    return parents


def by_indentation(tasks: list[Task], column: int) -> Parents:
    """The outline that the blanks before a column's text show, unless they only align it."""
    depths = [task.rows[0].indents.get(column, 0) for task in tasks]
    widths = [depth + len(task.cell(column)) for depth, task in zip(depths, tasks, strict=True)]
    middles = [depth + width for depth, width in zip(depths, widths, strict=True)]
    is_aligned = len(set(widths)) == 1 or max(middles) - min(middles) <= 1
    if is_aligned or depths[0] > min(depths) + 1 or max(depths) < depths[0] + 2:
        return {}
    # One blank more than the outermost rows have is a slip, unless each level has just one.
    outermost = min(depths) + (min(depths) + 2 not in depths or depths[0] > min(depths))
    return by_depth([max(depth, outermost) for depth in depths])


def _columns_of_names(layout: Layout, tasks: list[Task]) -> list[int]:
    """The columns with indented cells that name the tasks, or that are not read."""
    indented = {column for task in tasks for column in task.rows[0].indents}
    columns = dict.fromkeys(layout.columns(Field.ID) + layout.names + layout.unread())
    filled = (at for at in columns if at in indented and all(task.cell(at) for task in tasks))
    return list(filled)[:3]


def _children(parents: Parents) -> dict[int, list[int]]:
    children = defaultdict(list)
    for child, parent in parents.items():
        children[parent].append(child)
    return children


def _sum_up(tasks: list[Task], parents: Parents, needs: list[int]) -> bool:
    """Whether each upper row lasts as a summary would, and most hold no resources."""
    children = _children(parents)
    for parent, under in children.items():
        own = tasks[parent].duration
        durations = [tasks[child].duration or 0 for child in under]
        if own and (own < max(durations) or (len(under) == 1 and durations[0] not in (0, own))):
            return False
    working = sum(any(map(tasks[parent].cell, needs)) for parent in children)
    return 2 * working <= len(children)


def _add_up(tasks: list[Task], parents: Parents, needs: list[int]) -> bool:
    """A weak sign asks more: the upper rows alone lack resources, or have the sums of durations."""
    if not _sum_up(tasks, parents, needs):
        return False
    if _only_summaries_are_free(tasks, parents, needs):
        return True
    for parent, under in _children(parents).items():
        total = sum(tasks[child].duration or 0 for child in under)
        if not total or tasks[parent].duration not in (None, total):
            return False
    return True


def _only_summaries_are_free(tasks: list[Task], parents: Parents, needs: list[int]) -> bool:
    """Whether each task under a summary needs a resource or is a milestone, and no summary does."""
    summaries = set(parents.values())
    working = {n for n in summaries | parents.keys() if any(map(tasks[n].cell, needs))}
    idle = parents.keys() - summaries - working
    return bool(working) and not working & summaries and all(tasks[n].duration == 0 for n in idle)


def _by_headings(layout: Layout, tasks: list[Task]) -> Parents:
    """Rows with nothing but a name head the rows under them, if all those have a duration."""
    names = {*layout.columns(Field.ID), *layout.names}
    others = [column for column in range(len(layout.table.header)) if column not in names]
    if len(others) < 2 or not layout.columns(Field.DURATION, Field.END):
        return {}

    def is_heading(task: Task) -> bool:
        return not any(map(task.cell, others))

    if not is_heading(tasks[0]):
        return {}
    headings = list(map(is_heading, tasks))
    have_durations = all(
        heading or task.state or task.duration is not None
        for heading, task in zip(headings, tasks, strict=True)
    )
    lead_rows = (True, True) not in pairwise(headings)
    if sum(headings[:-1]) < 2 or not have_durations or not lead_rows:
        return {}
    return by_depth([int(not heading) for heading in headings])


def _by_dates(tasks: list[Task], span_of: SpanOf, needs: list[int]) -> Parents:
    """A row without resources is a summary of the next ones if they fill its dates exactly."""
    is_free = [not any(map(task.cell, needs)) for task in tasks]
    if not any(is_free):
        return {}
    spans = list(map(span_of, tasks))
    parents: Parents = {}
    below: list[tuple[int, Span | None]] = []  # the tasks under no summary yet, the nearest last
    for number in reversed(range(len(tasks))):
        span = spans[number]
        if span and is_free[number]:
            parents |= dict.fromkeys(_taken_within(span, below), number)
        below.append((number, span))
    # Among summaries, a row with just the dates of the next one is a summary of that alone.
    summaries = set(parents.values())
    over_summaries = {parents.get(summary) for summary in summaries}
    for first, second in pairwise(range(len(tasks))):
        above = parents.get(first)
        are_alike = spans[first] and spans[first] == spans[second] and above == parents.get(second)
        if are_alike and is_free[first] and above in over_summaries and second not in summaries:
            parents[second] = first
    return dict(sorted(parents.items()))


def _taken_within(span: Span, below: list[tuple[int, Span | None]]) -> list[int]:
    """Takes the nearest tasks that lie within a span, if they are several and reach its ends."""
    inside = []
    for _, other in islice(reversed(below), _MOST_UNDER_ONE):
        if other is None or other[0] < span[0] or other[1] > span[1]:
            break
        inside.append(other)
    if len(inside) < 2 or set(inside) == {span}:
        return []
    if (min(start for start, _ in inside), max(end for _, end in inside)) != span:
        return []
    return [below.pop()[0] for _ in inside]


def _are_phases(tasks: list[Task], parents: Parents, needs: list[int]) -> bool:
    """Dates may match by chance. Not if only the summaries lack resources, or they cover all."""
    summaries = set(parents.values())
    if _only_summaries_are_free(tasks, parents, needs):
        return True
    loose = (task for n, task in enumerate(tasks) if n not in parents and n not in summaries)
    return len(summaries) > 1 and all(task.duration == 0 for task in loose)
