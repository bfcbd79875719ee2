"""A plant with goals, shifts, links and optional jobs, from its request to its files."""

import json

import minsum
from minsum.service.web import EXAMPLES
from tests.results.shifts import SHIFTS, given
from tests.support.instances import ok, solved

GEAR_WORKS = json.loads((EXAMPLES / "gear-works.json").read_text())


def test_the_gear_works_are_solved_handed_out_judged_and_gone_on_from(http):
    solve = solved(http, GEAR_WORKS, time_limit_seconds=0.3, threads=1)
    path = f"/v1/solves/{solve['id']}"
    schedule = ok(http.get(f"{path}/schedule"))
    measures = schedule["measures"]
    costs = measures["alternative_cost"] + measures["skip_cost"]
    assert solve["objective"] == measures["group_tardiness"] + 10 * measures["late_groups"] + costs
    rows = {row["id"]: row for row in schedule["jobs"]}
    assert sorted([*rows, *schedule["skipped"]]) == sorted(job["id"] for job in GEAR_WORKS["jobs"])
    assert rows["lorry leaves"]["pieces"] == []
    assert {piece["ends_at"][11:16] for piece in rows["axle mill"]["pieces"][:-1]} == {"16:00"}

    for file in ("schedule", "table.csv"):
        content = http.get(f"{path}/{file}").content
        found = ok(http.post(f"/v1/instances/{solve['instance_id']}/evaluate", content=content))
        assert (found["violations"], found["measures"]) == ([], measures)
    assert [job["id"] for job in ok(http.get(f"{path}/analysis"))["jobs"]] == list(rows)
    breaks = {
        resource: calendar["breaks"]
        for calendar in ok(http.get(f"{path}/breaks"))["calendars"]
        for resource in calendar["resources"]
    }
    assert breaks["cnc"][0] == {"start": 8, "end": 24}

    request = {"instance_id": solve["instance_id"], "initial_solve_id": solve["id"]}
    request["options"] = {"algorithm": "greedy"}
    assert ok(http.post("/v1/solves?wait=60", json=request))["objective"] <= solve["objective"]


def test_a_client_gets_the_same_kind_of_plan(sqlite_server):
    goals = [minsum.Goal(measure=minsum.Measure.JOB_COMPLETION)]
    instance = minsum.Instance(**SHIFTS | {"goals": goals})
    plan = minsum.Client(sqlite_server.url).solve(instance, initial=given(), time_limit_seconds=0.2)
    assert {"x", "y"} <= set(plan.skipped)
    assert len(plan.jobs) + len(plan.skipped) == len(SHIFTS["jobs"])
    assert plan.jobs["done"].start == plan.jobs["done"].end >= plan.jobs["bake"].end
    assert list(plan.to_frame()["state"])[-2:] == ["skipped", "skipped"]
    for schedule in (plan, plan.to_frame()):
        verdict = minsum.evaluate(instance, schedule)
        assert (verdict.feasible, verdict.measures) == (True, plan.measures)
    assert f"{len(plan.skipped)} skipped" in plan._repr_html_()
