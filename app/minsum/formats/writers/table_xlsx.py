"""A schedule as a workbook: the jobs in order of start, the same by resource, and a summary."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, count, islice
from typing import Any

from xlsxwriter import Workbook

from minsum.formats.writers.plan_columns import Cell, Times, cell_text
from minsum.formats.writers.printable import printable
from minsum.formats.writers.sheets import job_sheet, work_list
from minsum.instance.units import is_ambiguous, percent
from minsum.results.costs import cost_scale, measure_scale, objective_in_words
from minsum.results.timetable import Timetable

_JOBS = "Jobs"
_BY_RESOURCE = "By resource"
_SUMMARY = "Summary"
# What a spreadsheet holds.
_MAX_ROWS = 1_048_576
_MAX_TEXT = 32_767
_MAX_EXACT = 10**15
_FIRST_YEAR = 1901
_ROWS_MEASURED = 200
_WIDEST = 50


def table_xlsx(timetable: Timetable) -> bytes:
    """The three sheets, as an xlsx file."""
    book = _Book()
    book.add_table(_JOBS, *job_sheet(timetable))
    book.add_table(_BY_RESOURCE, *work_list(timetable))
    book.add_table(_SUMMARY, ["Plan", timetable.name], _summary(timetable), sortable=False)
    return book.saved()


def _summary(timetable: Timetable) -> Iterator[list[Cell]]:
    facts = timetable.indexed.facts
    standing = timetable.standing
    units = timetable.units
    yield ["Jobs", facts.job_count]
    yield ["Minimised", objective_in_words(facts).replace("_", " ")]
    for title, cost in (("Objective", standing.objective), ("Lower bound", standing.lower_bound)):
        if cost is not None:
            yield [title, _divided(cost, cost_scale(facts))]
    if standing.gap is not None:
        yield ["Gap", percent(standing.gap)]
    yield from _figures(timetable)
    if units.unit:
        yield ["Unit of time", units.unit.value]
    if facts.clock:
        yield ["Time zone", facts.clock.time_zone]
    for warning in facts.warnings:
        yield ["Warning", warning]


def _figures(timetable: Timetable) -> Iterator[list[Cell]]:
    """The summary's rows on the schedule itself."""
    times = Times(timetable)
    if timetable.entries:
        yield ["First job starts", times.start(timetable.in_order[0].start)]
        yield ["Last job ends", times.end(timetable.schedule.makespan)]
    yield ["Late jobs", timetable.late_count]
    if timetable.skipped:
        yield ["Skipped jobs", len(timetable.skipped)]
    if timetable.missed_count:
        yield [f"Jobs that miss a {timetable.limits}", timetable.missed_count]
    for measure, value in timetable.measures.items():
        scale = measure_scale(measure, timetable.indexed.facts)
        yield [f"Measure: {measure.replace('_', ' ')}", _divided(value, scale)]


def _divided(cost: float, scale: int) -> Decimal:
    return Decimal(f"{cost / scale:.15g}")


class _Book:
    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = Workbook(self._file, {"in_memory": True})
        style = self._book.add_format
        self._title = style({"bold": True, "bg_color": "#edf1fe", "bottom": 1})
        self._late = style({"bold": True, "font_color": "#b4233a", "bg_color": "#fdedef"})
        self._left = style({"align": "left"})
        self._day, self._minute, self._second = (
            style({"num_format": f"yyyy-mm-dd{time}", "align": "left"})
            for time in ("", " hh:mm", " hh:mm:ss")
        )

    def add_table(
        self, name: str, titles: list[str], rows: Iterable[list[Cell]], *, sortable: bool = True
    ) -> None:
        """Rows that one sheet cannot hold go on to the next."""
        rows = iter(rows)
        for part in count(1):
            head = list(islice(rows, _ROWS_MEASURED))
            if part > 1 and not head:
                return
            sheet = self._book.add_worksheet(name if part == 1 else f"{name} {part}")
            self._add_titles(sheet, titles, head)
            look = None if sortable else self._left
            last = self._add_rows(sheet, islice(chain(head, rows), _MAX_ROWS - 1), look)
            if sortable:
                self._make_sortable(sheet, titles, max(last, 1))

    def saved(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _add_rows(self, sheet: Any, rows: Iterable[list[Cell]], look: Any) -> int:
        """Writes rows under the titles, and gives the number of the last."""
        number = 0
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                if cell is not None and cell != "":
                    self._write(sheet, number, column, cell, look)
        return number

    def _add_titles(self, sheet: Any, titles: list[str], head: Sequence[list[Cell]]) -> None:
        for column, title in enumerate(titles):
            self._write(sheet, 0, column, title, self._title)
            widest = max(len(title) + 2, *(len(cell_text(row[column])) for row in head), 0)
            sheet.set_column(column, column, min(widest + 2, _WIDEST))

    def _make_sortable(self, sheet: Any, titles: list[str], last: int) -> None:
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, last, len(titles) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        late = {"type": "cell", "criteria": ">", "value": 0, "format": self._late}
        for column, title in enumerate(titles):
            if title in ("lateness", "missed_by"):
                sheet.conditional_format(1, column, last, column, late)

    def _write(self, sheet: Any, row: int, column: int, cell: Cell, look: Any) -> None:
        """What a spreadsheet would change, as a number or a date, goes in as text."""
        if isinstance(cell, int | Decimal) and -_MAX_EXACT < cell < _MAX_EXACT:
            sheet.write_number(row, column, float(cell), look)
        elif isinstance(cell, datetime) and cell.year >= _FIRST_YEAR and not is_ambiguous(cell):
            shown = self._second if cell.second else self._minute
            sheet.write_datetime(row, column, cell.replace(tzinfo=None), shown)
        elif type(cell) is date and cell.year >= _FIRST_YEAR:
            sheet.write_datetime(row, column, cell, self._day)
        else:
            text = printable(cell_text(cell), keep="\n")
            if len(text) > _MAX_TEXT:
                text = text[: _MAX_TEXT - 1] + "…"
            sheet.write_string(row, column, text, look)
