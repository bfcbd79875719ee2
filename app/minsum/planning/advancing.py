"""Fills in an instance's progress: as a schedule planned it, but for what users report."""

from minsum.documents.faults import InvalidInputError
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import Instance, Job
from minsum.planning.freezing import clear, followed_alternative
from minsum.planning.merging import Document, clears
from minsum.planning.replay import Replay, Report
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.support.arrays import Flags


def advance(
    instance: Instance,
    planned: IndexedInstance,
    followed: Initial,
    since: int,
    changes: dict[str, Document],
) -> None:
    """Records in `instance` what has happened from `since` to its `now`.

    `planned` is the instance without its progress, and `changes` has the revision's jobs by id.
    """
    assert instance.now is not None
    if not followed.known.any():
        raise InvalidInputError.at("/advance", "the schedule has none of the instance's jobs")
    reports = [_report(job, changes.get(job.id, {})) for job in instance.jobs]
    was_planned = followed.known & followed.schedule.taken
    reported = [index for index, job in enumerate(instance.jobs) if job.id in changes]
    was_due = was_planned & (followed.start < instance.now)
    _mark_predecessors(reports, reported, planned.problem, was_due)
    replay = Replay(planned.problem, followed.schedule, reports, since, instance.now)
    for index, outcome in replay.outcomes().items():
        job = instance.jobs[index]
        if job.alternatives and job.pinned_alternative is None and was_planned[index]:
            job.pinned_alternative = followed_alternative(index, planned, followed, "/advance")
        job.actual_start = outcome.start
        if outcome.end is None:
            job.remaining = outcome.remaining
        else:
            job.actual_end = outcome.end
            clear(job, "remaining")
    vars(instance).pop("job_fields", None)  # cached, and now out of date


def _mark_predecessors(
    reports: list[Report], reported: list[int], problem: Problem, was_due: Flags
) -> None:
    """What a started job waits for has begun too, even if the replay would hold it back."""
    started = [job for job in reported if reports[job].has_started]
    while started:
        for job in problem.predecessors.row(started.pop()).tolist():
            if was_due[job] and not (reports[job].has_started or reports[job].has_not_started):
                reports[job] = reports[job]._replace(is_followed=True)
                started.append(job)


def _report(job: Job, change: Document) -> Report:
    """A `remaining` that the revision does not give is as of the earlier `now`."""
    is_news = change.get("remaining") is not None
    return Report(
        start=job.actual_start,
        end=job.actual_end,
        remaining=job.remaining if is_news else None,
        remaining_before=None if is_news else job.remaining,
        has_not_started=clears(change, "actual_start"),
    )
