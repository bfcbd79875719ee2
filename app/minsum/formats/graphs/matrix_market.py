"""Matrix Market: an entry that is not 0 is a conflict between its row and its column."""

from collections.abc import Iterator

from minsum.formats.graphs.conflict_pairs import ConflictPairs
from minsum.formats.reading.draft import Draft, nowhere
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.text.decoding import numbered_lines
from minsum.formats.text.numbers import Number, parse_count, parse_number

_Cells = Iterator[tuple[int, int]]  # the row and the column of each


def looks_like_matrix_market(text: str) -> bool:
    """Whether the text begins with `%%MatrixMarket`."""
    return text[:200].lstrip().lower().startswith(("%%matrixmarket", "%matrixmarket"))


def read_matrix_market(text: str, reading: Reading) -> Draft:
    """Reads a square matrix that lists its entries with their positions, or all in order."""
    banner = _banner(text)
    dense = "array" in banner
    lines = _lines(text)
    size, promised = _header(*next(lines, (1, [])), dense=dense)
    reading.admit(jobs=size, pairs=(promised - size) // 2)
    cells = _dense_cells(size, banner) if dense else None
    pairs = ConflictPairs("line", reading)
    entries = 0
    for entries, (number, words) in enumerate(lines, 1):
        try:
            row, column, values = _entry(words, size, cells)
        except ValueError as error:
            reading.refuse(str(error), f"line {number}")
            continue
        if not dense:
            reading.admit(pairs=(entries - size) // 2)
        if not values or any(values):
            pairs.add(str(row), str(column), number)
        if not {0, 1}.issuperset(values):
            reading.warn("the matrix's values were ignored: each that is not 0 is a conflict")
    reading.stop_if_refused()
    _check_complete(entries, promised, cells)
    jobs = [{"id": str(job)} for job in range(1, size + 1)]
    return Draft({"jobs": jobs, "conflicts": pairs.conflicts()}, nowhere)


def _banner(text: str) -> list[str]:
    if not looks_like_matrix_market(text):
        return []
    _, line = next(numbered_lines(text))
    return line.lower().split()


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    return ((number, line.split()) for number, line in numbered_lines(text) if line[0] != "%")


def _entry(words: list[str], size: int, cells: _Cells | None) -> tuple[int, int, list[Number]]:
    """A line's row, column and values. In a dense matrix, it stands for the next of `cells`."""
    if cells is None:
        row, column = map(parse_count, _two(words))
        words = words[2:]
    else:
        row, column = next(cells, (0, 0))
    if not (1 <= row <= size and 1 <= column <= size):
        raise ValueError(f"the entry lies outside the matrix of {size} by {size}")
    return row, column, [parse_number(word, DecimalMark.POINT) for word in words]


def _check_complete(entries: int, promised: int, cells: _Cells | None) -> None:
    is_complete = entries == promised if cells is None else next(cells, None) is None
    if not is_complete:
        raise FileError(
            f"the file has {entries:,} entries, not as its header says; is it complete?"
        )


def _header(number: int, words: list[str], *, dense: bool) -> tuple[int, int]:
    try:
        rows, columns, entries = map(parse_count, [*words, "0"] if dense else words)
    except ValueError:
        wanted = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
        raise FileError(f"line {number}: expected `{wanted}`") from None
    if rows != columns:
        raise FileError(f"line {number}: the matrix must be square, not {rows} by {columns}")
    return rows, entries


def _two(words: list[str]) -> list[str]:
    if not 2 <= len(words) <= 4:
        raise ValueError(f"expected `ROW COLUMN`, not {quoted(' '.join(words))}")
    return words[:2]


def _dense_cells(size: int, banner: list[str]) -> _Cells:
    """The cells column by column. Of a symmetric matrix, only the lower half is listed."""
    for column in range(1, size + 1):
        first = 1 if "general" in banner else column + ("skew-symmetric" in banner)
        yield from ((row, column) for row in range(first, size + 1))
