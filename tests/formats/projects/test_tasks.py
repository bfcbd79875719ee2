import pytest

from tests.formats.files import column, document, jobs, read, refusal, warnings
from tests.formats.projects.xml_parts import (
    DAYS,
    ELAPSED_DAYS,
    FF,
    FS,
    PERCENT,
    SF,
    SS,
    assignment,
    link,
    project,
    resource,
    tag,
    task,
)


def arcs(xml):
    instance = read(xml).instance
    lags = {(lag.before, lag.after, lag.type, lag.delay) for lag in instance.lags}
    return lags | set(map(tuple, instance.precedences))


@pytest.mark.parametrize(
    ("fields", "unit", "steps"),
    [
        ({"DurationFormat": DAYS}, "days", 2),
        ({"DurationFormat": DAYS + 32}, "days", 2),
        ({}, "hours", 16),
        ({"DurationFormat": DAYS, "Duration": "PT12H0M0S"}, "hours", 12),
        ({"Duration": "PT1H30M0S"}, "minutes", 90),
        (
            {"Duration": "", "Start": "2027-03-05T13:00:00", "Finish": "2027-03-08T10:00:00"},
            "hours",
            6,
        ),
    ],
)
def test_a_step_is_the_longest_unit_that_fits(fields, unit, steps):
    found = document(project(task(1, "a", 16, **fields)))
    assert (found["time_unit"], found["jobs"][0]["duration"]) == (unit, steps)
    assert found["objective"] == "makespan"


def test_links_keep_their_types_and_lags():
    xml = project(
        task(1, "a", 8),
        task(2, "b", 8, link(1, FS)),
        task(3, "c", 8, link(1, SS, 2), link(2, FF, -1)),
        task(4, "d", 0, link(1, SF), link(3, LinkLag=25, LagFormat=PERCENT)),
    )
    assert arcs(xml) == {
        ("a", "b"),
        ("a", "c", "start_start", 2),
        ("b", "c", "finish_finish", -1),
        ("a", "d", "start_finish", 0),
        ("c", "d", "finish_start", 2),
    }
    assert column(xml, "duration") == [8, 8, 8, 0]
    assert "its lag of 25% was read as 120 minutes" in warnings(xml)


def test_a_summarys_links_and_dates_pass_to_its_first_and_last_jobs():
    dates = {"ConstraintType": 4, "ConstraintDate": "2027-03-02T08:00:00"}
    xml = project(
        task(0, "all", 99, OutlineLevel=0),
        task(1, "order", 1),
        task(2, "shell", 99, link(1), **dates),
        task(3, "dig", 1, OutlineLevel=2),
        task(4, "inner", 99, OutlineLevel=2),
        task(5, "pour", 1, link(3), OutlineLevel=3),
        task(6, "fence", 1, OutlineLevel=2),
        task(7, "roof", 1, link(2)),
    )
    assert arcs(xml) == {
        *[("order", "dig"), ("order", "fence"), ("dig", "pour")],
        *[("pour", "roof"), ("fence", "roof")],
    }
    assert column(xml, "release") == [0, 8, 8, 8, 0]
    assert column(xml, "labels")[2] == {"ID": "5", "Summary": "inner"}
    assert "stricter" in warnings(xml.replace(link(2), link(2, SS)))


@pytest.mark.parametrize(
    ("constraint", "time", "field", "step"),
    [
        (2, "08", "pinned_start", 16),
        (3, "17", "pinned_start", 14),
        (4, "08", "release", 16),
        (5, "08", "deadline", 26),
        (6, "17", "release", 14),
        (7, "17", "deadline", 24),
    ],
)
def test_each_constraint_becomes_its_rule(constraint, time, field, step):
    xml = project(
        task(1, "a", 10, ConstraintType=constraint, ConstraintDate=f"2027-03-03T{time}:00:00")
    )
    assert column(xml, field) == [step]
    assert warnings(xml) == ""


def test_a_deadline_is_a_due_date_and_a_priority_a_weight():
    xml = project(task(1, "a", 1, Deadline="2027-03-02T17:00:00", Priority=750))
    assert (column(xml, "due"), column(xml, "weight")) == ([16], [1.5])
    assert "`objective=job_tardiness`" in warnings(xml)


@pytest.mark.parametrize(
    ("second", "said"),
    [
        (task(2, "b", 1, link(1), Active=0), "task 2 ('b') is inactive"),
        (task(2, "b", 1, link(9)), "not in this file"),
        (task(2, "b", 1, link(1, CrossProject=1)), "not in this file"),
        (task(2, "b", 1, ConstraintType=1), "as late as possible"),
        (task(2, "b", 1, Manual=1, Start="2027-03-09T08:00:00"), "scheduled manually"),
        (task(2, "b", 1, link(1), OutlineLevel=2), "within its own branch"),
        (
            task(2, "b", 1, ConstraintType=2, ConstraintDate="2027-02-01"),
            "`start=2027-02-01T00:00`",
        ),
        (task(2, "b", 1, Duration=""), "has no duration"),
        (task(2, "b", 48, DurationFormat=ELAPSED_DAYS), "were read as 16 hours of working time"),
    ],
    ids=range(9),
)
def test_what_is_dropped_or_assumed_is_said(second, said):
    xml = project(task(1, "a", 1), second)
    assert said in warnings(xml)
    assert not arcs(xml)


def test_progress_is_a_record_and_the_status_date_is_now():
    tasks = [
        task(1, "done", 8, ActualStart="2027-02-26T08:00:00", ActualFinish="2027-03-01T12:00:00"),
        task(2, "running", 8, ActualStart="2027-03-01T13:00:00", RemainingDuration="PT5H0M0S"),
        task(3, "by share", 8, Start="2027-03-01T08:00:00", PercentComplete=75),
        task(4, "open", 8, PercentComplete=0, RemainingDuration="PT8H0M0S"),
    ]
    xml = project(*tasks, StatusDate="2027-03-01T17:00:00")
    instance = read(xml).instance
    assert [(job.actual_start, job.actual_end, job.remaining) for job in instance.jobs] == [
        (0, 12, None),
        (12, None, 5),
        (8, None, 2),
        (None, None, None),
    ]
    assert instance.now == 16
    assert "('by share') has progress but no actual dates" in warnings(xml)
    assert read(xml, now="2027-03-03").instance.now == 24
    assert "`now=2027-03-01T13:00`" in warnings(project(*tasks))


def test_repeated_names_get_their_row_and_empty_rows_are_skipped():
    xml = project(task(1, "a", 1), tag("Task", UID=2, IsNull=1), task(3, "a", 1), task(4, "", 1))
    assert column(xml, "id") == ["a (1)", "a (3)", "task (4)"]


def test_assignments_become_demands_on_work_resources():
    xml = project(
        task(1, "a", 1),
        task(2, "b", 1),
        resources=[
            resource(1, "crew", MaxUnits=3),
            resource(2, "Ann"),
            resource(3, "sand", Type=0),
        ],
        assignments=[
            *[assignment(1, 1, 2), assignment(1, 2, 0.5), assignment(1, 3, 40)],
            *[assignment(2, 2), assignment(2, -65535)],
        ],
    )
    assert jobs(xml) == {
        "a": {"resources": ["Ann"], "demands": {"crew": 2}},
        "b": {"demands": {"Ann": 2}},
    }
    assert document(xml)["resources"] == [
        {"id": "crew", "capacity": 3},
        {"id": "Ann", "capacity": 2},
    ]
    assert "('sand') is a material" in warnings(xml)


def test_a_task_that_needs_too_much_takes_all_there_is():
    xml = project(
        task(1, "a", 1), resources=[resource(1, "crew")], assignments=[assignment(1, 1, 2)]
    )
    assert jobs(xml) == {"a": {"resources": ["crew"]}}
    assert warnings(xml).endswith("give `capacity=crew:2`")
    assert jobs(xml, capacity=["crew:2"]) == {"a": {"demands": {"crew": 2}}}


def test_periods_of_availability_become_downtime():
    def available(first, last, units):
        dates = {"AvailableFrom": f"{first}T00:00:00", "AvailableTo": f"{last}T23:59:00"}
        return tag("AvailabilityPeriod", AvailableUnits=units, **dates)

    periods = available("2027-03-02", "2027-03-03", 1) + available("2027-03-04", "2049-12-31", 3)
    crew = resource(1, "crew", tag("AvailabilityPeriods", periods))
    xml = project(task(1, "a", 1), resources=[crew], assignments=[assignment(1, 1)])
    (crew,) = read(xml).instance.resources
    assert crew.capacity == 3
    assert [(w.start, w.end, w.units) for w in crew.unavailable] == [(0, 8, 3), (8, 24, 2)]


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        (project(task(1, "a", 1, Duration="3 days")), "task 1 ('a'): <Duration> should be"),
        (project(task(1, "a", 1), task(1, "b", 1)), "another task has the same <UID>"),
        (project(task(1, "a", 1, link(2)), task(2, "b", 1, link(1))), "cycle"),
        (project(task(1, "a", 1), StartDate=""), "such as `start=2027-01-04`"),
        (project(*(task(n, n, 1, OutlineLevel=n) for n in range(1, 102))), "100 outline levels"),
        ('<Project Sdk="Microsoft.NET.Sdk"><ItemGroup/></Project>', "no active <Task>"),
    ],
    ids=range(6),
)
def test_a_faulty_project_is_refused(xml, cause):
    assert cause in refusal(xml)
