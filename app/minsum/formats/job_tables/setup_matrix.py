"""A changeover matrix: from the family on the left to the family above."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from minsum.formats.job_tables.contents import is_length
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import is_nothing
from minsum.formats.tables.names import skeleton
from minsum.formats.tables.vocabulary import words_of
from minsum.formats.text.durations import UNIT_WORDS

_FIRST_JOB = ("start", "initial", "first", "firstjob", "idle", "empty", "none", "anfang", "inicio")
_TO_BEFORE_FROM = re.compile(r"\b(to|nach)\b.{1,5}\b(from|von)\b", re.IGNORECASE)
_LAST_COLUMN_OF_FAMILIES = 2
_ROWS_OF_A_CAPTION = 3
_ROWS_SEARCHED = 50  # for a header, from the top or from the matrix before


@dataclass(frozen=True, kw_only=True)
class Matrix:
    """A header of families, and rows that each begin with one."""

    header: Row
    rows: list[Row]
    left: int  # the column of the rows' families
    captions: list[str]  # its corner, what stands over it, and the name of its sheet

    @property
    def columns(self) -> list[int]:
        """The columns that have a family above them."""
        return [at for at in range(self.left + 1, len(self.header.cells)) if self.header.cell(at)]

    @property
    def is_turned(self) -> bool:
        """Whether its corner, like "to \\ from", says that the rows are the later families."""
        return bool(_TO_BEFORE_FROM.search(self.header.cell(self.left)[:200]))

    @property
    def unit(self) -> str | None:
        """The unit of time that a caption names. A single letter must stand in brackets."""
        for caption in self.captions:
            for bracket, word in re.findall(r"([(\[]?)([^\W\d_]+)", caption[:200].casefold()):
                if word in UNIT_WORDS and (bracket or len(word) > 1):
                    return UNIT_WORDS[word]
        return None

    def cells(self) -> Iterator[tuple[Row, int, str, str]]:
        """Each cell that may hold a setup, with the family before it and the one after."""
        columns = self.columns
        above = {skeleton(self.header.cell(column)) for column in columns}
        is_turned = self.is_turned
        for row in self.rows:
            own = row.cell(self.left)
            if "".join(words_of(own)) in ("", *_FIRST_JOB) and skeleton(own) not in above:
                own = ""
            for column in columns:
                other = self.header.cell(column)
                cell = row.cell(column)
                if is_nothing(cell) or (own == other and not is_length(cell)):
                    continue
                if is_turned:
                    yield row, column, other, own
                else:
                    yield row, column, own, other


def matrices_in(rows: Sequence[Row], sheet: str) -> list[Matrix]:
    """The matrices of a sheet, which may have one under another."""
    found = []
    index = 0
    end_of_last = 0
    while index < min(len(rows), end_of_last + _ROWS_SEARCHED):
        header = rows[index]
        for left in range(_LAST_COLUMN_OF_FAMILIES + 1):
            body = _body(rows, index, left)
            if body:
                over = rows[max(end_of_last, index - _ROWS_OF_A_CAPTION) : index]
                titles = [" ".join(filter(None, row.cells[:10])) for row in reversed(over)]
                captions = [" ".join(header.cells[: left + 1]), *titles, sheet]
                found.append(Matrix(header=header, rows=body, left=left, captions=captions))
                index += len(body)
                end_of_last = index + 1
                break
        index += 1
    return found


def _body(rows: Sequence[Row], index: int, left: int) -> list[Row]:
    """The rows under a header, if at least half of them begin with one of its families."""
    header = rows[index]
    above = {skeleton(cell) for cell in header.cells[left + 1 :] if cell}
    body: list[Row] = []
    for row in rows[index + 1 : index + 2 * len(above) + 2]:
        values = row.cells[left + 1 :]
        if not (row.cell(left) and any(values)) or values == header.cells[left + 1 :]:
            break
        if skeleton(row.cell(left)) not in above and not any(map(is_length, values)):
            break
        body.append(row)
    known = sum(skeleton(row.cell(left)) in above for row in body)
    return body if known and 2 * known >= len(body) else []
