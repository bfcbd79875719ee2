"""A plan's tables of groups and of each resource's work."""

from datetime import date

import pytest

import minsum


def pinned(id, start, duration, resource):
    return {"id": id, "pinned_start": start, "duration": duration, "resources": [resource]}


def plan_of(jobs, **fields):
    return minsum.solve({"jobs": jobs, **fields}, algorithm="greedy")


@pytest.fixture(scope="module")
def days():
    jobs = [
        pinned("to midnight", 0, 24, "saw"),
        pinned("from midnight", 24, 2, "saw"),
        pinned("three days", 20, 30, "=oven"),
    ]
    return plan_of(jobs, clock={"start": "2027-01-04", "step_seconds": 3600})


@pytest.mark.parametrize(
    ("day", "resource", "jobs"),
    [
        ("2027-01-04", None, ["three days", "to midnight"]),
        (date(2027, 1, 5), None, ["three days", "from midnight"]),
        ("2027-01-05", "saw", ["from midnight"]),
        ("2027-01-07", None, []),
        (None, "saw", ["to midnight", "from midnight"]),
    ],
)
def test_a_work_list_has_what_runs_on_its_day(days, day, resource, jobs):
    assert list(days.to_frame("work_list", day=day, resource=resource)["job"]) == jobs


def test_a_job_of_whole_days_is_on_its_last_day_and_no_later():
    plan = plan_of([pinned("a", 0, 2, "saw")], clock={"start": "2027-01-04", "step_seconds": 86400})
    counts = [len(plan.to_frame("work_list", day=f"2027-01-0{day}")) for day in (3, 4, 5, 6)]
    assert counts == [0, 1, 1, 0]


def test_a_resource_stays_text_in_a_work_list(days):
    line = days.to_bytes("work_list", day="2027-01-06").decode().splitlines()[1]
    assert line == '\'=oven,"three days",2027-01-04 20:00,2027-01-06 02:00,1,,,'


def test_groups_come_latest_first_with_what_they_wait_for():
    plan = plan_of(
        [pinned("a", 0, 3, "saw"), {"id": "b", "duration": 4, "resources": ["saw"]}],
        groups=[{"id": "first", "jobs": ["a"]}, {"id": "second", "jobs": ["b"], "due": 5}],
        time_unit="hours",
    )
    assert plan.to_bytes("groups").decode().splitlines() == [
        "id,start,end,due,lateness,work,waits_for",
        'second,3,7,5,2,4,"saw: 3 hours"',
        "first,0,3,,,3,",
    ]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("svg", {}, "should be one of table, groups, work_list, not 'svg'"),
        ("work_list", {"day": "today"}, "/options/day"),
        ("work_list", {"day": "2027-01-04"}, "has no `clock`"),
        ("work_list", {"resource": "press"}, "has no resource 'press'"),
    ],
)
def test_a_wrong_request_names_its_cause(table, options, message):
    with pytest.raises(minsum.InputError, match=message):
        plan_of([pinned("a", 0, 1, "saw")]).to_frame(table, **options)
