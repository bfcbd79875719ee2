"""DIMACS graphs: `p edge N M`, then `e A B` for each conflict and `n A D` for a duration."""

import re
from typing import Any

from minsum.formats.graphs.conflict_pairs import ConflictPairs
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.text.decoding import numbered_lines
from minsum.formats.text.numbers import parse_count, parse_number

_PROBLEM_LINE = re.compile(r"^[ \t]*p[^\S\n]+[a-z]+[^\S\n]+\d+[^\S\n]+\d+", re.I | re.M)
_BINARY = re.compile(rb"\d{1,9}\r?\n(?:c[^\n]*+\n)*+p[ \t]+(?:edge|col)")
_KINDS = ("edge", "edges", "col", "band")


def looks_like_dimacs(text: str) -> bool:
    """Whether the text has a line like `p edge 5 7`."""
    return bool(_PROBLEM_LINE.search(text[:200_000]))


def refuse_binary_dimacs(data: bytes) -> None:
    """Refuses binary DIMACS, which starts with the length of its preamble."""
    if _BINARY.match(data):
        raise FileError("the file is a binary DIMACS graph (.col.b); convert it to text (.col)")


def read_dimacs(text: str, reading: Reading) -> Draft:
    """Reads a DIMACS graph. Its nodes are jobs, with the ids 1 to N."""
    graph = _Graph(reading)
    for number, line in numbered_lines(text):
        if line[0] not in "cC#%":
            try:
                graph.read(line.lower().split(), number)
            except ValueError as error:
                reading.refuse(f"line {number}: {error}")
    reading.stop_if_refused()
    return graph.draft()


class _Graph:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._jobs: list[dict[str, Any]] = []
        self._edges = ConflictPairs("line", reading)
        self._promised = 0
        self._duration_lines: dict[str, int] = {}

    def read(self, words: list[str], number: int) -> None:
        match words:
            case ["p", kind, nodes, edges] if kind in _KINDS and not self._jobs:
                count = parse_count(nodes)
                self._promised = parse_count(edges)
                self._reading.admit(jobs=count, pairs=self._promised // 2)
                self._jobs = [{"id": str(node)} for node in range(1, count + 1)]
            case _ if not self._jobs:
                raise FileError(
                    f"line {number}: expected `p edge NODES EDGES`, with a node or more"
                )
            case ["e", a, b, *rest] if len(rest) < 2:
                self._edges.add(self._job(a)["id"], self._job(b)["id"], number)
                if rest:
                    self._reading.warn(
                        f"line {number}: the edge's value was ignored", "edge values"
                    )
            case ["n", node, duration]:
                job = self._job(node)
                first = self._duration_lines.setdefault(job["id"], number)
                if first != number:
                    raise ValueError(f"node {job['id']} already has a duration in line {first}")
                job["duration"] = parse_number(
                    duration, self._reading.options.decimal or DecimalMark.POINT
                )
            case _:
                raise ValueError(
                    f"expected `e A B` or `n A DURATION`, not {quoted(' '.join(words))}"
                )

    def draft(self) -> Draft:
        if not self._jobs:
            raise FileError("found no line `p edge NODES EDGES`")
        conflicts = self._edges.conflicts()
        if self._promised not in (self._edges.count, len(conflicts), 2 * self._edges.count):
            self._reading.warn(
                f"the header counts {self._promised:,} edges, but the file has "
                f"{self._edges.count:,}; is it complete?"
            )
        return Draft({"jobs": self._jobs, "conflicts": conflicts}, self._place)

    def _job(self, word: str) -> dict[str, Any]:
        if not 1 <= (node := parse_count(word)) <= len(self._jobs):
            raise ValueError(f"there is no node {node}; they count from 1 to {len(self._jobs)}")
        return self._jobs[node - 1]

    def _place(self, path: list[str]) -> str:
        line = path[2:] == ["duration"] and self._duration_lines.get(str(int(path[1]) + 1))
        return f"line {line}" if line else ""
