"""A schedule as users see it."""

from collections.abc import Sequence
from itertools import pairwise, repeat
from typing import Any

from pydantic import Field

from app.scheduling import schedule as solver
from app.schemas.fields import Answer, Cost, plain


class Piece(Answer):
    """A half-open stretch of time in which a job runs."""

    start: int
    end: int
    machine: int | None = Field(description="From 0; null without a machine limit.")


class ScheduledJob(Answer):
    """When one job runs. It has one piece unless the instance is preemptive."""

    id: str
    start: int
    completion: int
    pieces: list[Piece]


class Schedule(Answer):
    """When each job runs, in the instance's order of jobs."""

    objective: Cost
    makespan: int = Field(description="When the last job completes.")
    jobs: list[ScheduledJob]


def schedule_document(
    schedule: solver.Schedule, objective: float, job_ids: Sequence[str], machines: int | None
) -> dict[str, Any]:
    """A `Schedule` as plain values, which is many times faster than building the models."""
    starts, ends = schedule.piece_start.tolist(), schedule.piece_end.tolist()
    on = schedule.piece_machine.tolist() if machines else repeat(None)
    pieces = [
        {"start": start, "end": end, "machine": machine}
        for start, end, machine in zip(starts, ends, on, strict=False)
    ]
    jobs = [
        {"id": job, "start": starts[low], "completion": ends[high - 1], "pieces": pieces[low:high]}
        for job, (low, high) in zip(job_ids, pairwise(schedule.offsets.tolist()), strict=True)
    ]
    return {"objective": plain(objective), "makespan": schedule.makespan, "jobs": jobs}
