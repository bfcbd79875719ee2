"""The people and machines of a project, and how much of them each job needs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction
from math import lcm
from typing import Any

from minsum.formats.projects.contents import Contents
from minsum.formats.projects.outline import Outline, distinct_names
from minsum.formats.projects.records import Record
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.state import Reading
from minsum.formats.text.capacities import given_capacities

_WORK = 1  # the other types are materials and costs
_NOBODY = (0, -1, -65535)  # the UIDs to which Project assigns a task that has no resource
_LAST_YEAR = 2049  # from which Project's dates mean "for ever"


@dataclass
class WorkResource:
    """A resource that jobs need."""

    id: str
    record: Record
    capacity: Fraction
    has_own_capacity: bool  # else an option gave it
    needs: dict[int, Fraction] = field(default_factory=dict)  # by job

    @property
    def parts(self) -> int:
        """Into how many parts a unit is cut, so that all amounts are whole."""
        amounts = (self.capacity, *self.needs.values())
        return lcm(*{amount.denominator for amount in amounts})

    def downtime(self, since: datetime, reading: Reading) -> Iterator[dict[str, Any]]:
        """The windows in which its periods of availability leave it fewer units."""
        periods = _periods(self.record) if self.has_own_capacity else []
        parts = self.parts
        for start, end, units in periods:
            yield from _window(since, start, int(self.capacity * parts))
            yield from _window(max(since, start), end, -(-(self.capacity - units) * parts // 1))
            since = max(since, end)
        if periods and since.year < _LAST_YEAR:
            reading.warn(
                f"{self.record.place} is available only until {since:%Y-%m-%d}, but the plan may "
                "use it later",
                "ends of availability",
            )


def _window(start: datetime, end: datetime, units: int) -> Iterator[dict[str, Any]]:
    if start < end and units > 0:
        yield {"starts_at": start, "ends_at": end, "units": units}


def work_resources(contents: Contents, outline: Outline, reading: Reading) -> list[WorkResource]:
    """The resources that some job needs, each with those jobs."""
    needs = _needs(contents, outline, reading)
    records = [contents.resources[uid] for uid in needs]
    rows = [(record.text("Name"), record.text("ID") or record.text("UID")) for record in records]
    given = given_capacities(reading.options)
    resources = []
    for id, record, of_jobs in zip(
        distinct_names(rows, "resource"), records, needs.values(), strict=True
    ):
        has_own_capacity = id not in given
        capacity = _capacity(record) if has_own_capacity else Fraction(given.pop(id))
        resources.append(WorkResource(id, record, capacity, has_own_capacity, of_jobs))
        _cap_needs(resources[-1], outline, reading)
    for name in given:
        reading.warn(f"`capacity` names {quoted(name)}, which no task needs")
    return resources


def _needs(
    contents: Contents, outline: Outline, reading: Reading
) -> dict[int, dict[int, Fraction]]:
    """By resource and job, the units that are assigned."""
    needs: dict[int, dict[int, Fraction]] = defaultdict(dict)
    for uid, resource, units in contents.assignments:
        record = contents.resources.get(resource)
        if resource in _NOBODY and not (record and record.text("Name")):
            continue
        job = outline.job_of(uid)
        if record is None or uid not in outline.tasks:
            message = f"the assignment of resource {resource} to task {uid} names an unknown UID"
            reading.warn(f"{message}, and was dropped", "dropped assignments")
        elif record.whole("Type", _WORK) != _WORK or record.flag("IsCostResource"):
            reading.warn(f"{record.place} is a material or a cost, and limits nothing")
        elif job is None and uid in outline.spans:
            message = f"{outline.tasks[uid].place} is a summary, so it does not hold {record.place}"
            reading.warn(message, "dropped assignments")
        elif job is not None and units > 0 and not _is_milestone(outline, job):
            needs[resource][job] = needs[resource].get(job, 0) + _in_percent(units)
    return needs


def _is_milestone(outline: Outline, job: int) -> bool:
    duration = outline.jobs[job].duration
    return duration is not None and duration.seconds == 0


def _in_percent(units: Fraction) -> Fraction:
    """Rounds units to the whole percents that Project shows, since it stores 1/3 as 0.3333."""
    return Fraction(max(round(100 * units), 1), 100)


def _periods(record: Record) -> list[tuple[datetime, datetime, Fraction]]:
    """From when to when a resource has how many units."""
    periods = []
    for period in list(record.all("AvailabilityPeriods", "AvailabilityPeriod")) or [record]:
        start = period.moment("AvailableFrom") or datetime.min
        end = period.moment("AvailableTo") or datetime(_LAST_YEAR, 12, 31)
        if end.minute == 59:  # the last minute is included
            end = end.replace(second=0) + timedelta(minutes=1)
        units = period.number("MaxUnits" if period is record else "AvailableUnits", 1)
        periods.append((start, end, _in_percent(units) if units > 0 else Fraction()))
    return sorted(periods)


def _capacity(record: Record) -> Fraction:
    return max(units for _, _, units in _periods(record))


def _cap_needs(resource: WorkResource, outline: Outline, reading: Reading) -> None:
    """A task that needs more than there is takes all of it. Project only marks such a task."""
    most = max(resource.needs.values())
    if most <= resource.capacity:
        return
    if not resource.capacity:
        resource.capacity = Fraction(1)
        resource.has_own_capacity = False
    job = max(resource.needs, key=resource.needs.__getitem__)
    reading.warn(
        f"{outline.jobs[job].place} needs {float(most):g} of {quoted(resource.id)}, which is more "
        f"than there is. It was planned with {float(resource.capacity):g}; for more, give "
        f"`capacity={resource.id}:{float(most):g}`",
        "overallocated resources",
    )
    resource.needs = {job: min(units, resource.capacity) for job, units in resource.needs.items()}
