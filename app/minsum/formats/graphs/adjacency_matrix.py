"""A square table of 0 and 1, with or without the jobs' names along its edges."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from minsum.formats.graphs.conflict_pairs import ConflictPairs
from minsum.formats.reading.draft import Draft, nowhere
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import admit_cells
from minsum.formats.tables.delimited import split_rows
from minsum.formats.tables.names import look
from minsum.formats.text.decoding import numbered_lines
from minsum.formats.text.numbers import is_number, parse_number

_NO = {"", "0", "0.0", "-", ".", "false", "False", "FALSE"}
_YES = {"1", "1.0", "x", "X", "true", "True", "TRUE"}
_MARKS = _NO | _YES
_EVIDENCE_ROWS = 20


class _Labels(NamedTuple):
    """The jobs' ids, and where the matrix has them."""

    ids: list[str]
    above_columns: bool
    before_rows: bool

    def entries(self, row: Row) -> Sequence[str]:
        return row.cells[1:] if self.before_rows else row.cells


def matrix_rows(text: str) -> Iterator[Row]:
    """Splits a text into the rows of a matrix, without its comments."""
    line = next((line for _, line in numbered_lines(text) if line[0] not in "#%"), "")
    separator = next((mark for mark in "\t;,|" if mark in line), " ")
    for row in split_rows(text, separator):
        if separator == " " and re.fullmatch("[01]{2,}", row.cells[0]) and not row.cells[1:]:
            yield Row(row.number, list(row.cells[0]))
        elif not row.cells[0].startswith(("# ", "%")):
            yield row


def looks_like_matrix(all_rows: Iterator[Row]) -> bool:
    """Whether the first rows are those of a square of bits, or of one with names on both edges."""
    try:
        rows = list(islice(all_rows, _EVIDENCE_ROWS))
    except FileError:
        return False
    if len(rows) < 3:
        return False
    has_more_rows = len(rows) == _EVIDENCE_ROWS
    names = _names_on_both_edges(rows)
    if not names:
        return _is_square_of_bits(rows, has_more_rows)
    is_square = has_more_rows or len(names) == len(rows) - 1
    return is_square and all(_is_entry(cell) for row in rows[1:] for cell in row.cells[1:])


def _is_square_of_bits(rows: list[Row], has_more_rows: bool) -> bool:
    size = len(rows[0].cells)
    is_square = size == len(rows) or (has_more_rows and size > len(rows))
    return is_square and all(
        len(row.cells) == size and {"0", "1"}.issuperset(row.cells) for row in rows
    )


def _is_entry(cell: str) -> bool:
    return cell in _MARKS or is_number(cell)


def read_matrix(rows: Iterator[Row], reading: Reading) -> Draft:
    """Reads an adjacency matrix: a mark is a conflict between its row and its column."""
    head = list(islice(rows, 3))
    if not head:
        raise FileError("the matrix has no rows")
    labels = _labels(head)
    if "" in labels.ids:
        raise FileError(f"row {head[0].number}: a column of the matrix has no name")
    reading.admit(jobs=len(labels.ids))
    admit_cells(len(labels.ids) ** 2, reading)
    if labels.above_columns:
        del head[0]
    pairs = ConflictPairs("row", reading)
    for id, row in _rows_of_jobs(chain(head, rows), labels, reading):
        _add_conflicts(id, row, labels, pairs, reading)
    conflicts = pairs.conflicts()
    if pairs.count != 2 * len(conflicts):
        reading.warn("the matrix is not symmetric: a mark on either side was read as a conflict")
    return Draft({"jobs": [{"id": str(id)} for id in labels.ids], "conflicts": conflicts}, nowhere)


def _rows_of_jobs(
    rows: Iterable[Row], labels: _Labels, reading: Reading
) -> Iterator[tuple[str, Row]]:
    """Each row after the id of its job. Refuses the matrix unless each job has one row."""
    size = len(labels.ids)
    unseen = {look(id): id for id in labels.ids}
    count = 0
    for count, row in enumerate(rows, 1):
        if count > size or any(labels.entries(row)[size:]):
            raise FileError(f"row {row.number}: the matrix must be square, {size} by {size}")
        id = unseen.pop(look(row.cells[0]), "") if labels.before_rows else labels.ids[count - 1]
        if not id:
            cause = f"{quoted(row.cells[0])} is not in the header, or has a row already"
            reading.refuse(cause, f"row {row.number}")
        yield id, row
    reading.stop_if_refused()
    if count != size:
        raise FileError(f"the matrix must be square, but has {count} rows and {size} columns")


def _add_conflicts(
    id: str, row: Row, labels: _Labels, pairs: ConflictPairs, reading: Reading
) -> None:
    for other, cell in zip(labels.ids, labels.entries(row), strict=False):
        if cell not in _NO and _is_conflict(cell, row, reading) and other != id:
            pairs.add(id, other, row.number)


def _labels(head: Sequence[Row]) -> _Labels:
    names = _names_on_both_edges(head)
    if names:
        return _Labels(names, above_columns=True, before_rows=True)
    first = _filled(head[0].cells)
    if all(map(_is_entry, first)):
        numbers = [str(job) for job in range(1, len(head[0].cells) + 1)]
        return _Labels(numbers, above_columns=False, before_rows=False)
    if all(_is_entry(row.cell(0)) for row in head[1:]):
        return _Labels(first, above_columns=True, before_rows=False)
    return _Labels(first[1:], above_columns=True, before_rows=True)


def _names_on_both_edges(rows: Sequence[Row]) -> list[str]:
    """The names above the columns, if they also stand before the rows.

    The corner may be empty, titled or, between spaces, missing.
    """
    down = {look(row.cell(0)) for row in rows[1:]}
    header = _filled(rows[0].cells)
    for across in (header[1:], header):
        names = set(map(look, across)) - {""}
        # Any rows of small numbers have the same ones somewhere, so numbers must be in order.
        if all(map(is_number, across)) and [row.cell(0) for row in rows[1:]] != across[: len(down)]:
            continue
        if len(names) == len(across) > 1 and len(down) == len(rows) - 1 > 0 and down <= names:
            # Bare 0s and 1s can spell this by chance, but then the corner is one of them.
            return [] if {"0", "1"}.issuperset(header) else across
    return []


def _filled(cells: Sequence[str]) -> list[str]:
    last = max((index for index, cell in enumerate(cells) if cell), default=-1)
    return list(cells[: last + 1])


def _is_conflict(cell: str, row: Row, reading: Reading) -> bool:
    if cell in _YES:
        return True
    try:
        value = parse_number(cell, DecimalMark.POINT)
    except ValueError:
        reading.refuse(f"expected 0 or 1, not {quoted(cell)}", f"row {row.number}")
        return False
    if value not in (0, 1):
        reading.warn("the matrix's values were ignored: each that is not 0 is a conflict")
    return bool(value)
