"""A plan as HTML for a notebook: a line of words, a chart and a table, all of bounded size."""

from collections.abc import Iterable

from minsum.formats.writers.gantt_svg import gantt_svg
from minsum.formats.writers.options import GanttRows
from minsum.formats.writers.plan_columns import cell_text, columns_of
from minsum.formats.writers.printable import shortened
from minsum.formats.writers.svg_text import safe
from minsum.results.timetable import Timetable

_MAX_CHART_PIECES = 2000
_MAX_CHART_BYTES = 600_000
_MAX_ROWS = 20
_MAX_COLUMNS = 20
_MAX_CELL_LENGTH = 60
# The last two keep a notebook from typesetting what users wrote between dollar signs.
_CLASSES = "minsum-plan tex2jax_ignore mathjax_ignore"


def plan_html(summary: str, timetable: Timetable | None) -> str:
    """Without a timetable, the summary alone."""
    parts = [f"<p><strong>Plan</strong> {safe(summary)}</p>"]
    if timetable:
        parts += [_chart(timetable), _table(timetable)]
    return f'<div class="{_CLASSES}">{"".join(parts)}</div>'


def _chart(timetable: Timetable) -> str:
    too_large = '<p>The chart is too large to show; <code>write("plan.svg")</code> draws it.</p>'
    if sum(len(entry.pieces) or 1 for entry in timetable.entries) > _MAX_CHART_PIECES:
        return too_large
    chart = gantt_svg(timetable, GanttRows.AUTO)
    if len(chart) > _MAX_CHART_BYTES:
        return too_large
    # Nested in a rule of their own, the chart's styles leave the notebook's other pictures alone.
    svg = chart.decode().replace("<style>", "<style>.minsum-plan svg{max-width:100%;height:auto;")
    svg = svg.replace("</style>", "}</style>")
    return f'<div style="max-height:600px;overflow:auto">{svg}</div>'


def _table(timetable: Timetable) -> str:
    columns = columns_of(timetable)[:_MAX_COLUMNS]
    entries = timetable.rows
    head = _row("th", (column.title for column in columns))
    body = "".join(
        _row("td", (cell_text(column.cell(entry)) for column in columns))
        for entry in entries[:_MAX_ROWS]
    )
    table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    if len(entries) > _MAX_ROWS:
        more = len(entries) - _MAX_ROWS
        table += f"<p>and {more:,} more; <code>to_frame()</code> has them all.</p>"
    return table


def _row(tag: str, texts: Iterable[str]) -> str:
    cells = (f"<{tag}>{safe(shortened(text, _MAX_CELL_LENGTH))}</{tag}>" for text in texts)
    return f"<tr>{''.join(cells)}</tr>"
