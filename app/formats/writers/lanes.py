"""Sorts a schedule's pieces into the rows of a chart."""

import re
from typing import NamedTuple

import numpy as np

from app.scheduling.arrays import Ints, Lists
from app.scheduling.schedule import Schedule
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
    if indexed.resource_ids and _resource_bars(indexed, schedule) <= MAX_RESOURCE_BARS:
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
    free = np.flatnonzero(problem.job_resources.sizes()[schedule.piece_job] == 0)
    return sorted(lanes, key=lambda lane: _natural(lane.label)) + _packed(schedule, free, "other")


def _packed(schedule: Schedule, pieces: Ints, label: str) -> list[Lane]:
    """These pieces on as few rows as hold them."""
    start, end = schedule.piece_start[pieces], schedule.piece_end[pieces]
    row = Schedule.from_starts(start, end - start).piece_machine
    rows = Lists.from_entries(row, pieces, int(row.max(initial=-1)) + 1)
    return [Lane(f"{label} {index}", rows.row(index)) for index in range(rows.row_count)]


def _job_pieces(schedule: Schedule) -> Lists:
    return Lists(schedule.offsets, np.arange(len(schedule.piece_start)))


def _resource_bars(indexed: IndexedInstance, schedule: Schedule) -> int:
    return int(np.diff(schedule.offsets)[indexed.problem.resources.items].sum())


def _natural(label: str) -> str:
    """Sorts disk2 before disk10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), label.casefold())
