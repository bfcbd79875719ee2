"""Columns that are not read stay with their jobs as labels."""

from collections import Counter
from collections.abc import Sequence

from minsum.documents.fields import MAX_ID_LENGTH, MAX_LABEL_LENGTH
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.titles import COMPANIONS, HINTS, JOB_COLUMNS, SETUPS
from minsum.formats.reading.errors import column_letters
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.tables.vocabulary import words_of

_MAX_DOUBTS = 50
_ALSO_LABELS = (Field.START, Field.END, Field.STATUS, Field.QUANTITY, Field.SETUP_TIME)


class Labels:
    """Gives each job the cells that are not read, and those of the user's own plan."""

    def __init__(self, layout: Layout, reading: Reading) -> None:
        self._table = layout.table
        self._reading = reading
        self._columns = _label_columns(layout)
        self._titles = _distinct_titles(layout.table.header)

    def of(self, task: Task) -> dict[str, str]:
        """The labels of a task. Different values in its rows are joined."""
        labels = {}
        for column in self._columns:
            if len(task.rows) == 1:
                text = task.rows[0].cell(column)
            else:
                text = "; ".join(filter(None, dict.fromkeys(row.cell(column) for row in task.rows)))
            if len(text) > MAX_LABEL_LENGTH:
                place = self._table.place(task.rows[0], column)
                self._reading.warn(
                    f"{place} was cut to {MAX_LABEL_LENGTH:,} characters", "cut labels"
                )
            if text:
                labels[self._titles[column]] = storable(text[:MAX_LABEL_LENGTH])
        return labels


def storable(text: str) -> str:
    """The text without half characters, which JSON can spell but UTF-8 cannot hold."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def warn_of_labels(layout: Layout, reading: Reading) -> None:
    """Names every column that is not read, and singles out those that look like a rule."""
    table = layout.table
    parts_of_others = (layout.day, layout.part, *layout.times_of_day.values())
    unread = [at for at in layout.unread() if at not in parts_of_others]
    filled = {at for at in unread if any(row.cell(at) for row in table.rows)}
    titled = {at for at in unread if table.header[at] and not COMPANIONS.meaning(table.header[at])}
    names = [table.column_name(at) for at in unread if at in titled or at in filled]
    _warn_of_ignored(names, reading)
    _warn_of_possible_rules(layout, sorted(filled), reading)
    _warn_of_own_plan(layout, reading)


def _warn_of_ignored(names: list[str], reading: Reading) -> None:
    if len(names) == 1:
        reading.warn(f"{names[0]} was ignored, and kept as a label")
    elif names:
        reading.warn(f"{', '.join(names)} were ignored, and kept as labels")


def _warn_of_possible_rules(layout: Layout, columns: list[int], reading: Reading) -> None:
    remedies = {column: _remedy(layout, column) for column in columns}
    doubted = [column for column in columns if remedies[column]]
    for column in doubted[:_MAX_DOUBTS]:
        name = layout.table.column_name(column)
        reading.warn(f"{name} looks like a rule, but is not used; {remedies[column]}")


def _warn_of_own_plan(layout: Layout, reading: Reading) -> None:
    names = [layout.table.column_name(at) for at in layout.columns(Field.START, Field.END)]
    if len(names) > 1 and not layout.columns(Field.DURATION):
        reading.warn(
            f"each duration is the time from {' to '.join(names)}, with a last day in full; the "
            "jobs may move"
        )
    elif names:
        reading.warn(
            f"{' and '.join(names)}: kept as labels, since a plan of your own is not a rule; map "
            "them to release, deadline or pinned_start to make them one"
        )


def _label_columns(layout: Layout) -> list[int]:
    """Those that are not read, those that a crew still wants to see, and steps with names."""
    first_row = layout.table.rows[0]
    named_steps = [at for at in layout.columns(Field.SEQUENCE) if not first_row.cell(at).isdigit()]
    also_read = layout.columns(*_ALSO_LABELS) + named_steps
    columns = range(len(layout.table.header))
    return [at for at in columns if at not in layout.fields or at in also_read]


def _distinct_titles(header: Sequence[str]) -> list[str]:
    """A title that is empty or repeated gets its column's letter."""
    titles = [storable(title)[: MAX_ID_LENGTH - 10] for title in header]
    counts = Counter(titles)
    for at, title in enumerate(titles):
        if not title or counts[title] > 1:
            titles[at] = f"{title or 'column'} {column_letters(at)}"
    return titles


def _remedy(layout: Layout, column: int) -> str | None:
    """How to use a column that looks like a rule."""
    words = words_of(layout.table.header[column])
    if SETUPS.intersection(words):
        return (
            "setups between families need a sheet `setups`; to add it to each duration, give "
            f"{layout.option(column, Field.SETUP_TIME)}"
        )
    if layout.doubts.get(column) is Field.QUANTITY:
        return f"if each duration is for one item, give {layout.option(column, Field.QUANTITY)}"
    if "cost" in words and layout.columns(Field.ALTERNATIVES):
        return f"if it is that of each alternative, give {layout.option(column, Field.COST)}"
    hints = (HINTS.get(word) or _titled(word) for word in reversed(words))
    hint = layout.doubts.get(column) or next(filter(None, hints), None)
    if hint is None or (
        column not in layout.doubts and hint == "duration" and layout.columns(Field.DURATION)
    ):
        return None
    return f"give {layout.option(column, Field(hint))} or the like"


def _titled(word: str) -> str | None:
    """The rule of which this word is a title in another language."""
    meaning = JOB_COLUMNS.meaning(word) if len(word) > 6 else None
    return meaning.field if meaning and meaning.field in HINTS.values() else None
