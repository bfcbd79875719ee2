import numpy as np
import pytest

from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from minsum.instance.packing import pack_instance, pack_schedule, unpack_schedule
from minsum.results.schedule import schedule_document
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import verify
from minsum.scheduling.support.arrays import ints
from tests.instance.plant import CLOCK, COST, PLANT, SCHEDULE
from tests.instance.test_indexing import faults, problem_of

WINDOW = {"start": 0, "end": 5}
SETUP = {"to_family": "f", "duration": 1}


def indexed_of(document):
    return check_instance(document, Limits())[1]


def job(**fields):
    return {"jobs": [{"id": "a", "resources": ["r"]} | fields, {"id": "b"}]}


def resource(**fields):
    return job(family="f") | {"resources": [{"id": "r"} | fields]}


def lag(before, after, delay=1):
    return job() | {"lags": [{"before": before, "after": after, "delay": delay}]}


def test_every_rule_reaches_the_solver_and_survives_storage():
    instance, indexed = check_instance(PLANT, Limits())
    back = pack_instance(instance, indexed).index.unpack()
    np.testing.assert_equal(back.problem.to_arrays(), indexed.problem.to_arrays())
    assert len(back.facts.rules) == 8
    assert sorted(back.resource_ids) == ["crew", "laser", "saw"]
    schedule = unpack_schedule(pack_schedule(SCHEDULE))
    verify(back.problem, schedule)
    assert back.problem.cost(schedule.completion) == COST
    rows = schedule_document(back, schedule, COST)["jobs"]
    assert [row["alternative"] for row in rows] == [1, None, None, None, None]


def test_only_an_instance_with_rules_is_closed_to_older_workers():
    idle = job(due=3, family="f", demands={"r": 1}) | {"resources": [{"id": "s", "capacity": 2}]}
    stored = [pack_instance(*check_instance(each, Limits())).index for each in (idle, PLANT)]
    assert [index.arrays[0] for index in stored] == [1, 2]


def test_an_alternative_replaces_units_and_adds_resources():
    ways = [{"resources": ["r"]}, {"demands": {"s": 1}, "duration": 4}]
    given = job(demands={"r": 3}, alternatives=ways, duration=2)
    modes = problem_of(**given, resources=[{"id": "r", "capacity": 3}]).modes
    assert (modes.duration.tolist(), modes.units.tolist()) == ([2, 4, 1], [1, 3, 1])


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (job(demands={"r": 2}), "/jobs/0/demands/r", "capacity is 1"),
        (job(demands={"r": 0}), "/jobs/0/demands/r", "greater than or equal to 1"),
        (job(demands={"": 1}), "/jobs/0/demands/", "as a key"),
        (job(demands=["r"]), "/jobs/0/demands", "an object"),
        (
            job(alternatives=[{}, {"demands": {"a/b": 2}}], pinned_alternative=1),
            "/jobs/0/alternatives/1/demands/a~1b",
            "capacity",
        ),
        (job(alternatives=[{"duration": -1}]), "/jobs/0/alternatives/0/duration", "greater"),
        (job(alternatives=[{"weight": 1}]), "/jobs/0/alternatives/0/weight", "unknown field"),
        (job(alternatives=[{"duration": 10**18}], release=1), "/jobs/0/alternatives", "coarser"),
        (
            job(alternatives=[{}]) | {"objective": "resource_completion"},
            "/jobs/0/alternatives",
            "do not go",
        ),
        (job(due=0.5), "/jobs/0/due", "whole number"),
        (job(deadline=-1), "/jobs/0/deadline", "greater"),
        (job(pinned_start=-1), "/jobs/0/pinned_start", "greater"),
        (job(pinned_start=10**18), "", "coarser"),
        (job(labels=dict.fromkeys(map(str, range(999)), 1)), "/jobs/0/labels/0", "string"),
        (job() | {"objective": "job_tardiness"}, "/objective", "a job with a `due`"),
        (job(due=1) | {"objective": "group_tardiness"}, "/objective", "a group with a `due`"),
        (lag("a", "x"), "/lags/0/after", "no job has the id 'x'"),
        (lag("a", "a"), "/lags/0", "itself"),
        (lag("a", "b", 10**18), "/lags/0/delay", "coarser"),
        (
            lag("b", "a") | {"precedences": [["a", "b"]]},
            "/lags/0",
            "precedences and lags form a cycle",
        ),
        (resource(capacity=0), "/resources/0/capacity", "greater"),
        (resource(capacity=2, setups=[SETUP]), "/resources/0/setups", "capacity of 1"),
        (resource(setups=[SETUP]) | {"preemptive": True}, "/resources/0/setups", "preemptive"),
        (resource(setups=[SETUP, SETUP]), "/resources/0/setups/1", "duplicate"),
        (resource(unavailable=[{"start": 5, "end": 5}]), "/resources/0/unavailable/0", "end after"),
        (
            resource(unavailable=[WINDOW | {"every": 9}]),
            "/resources/0/unavailable/0/count",
            "`count`",
        ),
        (
            resource(unavailable=[WINDOW | {"count": 2}]),
            "/resources/0/unavailable/0/every",
            "`every`",
        ),
        (
            resource(unavailable=[WINDOW | {"every": 9, "count": 10**15}]),
            "/resources/0/unavailable/0/count",
            "limit",
        ),
        (
            job() | {"unavailable": [WINDOW | {"every": 10**18, "count": 20}]},
            "/unavailable/0/count",
            "last repeat",
        ),
        (
            job() | {"unavailable": [WINDOW | {"units": 1}]},
            "/unavailable/0/units",
            "only a resource",
        ),
    ],
)
def test_each_fault_of_a_rule_is_named_at_its_place(document, pointer, words):
    [(place, detail)] = faults(document)
    assert place == pointer
    assert words in detail


@pytest.mark.parametrize(
    ("limit", "value", "pointer"),
    [
        ("max_windows", 5, "/resources/3/unavailable/0"),
        ("max_alternatives", 2, "/jobs/0/alternatives"),
        ("max_setups", 3, "/resources/1/setups"),
        ("max_pairs", 1, "/lags"),
        ("max_memberships", 11, ""),
    ],
)
def test_a_limit_on_rules_admits_its_own_value_and_no_more(limit, value, pointer):
    check_instance(PLANT, Limits(**{limit: value}))
    assert faults(PLANT, **{limit: value - 1})[0][0] == pointer


def test_rows_and_pieces_have_dates_with_their_offset():
    cut, paint, *_ = schedule_document(indexed_of(PLANT | {"clock": CLOCK}), SCHEDULE, COST)["jobs"]
    assert (cut["starts_at"], cut["ends_at"]) == (
        "2027-03-26T15:38:00+01:00",
        "2027-03-26T15:50:00+01:00",
    )
    assert paint["starts_at"] == paint["pieces"][0]["starts_at"] == "2027-03-29T08:00:00+02:00"


def test_a_closest_schedule_says_what_it_misses():
    indexed = indexed_of(job(deadline=3))
    late = Schedule.from_starts(ints([4, 0]), ints([1, 1]))
    assert schedule_document(indexed, late, 6, closest=True)["missed"] == [{"id": "a", "by": 2}]
    assert "missed" not in schedule_document(indexed, late, 6)
