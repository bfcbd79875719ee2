"""Sorts a schedule's pieces into the rows of a chart."""

import re
from typing import NamedTuple

import numpy as np

from app.scheduling.schedule import Schedule
from app.scheduling.support.arrays import Ints, Lists
from app.schemas.faults import InvalidInputError
from app.schemas.file_options import GanttRows
from app.schemas.indexing import IndexedInstance

MAX_RESOURCE_BARS = 500_000
_READABLE_ROWS = 60


class Lane(NamedTuple):
    label: str
    pieces: Ints


def lanes_of(indexed: IndexedInstance, schedule: Schedule, rows: GanttRows) -> list[Lane]:
    if rows is GanttRows.AUTO:
        rows = _fitting_rows(indexed, schedule)
    if rows is GanttRows.RESOURCE:
        return _by_resource(indexed, schedule)
    if rows is GanttRows.MACHINE:
        label = "machine" if indexed.facts.machines else "lane"
        return _packed(schedule, np.arange(len(schedule.piece_start)), label)
    pieces = _job_pieces(schedule)
    order = np.lexsort((schedule.completion, schedule.start)).tolist()
    return [Lane(indexed.job_ids[job], pieces.row(job)) for job in order]


def _fitting_rows(indexed: IndexedInstance, schedule: Schedule) -> GanttRows:
    has_rows = indexed.resource_ids or _stretch_count(indexed)
    if has_rows and _resource_bars(indexed, schedule) <= MAX_RESOURCE_BARS:
        return GanttRows.RESOURCE
    if indexed.facts.machines or indexed.facts.job_count > _READABLE_ROWS:
        return GanttRows.MACHINE
    return GanttRows.JOB


def _by_resource(indexed: IndexedInstance, schedule: Schedule) -> list[Lane]:
    if _resource_bars(indexed, schedule) > MAX_RESOURCE_BARS:
        raise InvalidInputError.at(
            "", f"rows by resource would need over {MAX_RESOURCE_BARS:,} bars; use machine or job"
        )
    problem = indexed.problem
    held = _job_pieces(schedule).select(problem.resources.items)
    pieces = Lists(held.offsets[problem.resources.offsets], held.items)
    lanes = [Lane(name, pieces.row(index)) for index, name in enumerate(indexed.resource_ids)]
    lanes.sort(key=lambda lane: _natural(lane.label))
    lanes += _stretches(indexed, schedule)
    free = np.ones(len(schedule.piece_start), np.bool_)
    for lane in lanes:
        free[lane.pieces] = False
    return lanes + _packed(schedule, np.flatnonzero(free), "other")


def _stretches(indexed: IndexedInstance, schedule: Schedule) -> list[Lane]:
    """The path between two neighbouring ends of spans is a resource too."""
    start = indexed.problem.span_start[schedule.piece_job]
    end = indexed.problem.span_end[schedule.piece_job]
    covering = (np.flatnonzero((start <= at) & (at < end)) for at in range(_stretch_count(indexed)))
    used = (pieces for pieces in covering if len(pieces))
    return [Lane(f"stretch {number}", pieces) for number, pieces in enumerate(used, 1)]


def _stretch_count(indexed: IndexedInstance) -> int:
    """0 where there are too many for rows."""
    count = int(indexed.problem.span_end.max())
    return count if count < _READABLE_ROWS else 0


def _packed(schedule: Schedule, pieces: Ints, label: str) -> list[Lane]:
    """These pieces on as few rows as hold them."""
    start, end = schedule.piece_start[pieces], schedule.piece_end[pieces]
    row = Schedule.from_starts(start, end - start).piece_machine
    rows = Lists.from_entries(row, pieces, int(row.max(initial=-1)) + 1)
    return [Lane(f"{label} {index}", rows.row(index)) for index in range(rows.row_count)]


def _job_pieces(schedule: Schedule) -> Lists:
    return Lists(schedule.offsets, np.arange(len(schedule.piece_start)))


def _resource_bars(indexed: IndexedInstance, schedule: Schedule) -> int:
    problem, pieces = indexed.problem, np.diff(schedule.offsets)
    stretches = problem.span_end - problem.span_start if _stretch_count(indexed) else 0
    return int((pieces * (problem.job_resources.sizes() + stretches)).sum())


def _natural(label: str) -> str:
    """Sorts disk2 before disk10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), label.casefold())
