"""A revision's `set_shifts`."""

import pytest

import minsum

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
EARLY = {"days": WEEKDAYS, "start": "06:00", "end": "14:00"}
SATURDAY = EARLY | {"days": ["sat"]}
WITH_SATURDAY = [{"resources": ["press"], "working_hours": [EARLY, SATURDAY]}]
# Step 0 is Friday 06:00, step 8 is Monday 06:00, and Tuesday is a holiday.
CLOCK = {"start": "2027-01-08T06:00", "step_seconds": 3600, "working_hours": [EARLY]}
PLANT = {
    "clock": CLOCK | {"holidays": ["2027-01-12"]},
    "jobs": [
        {"id": "bend", "duration": 20, "resources": ["press"], "due": 8},
        {"id": "cut", "duration": 10, "resources": ["saw"], "deadline": 16},
        {"id": "think", "duration": 10},
        {"id": "drill", "duration": 1, "resources": ["drill"], "release": 8},
    ],
    "resources": [
        {"id": "drill", "unavailable": [{"start": 0, "end": 1, "every": 8, "count": 2}]},
    ],
}


def ends(instance, **options):
    plan = minsum.solve(instance, algorithm="greedy", **options)
    return {id: f"{job.ends_at}"[8:13].replace(" ", "T") for id, job in plan.jobs.items()}


def test_a_saturday_beyond_the_clocks_hours_serves_one_resource_and_moves_no_date():
    before = ends(PLANT)
    assert before == {"bend": "13T10", "cut": "11T08", "think": "11T08", "drill": "11T08"}
    revised = minsum.revise(PLANT, set_shifts=WITH_SATURDAY)
    assert ends(revised) == before | {"bend": "11T10"}
    bend, cut, _, drill = revised.jobs
    assert (bend.due, cut.deadline, drill.release) == (8, 24, 16)
    assert revised.clock.holidays == ["2027-01-12"]


def test_progress_on_friday_evening_leaves_the_new_saturday_open():
    advance = {"schedule": minsum.solve(PLANT, algorithm="greedy"), "now_at": "2027-01-08T18:00"}
    revised = minsum.revise(PLANT, advance=advance, set_shifts=WITH_SATURDAY)
    assert (revised.now, revised.jobs[0].remaining) == (8, 12)
    assert ends(revised)["bend"] == "11T10"


def test_shifts_within_the_clocks_hours_leave_it_alone_and_keep_what_is_not_given():
    short = [{"resources": ["press"], "working_hours": [EARLY | {"end": "12:00"}]}]
    revised = minsum.revise(PLANT, set_shifts=short)
    day_off = [{"resources": ["press"], "holidays": ["2027-01-12", "2027-01-13"]}]
    revised = minsum.revise(revised, set_shifts=day_off)
    assert ends(revised) == ends(PLANT) | {"bend": "15T08"}
    assert len(revised.clock.calendars) == 1
    assert revised.jobs[3].release == 8


@pytest.mark.parametrize(
    ("instance", "change", "message"),
    [
        ({"jobs": PLANT["jobs"]}, {}, "need the instance's `clock`"),
        (PLANT, {"resources": ["pres"]}, "/set_shifts/0/resources/0: no resource has the id"),
        (PLANT, {"working_hours": [SATURDAY | {"end": "06:30"}]}, "adds 30 minutes"),
    ],
)
def test_shifts_that_cannot_be_set_are_refused(instance, change, message):
    with pytest.raises(minsum.InputError, match=message):
        minsum.revise(instance, set_shifts=[WITH_SATURDAY[0] | change])
