"""The job shop and open shop text formats. Each operation becomes a job, each shop job a group.

After a line `JOBS MACHINES` comes a line for each job: pairs of machine and duration in a job
shop, a duration for each machine in an open shop. Taillard's files have a matrix of durations
and then one of machines instead.
"""

from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise
from typing import Any, NamedTuple

from app.formats.graphs.edge_list import looks_like_edge_list
from app.formats.numbers import Number, is_number, parse_count, parse_number
from app.formats.reading import Draft, FileError, Reading
from app.formats.text import numbered_lines
from app.schemas.file_options import DecimalMark, FileFormat

_MAX_TEXT_LINES = 50


class _Layout(Enum):
    PAIRS = auto()
    DURATIONS = auto()
    TWO_MATRICES = auto()


class _Line(NamedTuple):
    number: int
    words: list[str]


class _Value(NamedTuple):
    word: str
    line: int
    column: int

    @property
    def place(self) -> str:
        return f"line {self.line}, value {self.column + 1}"


@dataclass(frozen=True, kw_only=True)
class _Shop:
    jobs: int
    machines: int
    rows: list[_Line]
    labels: list[_Line]

    @property
    def layout(self) -> _Layout | None:
        width = len(self.rows[0].words)
        if len(self.rows) == 2 * self.jobs and width == self.machines:
            return _Layout.TWO_MATRICES
        return {2 * self.machines: _Layout.PAIRS, self.machines: _Layout.DURATIONS}.get(width)


def shop_format(text: str, reading: Reading) -> FileFormat | None:
    """Which shop the file is, if it is one. Raises where it could be either of two things."""
    shop = _scanned(text, reading)
    if shop is None or shop.layout is None:
        return None
    kind = FileFormat.JOBSHOP if shop.layout is _Layout.PAIRS else FileFormat.OPENSHOP
    if shop.layout is _Layout.TWO_MATRICES:
        return _labelled_kind(shop, text)
    if len(shop.rows[0].words) == 2 and looks_like_edge_list(text):
        if len(shop.rows) != shop.jobs:
            return None
        raise FileError(
            f"the numbers could be a shop or pairs; give `format` as {kind} or edgelist"
        )
    return kind


def _labelled_kind(shop: _Shop, text: str) -> FileFormat | None:
    labels = {" ".join(line.words).lower().strip(" :") for line in shop.labels}
    if "machines" in labels and labels & {"times", "processing times"}:
        return FileFormat.JOBSHOP if "times" in labels else FileFormat.OPENSHOP
    order = {str(machine + 1) for machine in range(shop.machines)}
    if set(shop.rows[-1].words) != order and looks_like_edge_list(text):
        return None
    raise FileError(
        "two matrices could be either kind of shop; give `format` as jobshop or openshop"
    )


def read_shop(text: str, kind: FileFormat, reading: Reading) -> Draft:
    if (shop := _scanned(text, reading)) is None:
        raise FileError("expected a line `JOBS MACHINES` and then a line of numbers for each job")
    reading.admit(jobs=shop.jobs * shop.machines)
    layout = _checked_layout(shop, kind)
    for line in shop.labels:
        if layout is not _Layout.TWO_MATRICES:
            reading.warn(f"line {line.number} is not all numbers and was skipped", "skipped lines")
    document: dict[str, Any] = {"jobs": [], "precedences": [], "groups": []}
    places = []
    for job, operations in enumerate(_operations(shop, layout), 1):
        ids = []
        for step, (machine, value) in enumerate(operations, 1):
            if (duration := _duration(value, reading)) == 0:
                reading.warn(
                    f"{value.place}: an operation of length 0 was dropped", "empty operations"
                )
                continue
            ids.append(f"J{job}.{step}")
            resources = [f"M{machine}"] + ([f"J{job}"] if kind is FileFormat.OPENSHOP else [])
            document["jobs"].append({"id": ids[-1], "duration": duration, "resources": resources})
            places.append(value)
        if ids:
            document["groups"].append({"id": f"J{job}", "jobs": ids})
        if kind is FileFormat.JOBSHOP:
            document["precedences"] += map(list, pairwise(ids))
    return Draft(
        document | {"objective": "group_completion"},
        lambda path: places[int(path[1])].place if path[:1] == ["jobs"] and path[1:] else "",
    )


def _scanned(text: str, reading: Reading) -> _Shop | None:
    numeric: list[_Line] = []
    labels: list[_Line] = []
    for number, line in numbered_lines(text):
        if line.startswith("#") or not line.strip("+-= "):
            continue
        words = line.partition("#")[0].split()
        (numeric if is_number(words[0]) else labels).append(_Line(number, words))
        if len(labels) > _MAX_TEXT_LINES or len(numeric) > 2 * reading.limits.max_jobs + 1:
            return None
    try:
        jobs, machines = map(parse_count, numeric[0].words[:2])
    except (IndexError, ValueError):
        return None
    if not (jobs and machines and numeric[1:]):
        return None
    return _Shop(jobs=jobs, machines=machines, rows=numeric[1:], labels=labels)


def _checked_layout(shop: _Shop, kind: FileFormat) -> _Layout:
    layout = _Layout.PAIRS if kind is FileFormat.JOBSHOP else _Layout.DURATIONS
    if shop.layout is _Layout.TWO_MATRICES:
        layout = _Layout.TWO_MATRICES
    elif len(shop.rows) != shop.jobs:
        raise FileError(
            f"the header counts {shop.jobs} jobs, but {len(shop.rows)} lines of numbers follow it; "
            "a file holds one instance"
        )
    width = shop.machines * (2 if layout is _Layout.PAIRS else 1)
    for row in shop.rows:
        if len(row.words) != width:
            raise FileError(f"line {row.number}: expected {width} numbers, not {len(row.words)}")
    return layout


def _operations(shop: _Shop, layout: _Layout) -> list[list[tuple[int, _Value]]]:
    """For each job, the machine and the duration of each operation."""
    rows = [[_Value(word, n, index) for index, word in enumerate(words)] for n, words in shop.rows]
    if layout is _Layout.DURATIONS:
        return [list(enumerate(row, 1)) for row in rows]
    if layout is _Layout.PAIRS:
        durations, machines = [row[1::2] for row in rows], [row[::2] for row in rows]
    else:
        durations, machines = rows[: shop.jobs], rows[shop.jobs :]
    return [
        [(_machine(machine, shop), duration) for machine, duration in zip(*row, strict=True)]
        for row in zip(machines, durations, strict=True)
    ]


def _machine(value: _Value, shop: _Shop) -> int:
    """Files count machines from 0 or from 1; the number is kept as written."""
    try:
        if (machine := parse_count(value.word)) <= shop.machines:
            return machine
    except ValueError as error:
        raise FileError(f"{value.place}: {error}") from None
    raise FileError(f"{value.place}: there is no machine {machine} among {shop.machines}")


def _duration(value: _Value, reading: Reading) -> Number:
    try:
        return parse_number(value.word, reading.options.decimal or DecimalMark.POINT)
    except ValueError as error:
        raise FileError(f"{value.place}: {error}") from None
