"""What the shops share: a line `JOBS MACHINES`, lines of numbers, and operations in chains."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from minsum.formats.reading.draft import Draft, place_of_job
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.text.decoding import numbered_lines
from minsum.formats.text.numbers import Number, is_number, parse_count, parse_number

_MAX_TEXT_LINES = 500


class Value(NamedTuple):
    """A word that should be a number, and where it stands."""

    word: str
    line: int
    column: int

    @property
    def place(self) -> str:
        """What a message calls it, such as "line 3, value 2"."""
        return f"line {self.line}, value {self.column + 1}"

    def whole(self) -> int:
        """The word as a count. Refuses the file if it is none."""
        try:
            return parse_count(self.word)
        except ValueError as error:
            raise FileError(f"{self.place}: {error}") from None

    def number(self, reading: Reading) -> Number:
        """The word as a number. Refuses the file if it is none."""
        try:
            return parse_number(self.word, reading.options.decimal or DecimalMark.POINT)
        except ValueError as error:
            raise FileError(f"{self.place}: {error}") from None


class Line(NamedTuple):
    """A line of a file, split into words."""

    number: int
    words: list[str]

    def values(self) -> list[Value]:
        """Its words, each with its place."""
        return list(self.each_value())

    def each_value(self) -> Iterator[Value]:
        """The same one by one, for a line that may be too long to be read."""
        return (Value(word, self.number, column) for column, word in enumerate(self.words))

    def counts(self) -> list[int]:
        """Its words as counts. Refuses the file if one is none."""
        return [value.whole() for value in self.each_value()]


Operation = list[tuple[int, Value]]  # the machines that can do it, each with its duration


@dataclass(frozen=True, kw_only=True)
class Shop:
    """A shop's file: its first line of numbers, the `rows` after it, and lines of words."""

    jobs: int
    machines: int
    header: Line
    rows: list[Line]
    labels: list[Line]

    def has_shape(self, height: int, width: int) -> bool:
        """Whether there are `height` rows, each of `width` numbers."""
        return len(self.rows) == height and all(len(row.words) == width for row in self.rows)

    def expect_rows(self, count: int, noun: str = "jobs") -> None:
        """Refuses the file unless it has this many rows."""
        if len(self.rows) != count:
            raise FileError(
                f"the header counts {count} {noun}, but {len(self.rows)} lines of numbers follow "
                "it; a file holds one instance"
            )

    def expect_width(self, width: int) -> None:
        """Refuses the file unless every row has this many numbers."""
        for row in self.rows:
            if len(row.words) != width:
                raise FileError(
                    f"line {row.number}: expected {width} numbers, not {len(row.words)}"
                )

    def machine(self, value: Value) -> int:
        """A machine's number as written, since files count from 0 or from 1."""
        machine = value.whole()
        if machine > self.machines:
            raise FileError(f"{value.place}: there is no machine {machine} among {self.machines}")
        return machine


def scanned(text: str, reading: Reading) -> Shop | None:
    """Sorts a text's lines, if it has a line `JOBS MACHINES` and more numbers after that."""
    numeric: list[Line] = []
    labels: list[Line] = []
    for line in lines_of(text):
        if is_number(line.words[0]):
            numeric.append(line)
        else:
            labels.append(line)
        if len(labels) > _MAX_TEXT_LINES or len(numeric) > 2 * reading.limits.max_jobs + 1:
            return None
    try:
        jobs, machines = map(parse_count, numeric[0].words[:2])
    except (IndexError, ValueError):
        return None
    if not (jobs and machines and numeric[1:]):
        return None
    return Shop(jobs=jobs, machines=machines, header=numeric[0], rows=numeric[1:], labels=labels)


def lines_of(text: str) -> Iterator[Line]:
    """The lines without their comments, other than those that only draw a rule."""
    for number, line in numbered_lines(text):
        if not line.startswith("#") and line.strip("+-= "):
            yield Line(number, line.partition("#")[0].split())


def shop_draft(jobs: Iterable[list[Operation]], reading: Reading, *, in_order: bool) -> Draft:
    """Each operation becomes a job, and each of the shop's jobs a group.

    The operations of one job form a chain if they are `in_order`, and else share a resource.
    """
    document: dict[str, Any] = {"jobs": [], "precedences": [], "groups": []}
    places: list[Value] = []
    alternative_count = 0
    for job, operations in enumerate(jobs, 1):
        ids = []
        shared = [] if in_order else [f"J{job}"]
        for step, operation in enumerate(operations, 1):
            fields = _job_fields(operation, shared, reading)
            if fields is None:
                continue
            ids.append(f"J{job}.{step}")
            document["jobs"].append({"id": ids[-1], **fields})
            places.append(operation[0][1])
            reading.admit(jobs=len(places))
            alternative_count += len(fields.get("alternatives", ()))
            if alternative_count > reading.limits.max_alternatives:
                raise past_limit(reading.limits.max_alternatives, "alternatives")
        if ids:
            document["groups"].append({"id": f"J{job}", "jobs": ids})
        if in_order:
            document["precedences"] += map(list, pairwise(ids))
    document["objective"] = "group_completion"
    return Draft(document, place_of_job(lambda job: places[job].place))


def _job_fields(operation: Operation, shared: list[str], reading: Reading) -> dict[str, Any] | None:
    """An operation's duration and resources, or its alternatives. None if it takes no time."""
    alternatives = [
        {"duration": duration.number(reading), "resources": [f"M{machine}", *shared]}
        for machine, duration in operation
    ]
    if any(alternative["duration"] == 0 for alternative in alternatives):
        place = operation[0][1].place
        reading.warn(f"{place}: an operation of length 0 was dropped", "empty operations")
        return None
    return {"alternatives": alternatives} if len(alternatives) > 1 else alternatives[0]
