import json

import pytest

from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from minsum.instance.packing import lists_json
from tests.instance.test_indexing import faults

CLOCK = {
    "start": "2027-01-04T08:00:00",
    "time_zone": "Europe/Berlin",
    "step_seconds": 3600,
    "working_hours": [
        {"days": ["mon", "tue", "wed", "thu", "fri"], "start": "08:00", "end": "16:00"}
    ],
}


def dated(job=None, **more):
    return {"jobs": [{"id": "a"} | (job or {})], "clock": CLOCK} | more


@pytest.mark.parametrize(
    ("field", "date", "steps"),
    [
        ("release_at", "2027-01-04T09:01", {"release": 2}),
        ("release_at", "2027-01-04T08:00:00.5", {"release": 1}),
        ("release_at", "2027-01-04T09:00Z", {"release": 2}),
        ("release_at", "2027-01-05", {"release": 8}),
        ("release_at", "2026-01-01", {"release": 0}),
        ("due_at", "2027-01-04T09:59", {"due": 1}),
        ("due_at", "2027-01-05", {"due": 16}),
        ("due_at", "2026-12-31", {"due": -8}),
    ],
)
def test_a_date_is_kept_beside_its_step_on_the_safe_side(field, date, steps):
    instance, _ = check_instance(dated({field: date}), Limits())
    lists = json.loads(lists_json(instance))
    assert lists["jobs"] == [{"id": "a", field: date} | steps]
    assert check_instance(dated(**lists), Limits())[0] == instance


def test_dates_reach_the_solver_and_downtime_grows_to_whole_steps():
    job = {"deadline_at": "2027-01-08", "pinned_at": "2027-01-06T09:00"}
    windows = [("2027-01-04T09:30", "2027-01-04T10:10"), ("2027-01-05",) * 2, ("2027-01-09",) * 2]
    closed = [{"starts_at": start, "ends_at": end} for start, end in windows]
    instance, indexed = check_instance(dated(job, unavailable=closed), Limits())
    problem = indexed.problem
    assert (problem.deadline.tolist(), problem.pinned_start.tolist()) == ([40], [17])
    assert (problem.downtime.start.tolist(), problem.downtime.end.tolist()) == ([1, 8], [3, 16])
    check_instance(dated(**json.loads(lists_json(instance))), Limits())


def clock(**change):
    return dated(clock=CLOCK | change)


def window(**window):
    return dated(unavailable=[window])


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (dated({"due_at": "2027-01-05"}, clock=None), "/jobs/0/due_at", "`clock`"),
        (dated({"due_at": "05/01/2027"}), "/jobs/0/due_at", "such as"),
        (dated({"due_at": "2027-02-30"}), "/jobs/0/due_at", "not in the calendar"),
        (dated({"due_at": 20270105}), "/jobs/0/due_at", "string"),
        (dated({"release_at": "2027-01-05", "release": 0}), "/jobs/0/release_at", "is step 8"),
        (dated({"pinned_at": "2026-12-01"}), "/jobs/0/pinned_at", "before the clock's start"),
        (window(starts_at="2027-01-06", ends_at="2027-01-05"), "/unavailable/0", "end after"),
        (window(starts_at="2027-01-06", end=3), "/unavailable/0", "end after"),
        (window(ends_at="2027-01-06"), "/unavailable/0", "`starts_at`"),
        (
            window(starts_at="2026-12-01", end=1, every=8, count=2),
            "/unavailable/0/starts_at",
            "before the clock's start",
        ),
        (clock(time_zone="../etc/passwd"), "/clock/time_zone", "Europe/Berlin"),
        (clock(step_seconds=0), "/clock/step_seconds", "greater than"),
        (clock(holidays=["2027-01-06T08:00"]), "/clock/holidays/0", "a date"),
        (
            clock(working_hours=[{"days": ["mon"], "start": "8", "end": "16:00"}]),
            "/clock/working_hours/0/start",
            "time of day",
        ),
        (
            clock(working_hours=[{"days": ["mon"], "start": "08:00", "end": "08:00"}]),
            "/clock/working_hours/0",
            "when it starts",
        ),
    ],
)
def test_each_fault_of_a_date_is_named_at_its_place(document, pointer, words):
    [(place, detail)] = faults(document)
    assert place == pointer
    assert words in detail
