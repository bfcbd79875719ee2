import random

import pytest

from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from tests.instance.test_dating import CLOCK


def warnings_of(document):
    return check_instance(document, Limits())[1].facts.warnings


def daily(start, end, count=30, **more):
    return [{"start": start, "end": end, "every": 24, "count": count} | more]


def plant(job, **more):
    resources = [
        {"id": "ann", "unavailable": daily(9, 24)},
        {"id": "bob", "unavailable": daily(0, 5)},
        {"id": "night", "unavailable": daily(0, 9)},
        {"id": "crew", "capacity": 4, "unavailable": daily(8, 24, units=2)},
        {"id": "saw", "unavailable": [{"start": 3, "end": 5000}]},
    ]
    return {"jobs": [{"id": "big", "duration": 14} | job], "resources": resources} | more


def test_a_job_longer_than_every_shift_is_named_with_its_resource_and_both_lengths():
    document = plant({"resources": ["bob", "ann"]}, time_scale=2, time_unit="hours")
    assert warnings_of(document) == [
        "job 'big' takes 7 hours, but the longest stretch with 'ann' up is 4.5 hours: "
        "it has to wait until that downtime ends for good, at 360"
    ]


@pytest.mark.parametrize(
    ("job", "more", "words"),
    [
        ({}, {"unavailable": daily(10, 24)}, "with the whole plant up is 10:"),
        ({"duration": 5, "resources": ["ann", "bob"]}, {}, "'ann' and 'bob' up together is 4:"),
        ({"duration": 1, "resources": ["ann", "night"]}, {}, "up together is 0:"),
        ({"demands": {"crew": 3}}, {}, "with 3 units of 'crew' up is 8:"),
        ({"resources": ["ann"]}, {"unavailable": [{"start": 900, "end": 901}]}, "at 720"),
        ({"release": 20}, {"unavailable": daily(30, 44)}, "after its release at 20 is 10:"),
        (
            {"alternatives": [{"resources": ["ann"]}, {"duration": 9, "demands": {"crew": 4}}]},
            {},
            "takes 9 on its shortest alternative",
        ),
        (
            {"resources": ["saw"], "pinned_start": 1},
            {"preemptive": True},
            "from its pin at 1, but downtime takes away 'saw' from 3 to 5000",
        ),
    ],
)
def test_each_kind_of_downtime_is_warned_of(job, more, words):
    [warning] = warnings_of(plant(job, **more))
    assert words in warning


@pytest.mark.parametrize(
    ("job", "more"),
    [
        ({"resources": ["ann"], "duration": 9}, {}),
        ({"resources": ["ann"]}, {"preemptive": True}),
        ({"resources": ["ann"], "release": 720}, {}),
        ({"resources": ["ann"], "pinned_start": 720}, {}),
        ({"resources": ["saw"]}, {}),
        ({"resources": ["saw", "bob"]}, {}),
        ({"demands": {"crew": 2}}, {}),
        ({"alternatives": [{"resources": ["ann"]}, {"resources": ["bob"]}]}, {}),
        ({}, {"unavailable": daily(30, 44)}),
    ],
)
def test_a_job_that_fits_or_waits_out_one_stop_gets_no_warning(job, more):
    assert warnings_of(plant(job, **more)) == []


def random_plant(rng):
    def windows(capacity):
        starts = [rng.randrange(30) for _ in range(rng.choice((0, 1, 3, 12)))]
        units = [{"units": rng.randint(1, capacity)} if capacity else {} for _ in starts]
        return [
            {"start": start, "end": start + rng.randint(1, 4)} | taken
            for start, taken in zip(starts, units, strict=True)
        ]

    def demands():
        return {id: rng.randint(1, 3) for id in rng.sample("xyz", rng.randrange(3))}

    def job(id):
        choices = [{"duration": rng.randint(1, 9), "demands": demands()} for _ in range(2)]
        time = {rng.choice(("release", "release", "pinned_start")): rng.randrange(20)}
        return {"id": id} | time | rng.choice((choices[0], {"alternatives": choices}))

    return {
        "jobs": [job(id) for id in "abcd"],
        "resources": [{"id": id, "capacity": 3, "unavailable": windows(3)} for id in "xyz"],
        "unavailable": windows(0)[:3],
        "preemptive": rng.random() < 0.1,
    }


def is_hindered(document, job, mode):
    """Step by step, as the manual has it."""

    def down(windows, spare):
        def lost(step):
            return sum(w.get("units", 1) for w in windows if w["start"] <= step < w["end"])

        return {step for step in range(40) if lost(step) > spare}

    def fits(start, steps):
        return steps.isdisjoint(range(start, start + mode["duration"]))

    windows = {each["id"]: each["unavailable"] for each in document["resources"]}
    downs = [down(windows[id], 3 - units) for id, units in mode["demands"].items()]
    downs = [steps for steps in (*downs, down(document["unavailable"], 0)) if steps]
    if "pinned_start" in job:
        return not fits(job["pinned_start"], set().union(*downs))
    for steps in downs:
        stops = sum(step >= job["release"] and step + 1 not in steps for step in steps)
        together = set().union(*(other for other in downs if max(other) <= max(steps)))
        starts = range(job["release"], max(steps) + 1)
        if stops > 1 and not any(fits(start, together) for start in starts):
            return not document["preemptive"]
    return False


def test_the_jobs_warned_of_are_those_that_trying_every_start_finds():
    warned = 0
    for seed in range(300):
        document = random_plant(random.Random(seed))
        expected = [
            job["id"]
            for job in document["jobs"]
            if all(is_hindered(document, job, mode) for mode in job.get("alternatives", [job]))
        ]
        assert sorted(line.split("'")[1] for line in warnings_of(document)) == expected, seed
        warned += len(expected)
    assert 200 < warned < 1000


def test_many_of_a_kind_take_a_few_lines():
    jobs = [
        {"id": f"j{n}", "duration": 14, "resources": ["ann"], "release_at": "2020-01-01"}
        for n in range(100)
    ]
    lines = warnings_of(plant({}, jobs=jobs, clock=CLOCK))
    assert [line.split()[1] for line in lines] == ["'j0'", "'j1'", "'j2'", "'j3',"] * 2
    assert "'j10' and 89 more are also too long" in lines[3]
    assert "'j10' and 89 more also had their releases moved" in lines[7]


def of_date(field, date, **clock):
    clock = CLOCK | {"holidays": ["2027-01-06"]} | clock
    return warnings_of({"jobs": [{"id": "a", field: date}], "clock": clock})


def test_a_moved_pin_is_named_with_both_dates():
    assert of_date("pinned_at", "2027-01-10T09:00") == [
        "job 'a' has its pin at 2027-01-10 09:00, outside working hours: "
        "it was moved to 2027-01-11 08:00"
    ]


@pytest.mark.parametrize(
    ("field", "date", "where", "moved_to"),
    [
        ("release_at", "2027-01-04T16:00", "outside working hours", "2027-01-05 08:00"),
        ("release_at", "2027-01-04T15:30Z", "outside working hours", "2027-01-05 08:00"),
        ("release_at", "2027-01-06T10:00", "on a holiday", "2027-01-07 08:00"),
        ("release_at", "2027-01-09", "outside working hours", "2027-01-11 08:00"),
        ("release_at", "2026-12-30", "before the clock's start", "2027-01-04 08:00"),
        ("pinned_at", "2027-01-03T12:00", "before the clock's start", "2027-01-04 08:00"),
        ("deadline_at", "2027-01-05T08:00", "outside working hours", "2027-01-04 16:00"),
        ("deadline_at", "2027-01-06", "on a holiday", "2027-01-05 16:00"),
        ("deadline_at", "2027-07-04", "outside working hours", "2027-07-02 16:00"),
        ("deadline_at", "2027-01-03", "before the clock's start", "2027-01-04 08:00"),
    ],
)
def test_a_date_outside_working_time_is_warned_of(field, date, where, moved_to):
    [warning] = of_date(field, date)
    assert warning.endswith(f", {where}: it was moved to {moved_to}")


@pytest.mark.parametrize(
    ("field", "date"),
    [
        ("release_at", "2027-01-04"),
        ("release_at", "2027-01-05T08:00"),
        ("release_at", "2027-01-05T09:10"),
        ("pinned_at", "2027-01-07"),
        ("deadline_at", "2027-01-08"),
        ("deadline_at", "2027-01-08T16:00"),
        ("deadline_at", "2027-07-02T14:00Z"),
        ("due_at", "2027-01-10"),
    ],
)
def test_a_date_in_working_time_gets_no_warning(field, date):
    assert of_date(field, date) == []


def test_steps_of_whole_days_move_to_a_bare_date():
    days = {"start": "2027-01-04", "step_seconds": 86_400, "working_hours": []}
    [warning] = of_date("deadline_at", "2027-01-06", **days)
    assert warning.endswith("at 2027-01-06, on a holiday: it was moved to 2027-01-05")


@pytest.mark.parametrize(
    ("job", "words"),
    [
        ({"may_pause": False}, "between its breaks is 9: it cannot run until they end for good"),
        ({"pinned_start": 10}, "is pinned at 10, in a break: no schedule can keep the pin"),
        ({"pinned_start": 10, "skip_cost": 1}, "in a break: it has to be skipped"),
        ({"pinned_start": 2, "may_pause": False}, "from its pin at 2 it runs into the break at 9"),
        ({"resources": ["ann"], "skip_cost": 1}, "unless it is skipped, it has to wait"),
    ],
)
def test_breaks_and_optional_jobs_are_warned_of(job, words):
    [warning] = warnings_of(plant({"breaks": daily(9, 24)} | job))
    assert words in warning


@pytest.mark.parametrize(
    "job",
    [
        {"pinned_start": 2},
        {"may_pause": False, "duration": 9},
        {"may_pause": False, "release": 700},
        {"may_pause": False, "alternatives": [{}, {"duration": 3}]},
        {"duration": 0, "pinned_start": 1010, "resources": ["saw"]},
    ],
)
def test_a_job_that_fits_its_breaks_gets_no_warning(job):
    closed = [{"start": 1000, "end": 1100}]
    assert warnings_of(plant({"breaks": daily(9, 24)} | job, unavailable=closed)) == []


def test_a_goal_that_is_always_zero_is_warned_of():
    goals = [{"measure": "makespan"}, {"measure": "setup_time"}]
    assert warnings_of(plant({}, goals=goals)) == [
        "goal 'setup_time' has no effect: no resource has `setups`"
    ]
