"""A user's own schedule as a table: a row for each job, or for each piece of an interrupted one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.plans.plan_cells import PlanCells, is_ours
from minsum.formats.plans.plan_edits import PlanEdits
from minsum.formats.plans.plan_times import PlanTimes
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.columns import match_columns
from minsum.formats.tables.names import look
from minsum.formats.tables.vocabulary import Vocabulary
from minsum.formats.text.dates import parse_written
from minsum.formats.text.numbers import parse_number
from minsum.formats.writers.csv_text import as_text
from minsum.formats.writers.plan_columns import ENDS_APART, PIECES_APART
from minsum.formats.writers.printable import printable
from minsum.instance.indexing import IndexedInstance
from minsum.instance.past import JobState
from minsum.planning.given import IndexedPiece
from minsum.results.evaluation import Violation
from minsum.scheduling.model.rules import NONE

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
        # Not "duration", whose title would have to name the same unit as that of the start.
        "length": JOB_COLUMNS.titles["duration"][:1],
        "resources": ("resources", "resource"),
    },
    repeatable=frozenset({"length", "resources"}),  # a second such column is no fault
    enough=({"id", "start"},),
    needs="the columns id and start",
    rows_per_job=10,
)
_WITH_ALTERNATIVES = replace(
    PLAN_COLUMNS, titles={**PLAN_COLUMNS.titles, "alternative": ("alternative",)}
)
_OURS = ("id", "start", "end", "machine", "alternative", "resources", "pieces", "state")
_COUNT = re.compile(r"([0-9]{1,9})([.,]0*)?")


def warn_of_gone(id: str, reading: Reading) -> None:
    """Warns that a job of an earlier schedule is not in the instance."""
    reading.warn(f"no job has the id {quoted(id)}, so it was left out", "jobs that are gone")


class PlanTable:
    """Reads the pieces of a schedule from a table.

    An `earlier` schedule may have jobs that are gone, and times that fall within a step.
    """

    def __init__(
        self, table: Table, indexed: IndexedInstance, reading: Reading, earlier: bool
    ) -> None:
        self._table = table
        self._indexed = indexed
        self._reading = reading
        self._earlier = earlier
        self._column = _column_of_fields(table, indexed, reading)
        self._times = PlanTimes(indexed, rounding=earlier)
        self._cells = PlanCells(table, self._column, self._times, indexed, reading)
        self._edits = PlanEdits(table, indexed, reading)
        self._machines: dict[str, int] = {}
        self._jobs = _jobs_by_spelling(indexed.job_ids)
        self._chosen: dict[int, int | None] = {}
        self._row_counts = Counter(self._cell(row, "id") for row in table.rows)
        self._naming = self._fields_that_name_resources()
        self._lengths = self._read_lengths()

    @property
    def violations(self) -> list[Violation]:
        """What the rows say that their jobs cannot do. `pieces` finds them."""
        return self._edits.violations

    def pieces(self) -> list[IndexedPiece]:
        """The pieces of all rows. Raises a `FileError` with every fault in them."""
        pieces = [piece for row in self._table.rows for piece in self._pieces_of(row)]
        self._reading.stop_if_refused()
        return pieces if self._earlier else pieces + self._left_out(pieces)

    def _left_out(self, pieces: list[IndexedPiece]) -> list[IndexedPiece]:
        """Optional jobs that have no row are skipped, and those of a group if none has a row."""
        optional = self._indexed.problem.optional
        if not optional:
            return []
        listed = {piece.job for piece in pieces}
        sets = (optional.row(index).tolist() for index in range(optional.row_count))
        absent = [job for jobs in sets if listed.isdisjoint(jobs) for job in jobs]
        return [IndexedPiece.skipping(job) for job in absent]

    def _pieces_of(self, row: Row) -> list[IndexedPiece]:
        job = self._job(row)
        if job is None:
            return []
        if not self._cell(row, "start"):
            if self._is_skipped(row, job):
                return [IndexedPiece.skipping(job)]
            self._refuse(row, "start", "the job has no start")
        start = self._time(row, "start")
        end = self._time(row, "end")
        chosen = self._alternative(row, job)
        if start is None:
            return []
        end = self._end_by_length(row, job, chosen, start, end)
        if ENDS_APART in self._cell(row, "pieces"):
            listed = self._listed_pieces(row, start, end)
            machine = self._machine(row)
            return [
                IndexedPiece(job, *piece, machine, chosen, may_span_breaks=False)
                for piece in listed
            ]
        if end is not None and self._is_one_moment(job, start, end):
            return [IndexedPiece(job, end, end, None, chosen)]
        if end is not None and end <= start:
            if not self._earlier:
                self._refuse(row, "end", "a job must end after it starts")
            end = None
        return [IndexedPiece(job, start, end, self._machine(row), chosen)]

    def _is_skipped(self, row: Row, job: int) -> bool:
        """Whether a row without a start stands for a skipped job."""
        is_optional = self._indexed.problem.job_set[job] != NONE
        return bool(is_optional) or self._cell(row, "state") == JobState.SKIPPED

    def _is_one_moment(self, job: int, start: int, end: int) -> bool:
        """Whether these are the times of a milestone. One that is dated a day is at its end."""
        if start == end:
            return self._times.may_take_no_time(job)
        is_milestone = self._indexed.problem.longest_duration[job] == 0
        return bool(is_milestone) and self._times.counts_dates and end == start + 1

    def _job(self, row: Row) -> int | None:
        id = self._cell(row, "id")
        job = self._jobs.get(id, self._jobs.get(look(id)))
        if job is not None:
            return job
        if self._earlier:
            warn_of_gone(id, self._reading)
        else:
            self._refuse(row, "id", f"no job has the id {quoted(id)}")
        return None

    def _machine(self, row: Row) -> int | None:
        """Machines are numbered in the order in which the rows name them."""
        name = self._cell(row, "machine")
        return self._machines.setdefault(name, len(self._machines)) if name else None

    def _time(self, row: Row, field: str) -> int | None:
        text = self._cell(row, field)
        if not text:
            return None
        try:
            return self._cells.step(text, is_end=field == "end")
        except ValueError as error:
            self._refuse(row, field, str(error))
            return None

    def _listed_pieces(self, row: Row, start: int, end: int | None) -> list[tuple[int, int]]:
        def step(text: str, is_end: bool) -> int:
            written = parse_written(text.strip())
            if written:
                return self._times.step(written.under(None), is_end=is_end)
            return self._times.of_number(parse_number(text.strip(), DecimalMark.POINT))

        try:
            parts = (
                each.partition(ENDS_APART) for each in self._cell(row, "pieces").split(PIECES_APART)
            )
            pieces = sorted((step(first, False), step(last, True)) for first, _, last in parts)
            if any(last <= first for first, last in pieces):
                raise ValueError("a piece must end after it starts")
            waits = self._cell(row, "state") == JobState.RUNNING  # it may have done no work yet
            if (pieces[0][0] != start and not waits) or end not in (None, pieces[-1][1]):
                raise ValueError("the pieces do not run from the job's start to its end")
        except ValueError as error:
            self._refuse(row, "pieces", str(error))
            return []
        return pieces

    def _alternative(self, row: Row, job: int) -> int | None:
        """The job's alternative: by the resources that the row names, or else by its number."""
        if job in self._indexed.records:  # it has started, so the instance says how it runs
            return self._indexed.number_of(job, 0)
        text = self._cell(row, "alternative")
        chosen = self._number(row)
        if text and chosen is None:
            self._refuse(row, "alternative", f"{quoted(text)} is no number from 0")
            return None
        names = "; ".join(filter(None, (self._cell(row, field) for field in self._naming)))
        is_binding = bool(names)
        names = names or self._cell(row, "machine")
        chosen = self._edits.alternative(row, job, names, chosen, is_binding=is_binding)
        earlier = self._chosen.get(job)
        if None not in (chosen, earlier) and chosen != earlier:
            self._refuse(row, "id", "an earlier row gives the job another alternative")
        self._chosen[job] = earlier if chosen is None else chosen
        return self._chosen[job]

    def _number(self, row: Row) -> int | None:
        count = _COUNT.fullmatch(self._cell(row, "alternative"))
        return int(count[1]) if count else None

    def _fields_that_name_resources(self) -> list[str]:
        """A column counts if it is our own, or names a resource that the instance has."""
        if is_ours(self._table):
            return ["resources"]
        # Under a limit on machines, a number in the column `machine` is one of those.
        fields = ["resources"] if self._indexed.facts.machines else ["resources", "machine"]
        naming = [
            field
            for field in fields
            if self._edits.resources.names_any({self._cell(row, field) for row in self._table.rows})
        ]
        if "resources" in self._column and "resources" not in naming:
            self._warn_of_ignored("resources", "it names none of the instance's resources")
        return naming

    def _read_lengths(self) -> dict[int, int]:
        """By row number, the steps of the durations that the rows give.

        Another table's durations count only if most are right, since its unit may be unknown.
        """
        if "length" not in self._column:
            return {}
        is_trusted = is_ours(self._table)
        meaning = PLAN_COLUMNS.meaning(self._table.header[self._column["length"]])
        unit = meaning.unit if meaning else None
        rows = [row for row in self._table.rows if self._cell(row, "length")]
        lengths = {}
        for row in rows:
            try:
                lengths[row.number] = self._cells.length(self._cell(row, "length"), unit)
            except ValueError as error:
                if is_trusted and not self._earlier:
                    self._refuse(row, "length", str(error))
        if is_trusted or self._are_mostly_right(rows, lengths):
            return lengths
        self._warn_of_ignored("length", "most of its values are not the jobs' durations")
        return {}

    def _are_mostly_right(self, rows: list[Row], lengths: dict[int, int]) -> bool:
        totals: Counter[int] = Counter()
        for row in rows:
            job = self._jobs.get(self._cell(row, "id"))
            if job is not None:
                totals[job] += lengths.get(row.number, 0)
        right = sum(total in self._edits.durations(job) for job, total in totals.items())
        return 2 * right >= len(totals)

    def _end_by_length(
        self, row: Row, job: int, chosen: int | None, start: int, end: int | None
    ) -> int | None:
        """The row's end, once its duration counts. One that was edited moves the end."""
        length = self._lengths.get(row.number)
        duration = self._edits.duration(job, chosen)
        if length is None or duration is None or job in self._indexed.records:
            return end
        if self._row_counts[self._cell(row, "id")] > 1:  # it is the length of a piece
            return start + length if end is None and length else end
        is_stale = end is not None and length == self._edits.duration(job, self._number(row))
        if length == duration or is_stale or self._earlier:
            return end
        self._edits.note_wrong_duration(job, length, duration)
        is_one_piece = not self._indexed.problem.breaks and not self._cell(row, "pieces")
        if is_one_piece and length and end in (None, start + duration):
            return start + length
        return end

    def _warn_of_ignored(self, field: str, cause: str) -> None:
        self._reading.warn(f"{self._table.place(None, self._column[field])} was ignored: {cause}")

    def _cell(self, row: Row, field: str) -> str:
        return row.cell(self._column[field]) if field in self._column else ""

    def _refuse(self, row: Row, field: str, cause: str) -> None:
        self._reading.refuse(cause, self._table.place(row, self._column[field]))


def _column_of_fields(table: Table, indexed: IndexedInstance, reading: Reading) -> dict[str, int]:
    if is_ours(table):
        titled = {title: index for index, title in enumerate(table.header)}
        found = {field: titled[field] for field in _OURS if field in titled}
        return found | {"length": titled["duration"]}
    known = _WITH_ALTERNATIVES if indexed.problem.alternatives else PLAN_COLUMNS
    return {field: indices[0] for field, indices in match_columns(table, known, reading).items()}


def _jobs_by_spelling(ids: Sequence[str]) -> dict[str, int]:
    """Each job by its id, also as a CSV file or a workbook of ours spells that."""
    spellings = (
        look,
        lambda id: as_text(id).strip(),
        lambda id: printable(id, "\n").strip(),
        str,
    )
    # Later spellings are the closer ones, and win.
    return {spelled(id): job for spelled in spellings for job, id in enumerate(ids)}
