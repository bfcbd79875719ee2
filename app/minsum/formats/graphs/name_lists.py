"""A list of jobs on each line: a job and its neighbours, or jobs that all conflict."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from minsum.formats.graphs.conflict_pairs import ConflictPairs
from minsum.formats.reading.draft import Draft, place_of_job
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.state import Reading
from minsum.formats.tables.names import look
from minsum.formats.text.decoding import numbered_lines

_SEPARATORS = "\t;,"


def read_adjacency_list(text: str, reading: Reading) -> Draft:
    """Reads lines whose first job conflicts with each of the others."""
    import networkx as nx

    lines = _Lines(text, reading)
    rows = []
    for _, jobs in lines.read(after_first=":"):
        rows.append("\t".join(jobs))
        reading.admit(pairs=(lines.mentions - len(rows)) // 2)
    pairs = ConflictPairs("edge", reading)
    for a, b in nx.parse_adjlist(rows, comments="\n", delimiter="\t").edges:
        pairs.add(a, b, None)
    return lines.draft(conflicts=pairs.conflicts())


def read_cliques(text: str, reading: Reading) -> Draft:
    """Reads lines whose jobs all conflict.

    Each line becomes a resource, so that a long one is never written out as pairs.
    """
    lines = _Lines(text, reading)
    seen: set[frozenset[str]] = set()
    for number, jobs in lines.read():
        reading.admit(memberships=lines.mentions)
        clique = frozenset(jobs)
        if len(clique) > 1 and clique not in seen:
            seen.add(clique)
            for job in clique:
                lines.jobs[job].setdefault("resources", []).append(f"line {number}")
    return lines.draft()


class _Lines:
    def __init__(self, text: str, reading: Reading) -> None:
        self.jobs: dict[str, dict[str, Any]] = {}
        self.mentions = 0
        self._text = text
        self._reading = reading
        self._spellings: dict[str, str] = {}
        self._first_lines: list[int] = []

    def read(self, after_first: str = "") -> Iterator[tuple[int, list[str]]]:
        """Each line's number and jobs. The mark `after_first` may follow the first job.

        Names may hold spaces if a tab, semicolon or comma stands between them.
        """
        has_comments = self._reading.sheet is None  # a workbook's cell may be "Room #3"
        head = re.sub("#.*", "", self._text[:200_000]) if has_comments else "\t"
        separator = next((mark for mark in _SEPARATORS if mark in head), r"\s")
        limits = self._reading.limits
        most = max(limits.max_memberships, 2 * limits.max_pairs) + 4  # is past either limit
        name = re.compile(rf"[^\t{separator}]+")
        for number, line in numbered_lines(self._text):
            if has_comments:
                line = f" {line}".partition(" #")[0]
            if after_first:
                line = re.sub(rf"{after_first}(?=\s|$)", "\t", line, count=1)
            words = (word[0].strip().strip('"') for word in islice(name.finditer(line), most))
            jobs = [self._job(word, number) for word in words if word]
            if jobs:
                self.mentions += len(jobs)
                yield number, jobs

    def draft(self, **parts: Any) -> Draft:
        if not self.jobs:
            raise FileError("the file names no jobs")
        lines = self._first_lines
        return Draft(
            {"jobs": list(self.jobs.values()), **parts},
            place_of_job(lambda job: f"line {lines[job]}"),
        )

    def _job(self, name: str, line: int) -> str:
        id = self._spellings.setdefault(look(name), name)
        if id not in self.jobs:
            self.jobs[id] = {"id": id}
            self._first_lines.append(line)
            self._reading.admit(jobs=len(self.jobs))
        return id
