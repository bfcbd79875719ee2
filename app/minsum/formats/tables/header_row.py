"""Finds the row of titles, and makes a table of the rows under it."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from itertools import chain, dropwhile, islice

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
    """Those that the user has mapped to a field."""
    return {choice.rpartition(":")[0].strip().casefold() for choice in options.column}


def best_header(
    rows: Sequence[Row], vocabulary: Vocabulary, given: Set[str] = frozenset()
) -> tuple[int, int]:
    """How many known columns the likeliest of the first rows names, and its index."""
    best, best_index, above = (0, False, False), 0, 0
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        cells = list(islice(filter(None, row.cells), _TITLES_SEARCHED))
        fields = vocabulary.fields(cells)
        meanings = [meaning for cell in cells if fields and (meaning := vocabulary.meaning(cell))]
        # Under a row that is as full, a word like "Task" is a value.
        if len(cells) <= above and len(fields) < 3 and not _is_surely_a_header(meanings, cells):
            fields = set()
        # A title that the user gave outweighs any that is only known.
        known = len(fields) + 100 * len(given & set(map(str.casefold, cells)))
        score = known, len(cells) > 1, any(meaning.is_sure for meaning in meanings)
        if known and score > best:  # a table's own title stands alone
            best, best_index = score, index
        above = len(cells) if len(cells) > 1 else 0
    return best[0], best_index


def table_of(
    rows: Iterator[Row], vocabulary: Vocabulary, reading: Reading, mark: DecimalMark | None = None
) -> Table:
    """From rows that are not empty. `reading` keeps the table even if no title is known."""
    options = reading.options
    if wanted := options.header_row:
        rows = dropwhile(lambda row: row.number < wanted, rows)
    head = list(islice(rows, HEADER_SEARCH_ROWS))
    if wanted and (not head or head[0].number != wanted):
        raise FileError(f"`header_row` is {wanted}, but that row is empty")
    if not head:
        raise FileError(f"found no header row with {vocabulary.needs}")
    known, best = best_header(head[:1] if wanted else head, vocabulary, titles_given(options))
    index = None if wanted == 0 else best if known or wanted else _unknown_header(head)
    for row in head[: index or 0]:
        reading.warn(
            f"row {row.number} is above the header and was skipped: {row.text()}", "titles"
        )
    header = None if index is None else head[index]
    body = _body(
        chain(head[0 if index is None else index + 1 :], rows), header, vocabulary, reading
    )
    titles = header.cells if header else [""] * max(len(row.cells) for row in body)
    admit_columns(len(titles))
    admit_cells(len(titles) * len(body) // 4, reading)  # short rows are read at the header's width
    reading.table = Table(
        header=titles, rows=body, header_row=header.number if header else 0, usual_mark=mark
    )
    if not (known and header) and not options.column:
        first = header or head[0]
        raise FileError(
            f"found no header row with {vocabulary.needs}; row {first.number} has {first.text()}"
            + vocabulary.remedy
        )
    if header is None and wanted is None:
        reading.warn(f"the table has no titles: row {head[0].number} was read as a job")
    return reading.table


def _is_surely_a_header(meanings: Sequence[Meaning], cells: Sequence[str]) -> bool:
    if any(map(_is_value, cells)):
        return False
    return any(meaning.rank <= 1 for meaning in meanings) or len(meanings) == len(cells)


def _is_value(cell: str) -> bool:
    return is_number(cell) or looks_like_moment(cell)


def _unknown_header(head: Sequence[Row]) -> int | None:
    """The first row that is as full as most, unless it has values where the next one has."""
    fullness = [sum(map(bool, row.cells)) for row in head]
    usual = Counter(fullness).most_common(1)[0][0]
    index = next(index for index, count in enumerate(fullness) if count >= usual)
    values = [[_is_value(cell) for cell in row.cells] for row in head[index : index + 2]]
    return None if any(values[0]) and values[0] == values[-1] else index


def _body(
    rows: Iterator[Row], header: Row | None, vocabulary: Vocabulary, reading: Reading
) -> list[Row]:
    # Rows that are no jobs, such as totals, are dropped later: the exact count comes then.
    most = reading.limits.max_jobs * vocabulary.rows_per_job + HEADER_SEARCH_ROWS
    body, cells = [], 0
    for row in rows:
        admit_cells(cells := cells + len(row.cells), reading)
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
    given = titles_given(reading.options)
    return any(
        len({row.cell(column) for row in body}) <= reading.limits.max_jobs
        for column, title in enumerate(header.cells[:_TITLES_SEARCHED] if header else ())
        if title.casefold() in given
        or ((found := vocabulary.meaning(title)) and found.field == "id")
    )
