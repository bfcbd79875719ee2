"""The pieces of a schedule as users see them."""

from typing import NamedTuple

import numpy as np

from minsum.instance.indexing import IndexedInstance
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Ints, offsets_of


class WorkedPieces(NamedTuple):
    """Job j works in the pieces `offsets[j]` to `offsets[j + 1]`.

    A milestone has none, and neither has a skipped job.
    """

    offsets: list[int]
    start: list[int]
    end: list[int]
    machine: list[int] | list[None]


def worked_pieces(indexed: IndexedInstance, schedule: Schedule) -> WorkedPieces:
    """Cuts the schedule at the breaks. A job that pauses stays on its machine."""
    worked = indexed.reaching(schedule.makespan).problem.worked(schedule)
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
    return np.asarray((schedule.start < schedule.completion) | is_earliest)
