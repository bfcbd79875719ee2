import json

import pytest

from minsum.documents.faults import InvalidInputError
from minsum.formats.plans.plan_file import evaluate_file
from minsum.formats.reading.options import ReadOptions
from tests.formats.files import LIMITS, read, workbook
from tests.instance.plant import CLOCK, COST, PLANT, STARTS

SHOP = """\
id,duration,weight,release,resources,conflicts,after,lower,upper
a,2,3,,saw,,,,
b,3,1,1,drill,c,,,
c,1,1,,,,a,0,2
d,1,1,,drill,,,1,3
"""
GOOD = {"a": 0, "b": 3, "c": 2, "d": 0}
GOOD_COST = 3 * 2 + 6 + 3 + 1


def judged(plan, instance=SHOP, **options):
    if isinstance(plan, dict):
        plan = [
            {"id": id} | (at if isinstance(at, dict) else {"start": at}) for id, at in plan.items()
        ]
    if isinstance(plan, list):
        plan = json.dumps({"jobs": plan})
    data = plan.encode() if isinstance(plan, str) else plan
    return evaluate_file(data, read(instance, **options).indexed, ReadOptions(), LIMITS)


def pieces(*spans, machine=None):
    return {"pieces": [{"start": start, "end": end, "machine": machine} for start, end in spans]}


@pytest.mark.parametrize(
    "plan",
    [
        GOOD,
        GOOD | {"b": pieces((4, 6), (3, 4))},
        "Task;Start;Owner\na;0;x\nb;3,0;x\nc;2;y\nd;0;y\n",
        workbook(Plan=[["id", "start", "finish"], ["a", 0, 2], ["b", 3, 6], ["c", 2], ["d", 0]]),
    ],
    ids=["starts", "touching pieces", "csv", "xlsx"],
)
def test_a_feasible_plan_gets_its_cost(plan):
    found = judged(plan)
    assert (found.feasible, found.objective, found.makespan) == (True, GOOD_COST, 6)
    assert found.violations == []


@pytest.mark.parametrize(
    ("change", "rule", "detail"),
    [
        ({"a": -1}, "release", "'a' starts at time -1, before its release at 0"),
        ({"b": {"start": 3, "completion": 5}}, "duration", "'b' runs for 2, but its duration is 3"),
        ({"b": pieces((3, 4), (5, 7))}, "interruption", "'b' is interrupted, but the instance"),
        ({"a": 1}, "precedence", "'a' and 'c' are out of order: the second starts at time 2"),
        ({"c": 4}, "conflict", "'b' and 'c' conflict, but both run at time 4"),
        ({"d": 5}, "resource", "'b' and 'd' both use 'drill' at time 5"),
        ({"d": 2}, "span", "'c' and 'd' have overlapping spans, but both run at time 2"),
    ],
)
def test_each_broken_rule_is_named(change, rule, detail):
    found = judged(GOOD | change)
    assert not found.feasible
    assert [violation.rule for violation in found.violations] == [rule]
    assert found.violations[0].detail.startswith(detail)


def test_the_machine_limit_and_the_given_machines_are_checked():
    assert "all 1 machines are busy" in judged(GOOD, machines=1).violations[0].detail
    shared = GOOD | {"a": pieces((0, 2), machine=1), "d": pieces((0, 1), machine=1)}
    assert "on the same machine" in judged(shared, machines=2).violations[0].detail
    beyond = GOOD | {"a": pieces((0, 2), machine=2)}
    assert "beyond the 2" in judged(beyond, machines=2).violations[0].detail


def test_a_missing_job_leaves_no_cost_but_the_rest_is_checked():
    found = judged({"b": 1, "c": 9, "d": 2})
    assert found.objective is None
    assert [(each.rule, each.jobs, each.resource) for each in found.violations] == [
        ("missing", ["a"], None),
        ("resource", ["b", "d"], "drill"),
    ]
    assert len(judged([]).violations) == 4


def test_a_flood_of_violations_is_cut_off():
    crowd = "id,resources\n" + "".join(f"j{n},x\n" for n in range(60))
    found = judged({f"j{n}": 0 for n in range(60)}, crowd)
    assert (len(found.violations), found.truncated) == (1000, True)


def test_a_table_is_in_the_unit_of_the_file():
    found = judged("id,start\na,0\nb,1\n", "id,duration,resource\na,1.5,x\nb,1,x\n", time_scale=2)
    assert (found.objective, found.violations[0].time) == (3 + 4, 2)
    assert found.violations[0].detail.endswith("at time 1")


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"x": 0}, "/jobs/0/id: no job has the id 'x'"),
        ([{"id": "a", "start": 0}] * 2, "/jobs/1/id: 'a' is already at /jobs/0"),
        ({"a": {}}, "/jobs/0: needs `start` or `pieces`"),
        ({"a": pieces((2, 2))}, "/jobs/0/pieces/0: a piece must end after it starts"),
        ({"a": {"start": 1} | pieces((0, 2))}, "`start` is not the start of the first piece"),
        ("id,start\nx,0\n", "row 2, column A ('id'): no job has the id 'x'"),
        ("id,start\na,\n", "row 2, column B ('start'): the job has no start"),
        ("id,start\na,0.5\n", "row 2, column B ('start'): 0.5 is not a whole number of steps"),
        ("id,start\na,1e30\n", "is too large"),
        ("id,duration\na,1\n", "found no header row with the columns id and start"),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused(plan, message):
    with pytest.raises(InvalidInputError) as refused:
        judged(plan)
    assert message in str(refused.value)


def in_the_plant(change, **more):
    plan = STARTS | {"cut": {"start": 8, "alternative": 1}} | change
    plan = {id: at for id, at in plan.items() if at is not None}
    return judged(plan, json.dumps(PLANT | more))


def test_a_plan_that_keeps_a_plants_rules_gets_its_tardiness():
    found = in_the_plant({})
    assert (found.violations, found.objective) == ([], COST)


@pytest.mark.parametrize(
    ("change", "rule", "detail"),
    [
        (
            {"sweep": 12, "paint": 12, "cut": {"start": 8, "alternative": 1}},
            "capacity",
            "'cut', 'paint' and 'sweep' need more of 'crew' at time 12 than its capacity of 3",
        ),
        ({"paint": 61}, "deadline", "'paint' is complete at 81, after its deadline of 80"),
        ({"audit": 61}, "pin", "'audit' starts at time 61, but is pinned to 60"),
        (
            {"sweep": 41},
            "downtime",
            "'paint' and 'sweep' need more of 'crew' at time 41 than its downtime leaves",
        ),
        ({"sweep": 55}, "downtime", "'sweep' runs at time 55, when nothing may run"),
        ({"cut": 8}, "alternative", "'cut' needs an `alternative` from 0 to 1"),
        (
            {"cut": {"start": 8, "alternative": 2}},
            "alternative",
            "'cut' needs an `alternative` from 0 to 1",
        ),
        (
            {"cut": {"start": 7, "alternative": 1}},
            "setup",
            "'cut' starts at time 7, but 'laser' needs a setup of 8 first",
        ),
        (
            {"etch": 24},
            "setup",
            "'cut' and 'etch' are too close: the second starts at time 24, but 'laser' needs a "
            "setup of 5 between them",
        ),
        (
            {"paint": 29},
            "lag",
            "'cut' and 'paint' are too close: the second starts at time 29, but must wait 10 "
            "after the first",
        ),
    ],
)
def test_each_broken_rule_of_a_plant_is_named(change, rule, detail):
    found = in_the_plant(change).violations
    assert [each.detail for each in found if each.rule == rule] == [detail]
    assert len(found) == 1 or rule == "capacity"


def test_resources_keep_their_names_when_jobs_are_missing():
    found = in_the_plant({"paint": None, "audit": None, "sweep": None, "etch": 24}).violations
    assert (found[-1].rule, found[-1].resource) == ("setup", "laser")


def test_a_plan_may_give_dates():
    found = in_the_plant({"paint": {"starts_at": "2027-03-26T15:59"}}, clock=CLOCK)
    assert "starts at 2027-03-26 15:59, but must wait 10 minutes" in found.violations[0].detail
    stale = in_the_plant({"paint": {"start": 30, "starts_at": "2027-03-26T15:59"}}, clock=CLOCK)
    assert stale.feasible
    assert "was ignored" in stale.warnings[0]
    with pytest.raises(InvalidInputError, match=r"/jobs/1: .* no `clock`"):
        in_the_plant({"paint": {"starts_at": "2027-03-29"}})


def test_a_table_may_give_dates_and_name_the_machine_in_place_of_the_alternative():
    table = (
        "Task;Start date;Machine\ncut;26.03.2027 15:38;laser\npaint;29 Mar 2027 8:00;\n"
        "audit;2027-03-29 08:30;\netch;15:55;\nsweep;10;\n"
    )
    instance = json.dumps(PLANT | {"clock": CLOCK})
    assert judged(table, instance).violations == []
    numbered = table.replace("Machine", "Alternative").replace("laser", "1.0")
    assert judged(numbered, instance).violations == []
    assert judged(table.replace("laser", "crew"), instance).violations[0].rule == "alternative"
    with pytest.raises(
        InvalidInputError, match=r"row 2, column B .* within one of the clock's steps"
    ):
        judged(table.replace("15:38", "15:38:30"), instance)
