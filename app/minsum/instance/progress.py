"""What an instance says has happened so far, and the faults of that record."""

from collections.abc import Iterator

from minsum.documents.faults import Fault, fault
from minsum.instance.dating import STEPS_OF_DATES
from minsum.instance.instance import Instance, Job

_DATES_OF_STEPS = {steps: date for date, steps in STEPS_OF_DATES.items()}
_FIELDS = ("actual_start", "actual_start_at", "actual_end", "actual_end_at", "remaining")


def started_jobs(instance: Instance) -> dict[int, Job]:
    """The jobs that are done or running, by their position."""
    jobs = enumerate(instance.jobs_if_any_has(*_FIELDS))
    return {position: job for position, job in jobs if job.actual_start is not None}


def now_of(instance: Instance) -> int | None:
    """The instance's `now`, or else its latest actual time. None if it has no progress."""
    if instance.now is not None:
        return instance.now
    jobs = started_jobs(instance).values()
    return max((job.actual_end or job.actual_start or 0 for job in jobs), default=None)


def bad_progress(instance: Instance) -> Iterator[Fault]:
    """Faults for a record that is incomplete, contradicts itself or lies in the future."""
    for position, job in enumerate(instance.jobs_if_any_has(*_FIELDS)):
        for field, detail in _faults_of(job, instance.now):
            date = _DATES_OF_STEPS.get(field)
            yield fault(detail, "jobs", position, date if date and getattr(job, date) else field)


def _faults_of(job: Job, now: int | None) -> Iterator[tuple[str, str]]:
    """Each as the field to blame, and the words."""
    if job.actual_start is None:
        for field in ("actual_end", "remaining"):
            if getattr(job, field) is not None:
                yield field, "needs an `actual_start`, or a revision's `advance` to fill that in"
        return
    if job.actual_end is not None and job.remaining is not None:
        yield "remaining", "a job with an `actual_end` is done, so nothing remains"
    durations = [job.duration_on(each) for each in job.alternatives or ()] or [job.duration]
    if job.remaining is not None and not any(durations):
        yield "remaining", "a milestone has no work"
    if job.actual_end is not None and job.actual_end < job.actual_start:
        yield "actual_end", f"is before the job's start, at step {job.actual_start}"
    for field in ("actual_start", "actual_end"):
        if now is not None and (getattr(job, field) or 0) > now:
            yield field, f"has not happened yet: `now` is step {now}"
