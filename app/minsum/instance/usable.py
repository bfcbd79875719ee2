"""Finds the alternatives on which a job could never run, and the jobs that have no other."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from minsum.documents.faults import Fault, fault, refuse
from minsum.instance.dating import Path
from minsum.instance.instance import Instance, Job
from minsum.instance.plant import Alternative
from minsum.instance.shifts import PlantShifts
from minsum.instance.units import Units, listed
from minsum.instance.warnings.wording import job_warnings


class _Unfit(NamedTuple):
    """Why a job cannot run on an alternative."""

    reason: str
    field: Path  # the one to blame
    is_of_alternative: bool  # or else of the job


def usable_alternatives(
    instance: Instance, shifts: PlantShifts
) -> tuple[dict[int, list[int]], list[str]]:
    """For each job that cannot take all its alternatives, the numbers of the others; and warnings.

    Raises `InvalidInputError` for the jobs that cannot run at all.
    """
    finder = _Finder(instance, shifts)
    refuse(finder.check_jobs())
    positions = list(finder.usable)
    assumed = finder.assumed
    assumed_numbers = list(assumed.values())
    warnings = job_warnings(
        [instance.jobs[position].id for position in positions],
        lambda row: finder.describe(instance.jobs[positions[row]]),
        "also have alternatives on which they could never run, and which are left unused",
    )
    warnings += job_warnings(
        [instance.jobs[position].id for position in assumed],
        lambda row: (
            "has started, but has no `pinned_alternative` to say on which alternative: "
            f"{assumed_numbers[row]} is assumed"
        ),
        "have also started on alternatives that are not known: the first that fits is assumed",
    )
    return finder.usable | {job: [number] for job, number in assumed.items()}, warnings


class _Finder:
    def __init__(self, instance: Instance, shifts: PlantShifts) -> None:
        self._instance = instance
        self._shifts = shifts
        self._has_shifts = shifts.has_weekly_breaks
        self._capacity = {resource.id: resource.capacity for resource in instance.resources}
        self.usable: dict[int, list[int]] = {}
        self.assumed: dict[int, int] = {}  # the alternative of a started job that names none

    def check_jobs(self) -> Iterator[Fault]:
        """Fills `usable` while it is iterated, and yields the faults of jobs that cannot run."""
        jobs = self._instance.jobs if self._has_shifts else self._instance.asking_jobs
        for position, job in enumerate(jobs):
            found = [self._unfit(job, alternative) for alternative in job.usable()]
            if job.actual_start is not None:
                yield from self._check_started(position, job, found)
                continue
            if not any(found):
                continue
            fitting = [number for number, unfit in enumerate(found) if unfit is None]
            if fitting:
                self.usable[position] = fitting
            else:
                yield from _faults(position, job, found)

    def _check_started(
        self, position: int, job: Job, found: list[_Unfit | None]
    ) -> Iterator[Fault]:
        """The past breaks no rule, but a running job needs some working time to go on."""
        row = found.index(None) if None in found else 0
        if len(found) > 1:
            self.assumed[position] = row
        alternative = job.usable()[row]
        if job.actual_end is None and (job.remaining or job.duration_on(alternative)):
            unfit = self._off_shifts(job, job.demands_on(alternative), 1)
            if unfit:
                yield fault(f"job {job.id!r} can never go on: it {unfit.reason}", "jobs", position)

    def describe(self, job: Job) -> str:
        """What a warning says of a job that has unfit alternatives, after its name."""
        found = [self._unfit(job, alternative) for alternative in job.usable()]
        unfit = {number: each for number, each in enumerate(found) if each}
        first = min(unfit)
        words = f"leaves its alternative {first} unused: there it {unfit[first].reason}"
        if len(unfit) > 1:
            words += f"; {len(unfit) - 1:,} more cannot be used either"
        return words

    def _unfit(self, job: Job, alternative: Alternative) -> _Unfit | None:
        if not (self._has_shifts or job.demands or alternative.demands):
            return None
        demands = job.demands_on(alternative)
        for resource, units in demands.items():
            most = self._capacity.get(resource, 1)
            if units > most:
                reason = f"asks for {units} units of {resource!r}, whose capacity is {most}"
                is_own = resource in (alternative.demands or ())
                return _Unfit(reason, ("demands", resource), is_own)
        return self._off_shifts(job, demands, job.duration_on(alternative))

    def _off_shifts(self, job: Job, demands: dict[str, int], work: int) -> _Unfit | None:
        shifts = self._shifts.of(job, demands) if self._has_shifts and work else None
        if shifts is None or shifts.allow(work, not job.runs_in_one_piece):
            return None
        calendars = self._calendars(job, demands)
        if not shifts.longest:
            return _Unfit(f"has no whole step of working time on {calendars}", (), True)
        reason = (
            f"takes {self._units.length(work)} and may not pause, but the longest shift on "
            f"{calendars} is {self._units.length(shifts.longest)}"
        )
        return _Unfit(reason, (), True)

    def _calendars(self, job: Job, demands: dict[str, int]) -> str:
        named = (job.calendar, *map(self._calendar_of.get, demands))
        ids = [id for id in dict.fromkeys(named) if id is not None]
        if len(ids) == 1:
            return f"the calendar {ids[0]!r}"
        return f"the calendars {listed(ids)} together"

    @cached_property
    def _calendar_of(self) -> dict[str, str | None]:
        return {resource.id: resource.calendar for resource in self._instance.resources}

    @cached_property
    def _units(self) -> Units:
        return Units(self._instance)


def _faults(position: int, job: Job, found: list[_Unfit | None]) -> Iterator[Fault]:
    """One for each distinct reason why a job fits none of the alternatives that it may take."""
    places: dict[Path, str] = {}
    for number, unfit in enumerate(filter(None, found), start=job.pinned_alternative or 0):
        path: Path = ("jobs", position)
        if job.alternatives and unfit.is_of_alternative:
            path += ("alternatives", number)
        places[path + unfit.field] = unfit.reason
    for path, reason in places.items():
        yield fault(f"job {job.id!r} can never run: it {reason}", *path)
