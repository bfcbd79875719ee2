import numpy as np
import pytest

from minsum.documents.faults import InvalidInputError
from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from minsum.instance.instance import Instance, Job
from minsum.instance.packing import lists_json, pack_instance
from minsum.planning.revising import instance_document
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import violations
from minsum.scheduling.support.arrays import ints
from tests.instance.test_indexing import faults
from tests.instance.test_plant_indexing import WINDOW, indexed_of, job, resource

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DAY = {"id": "day", "working_hours": [{"days": WEEKDAYS, "start": "08:00", "end": "17:00"}]}
NIGHT = {"id": "night", "working_hours": [{"days": WEEKDAYS, "start": "22:00", "end": "06:00"}]}
HOURS = {
    "start": "2027-01-04",  # a Monday
    "time_zone": "Europe/Berlin",
    "step_seconds": 3600,
    "calendars": [DAY, NIGHT],
}
WORKS = {
    "clock": HOURS,
    "goals": [{"measure": "late_groups", "weight": 500}, {"measure": "makespan", "rank": 2}],
    "jobs": [
        {
            "id": "mill",
            "duration": 14,
            "alternatives": [{"resources": ["cnc"]}, {"resources": ["contractor"], "cost": 300}],
        },
        {"id": "bake", "duration": 2, "resources": ["oven"], "may_pause": False},
        {"id": "ship", "duration": 0, "breaks": [{"starts_at": "2027-01-05", "end": 50}]},
        {"id": "sweep", "calendar": "night", "skip_cost": 2.5},
    ],
    "lags": [
        {"before": "mill", "after": "bake", "max_delay": 3},
        {"before": "mill", "after": "bake", "type": "start_start", "delay": -2},
        {"before": "bake", "after": "ship", "type": "finish_finish"},
    ],
    "groups": [{"id": "order", "jobs": ["mill", "bake"], "due": 40, "skip_cost": 9000}],
    "resources": [
        {"id": "cnc", "calendar": "day"},
        {"id": "oven", "breaks": [{"start": 12, "end": 13, "every": 24, "count": 3}]},
    ],
}


def test_goals_replace_the_default_objective_that_a_generated_client_sends():
    instance, _ = check_instance(WORKS | {"objective": "job_completion"}, Limits())
    assert instance.objective == "goals"


def lag(**fields):
    return {"before": "a", "after": "b"} | fields


def on_days(**fields):
    return job(**fields) | {"clock": HOURS, "resources": [{"id": "r", "calendar": "day"}]}


def optional_groups(*jobs):
    return [{"id": str(row), "jobs": ids, "skip_cost": 1} for row, ids in enumerate(jobs)]


def test_a_stored_instance_keeps_every_field_and_can_be_sent_again():
    instance, indexed = check_instance(WORKS, Limits())
    packed = pack_instance(instance, indexed)
    np.testing.assert_equal(packed.index.unpack().problem.to_arrays(), indexed.problem.to_arrays())
    assert (indexed.facts.objective, indexed.facts.precedence_count) == ("goals", 2)
    assert indexed.problem.skip_cost.tolist() == [2.5, 9000]
    read = instance_document(indexed.facts, lists_json(instance))
    for again in (read, instance.model_dump(mode="json"), instance.to_dict()):
        arrays = indexed_of(again).problem.to_arrays()
        np.testing.assert_equal(arrays, indexed.problem.to_arrays())


def test_a_dump_of_a_job_with_a_release_date_is_taken_back():
    instance = Instance(jobs=[Job(id="a", release_at="2027-01-05")], clock=HOURS)
    assert indexed_of(instance.model_dump()).problem.release.tolist() == [24]


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (job() | {"goals": [{"measure": "late_jobs"}]}, "/goals/0/measure", "a job with a `due`"),
        (job() | {"goals": [{"measure": "late_groups"}]}, "/goals/0/measure", "a group with"),
        (job() | {"goals": [{"measure": "makespan", "rank": 0}]}, "/goals/0/rank", "greater"),
        (job() | {"goals": [{"measure": "makespan", "weight": 1e16}]}, "/goals/0/weight", "most"),
        (job() | {"goals": [{"measure": "makespan"}] * 10**5}, "/goals", "at most 30"),
        (job() | {"objective": "goals"}, "/goals", "at least one goal"),
        (WORKS | {"objective": "makespan"}, "/objective", "give only one"),
        (job() | {"lags": [lag(delay=3, max_delay=2)]}, "/lags/0/max_delay", "which is 3"),
        (job() | {"lags": [lag(type="end_start")]}, "/lags/0/type", "finish_start"),
        (
            job()
            | {"lags": [lag(delay=-1), lag(before="b", after="a")], "precedences": [["a", "b"]]},
            "/lags/1",
            "cycle",
        ),
        (job() | {"groups": optional_groups(["a"], ["b", "a"])}, "/groups/1/jobs/1", "also in"),
        (job(skip_cost=0) | {"groups": optional_groups(["a"])}, "/jobs/0/skip_cost", "as a whole"),
        (job(skip_cost=-1), "/jobs/0/skip_cost", "greater"),
        (job(breaks=[{"start": 2, "end": 2}]), "/jobs/0/breaks/0", "end after"),
        (resource(breaks=[WINDOW | {"units": 1}]), "/resources/0/breaks/0/units", "downtime"),
        (resource(breaks=[WINDOW | {"every": 9}]), "/resources/0/breaks/0/count", "`count`"),
        (job(breaks=[WINDOW | {"every": 9, "count": 10**9}]), "/jobs/0/breaks/0/count", "limit"),
        (resource(calendar="day"), "/resources/0/calendar", "needs the instance's `clock`"),
        (on_days(calendar="late"), "/jobs/0/calendar", "has the id 'late'"),
        (job() | {"clock": HOURS | {"calendars": [DAY] * 2}}, "/clock/calendars/1/id", "duplicate"),
        (
            on_days(duration=14, may_pause=False),
            "/jobs/0",
            "job 'a' can never run: it takes 14 hours and may not pause, "
            "but the longest shift on the calendar 'day' is 9 hours",
        ),
        (on_days(calendar="night"), "/jobs/0", "the calendars 'night' and 'day' together"),
        (on_days() | {"clock": HOURS | {"step_seconds": 86_400}}, "/jobs/0", "no whole step"),
        (on_days(release=10**12), "/clock/calendars", "limit"),
        (on_days(duration=10**12), "/clock/calendars", "limit"),
    ],
)
def test_each_fault_is_named_at_its_place(document, pointer, words):
    [(place, detail)] = faults(document)
    assert place == pointer
    assert words in detail


def test_a_cycle_is_accepted_if_a_link_on_it_lets_jobs_overlap():
    document = job() | {"lags": [lag(type="start_start")], "precedences": [["b", "a"]]}
    assert "maximum delays" in indexed_of(document).facts.rules


@pytest.mark.parametrize(
    ("unfit", "words"),
    [
        ({"demands": {"crew": 2}}, "asks for 2 units of 'crew', whose capacity is 1"),
        ({"duration": 10}, "takes 10 hours and may not pause"),
    ],
)
def test_an_alternative_that_can_never_run_is_left_unused_and_the_others_keep_their_numbers(
    unfit, words
):
    document = on_days(may_pause=False, alternatives=[unfit, {"duration": 4}, {"duration": 9}])
    indexed = pack_instance(*check_instance(document, Limits())).index.unpack()
    [warning] = indexed.facts.warnings
    assert warning.startswith(f"job 'a' leaves its alternative 0 unused: there it {words}")
    assert indexed.problem.alternatives.duration.tolist() == [4, 9]
    assert [indexed.number_of(0, mode) for mode in (0, 1)] == [1, 2]
    assert [indexed.mode_of(0, number) for number in (0, 1, 2)] == [2, 0, 1]
    document["jobs"][0]["alternatives"] = [unfit]
    assert faults(document)[0][0].startswith("/jobs/0/alternatives/0")


def test_equal_breaks_share_a_calendar():
    twin = DAY | {"id": "twin"}
    listed = [{"calendar": "day"}, {"calendar": "twin"}, {"breaks": [WINDOW]}, {"breaks": [WINDOW]}]
    document = {
        "clock": HOURS | {"calendars": [DAY, twin]},
        "jobs": [{"id": id, "resources": [id]} for id in "abcd"],
        "resources": [{"id": id} | each for id, each in zip("abcd", listed, strict=True)],
    }
    assert indexed_of(document).problem.resource_calendar.tolist() == [0, 0, 1, 1]


def test_a_calendar_is_laid_out_further_for_a_schedule_that_needs_it():
    indexed = indexed_of(on_days(duration=9))
    assert indexed.problem.horizon < 8 * 168
    summer_monday = (52 * 30 + 26) * 168

    def broken(problem, start):
        schedule = Schedule.from_starts(ints([start, 0]), ints([9, 1]))
        return [each.rule for each in violations(problem, schedule, 9)]

    assert broken(indexed.problem, summer_monday + 7) == ["break"]
    further = indexed.reaching(summer_monday + 24).problem
    assert broken(further, summer_monday + 7) == []
    assert "break" in broken(further, summer_monday + 8)
    with pytest.raises(InvalidInputError, match="limit"):
        indexed.reaching(10**15)


def test_a_calendar_reaches_past_a_long_holiday():
    closed = DAY | {"holidays": [f"2027-{m:02}-{d:02}" for m in range(1, 7) for d in range(1, 29)]}
    problem = indexed_of(on_days(duration=200) | {"clock": HOURS | {"calendars": [closed]}}).problem
    calendars = problem.breaks.until(problem.horizon)
    assert calendars.open_steps(ints([0]), ints([problem.horizon])) >= 200
