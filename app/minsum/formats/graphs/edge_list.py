"""One conflict a line: two jobs, each of duration 1."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from minsum.formats.graphs.conflict_pairs import ConflictPairs
from minsum.formats.reading.draft import Draft, place_of_job
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row
from minsum.formats.tables.cells import trimmed
from minsum.formats.tables.header_row import HEADER_SEARCH_ROWS, best_header
from minsum.formats.tables.names import look, skeleton
from minsum.formats.tables.vocabulary import Vocabulary
from minsum.formats.text.decoding import numbered_lines
from minsum.formats.text.numbers import is_number

_ENDS = Vocabulary(
    titles={
        "first": (
            "source, src, from, from node, from node id, from job",
            "u, first, job a, job 1, task a, task 1, node a, node 1, vertex 1, id 1",
        ),
        "second": (
            "target, dst, dest, destination, to, to node, to node id, to job",
            "v, second, job b, job 2, task b, task 2, node b, node 2, vertex 2, id 2",
        ),
    },
    enough=({"first", "second"},),
    needs="two columns like source and target",
)
_CODE = re.compile(r"[^\W\d]|[^\W\d]\D*+\d[\w.-]*+")  # like `a` or `job12`
_ADDRESS = re.compile(r"\d++(?:\.\d++){3}")
_NUMBERED_TITLE = re.compile(r"([^\W\d_]{2,}?)(?:[\W_]?([12])|[\W_]([ab]))", re.IGNORECASE)
_COUNT = re.compile("[0-9]{1,9}")
_EVIDENCE_ROWS = 1000
_COMMENT = re.compile(r"[#%](?![0-9])|//|sep=")


def has_edge_header(text: str) -> bool:
    """Whether the text has a header like `source,target`."""
    return _header(_first_rows(text, HEADER_SEARCH_ROWS)) is not None


def has_gephi_header(text: str) -> bool:
    """Whether the text is Gephi's table of edges.

    That has ids and labels like a table of transfers, but also says each edge's type.
    """
    rows = _first_rows(text, HEADER_SEARCH_ROWS)
    titles = [cell.lower() for cell in rows[0].cells] if rows else []
    if not {"source", "target", "type"} <= set(titles):
        return False
    kinds = {row.cell(titles.index("type")).lower() for row in rows[1:]}
    return kinds <= {"directed", "undirected", "mixed"}


def has_line_of_counts(text: str) -> bool:
    """Whether the first line is `NODES EDGES`, and that many lines follow."""
    head = _first_rows(text, 2)
    if len(head) < 2 or len(head[0].cells) != 2 or not all(map(_COUNT.fullmatch, head[0].cells)):
        return False
    return int(head[0].cells[1]) == sum(1 for _ in _lines(text)) - 1


def looks_like_edge_list(text: str) -> bool:
    """Whether the lines are pairs, perhaps with a value, of names of the same kind of thing."""
    rows = [row.cells for row in _first_rows(text, _EVIDENCE_ROWS)]
    if has_line_of_counts(text) and len(rows[1]) == 3:
        del rows[0]
    pairs = [cells for cells in rows if len(cells) > 1]
    if not pairs or not all(map(_is_pair, pairs)) or _are_lists_of_jobs(pairs):
        return False
    return _is_from_networkx(text, pairs) or _are_codes(pairs) or _columns_share_names(pairs)


def _is_pair(cells: Sequence[str]) -> bool:
    return len(cells) == 2 or (len(cells) == 3 and _is_edge_value(cells[2]))


def _names(pairs: list[Sequence[str]]) -> set[str]:
    return {name for cells in pairs for name in cells[:2]}


def _values(pairs: list[Sequence[str]]) -> list[str]:
    return [cells[2] for cells in pairs if len(cells) > 2]


def _are_lists_of_jobs(pairs: list[Sequence[str]]) -> bool:
    """Whether only some lines have a third cell, which then names a job too."""
    values = _values(pairs)
    return 0 < len(values) < len(pairs) and _names(pairs).issuperset(values)


def _is_from_networkx(text: str, pairs: list[Sequence[str]]) -> bool:
    """Whether the lines end with a dictionary of attributes."""
    values = _values(pairs)
    return (bool(values) and values[0].startswith("{")) or "{}" in text[:1000]


def _are_codes(pairs: list[Sequence[str]]) -> bool:
    """Whether the names are all numbers, all codes like `job12`, or all network addresses."""
    names = _names(pairs)
    return any(all(map(kind, names)) for kind in (str.isdigit, _CODE.fullmatch, _ADDRESS.fullmatch))


def _columns_share_names(pairs: list[Sequence[str]]) -> bool:
    """Whether names recur as they do in a graph, and not as in a table of two columns."""
    first, *others = pairs
    if all(is_number(cells[1]) and not is_number(cells[0]) for cells in others or pairs):
        return False  # names with numbers
    later_names = _names(others)
    if not later_names.isdisjoint(first[:2]):
        return True
    # The first line might be a header. Above codes or numbers, it is one.
    if all(name.isdigit() or _CODE.fullmatch(name) for name in later_names):
        return False
    return not {cells[0] for cells in pairs}.isdisjoint(cells[1] for cells in pairs)


def read_edge_list(text: str, reading: Reading) -> Draft:
    """Reads an edge list. Each name in it becomes a job, and each line a conflict."""
    header, ends = _header_and_ends(text, reading)
    jobs: dict[str, tuple[str, int]] = {}  # each job's id, and the line that first names it
    edges = ConflictPairs("line", reading)
    for row in _rows_under(header, text, reading):
        names = filter(None, map(row.cell, ends))
        ids = [jobs.setdefault(look(name), (name, row.number))[0] for name in names]
        reading.admit(jobs=len(jobs))
        if len(ids) == 2:
            edges.add(ids[0], ids[1], row.number)
        else:
            reading.warn(f"line {row.number} has no pair: {row.text()}", "lines without a pair")
        if len(row.cells) > 2:
            _check_rest(row, ends, header is not None, reading)
    reading.stop_if_refused()
    return _draft(list(jobs.values()), edges, reading)


def _header_and_ends(text: str, reading: Reading) -> tuple[Row | None, list[int]]:
    """The line of titles or of counts, if there is one, and the two columns that name jobs."""
    header = _header(_first_rows(text, HEADER_SEARCH_ROWS))
    if header is None:
        return _line_of_counts(text, reading), [0, 1]
    if _could_be_a_pair(header):
        reading.warn(f"line {header.number} was read as the header, not as a pair: {header.text()}")
    return header, _end_columns(header)


def _rows_under(header: Row | None, text: str, reading: Reading) -> Iterator[Row]:
    for count, row in enumerate(_rows(text)):
        reading.admit(pairs=(count - reading.limits.max_jobs) // 2)
        if header is None or row.number > header.number:
            yield row
        elif row.number < header.number:
            reading.warn(f"line {row.number} is above the header and was skipped", "titles")


def _draft(jobs: list[tuple[str, int]], edges: ConflictPairs, reading: Reading) -> Draft:
    if not jobs:
        raise FileError("the edge list has no pairs")
    if reading.options.format is None:
        first = " and ".join(quoted(id) for id, _ in jobs[:2])
        reading.warn(
            f"the file was read as an edge list (`format=edgelist`): each line names two jobs that "
            f"conflict, such as {first}, and every job takes 1; if each line is a job, give "
            "`format=csv`"
        )
    spellings: dict[str, str] = {}
    for id, line in jobs:
        other = spellings.setdefault(skeleton(id), id)
        if other != id:
            both = f"{quoted(id)} and {quoted(other)}"
            reading.warn(f"line {line}: {both} were read as two different jobs", "doubtful names")
    return Draft(
        {"jobs": [{"id": id} for id, _ in jobs], "conflicts": edges.conflicts()},
        place_of_job(lambda job: f"line {jobs[job][1]}"),
    )


def _check_rest(row: Row, ends: list[int], has_header: bool, reading: Reading) -> None:
    for column, cell in enumerate(row.cells):
        if column in ends or not cell:
            continue
        if has_header or _is_edge_value(cell):
            reading.warn(f"line {row.number}: {quoted(cell)} was ignored", "ignored edge values")
        else:
            reading.refuse(f"line {row.number}: expected two jobs, but {quoted(cell)} follows them")


def _header(rows: list[Row]) -> Row | None:
    known, index = best_header(rows, _ENDS)
    if not known:
        index = next((at for at, row in enumerate(rows) if len(row.cells) > 1), 0)
        if not _has_numbered_titles(rows[index:]):
            return None
    if _could_be_a_pair(rows[index]) and _stands_among_pairs(rows, index):
        return None
    return rows[index]


def _stands_among_pairs(rows: list[Row], index: int) -> bool:
    """Whether a pair stands above the row, or one of its names recurs under it."""
    names = set(rows[index].cells)
    recurs = any(names.intersection(row.cells) for row in rows[index + 1 :])
    return recurs or any(len(row.cells) == 2 for row in rows[:index])


def _line_of_counts(text: str, reading: Reading) -> Row | None:
    """The first line, if it surely counts the nodes and edges and is no pair.

    Only a value on each of the other lines makes that sure.
    """
    if not has_line_of_counts(text):
        return None
    counts, first = islice(_rows(text), 2)
    if len(first.cells) == 3:
        reading.warn(f"line {counts.number} was read as counts; only nodes with an edge are jobs")
        return counts
    reading.warn(f"line {counts.number} was read as a pair; if it counts the edges, remove it")
    return None


def _could_be_a_pair(header: Row) -> bool:
    """Whether the titles could also be two jobs, like "job1 job2" or "u v"."""
    return [meaning.rank for meaning in map(_ENDS.meaning, header.cells) if meaning] != [0, 0]


def _has_numbered_titles(rows: list[Row]) -> bool:
    """Whether the first row is like "exam1,exam2", above names of another kind."""
    if len(rows) < 2:
        return False
    first, second = (_NUMBERED_TITLE.fullmatch(rows[0].cell(end)) for end in (0, 1))
    if not (first and second) or first[1] != second[1] or first[0] == second[0]:
        return False
    return not any(cell.startswith(first[1]) for row in rows[1:] for cell in row.cells)


def _end_columns(header: Row) -> list[int]:
    fields = [meaning and meaning.field for meaning in map(_ENDS.meaning, header.cells)]
    if "first" not in fields or "second" not in fields:
        return [0, 1]
    return [fields.index("first"), fields.index("second")]


def _first_rows(text: str, count: int) -> list[Row]:
    """Stops before a line that cannot be split, since the text may be no edge list at all."""
    rows: list[Row] = []
    with suppress(FileError):
        rows.extend(islice(_rows(text), count))
    return rows


def _rows(text: str) -> Iterator[Row]:
    separator = _separator(text)
    for number, line in _lines(text):
        line, attributes = _without_attributes(line)
        cells = [trimmed(cell) for cell in _split(line, separator, number)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells + attributes)


def _separator(text: str) -> str:
    """The first mark that most of the first lines have, or else a space."""
    head = [_without_attributes(line)[0] for _, line in islice(_lines(text), HEADER_SEARCH_ROWS)]
    for mark in "\t;,|":
        if 2 * sum(mark in line for line in head) > len(head):
            return mark
    return " "


def _split(line: str, separator: str, number: int) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    if len(line) >= csv.field_size_limit() or line.count('"') % 2:
        raise FileError(f"line {number}: a quote is not closed within the line")
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in numbered_lines(text):
        if not _COMMENT.match(line):
            yield number, line.partition(" # ")[0]


def _without_attributes(line: str) -> tuple[str, list[str]]:
    """Splits off the dictionary with which networkx ends each line. An empty one is dropped."""
    start = line.find("{")
    if start < 1 or not line.endswith("}") or line[start - 1] not in " \t,;":
        return line, []
    pair = line[: start - 1]
    attributes = line[start:]
    if attributes == "{}":
        return pair, []
    return pair, [attributes]


def _is_edge_value(cell: str) -> bool:
    return is_number(cell) or cell.startswith("{")
