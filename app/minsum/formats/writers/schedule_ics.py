"""A schedule as calendar events, one for each piece of a job and for each milestone."""

import uuid
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta

from icalendar import Calendar, Event, vText

from minsum.documents.faults import InvalidInputError
from minsum.formats.writers.printable import printable
from minsum.instance.past import JobState
from minsum.instance.units import Units
from minsum.results.timetable import Entry, EntryPiece, Timetable

NO_CLOCK = "A calendar needs dates, and the instance has no `clock`."
_TOO_LATE = "the schedule goes past the year 9999, as no calendar does"


class _Text(vText):
    def __new__(cls, text: str) -> "_Text":
        return super().__new__(cls, printable(text, keep="\n"))

    def to_ical(self) -> bytes:
        """The library would turn the \\N of a path like C:\\New into a line break."""
        return b"\\\\".join(vText(part).to_ical() for part in self.split("\\"))


def schedule_ics(timetable: Timetable, resource: str | None = None) -> bytes:
    """An iCalendar file of all jobs, or of those that use one resource."""
    if timetable.indexed.facts.clock is None:
        raise InvalidInputError.at("", NO_CLOCK)
    timetable.check_resource(resource)
    calendar = Calendar()
    now = datetime.now(UTC).replace(microsecond=0)
    calendar.add("prodid", "-//minsum//schedule//EN")
    calendar.add("version", "2.0")
    name = timetable.name if resource is None else f"{timetable.name}: {resource}"
    calendar["x-wr-calname"] = _Text(name)
    if timetable.skipped:
        skipped = ", ".join(entry.id for entry in timetable.skipped)
        calendar["x-wr-caldesc"] = _Text(f"Skipped: {skipped}")
    for entry in timetable.in_order:
        if resource is None or resource in entry.held:
            for event in _events(timetable, entry, now):
                calendar.add_component(event)
    return bytes(calendar.to_ical(sorted=False))


def _events(timetable: Timetable, entry: Entry, now: datetime) -> Iterator[Event]:
    facts = timetable.indexed.facts
    description = "\n".join(_details(timetable, entry))
    times = [_ends(timetable.units, piece) for piece in entry.pieces]
    for number, ends in enumerate(times or [_moment(timetable.units, entry)], 1):
        event = Event()
        # The same in each solve of a plan, so that a calendar moves the event and adds no twin.
        key = repr((facts.name, facts.clock and facts.clock.start, entry.id, number))
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, key)))
        event.add("dtstamp", now)
        for field, moment in zip(("dtstart", "dtend"), ends, strict=False):
            event.add(field, moment)
        which = f" ({number} of {len(entry.pieces)})" if len(entry.pieces) > 1 else ""
        event["summary"] = _Text(entry.id + which)
        for field, text in (("location", entry.resources), ("description", description)):
            if text:
                event[field] = _Text(text)
        yield event


def _ends(units: Units, piece: EntryPiece) -> tuple[date, ...]:
    """An event's start and end: in UTC, or as whole days up to the day after the last."""
    start = units.start_date(piece.start)
    end = units.end_date(piece.end)
    if start is None or end is None:
        raise InvalidInputError.at("", _TOO_LATE)
    if isinstance(start, datetime) and isinstance(end, datetime):
        return start.astimezone(UTC), end.astimezone(UTC)
    return start, end + timedelta(days=1)


def _moment(units: Units, milestone: Entry) -> tuple[date, ...]:
    """A milestone's event has only a start, and so takes no time, or is on one day."""
    date_of = units.start_date if milestone.is_dated_as_start else units.end_date
    moment = date_of(milestone.start)
    if moment is None:
        raise InvalidInputError.at("", _TOO_LATE)
    return (moment.astimezone(UTC) if isinstance(moment, datetime) else moment,)


def _details(timetable: Timetable, entry: Entry) -> Iterator[str]:
    units = timetable.units
    if entry.state is not JobState.PLANNED:
        yield f"State: {entry.state}"
    if entry.due is not None:
        late = f" (late by {units.length(entry.lateness)})" if entry.lateness else ""
        yield f"Due: {units.end(entry.due)}{late}"
    if entry.missed:
        yield f"Misses its {timetable.limits} by {units.length(entry.missed)}"
    if entry.groups:
        yield f"Groups: {timetable.groups_of(entry)}"
    yield from (f"{title}: {text}" for title, text in entry.labels.items())
