"""Gives each date of an instance its step, rounded so that a schedule also keeps the date."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from minsum.clock.clock import parse_moment
from minsum.clock.timeline import Timeline
from minsum.documents.faults import Fault, fault
from minsum.instance.instance import Group, Instance, Job
from minsum.instance.plant import Window

Path = tuple[str | int, ...]


class _Dated(NamedTuple):
    """A field that holds a date, the field that holds its step, and how it is rounded."""

    date: str
    steps: str
    up: bool
    day_end: bool  # whether a bare date stands for the end of its day


_DUE = _Dated("due_at", "due", up=False, day_end=True)
_OF_JOBS = (
    _Dated("release_at", "release", up=True, day_end=False),
    _DUE,
    _Dated("deadline_at", "deadline", up=False, day_end=True),
    _Dated("pinned_at", "pinned_start", up=True, day_end=False),
    _Dated("actual_start_at", "actual_start", up=False, day_end=False),
    _Dated("actual_end_at", "actual_end", up=True, day_end=True),
)
_NOW = _Dated("now_at", "now", up=True, day_end=False)
_OF_WINDOWS = (
    _Dated("starts_at", "start", up=False, day_end=False),
    _Dated("ends_at", "end", up=True, day_end=True),
)
STEPS_OF_DATES = {field.date: field.steps for field in (*_OF_JOBS, *_OF_WINDOWS, _NOW)}


def windows_of(instance: Instance) -> Iterator[tuple[Path, Window]]:
    """Each window of downtime and each break, with its place in the instance."""
    yield from downtime_of(instance)
    yield from breaks_of(instance)


def breaks_of(instance: Instance) -> Iterator[tuple[Path, Window]]:
    """Each break of a resource or a job, with its place in the instance."""
    for row, resource in enumerate(instance.resources):
        for position, window in enumerate(resource.breaks):
            yield ("resources", row, "breaks", position), window
    for row, job in enumerate(instance.jobs_if_any_has("breaks")):
        for position, window in enumerate(job.breaks or ()):
            yield ("jobs", row, "breaks", position), window


def downtime_of(instance: Instance) -> Iterator[tuple[Path, Window]]:
    """Each window of downtime, with its place in the instance."""
    for position, window in enumerate(instance.unavailable):
        yield ("unavailable", position), window
    for row, resource in enumerate(instance.resources):
        for position, window in enumerate(resource.unavailable):
            yield ("resources", row, "unavailable", position), window


def fill_in_steps(instance: Instance) -> Iterator[Fault]:
    """Writes the step of each date into the instance while it is iterated, and yields faults."""
    dater = _Dater(instance)
    yield from dater.fill(instance, (_NOW,), ())
    of_jobs = tuple(field for field in _OF_JOBS if field.date in instance.job_fields)
    if of_jobs:
        for position, job in enumerate(instance.jobs):
            yield from dater.fill(job, of_jobs, ("jobs", position))
    for position, group in enumerate(instance.groups):
        yield from dater.fill(group, (_DUE,), ("groups", position))
    for path, window in windows_of(instance):
        yield from dater.fill(window, _OF_WINDOWS, path)
        if dater.is_backward(window):
            yield fault("a window must end after it starts", *path)


class _Dater:
    def __init__(self, instance: Instance) -> None:
        self._timeline = Timeline(instance.clock) if instance.clock else None
        self._step = cache(self._step_of)

    def fill(
        self, owner: Instance | Job | Group | Window, fields: tuple[_Dated, ...], path: Path
    ) -> Iterator[Fault]:
        for field in fields:
            date = getattr(owner, field.date)
            if date is None:
                continue
            step = self._step(date, field)
            if step is None:
                yield fault("a date needs the instance's `clock`", *path, field.date)
                continue
            if step < 0 and field is not _DUE:
                repeats = isinstance(owner, Window) and (owner.count or 1) > 1
                if repeats or field.date == "pinned_at":
                    yield fault(f"{date} is before the clock's start", *path, field.date)
                step = 0
            given = getattr(owner, field.steps) if field.steps in owner.model_fields_set else None
            if given not in (None, step):
                detail = f"{date} is step {step}, but `{field.steps}` is {given}; give only one"
                yield fault(detail, *path, field.date)
            setattr(owner, field.steps, step)

    def is_backward(self, window: Window) -> bool:
        """Whether it ends before it starts.

        Two dates are compared as dates, since a window in a pause or in the past covers no step.
        """
        if self._timeline and window.starts_at and window.ends_at:
            start = self._timeline.instant_of(parse_moment(window.starts_at))
            return self._timeline.instant_of(parse_moment(window.ends_at), day_end=True) <= start
        return window.start is not None and window.end is not None and window.end <= window.start

    def _step_of(self, date: str, field: _Dated) -> int | None:
        if self._timeline is None:
            return None
        return self._timeline.step(parse_moment(date), up=field.up, day_end=field.day_end)
