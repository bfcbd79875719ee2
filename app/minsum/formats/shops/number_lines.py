"""What the shops share: a line `JOBS MACHINES`, lines of numbers, and operations in chains."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.text.decoding import numbered_lines
from minsum.formats.text.numbers import Number, is_number, parse_count, parse_number

_MAX_TEXT_LINES = 500


class Value(NamedTuple):
    word: str
    line: int
    column: int

    @property
    def place(self) -> str:
        return f"line {self.line}, value {self.column + 1}"

    def whole(self) -> int:
        try:
            return parse_count(self.word)
        except ValueError as error:
            raise FileError(f"{self.place}: {error}") from None

    def number(self, reading: Reading) -> Number:
        try:
            return parse_number(self.word, reading.options.decimal or DecimalMark.POINT)
        except ValueError as error:
            raise FileError(f"{self.place}: {error}") from None


class Line(NamedTuple):
    number: int
    words: list[str]

    def values(self) -> list[Value]:
        return [Value(word, self.number, column) for column, word in enumerate(self.words)]


Operation = list[tuple[int, Value]]  # the machines that can do it, each with its duration


@dataclass(frozen=True, kw_only=True)
class Shop:
    jobs: int
    machines: int
    header: Line
    rows: list[Line]
    labels: list[Line]

    def has_shape(self, height: int, width: int) -> bool:
        return len(self.rows) == height and all(len(row.words) == width for row in self.rows)

    def expect_rows(self, count: int, noun: str = "jobs") -> None:
        if len(self.rows) != count:
            raise FileError(
                f"the header counts {count} {noun}, but {len(self.rows)} lines of numbers follow "
                "it; a file holds one instance"
            )

    def expect_width(self, width: int) -> None:
        for row in self.rows:
            if len(row.words) != width:
                raise FileError(
                    f"line {row.number}: expected {width} numbers, not {len(row.words)}"
                )

    def machine(self, value: Value) -> int:
        """Files count machines from 0 or from 1; the number is kept as written."""
        if (machine := value.whole()) > self.machines:
            raise FileError(f"{value.place}: there is no machine {machine} among {self.machines}")
        return machine


def scanned(text: str, reading: Reading) -> Shop | None:
    numeric: list[Line] = []
    labels: list[Line] = []
    for number, line in numbered_lines(text):
        if line.startswith("#") or not line.strip("+-= "):
            continue
        words = line.partition("#")[0].split()
        (numeric if is_number(words[0]) else labels).append(Line(number, words))
        if len(labels) > _MAX_TEXT_LINES or len(numeric) > 2 * reading.limits.max_jobs + 1:
            return None
    try:
        jobs, machines = map(parse_count, numeric[0].words[:2])
    except (IndexError, ValueError):
        return None
    if not (jobs and machines and numeric[1:]):
        return None
    return Shop(jobs=jobs, machines=machines, header=numeric[0], rows=numeric[1:], labels=labels)


def shop_draft(jobs: Iterable[list[Operation]], reading: Reading, *, in_order: bool) -> Draft:
    """Each operation becomes a job, and each of the shop's jobs a group."""
    document: dict[str, Any] = {"jobs": [], "precedences": [], "groups": []}
    places, ways = [], 0
    for job, operations in enumerate(jobs, 1):
        ids = []
        for step, operation in enumerate(operations, 1):
            value = operation[0][1]
            own = [] if in_order else [f"J{job}"]
            choices = [
                {"duration": duration.number(reading), "resources": [f"M{machine}", *own]}
                for machine, duration in operation
            ]
            if any(choice["duration"] == 0 for choice in choices):
                reading.warn(
                    f"{value.place}: an operation of length 0 was dropped", "empty operations"
                )
                continue
            ids.append(f"J{job}.{step}")
            way = {"alternatives": choices} if choices[1:] else choices[0]
            document["jobs"].append({"id": ids[-1], **way})
            places.append(value)
            reading.admit(jobs=len(places))
            if choices[1:] and (ways := ways + len(choices)) > reading.limits.max_alternatives:
                raise past_limit(reading.limits.max_alternatives, "alternatives")
        if ids:
            document["groups"].append({"id": f"J{job}", "jobs": ids})
        if in_order:
            document["precedences"] += map(list, pairwise(ids))
    return Draft(
        document | {"objective": "group_completion"},
        lambda path: places[int(path[1])].place if path[:1] == ["jobs"] and path[1:] else "",
    )
