"""A square table of 0 and 1, with or without the jobs' names along its edges."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from minsum.formats.graphs.conflict_pairs import ConflictPairs
from minsum.formats.reading.draft import Draft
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


def matrix_rows(text: str) -> Iterator[Row]:
    line = next((line for _, line in numbered_lines(text) if line[0] not in "#%"), "")
    separator = next((mark for mark in "\t;,|" if mark in line), " ")
    for row in split_rows(text, separator):
        if separator == " " and re.fullmatch("[01]{2,}", row.cells[0]) and not row.cells[1:]:
            yield Row(row.number, list(row.cells[0]))
        elif not row.cells[0].startswith(("# ", "%")):
            yield row


def looks_like_matrix(all_rows: Iterator[Row]) -> bool:
    try:
        rows = list(islice(all_rows, _EVIDENCE_ROWS))
    except FileError:
        return False
    complete = len(rows) < _EVIDENCE_ROWS
    if len(rows) < 3:
        return False
    if names := _names_on_both_edges(rows):
        body = (cell for row in rows[1:] for cell in row.cells[1:])
        fits = len(names) == len(rows) - 1 or not complete
        return fits and all(cell in _MARKS or is_number(cell) for cell in body)
    size = len(rows[0].cells)
    if size != len(rows) if complete else size < len(rows):
        return False
    return all(len(row.cells) == size and {"0", "1"}.issuperset(row.cells) for row in rows)


def read_matrix(rows: Iterator[Row], reading: Reading) -> Draft:
    if not (head := list(islice(rows, 3))):
        raise FileError("the matrix has no rows")
    ids, has_header, has_names = _edges(head)
    if "" in ids:
        raise FileError(f"row {head[0].number}: a column of the matrix has no name")
    reading.admit(jobs=len(ids))
    admit_cells(len(ids) ** 2, reading)
    pairs = ConflictPairs("row", reading)
    unseen, count = {look(id): id for id in ids}, 0
    for count, row in enumerate(chain(head[has_header:], rows), 1):
        if count > len(ids) or any(row.cells[len(ids) + has_names :]):
            size = len(ids)
            raise FileError(f"row {row.number}: the matrix must be square, {size} by {size}")
        if not (id := unseen.pop(look(row.cells[0]), "") if has_names else ids[count - 1]):
            cause = f"{quoted(row.cells[0])} is not in the header, or has a row already"
            reading.refuse(cause, f"row {row.number}")
        for other, cell in zip(ids, row.cells[has_names:], strict=False):
            if cell not in _NO and _is_conflict(cell, row, reading) and other != id:
                pairs.add(id, other, row.number)
    reading.stop_if_refused()
    if count != len(ids):
        raise FileError(f"the matrix must be square, but has {count} rows and {len(ids)} columns")
    conflicts = pairs.conflicts()
    if pairs.count != 2 * len(conflicts):
        reading.warn("the matrix is not symmetric: a mark on either side was read as a conflict")
    return Draft({"jobs": [{"id": str(id)} for id in ids], "conflicts": conflicts}, lambda _: "")


def _edges(head: Sequence[Row]) -> tuple[list[str], bool, bool]:
    """The jobs' ids, and whether they stand above the columns and before the rows."""
    if names := _names_on_both_edges(head):
        return names, True, True
    first = _filled(head[0].cells)
    if all(cell in _MARKS or is_number(cell) for cell in first):
        return [str(job) for job in range(1, len(head[0].cells) + 1)], False, False
    has_names = any(not (row.cell(0) in _MARKS or is_number(row.cell(0))) for row in head[1:])
    return first[has_names:], True, has_names


def _names_on_both_edges(rows: Sequence[Row]) -> list[str]:
    """The corner may be empty, titled or, between spaces, missing."""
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
