"""Reads a user's own schedule: JSON in steps, or a table in the unit of the instance's file."""

import re
from collections.abc import Iterator

from app.formats.archives import unpacked
from app.formats.file_limits import FileLimits
from app.formats.job_tables.names import look
from app.formats.job_tables.titles import JOB_COLUMNS
from app.formats.judge import Stint, evaluate
from app.formats.plan_times import PlanTimes
from app.formats.reading import Reading, quoted
from app.formats.tables.columns import match_columns
from app.formats.tables.delimited import read_delimited
from app.formats.tables.table import NumberReader, Row, Table
from app.formats.tables.vocabulary import Vocabulary
from app.formats.tables.workbook import is_workbook, read_workbook
from app.formats.text import decode
from app.formats.times import to_steps
from app.formats.writers.schedule_csv import as_text
from app.scheduling.problem import MAX_HORIZON
from app.schemas.clock import parse_moment
from app.schemas.evaluation import Evaluation, Plan, PlannedJob
from app.schemas.faults import Fault, fault, refuse, validated
from app.schemas.file_options import ReadOptions
from app.schemas.indexing import IndexedInstance
from app.schemas.parsing import parse_json

PLAN_COLUMNS = Vocabulary(
    titles={
        "id": JOB_COLUMNS.titles["id"],
        "start": ("start, start time, starts, begin, planned start, beginn, debut", "from"),
        "end": (
            "end, end time, ends, finish, finish time, planned end, ende, fin",
            "completion, to",
        ),
        "machine": ("machine, maschine",),
    },
    enough=({"id", "start"},),
    needs="the columns id and start",
    rows_per_job=10,
)
_JSON = re.compile(r"\s*[{\[]")


def evaluate_file(
    data: bytes, indexed: IndexedInstance, options: ReadOptions, limits: FileLimits
) -> Evaluation:
    reading = Reading(options, limits)
    data = unpacked(data, limits)
    if is_workbook(data):
        table = read_workbook(data, PLAN_COLUMNS, reading)
    elif _JSON.match(text := decode(data, reading)):
        stints = _from_json(text.encode(errors="replace"), indexed, reading)
        return evaluate(indexed, stints, reading.warnings())
    else:
        table = read_delimited(text, PLAN_COLUMNS, reading)
    return evaluate(indexed, _PlanTable(table, indexed, reading).stints(), reading.warnings())


def _from_json(body: bytes, indexed: IndexedInstance, reading: Reading) -> list[Stint]:
    plan = validated(Plan, parse_json(body, reading.limits))
    index = {id: job for job, id in enumerate(indexed.job_ids)}
    refuse(_bad_ids(plan, index))
    times = PlanTimes(indexed)
    stints = []
    for position, planned in enumerate(plan.jobs):
        try:
            stints += _stints(planned, index[planned.id], times, reading)
        except ValueError as error:
            refuse([fault(str(error), "jobs", position)])
    return stints


def _bad_ids(plan: Plan, index: dict[str, int]) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for position, job in enumerate(plan.jobs):
        if job.id not in index:
            yield fault(f"no job has the id {job.id!r}", "jobs", position, "id")
        elif (earlier := first.setdefault(job.id, position)) != position:
            yield fault(f"{job.id!r} is already at /jobs/{earlier}", "jobs", position, "id")


def _stints(planned: PlannedJob, job: int, times: PlanTimes, reading: Reading) -> list[Stint]:
    start, end, chosen = planned.start, planned.completion, planned.alternative
    if planned.pieces:
        start = min(piece.start for piece in planned.pieces)
    if start is None:
        start = times.step(parse_moment(planned.starts_at or ""))
        if end is None and planned.ends_at:
            end = times.step(parse_moment(planned.ends_at), is_end=True)
        if end is not None and end <= start:
            raise ValueError("a job must complete after it starts")
    elif planned.starts_at and not times.agree(start, planned.starts_at):
        message = f"{quoted(planned.id)}: `starts_at` differs from the steps, and was ignored"
        reading.warn(message, "dates that were ignored")
    if planned.pieces:
        return [Stint(job, each.start, each.end, each.machine, chosen) for each in planned.pieces]
    end = start + times.duration(job, chosen) if end is None else end
    return [Stint(job, start, end, None, chosen)]


class _PlanTable:
    """A row for each job, or for each piece of an interrupted one."""

    def __init__(self, table: Table, indexed: IndexedInstance, reading: Reading) -> None:
        self._table, self._indexed, self._reading = table, indexed, reading
        columns = match_columns(table, PLAN_COLUMNS, reading)
        self._column = {field: indices[0] for field, indices in columns.items()}
        self._numbers = NumberReader(table, columns["start"] + columns.get("end", []), reading)
        self._machines: dict[str, int] = {}
        self._jobs = {  # later spellings are the closer ones, and win
            spelled(id): job
            for spelled in (look, lambda id: as_text(id).strip(), str)
            for job, id in enumerate(indexed.job_ids)
        }

    def stints(self) -> list[Stint]:
        stints = [stint for row in self._table.rows if (stint := self._stint(row))]
        self._reading.stop_if_refused()
        return stints

    def _stint(self, row: Row) -> Stint | None:
        id = row.cell(self._column["id"])
        if (job := self._jobs.get(id, self._jobs.get(look(id)))) is None:
            self._refuse(row, "id", f"no job has the id {quoted(id)}")
            return None
        if not row.cell(self._column["start"]):
            self._refuse(row, "start", "the job has no start")
        start, end = self._time(row, "start"), self._time(row, "end")
        if start is None:
            return None
        if end is None:
            end = start + int(self._indexed.problem.duration[job])
        elif end <= start:
            self._refuse(row, "end", "a job must end after it starts")
        name = row.cell(self._column["machine"]) if "machine" in self._column else ""
        machine = self._machines.setdefault(name, len(self._machines)) if name else None
        return Stint(job, start, end, machine)

    def _time(self, row: Row, field: str) -> int | None:
        number = self._numbers.read(row, self._column[field]) if field in self._column else None
        if number is None:
            return None
        scale = self._indexed.facts.time_scale
        if (steps := to_steps(number, scale)) is None:
            cause = f"is not a whole number of steps at the instance's `time_scale` of {scale}"
            self._refuse(row, field, f"{number} {cause}")
        elif abs(steps) > MAX_HORIZON:
            self._refuse(row, field, f"{number} is too large")
        return steps

    def _refuse(self, row: Row, field: str, cause: str) -> None:
        self._reading.refuse(f"{self._table.place(row, self._column[field])}: {cause}")
