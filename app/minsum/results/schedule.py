"""A schedule as users see it."""

from itertools import pairwise, repeat
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from minsum.clock.timeline import Timeline
from minsum.documents.fields import Answer, Cost, plain
from minsum.instance.indexing import IndexedInstance
from minsum.scheduling.model import schedule as solver
from minsum.scheduling.model.verify import missed
from minsum.scheduling.support.arrays import ints

_Date = Annotated[
    str | None,
    Field(
        description="With a clock, in its time zone; null after the year 9999.",
        examples=["2027-01-04T08:00:00+01:00"],
    ),
]


class Piece(Answer):
    """A half-open stretch of time in which a job runs."""

    start: int
    end: int
    machine: int | None = Field(description="From 0; null without a machine limit.")
    starts_at: _Date = None
    ends_at: _Date = None


class ScheduledJob(Answer):
    """When one job runs. It has one piece unless the instance is preemptive."""

    id: str
    start: int
    completion: int
    pieces: list[Piece]
    alternative: int | None = Field(
        default=None, description="The chosen one, from 0; null for a job without alternatives."
    )
    starts_at: _Date = None
    ends_at: _Date = None

    @property
    def end(self) -> int:
        """Its `completion`, under the name that pieces and tables have for it."""
        return self.completion


class MissedJob(Answer):
    """A job that misses its deadline or its pinned start."""

    id: str
    by: int = Field(description="In steps.")


class Schedule(Answer):
    """When each job runs, in the instance's order of jobs."""

    objective: Cost
    makespan: int = Field(description="When the last job completes.")
    jobs: list[ScheduledJob]
    missed: list[MissedJob] = Field(default_factory=list, description="Only with `closest`.")


def schedule_document(
    indexed: IndexedInstance, schedule: solver.Schedule, objective: float, closest: bool = False
) -> dict[str, Any]:
    """A `Schedule` as plain values, which is many times faster than building the models."""
    starts = schedule.piece_start.tolist()
    ends = schedule.piece_end.tolist()
    machines = schedule.piece_machine.tolist() if indexed.facts.machines else repeat(None)
    pieces = [
        {"start": start, "end": end, "machine": machine}
        for start, end, machine in zip(starts, ends, machines, strict=False)
    ]
    rows = pairwise(schedule.offsets.tolist())
    jobs = [
        {
            "id": id,
            "start": starts[low],
            "completion": ends[high - 1],
            "pieces": pieces[low:high],
            "alternative": chosen,
        }
        for id, (low, high), chosen in zip(
            indexed.job_ids, rows, chosen_alternatives(indexed, schedule), strict=True
        )
    ]
    if indexed.facts.clock:
        _add_dates(jobs, Timeline(indexed.facts.clock))
    document = {"objective": plain(objective), "makespan": schedule.makespan, "jobs": jobs}
    if closest:
        misses = zip(indexed.job_ids, missed(indexed.problem, schedule).tolist(), strict=True)
        document["missed"] = [{"id": id, "by": by} for id, by in misses if by]
    return document


def schedule_of(document: dict[str, Any], indexed: IndexedInstance) -> solver.Schedule:
    """The reverse of `schedule_document`."""
    pieces = []
    modes = []
    for job, scheduled in enumerate(document["jobs"]):
        pieces += [(job, piece["start"], piece["end"]) for piece in scheduled["pieces"]]
        alternative = scheduled.get("alternative")
        modes.append(0 if alternative is None else indexed.mode_of(job, alternative))
    jobs, starts, ends = ints(pieces).reshape(-1, 3).T
    chosen = ints(modes) if indexed.problem.alternatives else None
    return solver.Schedule.from_pieces(jobs, starts, ends, len(modes), chosen)


def chosen_alternatives(indexed: IndexedInstance, schedule: solver.Schedule) -> list[int | None]:
    """The number of each job's alternative, as users count; None for a job that has none."""
    alternatives = indexed.problem.alternatives
    if alternatives is None or schedule.alternative is None:
        return [None] * indexed.problem.job_count
    counts = np.diff(alternatives.offsets).tolist()
    choices = zip(schedule.alternative.tolist(), counts, strict=True)
    return [
        indexed.number_of(job, chosen) if count else None
        for job, (chosen, count) in enumerate(choices)
    ]


def _add_dates(jobs: list[dict[str, Any]], timeline: Timeline) -> None:
    for job in jobs:
        for piece in job["pieces"]:
            piece["starts_at"] = timeline.start_text(piece["start"])
            piece["ends_at"] = timeline.end_text(piece["end"])
        job["starts_at"] = job["pieces"][0]["starts_at"]
        job["ends_at"] = job["pieces"][-1]["ends_at"]
