"""The faults of an instance that no single field shows."""

from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from minsum.clock.clock import Calendar
from minsum.documents.faults import Fault, fault
from minsum.documents.limits import Limits, too_many
from minsum.instance.dating import Path, breaks_of, downtime_of, windows_of
from minsum.instance.instance import Group, Instance, Job, Resource
from minsum.instance.job_rows import column
from minsum.instance.plant import Lag, LinkType, Window
from minsum.instance.progress import now_of
from minsum.scheduling.model.problem import MAX_HORIZON
from minsum.scheduling.support.arrays import Ints, Lists

UNKNOWN = -1
_CYCLE_SHOWN = 20


def past_limits(instance: Instance, limits: Limits) -> Iterator[Fault]:
    """Faults for the limits on things that are spread over several lists."""
    memberships = sum(len(group.jobs) for group in instance.groups)
    memberships += sum(map(len, column(instance, "resources")))
    alternatives = 0
    for position, job in enumerate(instance.asking_jobs):
        memberships += len(job.demands or ())
        if not job.alternatives:
            continue
        own = len(job.resources) + len(job.demands or ())
        memberships += own * (len(job.alternatives) - 1)  # each alternative holds them again
        for alternative in job.alternatives:
            memberships += len(alternative.resources or ()) + len(alternative.demands or ())
        alternatives += len(job.alternatives)
        if alternatives > limits.max_alternatives:
            detail = too_many("alternatives", limits.max_alternatives)
            yield fault(detail, "jobs", position, "alternatives")
            return
    if memberships > limits.max_memberships:
        yield fault(too_many("memberships of jobs in resources and groups", limits.max_memberships))
    yield from _too_many_windows(downtime_of(instance), "windows of downtime", limits.max_windows)
    yield from _too_many_windows(breaks_of(instance), "breaks", limits.max_breaks)
    yield from _too_many_holidays(instance, limits.max_windows)
    yield from _too_many_setups(instance, limits.max_setups)


def _too_many_holidays(instance: Instance, limit: int) -> Iterator[Fault]:
    calendars = instance.clock.calendars if instance.clock else []
    if sum(len(calendar.holidays) for calendar in calendars) > limit:
        yield fault(too_many("holidays in all calendars", limit), "clock", "calendars")


def _too_many_windows(
    given: Iterable[tuple[Path, Window]], what: str, limit: int
) -> Iterator[Fault]:
    windows = 0
    for path, window in given:
        windows += window.count or 1
        if windows > limit:
            place = (*path, "count") if window.count else path
            yield fault(too_many(f"{what}, with their repeats", limit), *place)
            return


def _too_many_setups(instance: Instance, limit: int) -> Iterator[Fault]:
    setups = 0
    for row, resource in enumerate(instance.resources):
        setups += len(resource.setups)
        if setups > limit:
            yield fault(too_many("setups", limit), "resources", row, "setups")
            return


def duplicates(items: Sequence[Job | Group | Resource | Calendar], *path: str) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for position, item in enumerate(items):
        earlier = first.setdefault(item.id, position)
        if earlier != position:
            detail = f"duplicate id {item.id!r}, first used at /{'/'.join(path)}/{earlier}"
            yield fault(detail, *path, position, "id")


def bad_pairs(
    given: list[list[str]], pairs: Ints, field: str, verb: str, sides: Path = (0, 1)
) -> Iterator[Fault]:
    """Faults for pairs that name an unknown job, or one job twice."""
    if not given:
        return
    for row, side in np.argwhere(pairs == UNKNOWN):
        yield fault(f"no job has the id {given[row][side]!r}", field, row, sides[side])
    for row in np.flatnonzero((pairs[:, 0] == pairs[:, 1]) & (pairs[:, 0] != UNKNOWN)):
        yield fault(f"job {given[row][0]!r} cannot {verb} itself", field, int(row))


def unknown_members(groups: list[Group], index: dict[str, int]) -> Iterator[Fault]:
    for row, group in enumerate(groups):
        for position, job in enumerate(group.jobs):
            if job not in index:
                yield fault(f"no job has the id {job!r}", "groups", row, "jobs", position)


def bad_pinned_alternatives(instance: Instance) -> Iterator[Fault]:
    if "pinned_alternative" not in instance.job_fields:
        return
    for position, job in enumerate(instance.jobs):
        count = len(job.alternatives or ())
        if job.pinned_alternative is not None and job.pinned_alternative >= count:
            detail = f"should be from 0 to {count - 1}" if count else "the job has no alternatives"
            yield fault(detail, "jobs", position, "pinned_alternative")


def bad_windows(instance: Instance) -> Iterator[Fault]:
    for path, window in windows_of(instance):
        count = window.count or 1
        if window.every and not window.count:
            yield fault("`every` needs a `count` of repeats", *path, "count")
        elif count > 1 and not window.every:
            yield fault("`count` needs `every`, the time between repeats", *path, "every")
        elif (window.end or 0) + (count - 1) * (window.every or 0) > MAX_HORIZON:
            yield fault(f"its last repeat ends after {MAX_HORIZON:.0e}", *path, "count")
        if window.units and (path[0] == "unavailable" or "breaks" in path):
            yield fault("only a resource's downtime has `units`", *path, "units")


def bad_max_delays(instance: Instance) -> Iterator[Fault]:
    for position, lag in enumerate(instance.lags):
        if lag.max_delay is not None and lag.max_delay < lag.delay:
            detail = f"should be at least the `delay`, which is {lag.delay}"
            yield fault(detail, "lags", position, "max_delay")


def bad_setups(instance: Instance) -> Iterator[Fault]:
    for row, resource in enumerate(instance.resources):
        path = "resources", row, "setups"
        if resource.setups and instance.preemptive:
            yield fault("setups do not go with a preemptive instance", *path)
        elif resource.setups and resource.capacity > 1:
            yield fault(f"setups need a capacity of 1, not {resource.capacity}", *path)
        first: dict[tuple[str | None, str], int] = {}
        for position, setup in enumerate(resource.setups):
            pair = setup.from_family, setup.to_family
            earlier = first.setdefault(pair, position)
            if earlier != position:
                detail = f"duplicate pair of families, first at /resources/{row}/setups/{earlier}"
                yield fault(detail, *path, position)


def overflow(instance: Instance, durations: list[int], releases: list[int]) -> Iterator[Fault]:
    """A fault if the times add up to more than a problem can be built with."""
    horizon = max(max(releases, default=0), now_of(instance) or 0)
    running = instance.jobs_if_any_has("remaining")
    if (
        not (instance.asking_jobs or instance.lags or running)
        and horizon + sum(durations) <= MAX_HORIZON
    ):
        return
    for position, job in enumerate(instance.jobs):
        if job.alternatives:
            horizon += max(map(job.duration_on, job.alternatives))
        else:
            horizon += job.duration
        horizon += job.remaining or 0
        if horizon > MAX_HORIZON:
            field = "alternatives" if job.alternatives else "duration"
            yield too_long("the latest release plus all durations", "jobs", position, field)
            return
    for position, lag in enumerate(instance.lags):
        horizon += abs(lag.delay)
        if horizon > MAX_HORIZON:
            yield too_long("the sum of all durations and delays", "lags", position, "delay")
            return


def too_long(what: str, *path: str | int) -> Fault:
    return fault(f"{what} passes {MAX_HORIZON:.0e}; use a coarser unit of time", *path)


def _is_a_precedence(lag: Lag) -> bool:
    return lag.type is LinkType.FINISH_START and lag.delay >= 0


def cycle(instance: Instance, precedences: Ints, lags: Ints) -> Iterator[Fault]:
    """A fault that names the jobs on a cycle in which each waits for another to complete."""
    jobs = instance.jobs
    waiting = np.flatnonzero([_is_a_precedence(lag) for lag in instance.lags])
    arcs = np.concatenate((precedences, lags[waiting]))
    if (arcs[:, 0] < arcs[:, 1]).all():
        return
    before = Lists.from_entries(arcs[:, 1], arcs[:, 0], len(jobs))
    graph = {job: before.row(job).tolist() for job in np.flatnonzero(before.sizes()).tolist()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        found = error.args[1]
        names = [repr(jobs[job].id) for job in found[:_CYCLE_SHOWN]]
        if len(found) > _CYCLE_SHOWN:
            names += [f"... ({len(found) - 1} jobs in all)", names[0]]
        row = int(np.flatnonzero((arcs == found[-2:]).all(axis=1))[0])
        path = ("precedences", row)
        if row >= len(precedences):
            path = ("lags", int(waiting[row - len(precedences)]))
        links = "precedences and lags" if len(waiting) else "precedences"
        yield fault(f"the {links} form a cycle: {' -> '.join(names)}", *path)
