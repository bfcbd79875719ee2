import pytest

import minsum
from minsum.clock.timeline import Timeline
from tests.formats.files import document, read, refusal, warnings
from tests.formats.projects.xml_parts import (
    DAYS,
    FS,
    OFFICE,
    assignment,
    calendar,
    exception,
    link,
    period,
    project,
    resource,
    tag,
    task,
    week,
    working,
)

TASK = task(1, "a", 16, DurationFormat=DAYS)


def holidays(standard, **options):
    clock = read(project(TASK, standard=standard), **options).instance.clock
    return " ".join(day[5:] for day in clock.holidays)


def with_ann(*own, tasks=(TASK,)):
    return project(
        *tasks,
        calendars=[calendar(2, "Ann", *own, base=1)],
        resources=[resource(1, "Ann", CalendarUID=2)],
        assignments=[assignment(1, 1)],
    )


@pytest.mark.parametrize(
    ("last", "fields", "days"),
    [
        ("2027-03-08", {"Type": 1}, "03-04 03-05 03-08"),
        ("2027-03-10", {"Type": 7, "Period": 4}, "03-04 03-08"),
        ("2028-12-31", {"Type": 2, "Month": 4, "MonthDay": 3}, "05-03 05-03"),
        ("2028-12-31", {"Type": 3, "Month": 4, "MonthItem": 4, "MonthPosition": 4}, "05-31 05-29"),
        ("2027-07-31", {"Type": 4, "MonthDay": 5, "Period": 2}, "03-05 05-05 07-05"),
        ("2027-05-31", {"Type": 5, "MonthItem": 1, "MonthPosition": 0}, "04-01 05-03"),
        ("2027-03-20", {"Type": 6, "DaysOfWeek": 2 + 32, "Period": 2}, "03-05 03-15 03-19"),
    ],
)
def test_an_exception_is_a_holiday_on_each_day_that_it_falls_on(last, fields, days):
    assert holidays(exception("2027-03-04", last, **fields)) == days


def test_days_off_are_also_read_from_older_files_and_from_work_weeks():
    old = tag("WeekDay", period("2027-03-02", "2027-03-03"), DayType=0, DayWorking=0)
    assert holidays(tag("WeekDays", old), holidays="2027-04-01") == "03-02 03-03 04-01"
    fridays = tag("WeekDays", tag("WeekDay", working(), DayType=6))
    summer = tag("WorkWeek", period("2027-07-01", "2027-07-10"), fridays)
    assert holidays(tag("WorkWeeks", summer)) == "07-02 07-09"


def test_a_leave_without_end_is_cut_at_the_most_holidays():
    assert "days off, so those from 2046-05-01 on" in warnings(
        with_ann(exception("2027-03-02", "2049-12-31"))
    )


def test_a_day_with_other_hours_is_named():
    xml = project(TASK, standard=exception("2027-03-02", "2027-03-02", "08:00", "12:00"))
    assert warnings(xml).endswith("give `holidays=2027-03-02`")


def test_a_resource_with_the_projects_calendar_needs_none():
    found = document(with_ann())
    assert (found["resources"], found["time_unit"]) == ([{"id": "Ann"}], "days")
    assert [(each["start"], each["end"]) for each in found["clock"]["working_hours"]] == [
        OFFICE[:2],
        OFFICE[2:],
    ]


@pytest.mark.parametrize(
    ("own", "start", "end"),
    [
        ("", "03-01T08:00", "03-02T17:00"),
        (exception("2027-03-02", "2027-03-05"), "03-01T08:00", "03-08T17:00"),
        (week("08:00", "11:30"), "03-01T08:00", "03-05T10:00"),
        (week("20:00", "00:00", days=[1, 7]), "03-06T20:00", "03-15T00:00"),
    ],
    ids=["inherited", "leave", "mornings", "weekend nights"],
)
def test_a_task_works_in_the_hours_of_its_resource(own, start, end):
    instance = read(with_ann(own)).instance
    makespan = minsum.evaluate(instance, {"a": f"2027-{start}"}).objective
    assert Timeline(instance.clock).end_text(int(makespan))[5:16] == end


def test_hours_outside_the_projects_make_the_steps_count_all_hours():
    later = task(2, "b", 8, link(1, FS, 16))
    xml = with_ann(week("06:00", "14:00"), tasks=[TASK, later])
    instance = read(xml).instance
    assert instance.clock.working_hours == []
    assert [job.calendar for job in instance.jobs] == [None, "Standard"]
    assert instance.lags[0].delay == 48
    assert "16 hours of working time were read as 48 hours of elapsed time" in warnings(xml)
    assert "calendars" not in document(xml, working_hours="mon-sat 22:00-06:00")["clock"]


def test_a_project_without_calendars_works_standard_hours():
    xml = tag("Project", tag("Tasks", TASK), StartDate="2027-03-01T08:00:00")
    assert document(xml) == document(project(TASK))
    assert "has no calendar" in warnings(xml)


def test_faulty_calendars_are_refused():
    assert "such as `working_hours=" in refusal(with_ann(week()))
    ring = [calendar(2, "x", base=3), calendar(3, "y", base=2)]
    assert "form a cycle" in refusal(project(TASK, calendars=ring, CalendarUID=2))
    ages = tag("Exception", period("2027-01-01", "2199-01-01"), Type=7, Period=9999) * 20
    assert "1,000,000 days" in refusal(project(TASK, standard=tag("Exceptions", ages)))
