"""Fixes what has already happened, so that a new schedule changes only the future."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from minsum.clock.clock import Clock, parse_moment
from minsum.clock.timeline import Timeline
from minsum.documents.faults import InvalidInputError
from minsum.instance.indexing import IndexedInstance, index_instance
from minsum.instance.instance import Instance, InstanceFacts, Job
from minsum.scheduling.initial import Initial


def step_of_now(clock: Clock | None, date: str, pointer: str) -> int:
    """The step of a date, rounded up so that nothing starts in the past."""
    if clock is None:
        raise InvalidInputError.at(pointer, "a date needs the instance's `clock`")
    return max(0, Timeline(clock).step(parse_moment(date), up=True))


def check_freezable(facts: InstanceFacts) -> None:
    """Refuses an instance that cannot be frozen."""
    if facts.preemptive:
        detail = "a preemptive instance cannot be frozen: a job may be only partly done"
        raise InvalidInputError.at("/freeze", detail)


def freeze(
    instance: Instance,
    indexed: IndexedInstance,
    followed: Initial,
    until: int,
    changes: Mapping[str, Mapping[str, Any]],
) -> IndexedInstance:
    """Pins the jobs that have started by `until`, holds the others back, and indexes anew.

    It changes `instance`. What `changes` says of a job, by its id, wins over the schedule.
    """
    check_freezable(indexed.facts)
    if not followed.known.any():
        raise InvalidInputError.at("/freeze", "the schedule has none of the instance's jobs")
    taken = followed.schedule.taken
    started = followed.known & taken & (followed.start < until)
    starts = followed.start.tolist()
    for index, job in enumerate(instance.jobs):
        change = changes.get(job.id, {})
        if job.actual_start is not None:
            continue  # its record says more than the schedule
        if started[index] and "pinned_start" not in change and "pinned_at" not in change:
            _pin(job, starts[index])
        if not taken[index] or job.pinned_start is None or job.pinned_start >= until:
            _release(job, max(job.release, until))
            continue
        _release(job, min(job.release, job.pinned_start))  # such as that of an earlier freeze
        if started[index] and job.alternatives:
            if job.pinned_alternative is None:
                job.pinned_alternative = followed_alternative(index, indexed, followed, "/freeze")
            if change.get("duration") and "alternatives" not in change:
                # So that the job's new duration counts.
                clear(job.alternatives[job.pinned_alternative], "duration")
    _commit_to_started(instance, until)
    vars(instance).pop("job_fields", None)  # cached, and now out of date
    frozen = index_instance(instance).with_file_warnings(indexed.facts.warnings)
    return replace(frozen, facts=frozen.facts.model_copy(update={"frozen_until": until}))


def _pin(job: Job, start: int) -> None:
    if start < 0:
        detail = f"job {job.id!r} started before time 0 of the instance; remove it, or pin it"
        raise InvalidInputError.at("/freeze", detail)
    if job.pinned_start != start:
        job.pinned_start = start
        clear(job, "pinned_at")


def _release(job: Job, time: int) -> None:
    if job.release != time:
        job.release = time
        clear(job, "release_at")


def _commit_to_started(instance: Instance, until: int) -> None:
    """A frozen job can no longer be skipped, and neither can its group."""
    frozen = set()
    for job in instance.jobs:
        if job.pinned_start is not None and job.release <= job.pinned_start < until:
            frozen.add(job.id)
            clear(job, "skip_cost")
    for group in instance.groups:
        if not frozen.isdisjoint(group.jobs):
            clear(group, "skip_cost")


def followed_alternative(
    job: int, indexed: IndexedInstance, followed: Initial, pointer: str
) -> int:
    """The user's number of the alternative that a started job took. A fault is at `pointer`."""
    chosen = followed.schedule.alternative
    first, stop = indexed.problem.modes.offsets[job : job + 2]
    if chosen is None or not 0 <= chosen[job] < stop - first:
        id = indexed.job_ids[job]
        detail = f"job {id!r} has started, but the schedule names none of its alternatives"
        raise InvalidInputError.at(pointer, detail)
    return indexed.number_of(job, int(chosen[job]))


def clear(model: Any, field: str) -> None:
    """Sets a field to null, as if it had never been given."""
    setattr(model, field, None)
    model.model_fields_set.discard(field)
