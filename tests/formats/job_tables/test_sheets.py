"""Sheets of assignments, links, shifts and breaks."""

import datetime as dt

import pytest

from minsum.formats.text.shifts import parse_shifts
from tests.formats.files import column, document, jobs, links, refusal, warnings, workbook

TASKS = [["ID", "Name", "Duration"], [1, "Dig", "2h"], [2, "Saw", "3h"], [3, "Dig", "1h"]]


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Resource_Table": [
                ["ID", "Name", "Type", "Max Units"],
                [1, "crew", "Work", "200%"],
                [2, "sand", "Material"],
            ],
            "Assignment_Table": [
                ["Task Name", "Resource Name", "Work", "Units"],
                ["Dig", "crew", "4h", "200%"],
                ["Dig", "sand", None, "5 t"],
                ["Saw", "crew", "3h", "100%"],
                ["Dig", "van", "1h", 1],
            ],
        },
        {
            "Zuordnungen": [
                ["Task ID", "Ressource", "Einheiten"],
                [2, "crew"],
                [3, "van"],
                [1, "crew", 2],
            ],
            "Ressourcen": [["Ressource", "Kapazität"], ["crew", 2]],
        },
    ],
)
def test_assignments_give_the_jobs_their_resources(sheets):
    assert jobs(workbook(**sheets, Tasks=TASKS)) == {
        "1": {"duration": 2, "demands": {"crew": 2}},
        "2": {"duration": 3, "resources": ["crew"]},
        "3": {"resources": ["van"]},
    }


def test_jobs_may_name_a_resource_by_its_id():
    resources = [["Resource ID", "Resource Name", "Capacity"], ["R1", "crew", 2]]
    data = workbook(
        Tasks=TASKS, Resources=resources, Assignments=[["Task ID", "Resource ID"], [1, "R1"]]
    )
    assert document(data)["resources"] == [{"id": "R1", "capacity": 2}]


@pytest.mark.parametrize(("task", "message"), [("Dig", "several jobs"), ("Mow", "no job has")])
def test_an_assignment_that_names_no_one_job_is_refused(task, message):
    data = workbook(Tasks=TASKS, Assignments=[["Task", "Resource"], [task, "crew"]])
    assert refusal(data).startswith(f"sheet 'Assignments', row 2, column A ('Task'): {message}")


def test_a_sheet_gives_the_links():
    rows = [
        ["Predecessor", "Successor", "Type", "Lag (h)"],
        [1, 2, "SS", -1],
        [1, 3],
        [2, 3, "FS", 2],
    ]
    assert links(workbook(Tasks=TASKS, Dependencies=rows)) == {"1>2 SS-1", "1>3", "2>3+2"}


def test_jobs_on_a_sheet_with_another_kind_s_name_stay_jobs():
    data = workbook(Assignments=[["task", "person"], ["essay", "x"]], Notes=[["read me"]])
    assert list(jobs(data)) == ["essay"]


WEEK = ["mon", "tue", "wed", "thu", "fri"]
EARLY = {"days": WEEK, "start": "06:00", "end": "14:00"}


@pytest.mark.parametrize(
    "text",
    [
        "Mon-Fri 06:00-14:00",
        "Mo–Fr 6-14 Uhr",
        "weekdays 6am to 2pm",
        "M-F 6-2",
        "lun-ven 6h00-14h00",
    ],
)
def test_shifts_as_people_write_them(text):
    assert parse_shifts(text) == [EARLY]


JOBS = [["id", "duration", "machine"], ["a", "2h", "saw"], ["b", "1 day", "oven"]]


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Machines": [
                ["Machine", "Count", "Shifts"],
                ["saw", 1, "Mon-Fri 06:00-14:00"],
                ["oven", 1],
            ]
        },
        {
            "Machines": [["Machine", "Calendar"], ["saw", "early"]],
            "Calendars": [["Calendar", "Working hours"], ["Early", "mon-fri 6-14"]],
        },
        {
            "Shifts": [
                ["Machine", "Days", "Start", "End"],
                ["saw", "Mon-Fri", dt.time(6), dt.time(14)],
            ]
        },
        {"Shifts": [["Machine", "Hours"], ["saw", "Mon-Fri 06:00-14:00"]]},
    ],
)
def test_a_resource_gets_a_calendar(sheets):
    found = document(workbook(Jobs=JOBS, **sheets), start="2027-01-04")
    (calendar,) = found["clock"]["calendars"]
    assert calendar["working_hours"] == [EARLY]
    assert {each["id"]: each.get("calendar") for each in found["resources"]}["saw"] == calendar[
        "id"
    ]
    assert [job["duration"] for job in found["jobs"]] == [2, 8]


def test_a_job_gets_a_calendar_and_the_step_fits_its_hours():
    table = "id,hours,shift,may pause\na,2,mon-fri 6:30-14:30,no\nb,1,,yes\n"
    found = jobs(table, start="2027-01-04")
    assert found["a"] == {"duration": 120, "calendar": "mon-fri 6:30-14:30", "may_pause": False}
    assert found["b"] == {"duration": 60}
    assert "today; `start` changes it" in warnings(table)


def test_a_calendar_that_cannot_be_read_is_not_lost_in_silence():
    def machines(cell):
        return workbook(Jobs=JOBS, Machines=[["Machine", "Shifts"], ["saw", cell]])

    assert "the calendar 'Standard' is not known" in warnings(machines("Standard"))
    assert "should be days and hours" in refusal(machines("odd days 6-14"))


def test_a_sheet_gives_breaks():
    data = workbook(
        Jobs=JOBS, Breaks=[["resource", "start", "end"], ["saw", "4h", "5h"], [None, "8h", "9h"]]
    )
    assert {each["id"]: each["breaks"] for each in document(data)["resources"]} == {
        "saw": [{"start": 4, "end": 5}, {"start": 8, "end": 9}],
        "oven": [{"start": 8, "end": 9}],
    }


@pytest.mark.parametrize(
    ("options", "windows"),
    [
        (
            {"working_hours": "mon-thu 6-22; fri 6-14"},
            [{"start": 8, "end": 10}, {"start": 32, "end": 34}],
        ),
        ({"working_hours": "mon-fri 6-22"}, [{"start": 8, "end": 10, "every": 16, "count": 3}]),
        (
            {"time_zone": "Europe/Berlin", "holidays": "2027-03-26"},
            [{"start": 14, "end": 16}, {"start": 38, "end": 40}, {"start": 61, "end": 63}],
        ),
    ],
)
def test_a_daily_stop_keeps_its_time_of_day(options, windows):
    thursday = [dt.datetime(2027, 3, 25, 14), dt.datetime(2027, 3, 25, 16), "1 day", 3]
    data = workbook(Jobs=JOBS[:2], downtime=[["start", "end", "every", "count"], thursday])
    assert document(data, start="2027-03-25", **options)["unavailable"] == windows


def test_a_holiday_that_may_be_left_from_the_template_is_pointed_out():
    stop = [["resource", "start", "end"], ["crew", "2027-01-04", "2027-01-04"]]
    data = workbook(jobs=JOBS, downtime=stop, holidays=[["date"], ["2027-01-06"]])
    assert "if it is left from the template" in warnings(data)


def test_a_number_without_a_unit_is_refused_with_the_sheet_that_needs_one():
    stop = [["start", "end"], [dt.datetime(2027, 1, 4, 12), dt.datetime(2027, 1, 4, 13)]]
    data = workbook(jobs=[["id", "duration"], ["a", 2]], downtime=stop)
    assert "such as that in sheet 'downtime', row 2" in refusal(data)
    assert column(data, "duration", time_unit="hours") == [2]


ORDERS = [
    ["Order No", "Due (h)", "Priority", "Qty", "Release (h)", "Skip cost"],
    ["B2", 3, "Critical", 10, 1, None],
    ["A1", 2, "Low", 5, 0, 9],
    ["C3", 2, "Low", 1, 0, None],
]
STEPS = [
    ["Order", "Step", "Machine", "Time (min/pc)"],
    ["A1", 1, "saw", 1],
    ["A1", 2, "drill", 2],
    ["B2", 1, "saw", 3],
]


def test_a_sheet_of_orders_is_joined_to_their_steps():
    data = workbook(Orders=ORDERS, Steps=STEPS)
    assert column(data, "duration") == [5, 10, 30]
    assert column(data, "release") == [0, 0, 60]
    assert document(data)["groups"] == [
        {"id": "A1", "jobs": ["A1.1", "A1.2"], "due": 120, "skip_cost": 9},
        {"id": "B2", "jobs": ["B2.1"], "due": 180, "weight": 4},
    ]
    assert "the order 'C3' has no steps" in warnings(data)
    assert "has no order 'A1'" in warnings(workbook(Steps=STEPS, Orders=ORDERS[:2]))
    assert "listed twice" in refusal(workbook(Steps=STEPS, Orders=[*ORDERS, ORDERS[1]]))


def test_orders_without_a_sheet_of_steps_are_the_jobs():
    data = workbook(Orders=[["Order", "Due"], ["A1", 2]], Notes=[["read me"]])
    assert list(jobs(data)) == ["A1"]
