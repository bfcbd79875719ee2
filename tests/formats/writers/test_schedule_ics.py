from datetime import UTC, date, datetime

import pytest
import vobject

from minsum.documents.faults import InvalidInputError
from minsum.formats.writers.printable import printable
from minsum.formats.writers.schedule_ics import schedule_ics
from tests.formats.writers.timetables import ODD_IDS, odd, planned, plant
from tests.instance.plant import CLOCK


def events(timetable, resource=None):
    calendar = vobject.readOne(schedule_ics(timetable, resource).decode(), validate=True)
    return {event.summary.value: event for event in calendar.contents.get("vevent", [])}


def test_an_event_is_at_the_right_moment_on_both_sides_of_summer_time():
    etch = events(plant(clock=CLOCK))["etch"]
    assert etch.dtstart.value == datetime(2027, 3, 26, 14, 55, tzinfo=UTC)
    assert etch.dtend.value == datetime(2027, 3, 29, 6, 5, tzinfo=UTC)


def test_a_resource_has_its_own_jobs_with_their_details():
    timetable = plant(clock=CLOCK)
    found = events(timetable, "laser")
    assert list(found) == ["cut", "etch"]
    assert found["cut"].location.value == "crew ×2; laser"
    assert found["cut"].description.value.splitlines() == [
        "Due: 2027-03-26 15:45 (late by 5 minutes)",
        "Groups: order 7",
        "customer: =Acme, Inc.",
    ]
    assert events(timetable, "spare") == {}
    with pytest.raises(InvalidInputError, match="no resource 'lazer'"):
        events(timetable, "lazer")


def test_steps_of_days_make_all_day_events_that_keep_their_id():
    instance = {
        "jobs": [{"id": "a", "duration": 2}],
        "clock": {"start": "2027-01-04", "step_seconds": 86_400},
    }
    first, moved = (events(planned(instance, [start]))["a"] for start in (0, 1))
    assert (first.dtstart.value, first.dtend.value) == (date(2027, 1, 4), date(2027, 1, 6))
    assert first.uid.value == moved.uid.value


def test_text_stays_text_in_the_calendar():
    found = events(odd(clock=CLOCK))
    assert list(found) == [printable(id, keep="\n") for id in ODD_IDS]
    assert len({event.uid.value for event in found.values()}) == len(ODD_IDS)
