"""Reads a user's own schedule: JSON in steps, or a table in the unit of the instance's file."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from minsum.clock.clock import parse_moment
from minsum.documents.faults import Fault, fault, refuse, validated
from minsum.documents.parsing import parse_json
from minsum.formats.plans.plan_cells import is_ours
from minsum.formats.plans.plan_table import PLAN_COLUMNS, PlanTable, warn_of_gone
from minsum.formats.plans.plan_times import PlanTimes
from minsum.formats.reading.archives import unpacked
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.formats.reading.state import Reading
from minsum.formats.tables.delimited import read_delimited
from minsum.formats.tables.workbook import is_workbook, read_workbook
from minsum.formats.text.decoding import decode
from minsum.instance.indexing import IndexedInstance
from minsum.instance.past import JobState
from minsum.planning.given import IndexedPiece
from minsum.planning.judge import evaluate
from minsum.results.evaluation import (
    MAX_VIOLATIONS,
    Evaluation,
    GivenSchedule,
    PlannedJob,
    Violation,
)

_JSON = re.compile(r"\s*[{\[]")


class _Read(NamedTuple):
    pieces: list[IndexedPiece]
    warnings: list[str]
    violations: list[Violation]  # which only a table's other cells show


def evaluate_file(
    data: bytes,
    indexed: IndexedInstance,
    options: ReadOptions,
    limits: FileLimits,
    pieces: bool = False,
) -> Evaluation:
    """Judges the schedule in a file. With `pieces`, the answer lists the schedule's pieces."""
    given = _read(data, indexed, Reading(options, limits), earlier=False)
    evaluation = evaluate(indexed, given.pieces, given.warnings, pieces)
    return _with_violations(evaluation, given.violations)


def _with_violations(evaluation: Evaluation, first: list[Violation]) -> Evaluation:
    """Puts a table's own violations first, in place of those that say the same of a job."""
    if not first:
        return evaluation
    said = {(each.rule, *each.jobs): each for each in first}
    others = [each for each in evaluation.violations if (each.rule, *each.jobs) not in said]
    violations = [*said.values(), *others]
    changes = {
        "feasible": False,
        "violations": violations[:MAX_VIOLATIONS],
        "truncated": evaluation.truncated or len(violations) > MAX_VIOLATIONS,
    }
    return evaluation.model_copy(update=changes)


def earlier_pieces(
    data: bytes, indexed: IndexedInstance, options: ReadOptions, limits: FileLimits
) -> tuple[list[IndexedPiece], list[str]]:
    """Reads a schedule to go on from, and gives its pieces and warnings.

    It may have jobs that are gone, and another clock.
    """
    pieces, warnings, _ = _read(data, indexed, Reading(options, limits), earlier=True)
    if not pieces:
        warnings.append("it has none of the instance's jobs")
    return pieces, warnings


def _read(data: bytes, indexed: IndexedInstance, reading: Reading, earlier: bool) -> _Read:
    data = unpacked(data, reading.limits)
    if is_workbook(data):
        table = read_workbook(data, PLAN_COLUMNS, reading)
    else:
        text = decode(data, reading)
        if _JSON.match(text):
            pieces = _from_json(text.encode(errors="replace"), indexed, reading, earlier)
            return _Read(pieces, reading.warnings(), [])
        table = read_delimited(text, PLAN_COLUMNS, reading)
    idle = reading.warnings() if is_ours(table) else []
    plan = PlanTable(table, indexed, reading, earlier)
    pieces = plan.pieces()
    warnings = [warning for warning in reading.warnings() if warning not in idle]
    return _Read(pieces, warnings, plan.violations)


def _from_json(
    body: bytes, indexed: IndexedInstance, reading: Reading, earlier: bool
) -> list[IndexedPiece]:
    plan = validated(GivenSchedule, parse_json(body, reading.limits))
    index = {id: job for job, id in enumerate(indexed.job_ids)}
    refuse(_bad_ids(plan, index, earlier))
    times = PlanTimes(indexed, rounding=earlier)
    by_dates = earlier and _has_another_clock(plan, times)
    pieces = []
    for position, planned in enumerate(plan.jobs):
        if planned.id not in index:
            warn_of_gone(planned.id, reading)
            continue
        if by_dates and planned.starts_at:
            planned = planned.model_copy(update={"start": None, "completion": None, "pieces": []})
        try:
            pieces += _pieces(planned, index[planned.id], times, reading)
        except ValueError as error:
            refuse([fault(str(error), "jobs", position)])
    return pieces + [IndexedPiece.skipping(index[id]) for id in plan.skipped or [] if id in index]


def _has_another_clock(plan: GivenSchedule, times: PlanTimes) -> bool:
    """Whether most dates differ from their steps. If few do, those steps were edited."""
    agreeing = [
        times.agree(job.start, job.starts_at)
        for job in plan.jobs
        if job.start is not None and job.starts_at
    ]
    return 2 * sum(agreeing) < len(agreeing)


def _bad_ids(plan: GivenSchedule, index: dict[str, int], may_be_gone: bool) -> Iterator[Fault]:
    places: Iterator[tuple[str, tuple[str | int, ...]]] = chain(
        ((job.id, ("jobs", position, "id")) for position, job in enumerate(plan.jobs)),
        ((id, ("skipped", position)) for position, id in enumerate(plan.skipped or [])),
    )
    first: dict[str, tuple[str | int, ...]] = {}
    for id, place in places:
        earlier = first.setdefault(id, place)
        if id not in index and not may_be_gone:
            yield fault(f"no job has the id {id!r}", *place)
        elif earlier != place:
            yield fault(f"{id!r} is already at /{earlier[0]}/{earlier[1]}", *place)


def _pieces(
    planned: PlannedJob, job: int, times: PlanTimes, reading: Reading
) -> list[IndexedPiece]:
    """A job's pieces. Its dates count only where it has no steps."""
    chosen = planned.alternative
    start = min((piece.start for piece in planned.pieces), default=planned.start)
    end = planned.completion
    if start is None:
        start, end = _steps_of_dates(planned, times)
    elif planned.starts_at and not times.agree(start, planned.starts_at):
        message = f"{quoted(planned.id)}: `starts_at` differs from the steps, and was ignored"
        reading.warn(message, "dates that were ignored")
    if planned.pieces:
        return [
            IndexedPiece(job, each.start, each.end, each.machine, chosen, may_span_breaks=False)
            for each in planned.pieces
        ]
    may_be_empty = planned.state is JobState.DONE or times.may_take_no_time(job)
    if end is not None and (end < start or (end == start and not may_be_empty)):
        raise ValueError("a job must complete after it starts")
    return [IndexedPiece(job, start, end, None, chosen)]


def _steps_of_dates(planned: PlannedJob, times: PlanTimes) -> tuple[int, int | None]:
    start = times.step(parse_moment(planned.starts_at or ""))
    end = planned.completion
    if end is None and planned.ends_at:
        end = times.step(parse_moment(planned.ends_at), is_end=True)
    return start, end
