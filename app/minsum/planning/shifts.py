"""Gives resources new shifts, whatever hours the clock has. All is plain JSON values."""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import count

from minsum.clock.clock import Clock
from minsum.clock.week_hours import WeekHours, stretches_of
from minsum.documents.faults import Fault, fault, refuse
from minsum.planning.copying import resource_ids, units_of
from minsum.planning.merging import Document
from minsum.planning.redating import Redating


def set_shifts(document: Document, changes: list[Document]) -> None:
    """Changes a valid instance as a revision's `set_shifts` asks.

    A calendar can only take time away from the clock. So the clock gains the hours that it lacks,
    and all else gets a calendar that keeps it to the hours that it had.
    """
    known = resource_ids(document)
    refuse(_faults(document, changes, known))
    calendars = _Calendars(document["clock"])
    listed = {resource["id"]: resource for resource in document["resources"]}
    wanted: dict[str, WeekHours] = {}
    for change in changes:
        given = WeekHours.of({name: value for name, value in change.items() if value is not None})
        for id in change["resources"]:
            hours = wanted.get(id) or calendars.hours_of(listed.get(id, {}).get("calendar"))
            if change.get("working_hours") is not None:
                hours = hours._replace(minutes=given.minutes)
            if change.get("holidays") is not None:
                hours = hours._replace(holidays=given.holidays)
            wanted[id] = hours

    widened = reduce(WeekHours.joined, set(wanted.values()), calendars.plant)
    if widened != calendars.plant:
        refuse(_partial_steps(widened, calendars.plant, document["clock"]["step_seconds"]))
        for id in sorted(known - wanted.keys()):
            wanted[id] = calendars.hours_of(listed.get(id, {}).get("calendar"))
        for job in filter(_may_hold_nothing, document["jobs"]):
            job["calendar"] = calendars.id_for(calendars.hours_of(job.get("calendar")))
        _widen_clock(document, widened)
    for id, hours in wanted.items():
        listed.setdefault(id, {"id": id})["calendar"] = calendars.id_for(hours)
    document["resources"] = list(listed.values())
    document["clock"]["calendars"] = calendars.named_by([*listed.values(), *document["jobs"]])


class _Calendars:
    """Those of a clock, and the new ones."""

    def __init__(self, clock: Document) -> None:
        self.plant = WeekHours.of(clock)
        self._by_id = {calendar["id"]: calendar for calendar in clock["calendars"]}
        self.hours_of = cache(self._hours_of)
        self.id_for = cache(self._add)

    def named_by(self, owners: list[Document]) -> list[Document]:
        """The calendars that any of these resources and jobs has."""
        named = {owner.get("calendar") for owner in owners}
        return [calendar for id, calendar in self._by_id.items() if id in named]

    def _hours_of(self, id: str | None) -> WeekHours:
        if id is None:
            return self.plant
        return WeekHours.of(self._by_id[id]).within(self.plant)

    def _add(self, hours: WeekHours) -> str:
        names = (f"shifts {number}" for number in count(1))
        id = next(name for name in names if name not in self._by_id)
        self._by_id[id] = {"id": id} | hours.to_json()
        return id


def _widen_clock(document: Document, hours: WeekHours) -> None:
    clock = document["clock"] | hours.to_json()
    Redating(Clock(**document["clock"]), Clock(**clock)).apply(document)
    document["clock"] = clock


def _may_hold_nothing(job: Document) -> bool:
    """Whether it can run without any resource, and so without a resource's calendar."""
    return not units_of(job) and not all(map(units_of, job.get("alternatives") or [{}]))


def _faults(document: Document, changes: list[Document], known: set[str]) -> Iterator[Fault]:
    if document.get("clock") is None:
        yield fault("shifts need the instance's `clock`", "set_shifts")
    for position, change in enumerate(changes):
        for place, id in enumerate(change["resources"]):
            if id not in known:
                detail = f"no resource has the id {id!r}"
                yield fault(detail, "set_shifts", position, "resources", place)


def _partial_steps(widened: WeekHours, plant: WeekHours, step_seconds: int) -> Iterator[Fault]:
    """A part of a step would put all later steps out of line with the shifts."""
    for start, end in stretches_of(widened.minutes - plant.minutes):
        if (end - start) * 60 % step_seconds:
            detail = f"a shift adds {end - start} minutes to the clock's working hours"
            yield fault(f"{detail}, but its steps are {step_seconds / 60:g} minutes", "set_shifts")
