"""A table from a sheet of an xlsx workbook."""

import io
import zlib
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table, indents_of
from minsum.formats.tables.cells import Faulty, trimmed
from minsum.formats.tables.header_row import best_header, table_of, titles_given
from minsum.formats.tables.survey import WorkbookSurvey
from minsum.formats.tables.vocabulary import Vocabulary
from minsum.formats.text.numbers import StoredNumber

_MAX_SHEETS_SEARCHED = 20
_SMALL_SHEET_CELLS = 10_000
_SPACES_PER_INDENT = 3  # as Excel shows it
_NO_INDENTS: Mapping[int, int] = {}
_DAMAGE = (
    *(BadZipFile, CalamineError, ExpatError, zlib.error),
    *(EOFError, LookupError, OSError, RuntimeError, StopIteration, ValueError),
)


def is_workbook(data: bytes) -> bool:
    """Whether the bytes begin as those of an xlsx or an older xls file do."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, vocabulary: Vocabulary, reading: Reading) -> Table:
    """The main table of a workbook, with a warning for each other sheet."""
    workbook = Workbook(data, reading)
    table = workbook.main_table(vocabulary)
    workbook.warn_of_unread_sheets()
    return table


def as_text(rows: list[Row]) -> str:
    """The rows as lines with tabs between their cells. Each line has the number of its row."""
    lines = [""] * (rows[-1].number if rows else 0)
    for row in rows:
        faulty = next((cell for cell in row.cells if isinstance(cell, Faulty)), None)
        if faulty is not None:
            raise FileError(f"row {row.number}: a cell holds no value but {quoted(faulty)}")
        lines[row.number - 1] = "\t".join(" ".join(cell.split()) for cell in row.cells)
    return "\n".join(lines)


class Workbook:
    """An open xlsx file, which remembers the sheets that were used."""

    def __init__(self, data: bytes, reading: Reading) -> None:
        if not data.startswith(b"PK"):
            raise FileError(
                "the file is not an xlsx workbook; save an xls file, or one with a password, as "
                "plain xlsx or CSV"
            )
        with _damage_refused():
            self._survey = WorkbookSurvey(ZipFile(io.BytesIO(data)), reading.limits)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        reading.sheets = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        self.used: set[str] = set()
        self._reading = reading
        self._loaded: dict[str, list[Row]] = {}
        self._with_hidden_rows: set[str] = set()

    def main_table(self, vocabulary: Vocabulary, last: Container[str] = ()) -> Table:
        """The table of the first sheet whose header has two known titles, or else one.

        Sheets whose names are in `last` come after all others.
        """
        names = sorted(self._candidates(), key=lambda name: name in last)
        given = titles_given(self._reading.options)
        best_score = -1
        best_name = ""
        best_rows: list[Row] = []
        for name in names[:_MAX_SHEETS_SEARCHED]:
            if name in last and best_rows:
                break
            rows = self.rows(name)
            known = best_header(rows, vocabulary, given)[0]
            score = known + bool(rows)
            if score > best_score:
                best_score = score
                best_name = name
                best_rows = rows
            if known > 1:
                break
        self._reading.sheet = best_name or None
        self.use(best_name)
        return table_of(iter(best_rows), vocabulary, self._reading)

    def first_rows(self) -> list[Row]:
        """The rows of the sheet that the options ask for, or else of the first sheet."""
        names = self._candidates()
        if not names:
            return []
        rows = self.rows(names[0])
        self._reading.sheet = names[0]
        self.use(names[0])
        self.warn_of_unread_sheets()
        return rows

    def _candidates(self) -> list[str]:
        sheets = self._reading.sheets
        wanted = self._reading.options.sheet
        if wanted is None:
            return self.visible
        named = [name for name in sheets if name.casefold() == wanted.casefold()]
        if named:
            return named
        known = ", ".join(map(quoted, sheets[:_MAX_SHEETS_SEARCHED]))
        raise FileError(f"the workbook has no sheet {quoted(wanted)}; it has {known}")

    def rows(self, name: str) -> list[Row]:
        """The rows of a sheet that are not empty."""
        if name not in self._loaded:
            rows = self._load(name)
            # Small sheets are kept, but of the large ones only the last, to bound the memory.
            self._loaded = {key: kept for key, kept in self._loaded.items() if _is_small(kept)}
            self._loaded[name] = rows
        return self._loaded[name]

    def _load(self, name: str) -> list[Row]:
        with _damage_refused():
            survey = self._survey.sheet(name)
            sheet = self._book.get_sheet_by_name(name)
            values: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            grid = [list(map(_text, row)) for row in values]
            _mark_faulty_cells(grid, survey.faulty)
            filled = [any(cells) for cells in grid]
            _fill_merged_cells(grid, sheet.merged_cell_ranges or [], self._reading)
        if survey.has_hidden_rows:
            self._with_hidden_rows.add(name)
        indents = _indents(values, survey.indents)
        return [
            Row(index + 1, cells, indents.get(index, _NO_INDENTS), survey.levels.get(index, 0))
            for index, cells in enumerate(grid)
            if filled[index]
        ]

    def use(self, name: str) -> None:
        """Marks a sheet as read, and warns if it has hidden rows."""
        self.used.add(name)
        if name in self._with_hidden_rows:
            self._reading.warn(
                f"sheet {quoted(name)} has hidden or filtered rows, which were read like the others"
            )

    def warn_of_unread_sheets(self) -> None:
        """Warns of each sheet that was not marked as read."""
        for name in self._candidates():
            if name not in self.used:
                self._reading.warn(
                    f"sheet {quoted(name)} was ignored and {quoted(self._reading.sheet or '')} "
                    "read; give `sheet` to choose",
                    "ignored sheets",
                )


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise FileError("the xlsx workbook is damaged; open it and save it again") from None


def _is_small(rows: list[Row]) -> bool:
    return sum(len(row.cells) for row in rows) <= _SMALL_SHEET_CELLS


def _mark_faulty_cells(grid: list[list[str]], faulty: dict[tuple[int, int], str]) -> None:
    for (row, column), shown in faulty.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = Faulty(shown)


def _indents(
    values: list[list[Any]], styled: dict[tuple[int, int], int]
) -> dict[int, dict[int, int]]:
    """By row and column, the spaces by which a cell is indented, with blanks or by its style."""
    indents = {row: typed for row, typed in enumerate(map(indents_of, values)) if typed}
    for (row, column), steps in styled.items():
        of_row = indents.setdefault(row, {})
        of_row[column] = of_row.get(column, 0) + _SPACES_PER_INDENT * steps
    return indents


def _fill_merged_cells(
    grid: list[list[str]], ranges: list[tuple[tuple[int, int], tuple[int, int]]], reading: Reading
) -> None:
    """Copies a cell that spans several rows into each of them."""
    budget = reading.limits.max_cells
    for (top, column), (bottom, _) in ranges:
        rows = grid[top : bottom + 1]
        budget -= len(rows)
        if budget < 0:
            raise ValueError("merged cells overlap")
        for cells in rows:
            if column < min(len(cells), len(rows[0])):
                cells[column] = rows[0][column]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, float):
        # Spreadsheets show 15 digits; beyond them lies only the noise of their arithmetic.
        return str(int(value)) if value.is_integer() else StoredNumber(f"{value:.15g}")
    if isinstance(value, timedelta) and value >= timedelta():
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)
