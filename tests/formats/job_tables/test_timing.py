import datetime as dt

import pytest

from minsum.formats.reading.options import DateOrder
from minsum.instance.time_unit import TimeUnit
from minsum.scheduling.model.problem import Objective
from tests.formats.files import column, document, jobs, refusal, warnings, workbook

OFFICE = {"working_hours": "mon-fri 08:00-12:00,13:00-17:00", "time_zone": "Europe/Berlin"}


@pytest.mark.parametrize(
    ("title", "cells", "steps", "unit", "scale"),
    [
        ("duration", ["3 days", "1 day"], [3, 1], "days", 1),
        ("duration", ["2h", "90 min", "1:30"], [120, 90, 90], "minutes", 1),
        ("duration", ["120 min", "PT1H"], [2, 1], "hours", 1),
        ("duration", ["1 wk", "2 wks"], [7, 14], "weeks", 7),
        ("duration", ["1 day", "4 hrs"], [24, 4], "hours", 1),
        ("duration", ["1.5h", "2"], [90, 120], "hours", 60),
        ("duration", ["0:00:30", "1 min"], [30, 60], "seconds", 1),
        ("Duration (min)", ["120", "60"], [120, 60], "minutes", 1),
        ("工期\uff08天\uff09", ["3", "1"], [3, 1], "days", 1),
        ("Duration (weeks)", ["1", "2"], [1, 2], "weeks", 1),
        ("Estimated Hours", ["2.5", "1"], [150, 60], "hours", 60),
        ("time (mm:ss)", ["1:30", "2:00"], [90, 120], "seconds", 1),
        ("duration_ms", ["1000", "2000"], [1000, 2000], None, 1),
    ],
)
def test_the_step_is_the_longest_that_fits_and_no_longer_than_the_title_says(
    title, cells, steps, unit, scale
):
    found = document("\n".join([f"id,{title}", *(f"j{n},{cell}" for n, cell in enumerate(cells))]))
    assert [job.get("duration", 1) for job in found["jobs"]] == steps
    assert (found.get("time_unit"), found.get("time_scale", 1)) == (unit, scale)


def test_columns_and_rows_may_have_units_of_their_own():
    assert jobs("id,duration (h),release (min)\na,1,2\n") == {"a": {"duration": 60, "release": 2}}
    assert column("id,duration,unit\na,2,hours\nb,5,MIN\n", "duration") == [120, 5]


def test_a_clock_starts_at_the_earliest_date_and_a_due_day_counts_in_full():
    table = "id,days,release,due,deadline\na,3,2026-03-04,2026-03-06,\nb,2,2026-03-02,,2026-03-09\n"
    assert jobs(table) == {
        "a": {"duration": 3, "release": 2, "due": 5},
        "b": {"duration": 2, "deadline": 8},
    }
    assert document(table)["clock"] == {"start": "2026-03-02T00:00:00", "step_seconds": 86_400}
    assert jobs(table, start="2026-03-08") == {
        "a": {"duration": 3, "due": -1},
        "b": {"duration": 2, "deadline": 2},
    }


def test_a_due_day_does_not_move_the_start_from_a_release_within_it():
    table = "id,duration,release,due\na,1h,2026-03-02 08:00,2026-03-02\n"
    assert document(table)["clock"]["start"] == "2026-03-02T08:00:00"
    assert column(table, "due") == [16]


def test_working_hours_and_holidays_count_only_working_time():
    table = "id,duration,release,due\na,1 day,2026-03-27 14:00,2026-03-31\nb,1 week,,\n"
    found = jobs(table, start="2026-03-27", holidays="2026-03-30", **OFFICE)
    assert found == {"a": {"duration": 8, "release": 5, "due": 16}, "b": {"duration": 40}}


def test_summer_time_shortens_a_night_but_not_a_day():
    hours = (
        "id,duration,release\na,1h,2026-03-29 01:00\nb,1h,2026-03-29 04:00\nc,1h,2026-03-29T04:00Z"
    )
    assert column(hours, "release", time_zone="Europe/Berlin") == [0, 2, 4]
    days = "id,duration,release\na,1d,2026-03-28\nb,1d,2026-03-31\n"
    assert column(days, "release", time_zone="Europe/Berlin") == [0, 3]


@pytest.mark.parametrize(
    ("other", "options", "release"),
    [("13/04/26", {}, 1), ("04/13/26", {}, 31), ("", {"date_order": DateOrder.MDY}, 31)],
)
def test_a_doubtful_date_is_decided_by_any_other_or_by_the_option(other, options, release):
    table = f"id,days,release,created\na,1,03/04/26,{other}\nb,1,04/04/26,\n"
    assert column(table, "release", **options) == [0, release]


@pytest.mark.parametrize(
    ("table", "durations"),
    [
        ("id,start,end\na,2026-03-02,2026-03-04\nb,2026-03-02,2026-03-02\n", [3, 1]),
        ("id,start,end\na,2026-03-02 00:00:00,2026-03-04 00:00:00\n", [3]),
        ("id,start,end\na,2,5\n", [3]),
        ("id,from,to\na,22:00,02:00\nb,9 am,10:30\n", [240, 90]),
        ("id,date,start,end\na,2026-03-02,08:00,10:00\n", [2]),
        ("id,Start Date,Start Time,End Date,End Time\na,3/13/26,11 PM,3/14/26,1 AM\n", [2]),
        ("id,days,start,end\na,2,2026-03-02,2026-03-09\nb,,2026-03-02,2026-03-04\n", [2, 3]),
    ],
)
def test_start_and_end_give_a_missing_duration(table, durations):
    assert column(table, "duration") == durations
    assert not any(column(table, "release"))


def test_a_plan_beside_durations_is_no_rule_but_starts_the_clock():
    table = "id,duration,start,finish,deadline\na,5,3/2/26,3/6/26,3/20/26\nb,1,TBD,,\n"
    assert jobs(table) == {"a": {"duration": 5, "deadline": 19}, "b": {}}
    assert column(table, "labels") == [{"start": "3/2/26", "finish": "3/6/26"}, {"start": "TBD"}]
    mapped = jobs(table, column=["start:pinned_start"])
    assert mapped["a"] == {"duration": 5, "deadline": 19, "pinned_start": 0}


def test_the_plan_shows_what_bare_durations_count():
    table = "id,duration,start,end\na,90,2026-03-02 08:00,2026-03-02 09:30\n"
    assert document(table)["time_unit"] == "minutes"


def test_a_workbook_holds_dates_and_lengths_as_such():
    rows = [
        ["id", "duration", "release", "due"],
        ["a", dt.time(1, 30), dt.datetime(2027, 1, 4, 8), dt.date(2027, 1, 4)],
        ["b", dt.timedelta(hours=26)],
    ]
    assert jobs(workbook(Jobs=rows)) == {"a": {"duration": 90, "due": 960}, "b": {"duration": 1560}}


def test_a_date_that_lost_its_format_is_not_taken_for_steps_in_silence():
    table = "id,duration (days),release\na,1,46083\nb,1,46085\n"
    assert column(table, "release") == [0, 2]
    assert document(table)["clock"]["start"] == "2026-03-02T00:00:00"
    assert column(table.replace(" (days)", ""), "release") == [46083, 46085]
    assert "if they are a spreadsheet's dates" in warnings(table.replace(" (days)", ""))


def test_a_due_date_that_is_only_reported_does_not_need_a_unit():
    table = "id,duration,due\na,30,2027-01-04 14:00\n"
    assert jobs(table) == {"a": {"duration": 30}}
    assert "was not read as due dates" in warnings(table)
    assert "give `time_unit`" in refusal(table, objective=Objective.JOB_TARDINESS)
    assert column(table, "due", time_unit=TimeUnit.MINUTES) == [840]


def test_a_due_date_that_does_not_count_has_a_warning():
    assert "give `objective=job_tardiness`" in warnings("id,due\na,3\n")
    assert "due" not in warnings("id,due\na,3\n", objective=Objective.JOB_TARDINESS)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("id,days,release\na,1,03/04/26\n", {}, "row 2, column C ('release'): '03/04/26' may be"),
        (
            "id,release\na,13/04/26\nb,04/13/26\n",
            {},
            "row 3, column B ('release'): '04/13/26' is no",
        ),
        ("id,release\na,2026-02-30\n", {}, "'2026-02-30' is not in the calendar"),
        ("id,release\na,2026-02-03\nb,46056\n", {}, "46056 is a number among dates"),
        ("id,duration\na,2 months\n", {}, "months and years have no one length"),
        ("id,duration (min)\na,1:30\n", {}, "may be hours or minutes"),
        ("id,duration\na,2h\nb,3 min\nc,4\n", {}, "row 4, column B ('duration'): 4 has no unit"),
        ("id,start,end\na,2026-03-04,2026-03-03\n", {}, "column C ('end'): the job ends before it"),
        ("id,start,end\na,2026-03-07,2026-03-08\n", OFFICE, "no working time lies between"),
        ("id,pinned\na,2026-03-04\n", {"start": "2026-03-05"}, "the pin lies before the clock's"),
        ("id,duration\na,1\n", {"start": "2026-03-05"}, "give `time_unit`"),
        ("id,duration\na,1h\n", OFFICE, "give `start`"),
        ("id,duration\na,1h\n", {"time_zone": "Mars"}, "`time_zone`: should be the name of a"),
    ],
)
def test_a_time_that_cannot_be_placed_is_refused(table, options, message):
    assert message in refusal(table, **options)


def test_dates_outside_working_hours_are_warned_of_by_job():
    table = """id,hours,release,deadline,pinned start
a,1,2027-01-09,2027-01-15 17:00,
b,1,2027-01-05,2027-01-17,
c,1,,,2027-01-10 09:00
"""
    lines = warnings(table, start="2027-01-04", **OFFICE).splitlines()
    found = [line for line in lines if "moved" in line]
    assert found == [
        f"job {id!r} has its {given}, outside working hours: it was moved to {moved}"
        for id, given, moved in (
            ("c", "pin at 2027-01-10 09:00", "2027-01-11 08:00"),
            ("a", "release at 2027-01-09", "2027-01-11 08:00"),
            ("b", "deadline at 2027-01-17", "2027-01-15 17:00"),
        )
    ]
