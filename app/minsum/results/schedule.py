"""A schedule as users see it."""

from itertools import compress, pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from minsum.clock.timeline import Timeline
from minsum.documents.fields import Answer, Cost, plain
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import InstanceFacts
from minsum.instance.past import JobState
from minsum.results.costs import Measures, measures_of
from minsum.results.pieces import dated_as_starts, starts_of, states_of, worked_pieces
from minsum.scheduling.model import schedule as solver
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.verify import missed
from minsum.scheduling.support.arrays import Flags, ints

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
    """When one job runs. It has several pieces if it pauses or is preempted; a milestone, none."""

    id: str
    start: int
    completion: int
    pieces: list[Piece]
    alternative: int | None = Field(
        default=None, description="The chosen one, from 0; null for a job without alternatives."
    )
    state: JobState = Field(
        default=JobState.PLANNED, description="`done`, `running` or `planned`, as of `now`."
    )
    starts_at: _Date = None
    ends_at: _Date = None

    @property
    def end(self) -> int:
        """Its `completion`, under the name that pieces and tables have for it."""
        return self.completion


class MissedJob(Answer):
    """A job that misses its deadline, its pinned start, or a link that leads to it."""

    id: str
    by: int = Field(description="In steps.")


class Schedule(Answer):
    """When each job runs, in the instance's order of jobs."""

    objective: Cost
    measures: Measures = Field(default_factory=dict)
    makespan: int = Field(description="When the last job completes.")
    jobs: list[ScheduledJob] = Field(description="All but the skipped ones.")
    skipped: list[str] = Field(default_factory=list, description="The jobs that are left out.")
    missed: list[MissedJob] = Field(default_factory=list, description="Only with `closest`.")


def schedule_document(
    indexed: IndexedInstance, schedule: solver.Schedule, objective: float, closest: bool = False
) -> dict[str, Any]:
    """A `Schedule` as plain values, which is many times faster than building the models."""
    document = {
        "objective": plain(objective),
        "measures": measures_of(indexed, schedule),
        "makespan": schedule.makespan,
        "jobs": scheduled_jobs(indexed, schedule),
        "skipped": skipped_ids(indexed, schedule),
    }
    if closest:
        document["missed"] = missed_jobs(indexed, schedule)
    return document


def scheduled_jobs(indexed: IndexedInstance, schedule: solver.Schedule) -> list[dict[str, Any]]:
    """Each `ScheduledJob` as plain values."""
    offsets, starts, ends, machines = worked_pieces(indexed, schedule)
    pieces = [
        {"start": start, "end": end, "machine": machine}
        for start, end, machine in zip(starts, ends, machines, strict=True)
    ]
    rows = zip(
        indexed.job_ids,
        starts_of(indexed, schedule).tolist(),
        schedule.completion.tolist(),
        pairwise(offsets),
        chosen_alternatives(indexed, schedule),
        states_of(indexed, schedule),
        strict=True,
    )
    jobs = [
        {
            "id": id,
            "start": start,
            "completion": completion,
            "pieces": pieces[low:high],
            "alternative": chosen,
            "state": state,
        }
        for id, start, completion, (low, high), chosen, state in rows
    ]
    if indexed.facts.clock:
        _add_dates(jobs, dated_as_starts(indexed, schedule), Timeline(indexed.facts.clock))
    return jobs if schedule.skipped is None else list(compress(jobs, schedule.taken))


def skipped_ids(indexed: IndexedInstance, schedule: solver.Schedule) -> list[str]:
    """The ids of the jobs that the schedule leaves out."""
    return [indexed.job_ids[job] for job in np.flatnonzero(~schedule.taken).tolist()]


def missed_jobs(indexed: IndexedInstance, schedule: solver.Schedule) -> list[dict[str, Any]]:
    """Each `MissedJob` of a closest schedule, as plain values."""
    misses = zip(indexed.job_ids, missed(indexed.problem, schedule).tolist(), strict=True)
    return [{"id": id, "by": by} for id, by in misses if by]


def missable(facts: InstanceFacts, conjunction: str, ending: str = "s") -> str:
    """What the closest schedule may miss, such as "deadlines and pins" or "deadline or pin"."""
    kinds = [f"deadline{ending}", f"pin{ending}"]
    if Feature.MAX_DELAYS in facts.rules:
        kinds.append(f"link{ending}")
    return f"{', '.join(kinds[:-1])} {conjunction} {kinds[-1]}"


def schedule_of(document: dict[str, Any], indexed: IndexedInstance) -> solver.Schedule:
    """The reverse of `schedule_document`."""
    problem = indexed.problem
    rows = {row["id"]: row for row in document["jobs"]}
    pieces = []
    modes = np.zeros(problem.job_count, np.int64)
    skipped = np.zeros(problem.job_count, np.bool_)
    for job, id in enumerate(indexed.job_ids):
        row = rows.get(id)
        if row is None:
            skipped[job] = True
            pieces.append((job, 0, 0))
            continue
        own = [(row["start"], row["completion"])]
        if problem.preemptive and row["pieces"]:
            own = [(piece["start"], piece["end"]) for piece in row["pieces"]]
        if job in indexed.records:
            own = indexed.open_pieces(job, own)
        pieces += [(job, *piece) for piece in own]
        if row.get("alternative") is not None:
            modes[job] = indexed.mode_of(job, row["alternative"])
    jobs, starts, ends = ints(pieces).reshape(-1, 3).T
    chosen = modes if problem.alternatives else None
    flags = skipped if skipped.any() else None
    return solver.Schedule.from_pieces(jobs, starts, ends, problem.job_count, chosen, flags)


def chosen_alternatives(indexed: IndexedInstance, schedule: solver.Schedule) -> list[int | None]:
    """The number of each job's alternative, as users count; None if it has none or is skipped."""
    alternatives = indexed.problem.alternatives
    if alternatives is None or schedule.alternative is None:
        return [None] * indexed.problem.job_count
    counts = (np.diff(alternatives.offsets) * schedule.taken).tolist()
    choices = zip(schedule.alternative.tolist(), counts, strict=True)
    return [
        indexed.number_of(job, chosen) if count else None
        for job, (chosen, count) in enumerate(choices)
    ]


def _add_dates(jobs: list[dict[str, Any]], as_starts: Flags, timeline: Timeline) -> None:
    for job, is_start in zip(jobs, as_starts.tolist(), strict=True):
        for piece in job["pieces"]:
            piece["starts_at"] = timeline.start_text(piece["start"])
            piece["ends_at"] = timeline.end_text(piece["end"])
        date_of = timeline.start_text if is_start else timeline.end_text
        job["starts_at"] = date_of(job["start"])
        job["ends_at"] = job["pieces"][-1]["ends_at"] if job["pieces"] else job["starts_at"]
