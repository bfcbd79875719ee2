"""A user's own schedule as a table: a row for each job, or for each piece of an interrupted one."""

import re
from dataclasses import replace
from functools import cached_property

from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.plans.plan_times import PlanTimes
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import NumberReader
from minsum.formats.tables.columns import match_columns
from minsum.formats.tables.names import look, skeleton, split_list
from minsum.formats.tables.vocabulary import Vocabulary
from minsum.formats.text.dates import parse_written
from minsum.formats.text.numbers import parse_number
from minsum.formats.writers.csv_text import as_text
from minsum.formats.writers.plan_columns import ENDS_APART, FIRST_TITLES, PIECES_APART
from minsum.formats.writers.printable import printable
from minsum.instance.indexing import IndexedInstance
from minsum.planning.judge import IndexedPiece

PLAN_COLUMNS = Vocabulary(
    titles={
        "id": JOB_COLUMNS.titles["id"],
        "start": (
            "start, start time, starts, begin, planned start, beginn, debut",
            "from",
            "starts at, start date",
        ),
        "end": (
            "end, end time, ends, finish, finish time, planned end, ende, fin",
            "completion, to",
            "ends at, end date, finish date",
        ),
        "machine": ("machine, maschine",),
    },
    enough=({"id", "start"},),
    needs="the columns id and start",
    rows_per_job=10,
)
_WITH_ALTERNATIVES = replace(
    PLAN_COLUMNS,
    titles={
        **PLAN_COLUMNS.titles,
        "alternative": ("alternative",),
        "resources": ("resources", "resource"),
    },
)
_OURS = ("id", "start", "end", "machine", "alternative", "resources", "pieces")
_COUNT = re.compile(r"([0-9]{1,9})([.,]0*)?")


def is_ours(table: Table) -> bool:
    """Whether minsum wrote it. Its other columns and sheets then need no warning."""
    return tuple(table.header[: len(FIRST_TITLES) + 1]) == (*FIRST_TITLES, "resources")


def warn_of_gone(id: str, reading: Reading) -> None:
    reading.warn(f"no job has the id {quoted(id)}, so it was left out", "jobs that are gone")


class PlanTable:
    def __init__(
        self, table: Table, indexed: IndexedInstance, reading: Reading, earlier: bool
    ) -> None:
        self._table, self._indexed, self._reading = table, indexed, reading
        self._earlier = earlier
        if is_ours(table):
            titled = {title: index for index, title in enumerate(table.header)}
            self._column = {field: titled[field] for field in _OURS if field in titled}
        else:
            known = _WITH_ALTERNATIVES if indexed.problem.alternatives else PLAN_COLUMNS
            columns = match_columns(table, known, reading)
            self._column = {field: indices[0] for field, indices in columns.items()}
        timed = [self._column[field] for field in ("start", "end") if field in self._column]
        self._numbers = NumberReader(table, timed, reading)
        self._times = PlanTimes(indexed, rounding=earlier)
        self._machines: dict[str, int] = {}
        spellings = (
            look,
            lambda id: as_text(id).strip(),
            lambda id: printable(id, "\n").strip(),
            str,
        )
        self._jobs = {  # later spellings are the closer ones, and win
            spelled(id): job for spelled in spellings for job, id in enumerate(indexed.job_ids)
        }
        self._chosen: dict[int, int | None] = {}

    def stints(self) -> list[IndexedPiece]:
        stints = [stint for row in self._table.rows for stint in self._stints(row)]
        self._reading.stop_if_refused()
        return stints

    def _stints(self, row: Row) -> list[IndexedPiece]:
        id = self._cell(row, "id")
        if (job := self._jobs.get(id, self._jobs.get(look(id)))) is None:
            if self._earlier:
                warn_of_gone(id, self._reading)
            else:
                self._refuse(row, "id", f"no job has the id {quoted(id)}")
            return []
        if not self._cell(row, "start"):
            self._refuse(row, "start", "the job has no start")
        start, end, chosen = self._time(row, "start"), self._time(row, "end"), self._way(row, job)
        if start is None:
            return []
        if ENDS_APART in self._cell(row, "pieces"):
            return [
                IndexedPiece(job, *piece, None, chosen) for piece in self._pieces(row, start, end)
            ]
        if end is None or (self._earlier and end <= start):
            end = start + self._times.duration(job, chosen)
        elif end <= start:
            self._refuse(row, "end", "a job must end after it starts")
        name = self._cell(row, "machine")
        machine = self._machines.setdefault(name, len(self._machines)) if name else None
        return [IndexedPiece(job, start, end, machine, chosen)]

    def _time(self, row: Row, field: str) -> int | None:
        if not (text := self._cell(row, field)):
            return None
        try:
            if written := parse_written(text):
                moment = written.under(self._reading.options.date_order)
                return self._times.step(moment, is_end=field == "end")
            number = self._numbers.read(row, self._column[field])
            return None if number is None else self._times.of_number(number)
        except ValueError as error:
            self._refuse(row, field, str(error))
            return None

    def _pieces(self, row: Row, start: int, end: int | None) -> list[tuple[int, int]]:
        def step(text: str, is_end: bool) -> int:
            if written := parse_written(text.strip()):
                return self._times.step(written.under(None), is_end=is_end)
            return self._times.of_number(parse_number(text.strip(), DecimalMark.POINT))

        try:
            parts = (
                each.partition(ENDS_APART) for each in self._cell(row, "pieces").split(PIECES_APART)
            )
            pieces = sorted((step(first, False), step(last, True)) for first, _, last in parts)
            if any(last <= first for first, last in pieces):
                raise ValueError("a piece must end after it starts")
            if pieces[0][0] != start or end not in (None, pieces[-1][1]):
                raise ValueError("the pieces do not run from the job's start to its end")
        except ValueError as error:
            self._refuse(row, "pieces", str(error))
            return []
        return pieces

    def _way(self, row: Row, job: int) -> int | None:
        """The job's alternative: by its number, or else by the resources that the row names."""
        if text := self._cell(row, "alternative"):
            if not (count := _COUNT.fullmatch(text)):
                self._refuse(row, "alternative", f"{quoted(text)} is no number from 0")
                return None
            chosen: int | None = int(count[1])
        else:
            chosen = self._way_with(self._cell(row, "resources") or self._cell(row, "machine"), job)
        earlier = self._chosen.get(job)
        if None not in (chosen, earlier) and chosen != earlier:
            self._refuse(row, "id", "an earlier row gives the job another alternative")
        self._chosen[job] = earlier if chosen is None else chosen
        return self._chosen[job]

    def _way_with(self, names: str, job: int) -> int | None:
        if (ways := self._indexed.problem.alternatives) is None:
            return None
        listed = [names] if names in self._resources else split_list(names)
        bare = (name.partition(" ×")[0] for name in listed)
        named = {self._resources.get(name, self._resources.get(skeleton(name))) for name in bare}
        held, own = ways.demands.resources, range(*ways.offsets[job : job + 2])
        fitting = [way - own.start for way in own if named <= set(held.row(way).tolist())]
        return self._indexed.number_of(job, fitting[0]) if len(fitting) == 1 else None

    @cached_property
    def _resources(self) -> dict[str, int]:
        ids = self._indexed.resource_ids
        return {spelled(id): index for spelled in (skeleton, str) for index, id in enumerate(ids)}

    def _cell(self, row: Row, field: str) -> str:
        return row.cell(self._column[field]) if field in self._column else ""

    def _refuse(self, row: Row, field: str, cause: str) -> None:
        self._reading.refuse(cause, self._table.place(row, self._column[field]))
