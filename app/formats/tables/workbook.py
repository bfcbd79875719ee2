"""A table from a sheet of an xlsx workbook."""

import io
import zlib
from collections.abc import Iterator
from typing import Any
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.formats.numbers import StoredNumber
from app.formats.reading import FileError, Reading, quoted
from app.formats.tables.headers import Vocabulary
from app.formats.tables.survey import SheetSurvey, WorkbookSurvey
from app.formats.tables.table import Faulty, Row, Table, best_header, table_of, trimmed

_MAX_SHEETS_SEARCHED = 20
_DAMAGE = (
    *(BadZipFile, CalamineError, ExpatError, zlib.error),
    *(EOFError, LookupError, OSError, RuntimeError, StopIteration, ValueError),
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, vocabulary: Vocabulary, reading: Reading) -> Table:
    if not data.startswith(b"PK"):
        raise FileError(
            "the file is not an xlsx workbook; save an xls file, or one with a password, as "
            "plain xlsx or CSV"
        )
    try:
        survey = WorkbookSurvey(ZipFile(io.BytesIO(data)), reading.limits)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        rows = _chosen_rows(workbook, survey, vocabulary, reading)
    except _DAMAGE:
        raise FileError("the xlsx workbook is damaged; open it and save it again") from None
    return table_of(iter(rows), vocabulary, reading)


def _chosen_rows(
    workbook: CalamineWorkbook, survey: WorkbookSurvey, vocabulary: Vocabulary, reading: Reading
) -> list[Row]:
    """The first sheet whose header has two known columns, or else one."""
    names = _candidates(workbook, reading.options.sheet)
    best_score, best_name, best_rows, hidden = -1, "", [], False
    for name in names[:_MAX_SHEETS_SEARCHED]:
        sheet = survey.sheet(name)
        rows = list(_rows(workbook, name, sheet, reading))
        if (score := best_header(rows, vocabulary)[0]) > best_score:
            best_score, best_name, best_rows, hidden = score, name, rows, sheet.has_hidden_rows
        if score > 1:
            break
    for name in names:
        if name != best_name:
            reading.warn(
                f"sheet {quoted(name)} was ignored and {quoted(best_name)} read; "
                "give `sheet` to choose",
                "ignored sheets",
            )
    if hidden:
        reading.warn("the sheet has hidden or filtered rows, which were read like the others")
    return best_rows


def _candidates(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if named := [sheet.name for sheet in sheets if sheet.name.casefold() == wanted.casefold()]:
        return named
    known = ", ".join(quoted(sheet.name) for sheet in sheets[:_MAX_SHEETS_SEARCHED])
    raise FileError(f"the workbook has no sheet {quoted(wanted)}; it has {known}")


def _rows(
    workbook: CalamineWorkbook, name: str, survey: SheetSurvey, reading: Reading
) -> Iterator[Row]:
    sheet = workbook.get_sheet_by_name(name)
    grid = [[_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), shown in survey.faulty.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = Faulty(shown)
    filled = [any(cells) for cells in grid]
    _fill_merged_cells(grid, sheet.merged_cell_ranges or [], reading)
    return (Row(index + 1, cells) for index, cells in enumerate(grid) if filled[index])


def _fill_merged_cells(
    grid: list[list[str]], ranges: list[tuple[tuple[int, int], tuple[int, int]]], reading: Reading
) -> None:
    """A cell that spans several rows speaks for each of them."""
    budget = reading.limits.max_cells
    for (top, column), (bottom, _) in ranges:
        rows = grid[top : bottom + 1]
        if (budget := budget - len(rows)) < 0:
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
    return str(value)
