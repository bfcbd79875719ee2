"""Fixes what has already happened, so that a new schedule changes only the future."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from minsum.clock.clock import parse_moment
from minsum.clock.timeline import Timeline
from minsum.documents.faults import InvalidInputError
from minsum.instance.indexing import IndexedInstance, index_instance
from minsum.instance.instance import Instance, InstanceFacts, Job
from minsum.scheduling.initial import Initial


def step_of_now(facts: InstanceFacts, until_at: str) -> int:
    """The step of a freeze's date, rounded up so that nothing starts in the past."""
    if facts.clock is None:
        raise InvalidInputError.at("/freeze/until_at", "a date needs the instance's `clock`")
    return max(0, Timeline(facts.clock).step(parse_moment(until_at), up=True))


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
    started = (followed.known & (followed.start < until)).tolist()
    starts = followed.start.tolist()
    for index, job in enumerate(instance.jobs):
        change = changes.get(job.id, {})
        if started[index] and "pinned_start" not in change and "pinned_at" not in change:
            _pin(job, starts[index])
        if job.pinned_start is None or job.pinned_start >= until:
            if job.release < until:
                job.release = until
                _clear(job, "release_at")
            continue
        if job.release > job.pinned_start:  # such as that of an earlier freeze; it has started
            job.release = job.pinned_start
            _clear(job, "release_at")
        if started[index] and job.alternatives:
            if job.pinned_alternative is None:
                job.pinned_alternative = _followed_alternative(job, index, indexed, followed)
            alternative = job.alternatives[job.pinned_alternative]
            if change.get("duration") and "alternatives" not in change:
                _clear(alternative, "duration")  # so that the job's new duration counts
    vars(instance).pop("job_fields", None)  # cached, and now out of date
    frozen = index_instance(instance).with_file_warnings(indexed.facts.warnings)
    return replace(frozen, facts=frozen.facts.model_copy(update={"frozen_until": until}))


def _pin(job: Job, start: int) -> None:
    if start < 0:
        detail = f"job {job.id!r} started before time 0 of the instance; remove it, or pin it"
        raise InvalidInputError.at("/freeze", detail)
    if job.pinned_start != start:
        job.pinned_start = start
        _clear(job, "pinned_at")


def _followed_alternative(job: Job, index: int, indexed: IndexedInstance, followed: Initial) -> int:
    chosen = followed.schedule.alternative
    if chosen is None or not 0 <= chosen[index] < len(job.alternatives or ()):
        detail = f"job {job.id!r} has started, but the schedule names none of its alternatives"
        raise InvalidInputError.at("/freeze", detail)
    return indexed.number_of(index, int(chosen[index]))


def _clear(model: Any, field: str) -> None:
    setattr(model, field, None)
    model.model_fields_set.discard(field)
