import json

import pytest

from tests.conftest import KEYS
from tests.instance.plant import CLOCK, PLANT
from tests.support.instances import HARD, SMALL, ended, ok, refused, solved, underway
from tests.support.processes import eventually

RUSH = {"id": "rush", "duration": 1, "weight": 100, "resources": ["disk"]}


def revise(http, instance_id, key=None, **revision):
    headers = {"Idempotency-Key": key} if key else {}
    return http.post(f"/v1/instances/{instance_id}/revisions", json=revision, headers=headers)


def solve_of(http, **request):
    return ended(http, ok(http.post("/v1/solves", json=request), 202))


def rows(http, solve, route="schedule"):
    return {job["id"]: job for job in ok(http.get(f"/v1/solves/{solve['id']}/{route}"))["jobs"]}


def test_a_rush_order_changes_only_the_future(http):
    first = solved(http)  # b 0-1, c 1-3, a 3-6
    parent = first["instance_id"]
    before = ok(http.get(f"/v1/instances/{parent}"))
    response = revise(http, parent, jobs=[RUSH], freeze={"solve_id": first["id"], "until": 2})
    child = ok(response, 201)
    assert response.headers["location"].endswith(child["id"])
    assert (child["parent_id"], child["frozen_until"], child["job_count"]) == (parent, 2, 4)
    assert ok(http.get(f"/v1/instances/{parent}")) == before

    second = solve_of(http, instance_id=child["id"], initial_solve_id=first["id"], name="r\0ush")
    starts = {id: row["start"] for id, row in rows(http, second).items()}
    assert starts == {"b": 0, "c": 1, "rush": 3, "a": 4}
    assert (second["moved_jobs"], first["moved_jobs"]) == (1, None)
    assert (second["name"], second["initial_solve_id"]) == ("r\0ush", first["id"])
    assert second["instance_parent_id"] == parent

    assert http.delete(f"/v1/instances/{parent}?cascade=true").status_code == 204
    assert ok(http.get(f"/v1/solves/{second['id']}")) == second
    assert rows(http, second, "analysis")["a"] == {
        "id": "a",
        "wait": 2,
        "lateness": None,
        "held_by": {"rule": "resource", "job": "rush", "resource": "disk"},
        "moved_from": 3,
    }
    again = ok(http.post("/v1/instances", json=ok(http.get(f"/v1/instances/{child['id']}"))), 201)
    assert (again["parent_id"], again["rules"]) == (None, ["pins"])


def test_an_overrun_is_recorded_and_delays_what_follows(http):
    first = solved(http)  # b 0-1, c 1-3, a 3-6
    advance = {"solve_id": first["id"], "now": 4}
    overrun = [{"id": "c", "remaining": 2}]
    child = ok(revise(http, first["instance_id"], jobs=overrun, advance=advance), 201)
    second = solve_of(http, instance_id=child["id"], initial_solve_id=first["id"])
    shown = {
        id: (row["state"], row["start"], row["completion"])
        for id, row in rows(http, second).items()
    }
    assert shown == {"b": ("done", 0, 1), "c": ("running", 1, 6), "a": ("planned", 6, 9)}
    assert (child["now"], second["moved_jobs"]) == (4, 1)
    schedule = ok(http.get(f"/v1/solves/{second['id']}/schedule"))
    again = ok(http.post("/v1/instances", json=ok(http.get(f"/v1/instances/{child['id']}"))), 201)
    evaluation = ok(http.post(f"/v1/instances/{again['id']}/evaluate", json=schedule))
    assert (evaluation["feasible"], evaluation["objective"]) == (True, second["objective"])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"move_cost": 1000}, (710, 0, "feasible")),
        ({"move_cost": 0.5}, (113, 3, "optimal")),
        ({"move_cost": 1000, "move_tolerance": 1}, (113, 0, "optimal")),
    ],
)
def test_a_rush_job_moves_others_only_if_that_is_worth_their_cost(http, options, expected):
    first = solved(http)  # b 0-1, c 1-3, a 3-6
    child = ok(revise(http, first["instance_id"], jobs=[RUSH]), 201)
    options = options | {"time_limit_seconds": 2}
    solve = solve_of(http, instance_id=child["id"], initial_solve_id=first["id"], options=options)
    assert (solve["objective"], solve["moved_jobs"], solve["outcome"]) == expected
    assert solve["lower_bound"] == 113
    assert solve["options"].items() >= options.items()
    moved = [row for row in rows(http, solve, "analysis").values() if row["moved_from"] is not None]
    assert len(moved) == solve["moved_jobs"]


def test_a_solve_without_a_schedule_passes_on_the_plan_in_use(sqlite_server):
    http = sqlite_server.http
    in_use = {"jobs": [{"id": "a", "start": 10}, {"id": "b", "start": 20}]}
    tight = {"jobs": [job | {"deadline": 5} for job in SMALL["jobs"]]}
    failed = solve_of(http, instance=tight, initial_schedule=in_use)
    assert failed["outcome"] == "infeasible"
    options = {"move_cost": 1000, "time_limit_seconds": 2}
    solve = solve_of(http, instance=SMALL, initial_solve_id=failed["id"], options=options)
    starts = {id: row["start"] for id, row in rows(http, solve).items()}
    assert (starts, solve["moved_jobs"]) == ({"a": 10, "b": 20, "c": 0}, 0)


def test_a_repeated_request_outlives_what_it_was_made_from(http):
    first = solved(http)
    parent, key = first["instance_id"], first["id"]
    change = {"jobs": [RUSH], "freeze": {"solve_id": first["id"], "until": 2}}
    child = ok(revise(http, parent, key, **change), 201)
    request = {"instance_id": child["id"], "initial_solve_id": first["id"]}
    headers = {"Idempotency-Key": key}
    second = ok(http.post("/v1/solves", json=request, headers=headers), 202)
    assert http.delete(f"/v1/instances/{parent}?cascade=true").status_code == 204

    assert ok(revise(http, parent, key, **change), 201) == child
    assert ok(http.post("/v1/solves", json=request, headers=headers), 202)["id"] == second["id"]
    assert ended(http, second)["moved_jobs"] == 1
    refused(revise(http, child["id"], key, **change), 422)
    refused(http.post("/v1/solves", json={"instance_id": child["id"]}, headers=headers), 422)
    refused(revise(http, parent, **change), 404)
    refused(http.post("/v1/solves", json=request), 404)


def test_another_tenant_can_neither_revise_nor_go_on(postgres_server):
    first = solved(postgres_server.http)
    with postgres_server.client(KEYS["zenith"]) as other:
        own = ok(other.post("/v1/instances", json=SMALL), 201)["id"]
        refused(revise(other, first["instance_id"]), 404)
        refused(revise(other, own, freeze={"solve_id": first["id"], "until": 1}), 404)
        request = {"instance_id": own, "initial_solve_id": first["id"]}
        refused(other.post("/v1/solves", json=request), 404)
        for route in ("analysis", "progress"):
            refused(other.get(f"/v1/solves/{first['id']}/{route}"), 404)


def test_a_frozen_job_keeps_its_alternative_and_its_number(sqlite_server):
    http = sqlite_server.http
    first = solved(http, PLANT)
    assert rows(http, first)["cut"]["alternative"] == 1
    quick_saw = [{"resources": ["saw"], "duration": 1}, {"resources": ["laser"], "duration": 12}]
    child = revise(
        http,
        first["instance_id"],
        jobs=[{"id": "cut", "alternatives": quick_saw}],
        freeze={"solve_id": first["id"], "until": 9},
    )
    child = ok(child, 201)["id"]
    second = solve_of(http, instance_id=child, initial_solve_id=first["id"])
    assert rows(http, second)["cut"] == rows(http, first)["cut"]
    for route in ("schedule", "table.csv"):
        plan = http.get(f"/v1/solves/{second['id']}/{route}").content
        assert ok(http.post(f"/v1/instances/{child}/evaluate", content=plan))["feasible"]
    plan = {
        "jobs": list(
            (rows(http, second) | {"cut": {"id": "cut", "start": 8, "alternative": 0}}).values()
        )
    }
    verdict = ok(http.post(f"/v1/instances/{child}/evaluate", json=plan))
    assert [v["detail"] for v in verdict["violations"]] == [
        "'cut' is pinned to the `alternative` 1"
    ]


def test_a_warm_solve_is_no_worse_than_its_start_and_keeps_its_history(sqlite_server):
    http = sqlite_server.http
    running = underway(http)
    path = f"/v1/solves/{running['id']}"
    eventually(lambda: ok(http.get(path))["objective"] < running["objective"], what="progress")
    ok(http.post(f"{path}/cancel"))
    first = ended(http, running)
    points = ok(http.get(f"/v1/solves/{first['id']}/progress"))["points"]
    assert points[0]["objective"] > points[-1]["objective"] == first["objective"]
    assert points[-1]["lower_bound"] == first["lower_bound"]
    plan = ok(http.get(f"/v1/solves/{first['id']}/schedule"))
    second = solve_of(
        http, instance=HARD, initial_schedule=plan, options={"time_limit_seconds": 0.01}
    )
    assert second["objective"] <= first["objective"]


def test_an_initial_schedule_may_be_partial_broken_and_out_of_date(sqlite_server):
    jobs = [
        {"id": "b", "start": 0},
        {"id": "c", "start": -4, "alternative": 7},
        {"id": "x", "start": 0},
    ]
    solve = solve_of(sqlite_server.http, instance=SMALL, initial_schedule={"jobs": jobs})
    assert (solve["objective"], solve["moved_jobs"]) == (10, 1)
    solve = solve_of(sqlite_server.http, instance=SMALL, initial_schedule={"jobs": []})
    assert (solve["objective"], solve["moved_jobs"]) == (10, 0)


def test_an_impossible_plan_can_be_analysed_and_gone_on_from_but_not_frozen(sqlite_server):
    http = sqlite_server.http
    first = solve_of(http, instance={"jobs": [job | {"deadline": 5} for job in SMALL["jobs"]]})
    refused(http.get(f"/v1/solves/{first['id']}/analysis"), 409)
    assert len(rows(http, first, "analysis?closest=true")) == 3
    refused(revise(http, first["instance_id"], freeze={"solve_id": first["id"], "until": 1}), 409)
    assert solve_of(http, instance=SMALL, initial_solve_id=first["id"])["objective"] == 10


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        ({"initial_solve_id": "x", "options": {"algorithm": "blocking"}}, "/options/algorithm"),
        ({"initial_solve_id": "x", "initial_schedule": {"jobs": []}}, ""),
        ({"initial_schedule": {"jobs": [{"id": "a"}]}}, "/initial_schedule/jobs/0"),
        (
            {"initial_schedule": {"jobs": [{"id": "a", "start": 0}] * 2}},
            "/initial_schedule/jobs/1/id",
        ),
        (
            {"initial_schedule": {"jobs": [{"id": "a", "starts_at": "2027-01-04"}]}},
            "/initial_schedule/jobs/0",
        ),
    ],
)
def test_a_wrong_warm_start_is_refused_at_its_place(sqlite_server, request_, pointer):
    response = sqlite_server.http.post(
        "/v1/solves", content=json.dumps({"instance": SMALL} | request_)
    )
    assert [error["pointer"] for error in refused(response, 422)["errors"]] == [pointer]


def test_a_plan_and_a_date_come_back_in_steps(sqlite_server):
    http = sqlite_server.http
    path = (
        f"/v1/instances/{ok(http.post('/v1/instances', json=SMALL | {'clock': CLOCK}), 201)['id']}"
    )
    plan = "id,start\nc,2027-03-29 08:00\n"
    assert ok(http.post(f"{path}/evaluate", content=plan))["pieces"] == []
    pieces = ok(http.post(f"{path}/evaluate?pieces=true", content=plan))["pieces"]
    assert pieces == [{"id": "c", "start": 30, "end": 32, "alternative": None}]
    dated = ok(http.get(f"{path}/dates?step=3&at=2027-03-29T08:01:30&at=2027-03-26T15:00"))
    assert [each["step"] for each in dated["steps"]] == [3, 31, -30]
    refused(http.get(f"{path}/dates?at=soon"), 422)
