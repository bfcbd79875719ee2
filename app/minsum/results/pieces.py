"""The pieces of a schedule as users see them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minsum.instance.indexing import IndexedInstance
from minsum.instance.past import JobState, Record
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Ints, ints, offsets_of


class WorkedPieces(NamedTuple):
    """Job j works in the pieces `offsets[j]` to `offsets[j + 1]`.

    A milestone has none, and neither has a skipped job.
    """

    offsets: list[int]
    start: list[int]
    end: list[int]
    machine: list[int] | list[None]


def worked_pieces(indexed: IndexedInstance, schedule: Schedule) -> WorkedPieces:
    """Cuts the schedule at the breaks, and adds the past. A job that pauses keeps its machine."""
    worked = indexed.reaching(schedule.makespan).problem.worked(schedule)
    if indexed.records:
        start = starts_of(indexed, schedule)
        worked = _with_past(worked, indexed.records)
        schedule = Schedule.from_starts(start, schedule.completion - start)
        if indexed.facts.preemptive:
            schedule = worked
    takes_time = worked.piece_start < worked.piece_end
    machine: list[int] | list[None] = [None] * int(takes_time.sum())
    if indexed.facts.machines:
        machine = _machines(schedule, worked)[takes_time].tolist()
    return WorkedPieces(
        offsets_of(takes_time)[worked.offsets].tolist(),
        worked.piece_start[takes_time].tolist(),
        worked.piece_end[takes_time].tolist(),
        machine,
    )


def starts_of(indexed: IndexedInstance, schedule: Schedule) -> Ints:
    """When each job starts, or really started."""
    start = schedule.start.copy()
    start[list(indexed.records)] = [record.start for record in indexed.records.values()]
    return start


def states_of(indexed: IndexedInstance, schedule: Schedule) -> list[JobState]:
    """How far each job has come."""
    states = [JobState.PLANNED] * indexed.problem.job_count
    for job in np.flatnonzero(~schedule.taken).tolist():
        states[job] = JobState.SKIPPED
    for job, record in indexed.records.items():
        states[job] = record.state
    return states


def with_done_jobs_in_place(indexed: IndexedInstance, closest: Schedule) -> Schedule:
    """Undoes any missed pin of a done job, so that the open work misses its link instead."""
    ends = {job: record.end for job, record in indexed.records.items() if record.end is not None}
    piece = closest.offsets[list(ends)]
    start = closest.piece_start.copy()
    end = closest.piece_end.copy()
    start[piece] = list(ends.values())
    end[piece] = start[piece]
    return replace(closest, piece_start=start, piece_end=end)


def _with_past(worked: Schedule, records: dict[int, Record]) -> Schedule:
    rows = [(job, *piece) for job, record in records.items() for piece in record.pieces]
    planned = np.column_stack((worked.piece_job, worked.piece_start, worked.piece_end))
    job, start, end = np.concatenate((ints(rows).reshape(-1, 3), planned)).T
    return Schedule.from_pieces(job, start, end, len(worked.offsets) - 1)


def _machines(schedule: Schedule, worked: Schedule) -> Ints:
    """The machine of each worked piece. Only a job that is held in one piece is ever cut."""
    if len(worked.piece_start) == len(schedule.piece_start):
        return schedule.piece_machine
    return schedule.piece_machine[worked.piece_job]


def dated_as_starts(indexed: IndexedInstance, schedule: Schedule) -> Flags:
    """Whether each job's start has the date of a start, which comes after a pause of the clock.

    A milestone has only one date. It marks the end of some work, unless it waits for nothing
    but its release or its pin.
    """
    is_earliest = schedule.start == indexed.problem.dates.earliest_start
    return np.asarray((starts_of(indexed, schedule) < schedule.completion) | is_earliest)
