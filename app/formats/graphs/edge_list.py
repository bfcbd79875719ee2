"""One conflict a line: two jobs, each of duration 1."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from app.formats.graphs.conflict_pairs import Edges
from app.formats.job_tables.names import look, skeleton
from app.formats.numbers import is_number
from app.formats.reading import Draft, FileError, Reading, quoted
from app.formats.tables.headers import Vocabulary
from app.formats.tables.table import HEADER_SEARCH_ROWS, Row, best_header, trimmed
from app.formats.text import numbered_lines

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
_COMMENT = re.compile(r"[#%](?![0-9])|//|sep=")


def looks_like_edge_list(text: str) -> bool:
    """A header of two ends, or else pairs throughout that are not names with numbers."""
    rows = list(islice(_rows(text), HEADER_SEARCH_ROWS))
    if _header(rows):
        return True
    pairs = [row.cells for row in rows if len(row.cells) > 1]
    if not pairs or any(
        len(cells) > 3 or not all(map(_is_edge_value, cells[2:])) for cells in pairs
    ):
        return False
    return not all(is_number(cells[1]) and not is_number(cells[0]) for cells in pairs[1:] or pairs)


def read_edge_list(text: str, reading: Reading) -> Draft:
    header = _header(list(islice(_rows(text), HEADER_SEARCH_ROWS)))
    ends = [0, 1] if header is None else _end_columns(header)
    if header and _could_be_a_pair(header):
        reading.warn(f"line {header.number} was read as the header, not as a pair: {header.text()}")
    jobs: dict[str, tuple[str, int]] = {}
    edges = Edges("line", reading)
    for count, row in enumerate(_rows(text)):
        reading.admit(pairs=(count - reading.limits.max_jobs) // 2)
        if header and row.number <= header.number:
            if row.number < header.number:
                reading.warn(f"line {row.number} is above the header and was skipped", "titles")
            continue
        names = [name for column in ends if (name := row.cell(column))]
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


def _draft(jobs: list[tuple[str, int]], edges: Edges, reading: Reading) -> Draft:
    if not jobs:
        raise FileError("the edge list has no pairs")
    if reading.options.format is None:
        first = " and ".join(quoted(id) for id, _ in jobs[:2])
        reading.warn(
            f"the file was read as an edge list: each line names two jobs that conflict, such as "
            f"{first}, and every job takes 1; if each line is a job, add a column id or duration"
        )
    spellings: dict[str, str] = {}
    for id, line in jobs:
        if (other := spellings.setdefault(skeleton(id), id)) != id:
            both = f"{quoted(id)} and {quoted(other)}"
            reading.warn(f"line {line}: {both} were read as two different jobs", "doubtful names")
    return Draft(
        {"jobs": [{"id": id} for id, _ in jobs], "conflicts": edges.conflicts()},
        lambda path: f"line {jobs[int(path[1])][1]}" if path[:1] == ["jobs"] and path[1:] else "",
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
    score, index = best_header(rows, _ENDS)
    if not score:
        return None
    header = rows[index]
    if not _could_be_a_pair(header):
        return header
    recurs = any(set(header.cells) & set(row.cells) for row in rows[index + 1 :])
    return None if recurs or any(len(row.cells) == 2 for row in rows[:index]) else header


def _could_be_a_pair(header: Row) -> bool:
    """Like "job1 job2" or "u v"."""
    return any(meaning and meaning.rank for meaning in map(_ENDS.meaning, header.cells))


def _end_columns(header: Row) -> list[int]:
    fields = [meaning and meaning.field for meaning in map(_ENDS.meaning, header.cells)]
    return [fields.index("first"), fields.index("second")]


def _rows(text: str) -> Iterator[Row]:
    head = [_without_attributes(line)[0] for _, line in islice(_lines(text), HEADER_SEARCH_ROWS)]
    separator = next((s for s in "\t;,|" if 2 * sum(s in line for line in head) > len(head)), " ")
    for number, line in _lines(text):
        line, attributes = _without_attributes(line)
        if '"' not in line:
            cells = line.split(None if separator == " " else separator)
        elif len(line) < csv.field_size_limit() and line.count('"') % 2 == 0:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            raise FileError(f"line {number}: a quote is not closed within the line")
        cells = [trimmed(cell) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells + attributes)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in numbered_lines(text):
        if not _COMMENT.match(line):
            yield number, line.partition(" # ")[0]


def _without_attributes(line: str) -> tuple[str, list[str]]:
    """networkx ends each line with a dictionary."""
    if not line.endswith("}") or (start := line.find("{")) < 1 or line[start - 1] not in " \t,;":
        return line, []
    return line[: start - 1], [] if line[start:] == "{}" else [line[start:]]


def _is_edge_value(cell: str) -> bool:
    return is_number(cell) or cell.startswith("{")
