"""Columns that are not read stay with their jobs as labels."""

from collections import Counter

from minsum.documents.fields import MAX_ID_LENGTH, MAX_LABEL_LENGTH
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.titles import HINTS, JOB_COLUMNS, SETUPS
from minsum.formats.reading.errors import column_letters
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.tables.vocabulary import words_of

_MAX_DOUBTS = 50


class Labels:
    def __init__(self, layout: Layout, reading: Reading) -> None:
        self._table, self._reading = layout.table, reading
        header, plan = layout.table.header, layout.columns(Field.START, Field.END)
        steps = [
            at
            for at in layout.columns(Field.SEQUENCE)
            if not layout.table.rows[0].cell(at).isdigit()
        ]
        self._columns = [
            at for at in range(len(header)) if at not in layout.fields or at in plan + steps
        ]
        titles = [storable(title)[: MAX_ID_LENGTH - 10] for title in header]
        counts = Counter(titles)
        self._titles = [
            title if title and counts[title] == 1 else f"{title or 'column'} {column_letters(at)}"
            for at, title in enumerate(titles)
        ]

    def of(self, task: Task) -> dict[str, str]:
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
    """JSON can spell half a character, which UTF-8 cannot hold."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def warn_of_labels(layout: Layout, reading: Reading) -> None:
    """Names every column that is not read, and singles out those that look like a rule."""
    table = layout.table
    unread = [
        at for at in range(len(table.header)) if at not in layout.fields and at not in layout.given
    ]
    unread = [at for at in unread if at not in (layout.day, *layout.times_of_day.values())]
    filled = {at for at in unread if any(row.cell(at) for row in table.rows)}
    if names := [table.column_name(at) for at in unread if table.header[at] or at in filled]:
        kept = (
            "were ignored, and kept as labels" if names[1:] else "was ignored, and kept as a label"
        )
        reading.warn(f"{', '.join(names)} {kept}")
    doubts = [(at, remedy) for at in sorted(filled) if (remedy := _remedy(layout, at))]
    for column, remedy in doubts[:_MAX_DOUBTS]:
        reading.warn(f"{table.column_name(column)} looks like a rule, but is not used; {remedy}")
    plan = layout.columns(Field.START, Field.END)
    if plan and (layout.columns(Field.DURATION) or not plan[1:]):
        reading.warn(
            f"{' and '.join(map(table.column_name, plan))}: kept as labels, since a plan of your "
            "own is not a rule; map them to release, deadline or pinned_start to make them one"
        )
    elif plan:
        reading.warn(
            f"each duration is the time from {' to '.join(map(table.column_name, plan))}, with a "
            "last day in full; the jobs may move"
        )


def _remedy(layout: Layout, column: int) -> str | None:
    """How to use a column that looks like a rule."""
    words = words_of(layout.table.header[column])
    if SETUPS.intersection(words):
        return "setups need a column family and a sheet `setups`, or add them to the durations"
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
