"""Matrix Market: an entry that is not 0 is a conflict between its row and its column."""

from collections.abc import Iterator

from minsum.formats.graphs.conflict_pairs import ConflictPairs
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.text.decoding import numbered_lines
from minsum.formats.text.numbers import parse_count, parse_number


def looks_like_matrix_market(text: str) -> bool:
    return text[:200].lstrip().lower().startswith(("%%matrixmarket", "%matrixmarket"))


def read_matrix_market(text: str, reading: Reading) -> Draft:
    banner = next(numbered_lines(text))[1].lower().split() if looks_like_matrix_market(text) else []
    lines = ((number, line.split()) for number, line in numbered_lines(text) if line[0] != "%")
    dense = "array" in banner
    size, promised = _header(*next(lines, (1, [])), dense=dense)
    reading.admit(jobs=size, pairs=(promised - size) // 2)
    cells = _dense_cells(size, banner)
    pairs, entries = ConflictPairs("line", reading), 0
    for entries, (number, words) in enumerate(lines, 1):
        try:
            a, b = next(cells, (0, 0)) if dense else map(parse_count, _two(words))
            if not (1 <= a <= size and 1 <= b <= size):
                raise ValueError(f"the entry lies outside the matrix of {size} by {size}")
            values = [parse_number(word, DecimalMark.POINT) for word in words[0 if dense else 2 :]]
        except ValueError as error:
            reading.refuse(str(error), f"line {number}")
            continue
        if not dense:
            reading.admit(pairs=(entries - size) // 2)
        if not values or any(values):
            pairs.add(str(a), str(b), number)
        if any(value not in (0, 1) for value in values):
            reading.warn("the matrix's values were ignored: each that is not 0 is a conflict")
    reading.stop_if_refused()
    if next(cells, None) if dense else entries != promised:
        raise FileError(
            f"the file has {entries:,} entries, not as its header says; is it complete?"
        )
    jobs = [{"id": str(job)} for job in range(1, size + 1)]
    return Draft({"jobs": jobs, "conflicts": pairs.conflicts()}, lambda _: "")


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


def _dense_cells(size: int, banner: list[str]) -> Iterator[tuple[int, int]]:
    """Column by column. Of a symmetric matrix, only the lower half is listed."""
    for column in range(1, size + 1):
        first = 1 if "general" in banner else column + ("skew-symmetric" in banner)
        yield from ((row, column) for row in range(first, size + 1))
