"""Progress, from what users report to the rows that they get back."""

import random

import pytest

import minsum
from tests.instance.test_indexing import faults
from tests.support.sweeps import sweep

LINE = {
    "jobs": [
        {"id": "cut", "duration": 4, "resources": ["saw"]},
        {"id": "trim", "duration": 3, "resources": ["saw"]},
        {"id": "weld", "duration": 2, "resources": ["crew"]},
        {"id": "sweep", "duration": 2, "resources": ["crew"]},
    ],
    "precedences": [["cut", "weld"]],
    "resources": [{"id": "crew", "capacity": 2}],
}
FOLLOWED = {"cut": 0, "trim": 4, "weld": 4, "sweep": 5}
WHITE_TO_BLACK = [
    {"to_family": "white", "duration": 2},
    {"to_family": "black", "duration": 50},
    {"from_family": "white", "to_family": "black", "duration": 6},
]


def solved(instance, **options):
    return minsum.solve(instance, time_limit_seconds=0.05, threads=1, **options)


def rows(instance):
    return {id: (row.state, row.start, row.end) for id, row in solved(instance).jobs.items()}


def advanced(now, *reports, instance=LINE, starts=FOLLOWED, **changes):
    schedule = {"jobs": [{"id": id, "start": start} for id, start in starts.items()]}
    advance = {"schedule": schedule, "now": now}
    return minsum.revise(instance, advance=advance, jobs=list(reports), **changes)


def record(instance):
    started = [job for job in instance.jobs if job.actual_start is not None]
    return {job.id: (job.actual_start, job.actual_end, job.remaining) for job in started}


@pytest.mark.parametrize(
    ("job", "pointer", "words"),
    [
        ({"actual_end": 3}, "/jobs/0/actual_end", "needs an `actual_start`"),
        ({"remaining": 3}, "/jobs/0/remaining", "needs an `actual_start`"),
        ({"actual_start": 3, "actual_end": 2}, "/jobs/0/actual_end", "before the job's start"),
        ({"actual_start": 1, "actual_end": 2, "remaining": 1}, "/jobs/0/remaining", "is done"),
        ({"actual_start": 1, "duration": 0, "remaining": 1}, "/jobs/0/remaining", "milestone"),
        ({"actual_start": 6}, "/jobs/0/actual_start", "`now` is step 5"),
        ({"actual_start_at": "2027-01-01"}, "/jobs/0/actual_start_at", "clock"),
    ],
)
def test_each_fault_of_a_record_is_named_at_its_place(job, pointer, words):
    [(place, detail)] = faults({"now": 5, "jobs": [{"id": "a"} | job]})
    assert place == pointer
    assert words in detail


def test_the_past_breaks_no_rule():
    against_all = {
        "duration": 5,
        "release": 9,
        "deadline": 1,
        "pinned_start": 7,
        "demands": {"r": 2},
    }
    instance = {
        "now": 4,
        "jobs": [
            {"id": "done", "actual_start": 0, "actual_end": 2} | against_all,
            {"id": "first", "actual_start": 1} | against_all,
            {"id": "second", "actual_start": 2, "remaining": 1} | against_all,
            {"id": "open", "resources": ["r"]},
        ],
        "precedences": [["open", "done"], ["second", "first"]],
        "resources": [{"id": "r", "unavailable": [{"start": 0, "end": 1}, {"start": 5, "end": 8}]}],
    }
    with pytest.warns(minsum.InputWarning, match="is running, and will miss its deadline"):
        assert rows(instance) == {
            "done": ("done", 0, 2),
            "first": ("running", 1, 10),
            "second": ("running", 2, 11),
            "open": ("planned", 11, 12),
        }


def test_links_count_from_the_actual_times():
    def lag(after, type, delay, **more):
        return {"before": "past", "after": after, "type": type, "delay": delay} | more

    jobs = [{"id": id, "duration": 2} for id in "abc"]
    lags = [lag("a", "start_start", 9), lag("b", "start_finish", 12), lag("c", "finish_start", 3)]
    for past, end in [({"actual_end": 4}, 4), ({"remaining": 3}, 8)]:
        instance = {
            "now": 5,
            "jobs": [{"id": "past", "actual_start": 1} | past, *jobs],
            "lags": lags,
        }
        assert [row[1] for row in rows(instance).values()] == [1, 10, 11, end + 3]


def test_open_work_misses_a_max_delay_and_the_past_stays_as_it_was():
    jobs = [{"id": "mix", "actual_start": 0, "actual_end": 1}, {"id": "a"}, {"id": "b"}]
    lags = [{"before": "mix", "after": id, "max_delay": 2} for id in "ab"]
    plan = minsum.solve({"now": 9, "objective": "makespan", "jobs": jobs, "lags": lags})
    assert "What has happened to 'mix'" in plan.conflict.detail
    assert plan.closest.jobs["mix"].completion == 1
    assert [(job.id, job.by) for job in plan.missed] == [("a", 6), ("b", 6)]


@pytest.mark.parametrize(("now", "start"), [(6, 11), (20, 20)])
def test_a_resource_goes_on_from_its_last_family_and_past_setups_count(now, start):
    booth = {"duration": 3, "resources": ["booth"]}
    plan = solved(
        {
            "now": now,
            "goals": [{"measure": "setup_time", "weight": 100}, {"measure": "makespan"}],
            "jobs": [
                {"id": "shelf", "family": "white", "actual_start": 2, "actual_end": 5} | booth,
                {"id": "door", "family": "black"} | booth,
            ],
            "resources": [{"id": "booth", "setups": WHITE_TO_BLACK}],
        }
    )
    assert (plan.jobs["door"].start, plan.measures["setup_time"]) == (start, 8)
    assert plan.objective == 800 + start + 3


def test_a_running_job_has_worked_only_in_its_shifts():
    hours = [{"days": ["mon", "tue"], "start": "08:00", "end": "16:00"}]
    clock = {"start": "2027-01-04", "calendars": [{"id": "day", "working_hours": hours}]}
    job = {"id": "a", "duration": 300, "calendar": "day", "actual_start_at": "2027-01-04T14:00"}
    row = solved({"clock": clock, "now_at": "2027-01-05T07:00", "jobs": [job]}).jobs["a"]
    assert [(piece.starts_at[8:16], piece.ends_at[8:16]) for piece in row.pieces] == [
        ("04T14:00", "04T16:00"),
        ("05T08:00", "05T11:00"),
    ]


@pytest.mark.parametrize(
    ("report", "expected"),
    [
        (
            {"actual_end": 3},
            {
                "cut": (0, 3, None),
                "trim": (4, None, 1),
                "weld": (4, 6, None),
                "sweep": (5, None, 1),
            },
        ),
        (
            {"actual_end": 5},
            {
                "cut": (0, 5, None),
                "trim": (5, None, 2),
                "weld": (5, None, 1),
                "sweep": (5, None, 1),
            },
        ),
        ({"remaining": 2}, {"cut": (0, None, 2), "sweep": (5, None, 1)}),
        ({"actual_start": 3}, {"cut": (3, None, 1), "sweep": (5, None, 1)}),
        ({"actual_start": None}, {"sweep": (5, None, 1)}),
    ],
)
def test_the_plan_is_replayed_around_a_report(report, expected):
    assert record(advanced(6, {"id": "cut"} | report)) == expected


def test_a_breakdown_interrupts_the_job_that_it_meets():
    down = [{"id": "saw", "unavailable": [{"start": 3, "end": 12}]}]
    revision = advanced(6, resources=down)
    assert record(revision)["cut"] == (0, None, 1)
    assert rows(revision)["cut"] == ("running", 0, 13)


def test_the_next_advance_goes_on_from_the_last_and_may_correct_it():
    monday = advanced(6, {"id": "cut", "remaining": 2})
    starts = {"cut": 0, "trim": 8, "weld": 8, "sweep": 5}
    tuesday = advanced(9, {"id": "sweep", "actual_start": None}, instance=monday, starts=starts)
    assert record(tuesday) == {"cut": (0, 8, None), "trim": (8, None, 2), "weld": (8, None, 1)}


def random_plant(rng):
    preemptive = rng.random() < 0.2
    resources = [{"id": "x"}, {"id": "y"}, {"id": "z", "capacity": 2}]
    for resource in resources:
        start = rng.randint(0, 6)
        if rng.random() < 0.5:
            windows = [{"start": start, "end": start + 2, "every": 9, "count": 2}]
            resource[rng.choice(["breaks", "unavailable"])] = windows
    if not preemptive:
        resources[0]["setups"] = [each | {"duration": rng.randint(0, 4)} for each in WHITE_TO_BLACK]
    jobs = []
    for id in "abcdef":
        job = {"id": id, "duration": rng.randint(0, 5), "resources": rng.sample("xyz", 1)}
        job["family"] = rng.choice(["white", "black"])
        choices = [{"resources": [rng.choice("xyz")], "cost": cost} for cost in (2, 1)]
        jobs.append(job | rng.choice([{}, {"alternatives": choices}, {"skip_cost": 12}]))
    lags = []
    for type in rng.sample(list(minsum.LinkType), 3):
        before, after = sorted(rng.sample("abcdef", 2))
        lags.append({"before": before, "after": after, "type": type, "delay": rng.randint(-2, 3)})
    goals = [{"measure": "job_completion"}, {"measure": "setup_time"}]
    return {
        "jobs": jobs,
        "resources": resources,
        "lags": lags,
        "goals": goals,
        "preemptive": preemptive,
    }


@pytest.mark.filterwarnings("ignore::minsum.InputWarning")
@sweep(32)
def test_a_plan_that_was_followed_stays_the_same_and_no_report_makes_it_infeasible(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        instance = random_plant(rng)
        plan = solved(instance)
        now = rng.randint(1, plan.makespan + 1)
        followed = minsum.revise(instance, advance={"schedule": plan, "now": now})
        begun = {id: row for id, row in plan.jobs.items() if row.start < now or row.end <= now}
        assert {id: times[:2] for id, times in record(followed).items()} == {
            id: (row.start, row.end if row.end <= now else None) for id, row in begun.items()
        }, seed
        evaluation = minsum.evaluate(followed, plan)
        assert (evaluation.violations, evaluation.objective) == ([], plan.objective), seed

        working = [job["id"] for job in instance["jobs"] if job["duration"]]
        news = [{"actual_end": now}, {"remaining": 7}, {"actual_start": None}]
        reports = [{"id": id} | each for id, each in zip(rng.sample(working, 3), news, strict=True)]
        revision = minsum.revise(instance, jobs=reports, advance={"schedule": plan, "now": now})
        again = solved(revision, initial=plan)
        for id, row in again.jobs.items():
            assert (
                row.start == record(revision)[id][0] if row.state != "planned" else row.start >= now
            )
        given = {
            "jobs": [row.model_dump() for row in again.jobs.values()],
            "skipped": again.skipped,
        }
        assert minsum.evaluate(revision, given).objective == again.objective, seed


def test_what_a_running_job_waited_for_is_done_even_behind_a_job_that_has_not_started():
    instance = {
        "jobs": [
            {"id": "skipped over", "duration": 1, "resources": ["saw"]},
            {"id": "cut", "duration": 2, "resources": ["saw"]},
            {"id": "bend", "duration": 2, "resources": ["press"]},
        ],
        "precedences": [["cut", "bend"]],
    }
    starts = {"skipped over": 0, "cut": 1, "bend": 3}
    schedule = {"jobs": [{"id": id, "start": start} for id, start in starts.items()]}
    reports = [{"id": "skipped over", "actual_start": None}, {"id": "bend", "remaining": 2}]
    revised = minsum.revise(instance, advance={"schedule": schedule, "now": 6}, jobs=reports)
    progress = [(job.actual_start, job.actual_end) for job in revised.jobs]
    assert progress == [(None, None), (1, 3), (3, None)]
