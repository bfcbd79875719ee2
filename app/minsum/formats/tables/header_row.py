"""Finds the row of titles, and makes a table of the rows under it."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import chain, islice

from minsum.formats.reading.errors import FileError
from minsum.formats.reading.options import DecimalMark, ReadOptions
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import admit_cells, admit_columns
from minsum.formats.tables.vocabulary import Meaning, Vocabulary
from minsum.formats.text.dates import looks_like_moment
from minsum.formats.text.numbers import is_number

HEADER_SEARCH_ROWS = 50
_TITLES_SEARCHED = 500


def titles_given(options: ReadOptions) -> set[str]:
    """The titles that the user has mapped to a field with the option `column`."""
    return {choice.rpartition(":")[0].strip().casefold() for choice in options.column}


def best_header(
    rows: Sequence[Row], vocabulary: Vocabulary, given: Set[str] = frozenset()
) -> tuple[int, int]:
    """Finds the likeliest header among the first rows: how many fields it names, and its index."""
    best = (0, False, False)
    best_index = 0
    width_above = 0
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        cells = list(islice(filter(None, row.cells), _TITLES_SEARCHED))
        known, is_sure = _fields_named(cells, width_above, vocabulary)
        # A title that the user gave outweighs any that is only known.
        known += 100 * len(given & set(map(str.casefold, cells)))
        score = known, len(cells) > 1, is_sure  # a table's own title stands alone
        if known and score > best:
            best = score
            best_index = index
        width_above = len(cells) if len(cells) > 1 else 0
    return best[0], best_index


def _fields_named(cells: list[str], width_above: int, vocabulary: Vocabulary) -> tuple[int, bool]:
    """How many fields the cells name as a header, and whether one of those titles is sure."""
    count = len(vocabulary.fields(cells))
    if not count:
        return 0, False
    meanings = list(vocabulary.meanings(cells).values())
    # Under a row that is as full, a word like "Task" is a value.
    if len(cells) <= width_above and count < 3 and not _is_surely_a_header(meanings, cells):
        count = 0
    return count, any(meaning.is_sure for meaning in meanings)


def table_of(
    rows: Iterator[Row], vocabulary: Vocabulary, reading: Reading, mark: DecimalMark | None = None
) -> Table:
    """Makes a table of rows that are not empty. `reading` keeps it even if no title is known."""
    options = reading.options
    if options.header_row:
        rows = _from_row(rows, options.header_row)
    head = list(islice(rows, HEADER_SEARCH_ROWS))
    if not head:
        raise FileError(f"found no header row with {vocabulary.needs}")
    header, is_known = _header_among(head, vocabulary, options)
    under_header = chain(_rows_under(header, head, reading), rows)
    table = _table(header, _body(under_header, header, vocabulary, reading), mark, reading)
    reading.table = replace(table, above=head[: head.index(header)] if header else ())
    if not is_known and not options.column:
        first = header or head[0]
        raise FileError(
            f"found no header row with {vocabulary.needs}; row {first.number} has {first.text()}"
            + vocabulary.remedy
        )
    if header is None and options.header_row is None:
        reading.warn(f"the table has no titles: row {head[0].number} was read as a job")
    return reading.table


def _from_row(rows: Iterator[Row], number: int) -> Iterator[Row]:
    first = next((row for row in rows if row.number >= number), None)
    if first is None or first.number != number:
        raise FileError(f"`header_row` is {number}, but that row is empty")
    return chain([first], rows)


def _header_among(
    head: list[Row], vocabulary: Vocabulary, options: ReadOptions
) -> tuple[Row | None, bool]:
    """The header, if the table has one, and whether its titles are known."""
    if options.header_row == 0:
        return None, False
    candidates = head[:1] if options.header_row else head
    known, index = best_header(candidates, vocabulary, titles_given(options))
    if known or options.header_row:
        return head[index], known > 0
    header = _unknown_header(head)
    return header, header is not None and _has_empty_corner(header, head)


def _has_empty_corner(header: Row, head: Sequence[Row]) -> bool:
    """Whether the rows are a grid of numbers, with titles above it and on its left."""
    rows = head[head.index(header) + 1 :]
    if header.cell(0) or not all(header.cells[1:]) or not rows:
        return False
    numbers = (cell for row in rows for cell in row.cells[1:] if cell)
    return all(row.cell(0) for row in rows) and all(map(is_number, numbers))


def _rows_under(header: Row | None, head: list[Row], reading: Reading) -> list[Row]:
    """The rows of `head` under the header. Warns of those above it."""
    if header is None:
        return head
    index = head.index(header)
    for row in head[:index]:
        reading.warn(
            f"row {row.number} is above the header and was skipped: {row.text()}", "titles"
        )
    return head[index + 1 :]


def _table(
    header: Row | None, body: list[Row], mark: DecimalMark | None, reading: Reading
) -> Table:
    if header is None:
        header = Row(0, [""] * max(len(row.cells) for row in body))
    width = len(header.cells)
    admit_columns(width)
    admit_cells(width * len(body) // 4, reading)  # short rows are read at the header's width
    return Table(header=header.cells, rows=body, header_row=header.number, usual_mark=mark)


def _is_surely_a_header(meanings: Sequence[Meaning], cells: Sequence[str]) -> bool:
    if any(map(_is_value, cells)):
        return False
    return any(meaning.rank <= 1 for meaning in meanings) or len(meanings) == len(cells)


def _is_value(cell: str) -> bool:
    return is_number(cell) or looks_like_moment(cell)


def _unknown_header(head: Sequence[Row]) -> Row | None:
    """The first row that is as full as most, unless it has values where the next one has."""
    if not any(map(_is_value, head[0].cells)) and _has_empty_corner(head[0], head):
        return head[0]
    fullness = [sum(map(bool, row.cells)) for row in head]
    usual = Counter(fullness).most_common(1)[0][0]
    index = next(index for index, count in enumerate(fullness) if count >= usual)
    values = [[_is_value(cell) for cell in row.cells] for row in head[index : index + 2]]
    return None if any(values[0]) and values[0] == values[-1] else head[index]


def _body(
    rows: Iterator[Row], header: Row | None, vocabulary: Vocabulary, reading: Reading
) -> list[Row]:
    # Rows that are no jobs, such as totals, are dropped later: the exact count comes then.
    most = reading.limits.max_jobs * vocabulary.rows_per_job + HEADER_SEARCH_ROWS
    body = []
    cells = 0
    for row in rows:
        cells += len(row.cells)
        admit_cells(cells, reading)
        body.append(row)
        if len(body) == most + 1 and not _ids_repeat(body, header, vocabulary, reading):
            reading.admit(jobs=len(body))
        if len(body) > most:
            reading.admit(memberships=len(body) - most)
    return body


def _ids_repeat(
    body: list[Row], header: Row | None, vocabulary: Vocabulary, reading: Reading
) -> bool:
    """Whether a long table may have several rows for each job, as enrolments do."""
    if header is None:
        return False
    given = titles_given(reading.options)
    for column, title in enumerate(header.cells[:_TITLES_SEARCHED]):
        meaning = vocabulary.meaning(title)
        may_be_id = title.casefold() in given or (meaning and meaning.field == "id")
        if may_be_id and len({row.cell(column) for row in body}) <= reading.limits.max_jobs:
            return True
    return False
