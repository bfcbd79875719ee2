from datetime import UTC, datetime

import orjson
import pytest

from minsum.documents.faults import InvalidInputError
from minsum.formats.reading.limits import FileLimits
from minsum.instance.instance import InstanceSummary
from minsum.instance.packing import pack_schedule, unpack_json
from minsum.results.progress import Best
from minsum.service.offloaded.planning import read_revision, revise
from minsum.service.offloaded.requests import read_instance
from tests.instance.plant import CLOCK, PLANT, SCHEDULE

LIMITS = FileLimits(max_body_bytes=1 << 20, max_jobs=7)
LINKED = PLANT | {"conflicts": [["cut", "audit"]], "precedences": [["sweep", "etch"]]}
DATED = PLANT | {"clock": CLOCK}


def revised(parent=LINKED, **revision):
    """The new instance's facts and lists, with jobs, groups and resources by id."""
    packed = read_instance(orjson.dumps(parent), LIMITS)
    summary = InstanceSummary(id="p", created_at=datetime.now(UTC), **dict(packed.index.facts))
    order = read_revision(orjson.dumps(revision), "p", LIMITS)
    best = Best(objective=0, schedule=pack_schedule(SCHEDULE), index=packed.index)
    child = revise(order, summary, packed.lists, best if order.solve_id else None, LIMITS)
    lists = orjson.loads(unpack_json(child.lists))
    by_id = {
        n: {item.pop("id"): item for item in lists[n]} for n in ("jobs", "groups", "resources")
    }
    return dict(child.index.facts) | lists | by_id


def frozen(parent=LINKED, until=20, **revision):
    now = {"until_at" if isinstance(until, str) else "until": until}
    return revised(parent, freeze={"solve_id": "s"} | now, **revision)["jobs"]


def test_fields_merge_by_id_and_null_clears():
    child = revised(
        jobs=[{"id": 7}, {"id": "paint", "duration": 25, "deadline": None, "resources": None}],
        resources=[{"id": "crew", "capacity": 4}, {"id": "oven", "capacity": 2}],
        groups=[{"id": "order 7", "due": None, "weight": 3}],
    )
    assert list(child["jobs"]) == ["cut", "paint", "audit", "etch", "sweep", "7"]
    assert child["jobs"]["paint"] == {"duration": 25, "due": 60}
    assert child["resources"]["crew"]["unavailable"] == PLANT["resources"][0]["unavailable"]
    assert [child["resources"][id]["capacity"] for id in ("crew", "oven")] == [4, 2]
    assert child["groups"] == {"order 7": {"jobs": ["cut", "paint"], "weight": 3}}


def test_other_fields_replace_or_stay():
    child = revised(machines=2, unavailable=None, objective=None)
    assert (child["name"], child["machines"], child["objective"]) == ("plant", 2, "job_completion")
    assert "unavailable" not in child


def test_links_are_removed_and_then_added():
    lag = {"before": "cut", "after": "paint", "delay": 1}
    child = revised(
        remove_conflicts=[["audit", "cut"]],
        precedences=[["cut", "etch"]],
        remove_lags=[["cut", "paint"]],
        lags=[lag],
    )
    assert (child["conflicts"], child["lags"]) == ([], [lag])
    assert child["precedences"] == [["sweep", "etch"], ["cut", "etch"]]


def test_a_lag_is_removed_by_its_type_or_with_all_of_its_pair():
    overlap = {"before": "cut", "after": "paint", "type": "start_start", "max_delay": 90}
    parent = LINKED | {"lags": [*PLANT["lags"], overlap]}
    assert revised(parent, remove_lags=[["cut", "paint", "finish_start"]])["lags"] == [overlap]
    assert "lags" not in revised(parent, remove_lags=[["cut", "paint"]])
    with pytest.raises(InvalidInputError, match="with the type 'finish_finish'"):
        revised(parent, remove_lags=[["cut", "paint", "finish_finish"]])


def test_goals_and_the_objective_take_each_others_place():
    goals = [{"measure": "late_jobs"}]
    assert revised(goals=goals)["objective"] == "goals"
    assert revised(goals=[])["objective"] == "job_tardiness"
    parent = LINKED | {"objective": "goals", "goals": goals}
    assert revised(parent, name="new")["goals"][0].measure == "late_jobs"
    assert revised(parent, goals=None)["objective"] == "job_completion"
    child = revised(parent, objective="makespan")
    assert (child["objective"], child["goals"]) == ("makespan", [])


def test_the_date_of_a_break_keeps_its_meaning_under_a_new_clock():
    lunch = {"starts_at": "2027-03-29T12:00", "ends_at": "2027-03-29T13:00"}
    parent = DATED | {"jobs": [*PLANT["jobs"], {"id": "rest", "breaks": [lunch]}]}
    child = revised(parent, clock=CLOCK | {"start": "2027-03-29T08:00"})
    assert child["jobs"]["rest"]["breaks"] == [lunch | {"start": 240, "end": 300}]


def test_a_freeze_commits_to_started_optional_jobs_and_leaves_skipped_ones_open():
    parent = {
        "jobs": [
            {"id": "paused", "duration": 4, "breaks": [{"start": 2, "end": 6}], "skip_cost": 1},
            {"id": "skipped", "skip_cost": 1, "pinned_start": 1},
            {"id": "reached", "duration": 0},
            {"id": "later", "duration": 0},
        ],
        "groups": [{"id": "order", "jobs": ["reached", "later"], "skip_cost": 5}],
    }
    starts = {"paused": 0, "reached": 3, "later": 8}
    rows = [{"id": id, "start": start} for id, start in starts.items()]
    child = revised(parent, freeze={"until": 5, "schedule": {"jobs": rows, "skipped": ["skipped"]}})
    jobs = child["jobs"].values()
    assert [job.get("pinned_start") for job in jobs] == [0, 1, 3, None]
    assert [job.get("release") for job in jobs] == [None, 5, None, 5]
    assert [job.get("skip_cost") for job in jobs] == [None, 1, None, None]
    assert "skip_cost" not in child["groups"]["order"]


def test_a_copy_of_a_resource_is_one_more_alternative_for_each_of_its_jobs():
    copies = [{"id": "laser", "new_id": "laser 2"}, {"id": "crew", "new_id": "temps"}]
    child = revised(copy_resources=copies[:1], resources=[{"id": "laser 2", "weight": 3}])
    assert child["resources"]["laser 2"] == child["resources"]["laser"] | {"weight": 3}
    twin = {"resources": ["laser 2"], "duration": 12}
    assert child["jobs"]["cut"]["alternatives"] == [*PLANT["jobs"][0]["alternatives"], twin]
    etch = child["jobs"]["etch"]
    assert etch["resources"] == ["crew"]
    assert etch["alternatives"] == [{"resources": ["laser"]}, {"resources": ["laser 2"]}]
    cut = revised(copy_resources=copies)["jobs"]["cut"]
    assert cut["demands"] == {}
    assert [each["demands"] for each in cut["alternatives"]] == [{"crew": 2}] * 3 + [
        {"temps": 2}
    ] * 3


def test_a_frozen_job_does_not_move_to_a_copy():
    jobs = frozen(until=26, copy_resources=[{"id": "crew", "new_id": "temps"}])
    assert "alternatives" not in jobs["etch"]
    assert len(jobs["paint"]["alternatives"]) == 2


def test_a_removed_job_takes_its_links_along():
    child = revised(remove_jobs=["cut", "etch"])
    assert (child["conflicts"], child["precedences"], child.get("lags")) == ([], [], None)
    assert child["groups"]["order 7"]["jobs"] == ["paint"]
    assert revised(remove_jobs=["cut", "paint"], objective="makespan")["groups"] == {}
    assert revised(remove_groups=["order 7"])["groups"] == {}


def test_a_date_and_its_step_are_one_field():
    parent = {"clock": CLOCK, "jobs": [{"id": "a", "due_at": "2027-03-29T09:00"}]}

    def job(**revision):
        return revised(parent, **revision)["jobs"]["a"]

    assert job() == {"due": 90, "due_at": "2027-03-29T09:00"}
    assert job(jobs=[{"id": "a", "due": 5}]) == {"due": 5}
    assert job(jobs=[{"id": "a", "due": None}]) == {}
    assert job(jobs=[{"id": "a", "due_at": "2027-03-29T08:00"}])["due"] == 30
    assert job(clock=CLOCK | {"start": "2027-03-29T08:00"})["due"] == 60
    assert job(clock=None) == {"due": 90}


def test_freeze_pins_what_has_started_and_holds_back_the_rest():
    jobs = frozen(until=25, jobs=[{"id": "rush"}, {"id": "later", "release": 99}])
    assert {id: (job.get("pinned_start"), job.get("release", 0)) for id, job in jobs.items()} == {
        "cut": (8, 0),
        "sweep": (10, 0),
        "etch": (None, 25),
        "paint": (None, 25),
        "audit": (60, 25),
        "rush": (None, 25),
        "later": (None, 99),
    }
    assert jobs["cut"]["pinned_alternative"] == 1


def test_what_the_revision_says_of_a_job_wins_over_the_schedule():
    jobs = frozen(
        jobs=[
            {"id": "cut", "duration": 45},
            {"id": "sweep", "pinned_start": None},
            {"id": "etch", "pinned_start": 3},
        ]
    )
    assert (jobs["cut"]["duration"], jobs["cut"]["alternatives"][1]) == (
        45,
        {"resources": ["laser"]},
    )
    assert (jobs["sweep"].get("pinned_start"), jobs["sweep"]["release"]) == (None, 20)
    assert (jobs["etch"]["pinned_start"], jobs["etch"].get("release")) == (3, None)


def test_a_job_that_has_started_is_past_its_release():
    jobs = frozen(
        jobs=[{"id": "sweep", "release": 15}, {"id": "etch", "release": 9, "pinned_start": 3}]
    )
    assert (jobs["sweep"]["release"], jobs["etch"]["release"]) == (10, 3)


def test_freeze_follows_an_alternative_to_its_new_place():
    ways = [{"resources": ["laser"]}, {"resources": ["saw"], "duration": 12}]
    assert frozen(jobs=[{"id": "cut", "alternatives": ways}])["cut"]["pinned_alternative"] == 0


def test_unpinning_frees_the_alternative():
    job = {"id": "a", "alternatives": [{}, {}], "pinned_start": 1, "pinned_alternative": 1}
    child = revised({"jobs": [job]}, jobs=[{"id": "a", "pinned_start": None}])
    assert child["jobs"]["a"] == {"alternatives": [{}, {}]}


def test_freeze_goes_by_dates_where_the_clock_changes():
    clock = CLOCK | {"start": "2027-03-26T15:00:00", "step_seconds": 30}
    jobs = frozen(DATED, "2027-03-26T15:39:10", clock=clock)
    assert (jobs["cut"]["pinned_start"], jobs["sweep"]["release"]) == (76, 79)


def test_freeze_takes_a_schedule_of_ones_own():
    plan = {"jobs": [{"id": "sweep", "starts_at": "2027-03-26T15:33:20"}, {"id": "x", "start": 0}]}
    jobs = revised(DATED, freeze={"schedule": plan, "until": 5})["jobs"]
    assert (jobs["sweep"]["pinned_start"], jobs["cut"]["release"]) == (3, 5)


NOW = {"solve_id": "s", "until": 20}
NO_SETUPS = [{"id": "laser", "setups": None}]


@pytest.mark.parametrize(
    ("revision", "pointer", "words"),
    [
        ({"job": []}, "/job", "unknown field"),
        ({"jobs": [{"id": "cut", "duraton": None}]}, "/jobs/0/duraton", "unknown field"),
        ({"jobs": [{"id": "etch", "duration": -1}]}, "/jobs/0/duration", "greater than"),
        ({"jobs": [{"duration": 1}]}, "/jobs/0/id", "required"),
        ({"jobs": [{"id": "x"}, {"id": "x"}]}, "/jobs/1/id", "duplicate"),
        ({"jobs": [{"id": "x", "demands": {"crew": 9}}]}, "/jobs/0/demands/crew", "capacity is 3"),
        ({"jobs": [{"id": "x", "due_at": "2027-01-01"}]}, "/jobs/0/due_at", "clock"),
        (
            {"jobs": [{"id": "cut", "pinned_alternative": 2}]},
            "/jobs/0/pinned_alternative",
            "0 to 1",
        ),
        ({"jobs": [{"id": id} for id in "xyz"]}, "/jobs", "more than 7 jobs"),
        ({"resources": [{"id": "crew", "capacity": 1}]}, "", "job 'cut'"),
        ({"resources": [{"id": "laser", "capacity": 2}]}, "/resources/0", "`setups`"),
        ({"groups": [{"id": "new"}]}, "/groups/0/jobs", "required"),
        ({"conflicts": [["cut", "x"]]}, "/conflicts/0/1", "no job"),
        ({"precedences": [["etch", "sweep"]]}, "/precedences", "cycle"),
        ({"remove_jobs": ["x"]}, "/remove_jobs/0", "no job"),
        ({"remove_jobs": ["cut"], "jobs": [{"id": "cut"}]}, "/remove_jobs/0", "also in"),
        ({"remove_jobs": [job["id"] for job in PLANT["jobs"]]}, "/remove_jobs", "no job would"),
        ({"remove_jobs": ["cut", "paint"]}, "", "`objective`"),
        ({"remove_precedences": [["etch", "sweep"]]}, "/remove_precedences/0", "not a pair"),
        ({"freeze": {"solve_id": "s"}}, "/freeze", "until"),
        ({"freeze": {"until": 1}}, "/freeze", "solve_id"),
        ({"freeze": {"solve_id": "s", "until_at": "2027-01-01"}}, "/freeze/until_at", "clock"),
        ({"freeze": NOW, "preemptive": True, "resources": NO_SETUPS}, "/freeze", "preemptive"),
        (
            {"freeze": NOW, "jobs": [{"id": "cut", "alternatives": [{"resources": ["saw"]}]}]},
            "/freeze",
            "'cut' has started",
        ),
        ({"freeze": {"until": 1, "schedule": {"jobs": []}}}, "/freeze", "none of"),
        ({"advance": {"now": 1, "schedule": {"jobs": []}}}, "/advance", "none of"),
        ({"advance": {"solve_id": "s", "now_at": "2027-01-01"}}, "/advance/now_at", "clock"),
        ({"advance": {"solve_id": "s"}}, "/advance", "one of now and now_at"),
        ({"advance": {"solve_id": "s", "now": 1}, "freeze": NOW}, "", "only one"),
        (
            {"advance": {"solve_id": "s", "now": 9}, "jobs": [{"id": "etch", "actual_end": 10}]},
            "/jobs/0/actual_end",
            "has not happened yet",
        ),
        ({"copy_resources": [{"id": "x", "new_id": "y"}]}, "/copy_resources/0/id", "no resource"),
        (
            {"copy_resources": [{"id": "saw", "new_id": "laser"}]},
            "/copy_resources/0/new_id",
            "already",
        ),
        (
            {"freeze": {"until": 1, "schedule": {"jobs": [{"id": "etch", "start": -1}]}}},
            "/freeze",
            "before time 0",
        ),
    ],
)
def test_a_fault_points_into_the_revision(revision, pointer, words):
    with pytest.raises(InvalidInputError) as refusal:
        revised(**revision)
    (found,) = refusal.value.faults
    assert found.pointer == pointer
    assert words in found.detail


def test_a_breakdown_under_a_job_that_a_freeze_pins_is_warned_of():
    laser = {"id": "laser", "unavailable": [{"start": 12, "end": 14}]}
    [warning] = revised(resources=[laser], freeze={"solve_id": "s", "until": 9})["warnings"]
    assert warning.startswith("job 'cut' takes 12 from its pin at 8, but downtime takes away")
