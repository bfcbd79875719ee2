"""Fills in an instance's progress: as a schedule planned it, but for what users report."""

from minsum.documents.faults import InvalidInputError
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import Instance, Job
from minsum.planning.freezing import clear, followed_alternative
from minsum.planning.merging import Document, clears
from minsum.planning.replay import Replay, Report
from minsum.scheduling.initial import Initial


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
    replay = Replay(planned.problem, followed.schedule, reports, since, instance.now)
    was_planned = followed.known & followed.schedule.taken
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
