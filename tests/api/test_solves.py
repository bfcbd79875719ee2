import json

import pytest

from tests.support.instances import (
    HARD,
    SMALL,
    SMALL_OPTIMUM,
    ended,
    ok,
    refused,
    solved,
    submit,
    transfers,
    underway,
)
from tests.support.sweeps import in_soak


def test_an_inline_instance_is_solved_within_the_wait(http):
    response = http.post("/v1/solves?wait=60", json={"instance": SMALL})
    solve = ok(response)
    assert (solve["status"], solve["objective"]) == ("succeeded", SMALL_OPTIMUM)
    assert (solve["instance_name"], solve["job_count"]) == ("three on a disk", 3)
    assert solve["created_at"] <= solve["finished_at"]
    assert solve["created_at"].endswith("Z")
    assert ok(http.get(response.headers["location"])) == solve
    assert ok(http.get(f"/v1/instances/{solve['instance_id']}"))["jobs"] == SMALL["jobs"]


def test_a_stored_instance_is_solved_and_its_schedule_fetched_later(http):
    instance = ok(http.post("/v1/instances", json=SMALL | {"machines": 2}), 201)
    solve = ok(http.post("/v1/solves", json={"instance_id": instance["id"]}), 202)
    assert (solve["status"], solve["objective"], solve["gap"]) == ("queued", None, None)
    solve = ended(http, solve)
    assert (solve["lower_bound"], solve["gap"], solve["optimal"]) == (SMALL_OPTIMUM, 0, True)
    assert ok(http.get(f"/v1/solves/{solve['id']}/schedule")) == {
        "objective": SMALL_OPTIMUM,
        "measures": {"job_completion": SMALL_OPTIMUM, "resource_completion": 6, "makespan": 6},
        "makespan": 6,
        "skipped": [],
        "jobs": [
            {"id": j, "start": s, "completion": e, "alternative": None, "state": "planned"}
            | {"pieces": [{"start": s, "end": e, "machine": 0}]}
            for j, s, e in [("a", 3, 6), ("b", 0, 1), ("c", 1, 3)]
        ],
    }


def test_large_times_fractional_weights_and_odd_ids_survive(http):
    odd = "<b>\x00\n\"'☃"
    jobs = [{"id": odd, "duration": 10**17 + 1, "weight": 0.25}, {"id": 7, "weight": 0}]
    solve = solved(http, {"name": odd, "jobs": jobs}, algorithm="greedy")
    schedule = ok(http.get(f"/v1/solves/{solve['id']}/schedule"))
    assert solve["instance_name"] == odd
    assert solve["objective"] == schedule["objective"] == 2.5e16
    assert [(j["id"], j["completion"]) for j in schedule["jobs"]] == [(odd, 10**17 + 1), ("7", 1)]


@pytest.mark.parametrize("server", [in_soak("sqlite"), "postgres"], indirect=True)
def test_a_large_instance_and_its_schedule_pass_through_the_request_pool(http):
    instance = transfers(20_000, 800)
    solve = solved(http, instance, algorithm="greedy")
    schedule = ok(http.get(f"/v1/solves/{solve['id']}/schedule"))
    done = {job["id"]: job["completion"] for job in schedule["jobs"]}
    assert sum(job["weight"] * done[job["id"]] for job in instance["jobs"]) == solve["objective"]
    assert ok(http.get(f"/v1/instances/{solve['instance_id']}"))["jobs"] == instance["jobs"]


def test_blocking_gives_a_guarantee_and_an_explanation(http):
    instance = transfers(30, 6)
    solve = solved(http, instance, algorithm="blocking", blocking={"relaxation": "lp"})
    assert solve["objective"] <= solve["guarantee"]["ratio"] * solve["lower_bound"]
    explanation = ok(http.get(f"/v1/solves/{solve['id']}/explanation"))
    blocked = sorted(job for block in explanation["blocks"] for job in block["jobs"])
    assert blocked == sorted(job["id"] for job in instance["jobs"])
    assert explanation["objective"] == solve["objective"]


def test_greedy_has_no_explanation(http):
    solve = solved(http, algorithm="greedy")
    assert "greedy" in refused(http.get(f"/v1/solves/{solve['id']}/explanation"), 409)["detail"]


def test_cancelling_keeps_the_best_schedule(http):
    shown = underway(http)
    path = f"/v1/solves/{shown['id']}"
    assert ok(http.get(f"{path}?wait=0.05"))["status"] == "running"
    solve = ok(http.post(f"{path}/cancel"))
    assert solve["status"] == "cancelled"
    assert ok(http.get(f"{path}/schedule"))["objective"] == solve["objective"] <= shown["objective"]
    assert ok(http.post(f"{path}/cancel")) == solve


def test_solves_run_side_by_side_and_deleting_frees_their_solvers(http):
    first, second = underway(http), underway(http)
    assert ok(http.get(f"/v1/solves/{first['id']}"))["status"] == "running"
    assert http.delete(f"/v1/solves/{first['id']}").status_code == 204
    assert http.delete(f"/v1/instances/{second['instance_id']}?cascade=true").status_code == 204
    for solve in (first, second):
        refused(http.get(f"/v1/solves/{solve['id']}"), 404)
    for solve in (underway(http), underway(http)):
        http.delete(f"/v1/solves/{solve['id']}")


def test_events_follow_a_solve_to_its_end(http):
    path = f"/v1/solves/{submit(http, HARD, time_limit_seconds=600, threads=1)['id']}"
    events = []
    with http.stream("GET", f"{path}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        for line in stream.iter_lines():
            if line.startswith("data: "):
                events.append(json.loads(line.removeprefix("data: ")))
                if len({event["objective"] for event in events} - {None}) > 1:
                    http.post(f"{path}/cancel")
    objectives = [event["objective"] for event in events if event["objective"]]
    assert objectives == sorted(objectives, reverse=True)
    assert events[-2]["status"] == "running"
    assert events[-1] == ok(http.get(path))
    assert http.get(f"{path}/events").text.count("data: ") == 1


def test_solves_are_listed_by_instance_and_status(http):
    instance_id = ok(http.post("/v1/instances", json=SMALL), 201)["id"]
    request = {"instance_id": instance_id, "options": {"algorithm": "greedy"}}
    made = [ok(http.post("/v1/solves?wait=60", json=request)) for _ in range(3)]
    query = {"instance_id": instance_id, "status": "succeeded", "limit": 2}
    first = ok(http.get("/v1/solves", params=query))
    last = ok(http.get("/v1/solves", params=query | {"cursor": first["next_cursor"]}))
    assert (first["items"] + last["items"], last["next_cursor"]) == (made[::-1], None)
    assert ok(http.get("/v1/solves", params=query | {"status": "failed"}))["items"] == []


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({}, ""),
        ({"instance": SMALL, "instance_id": "x"}, ""),
        ({"instance": SMALL | {"conflicts": [["a", "x"]]}}, "/instance/conflicts/0/1"),
        ({"instance": SMALL, "options": {"time_limit": 1}}, "/options/time_limit"),
        ({"instance": SMALL, "options": {"time_limit_seconds": 0}}, "/options/time_limit_seconds"),
        ({"instance": SMALL, "options": {"blocking": {"alpha": 1}}}, "/options/blocking/alpha"),
    ],
)
def test_a_bad_request_is_refused_at_its_place(sqlite_server, body, pointer):
    problem = refused(sqlite_server.http.post("/v1/solves", json=body), 422)
    assert [fault["pointer"] for fault in problem["errors"]] == [pointer]


def test_odd_ids_and_parameters_get_problem_documents(http):
    refused(http.post("/v1/solves", json={"instance_id": "\x00"}), 404)
    refused(http.get("/v1/solves/%00"), 404)
    refused(http.get("/v1/nothing"), 404)
    refused(http.put("/v1/solves"), 405)
    assert ok(http.get("/v1/solves?instance_id=%00"))["items"] == []
    for query in ("/x?wait=61", "/x?wait=nan", "?cursor=x", "?status=done", "?limit=0"):
        name = query.partition("?")[2].partition("=")[0]
        assert refused(http.get(f"/v1/solves{query}"), 422)["detail"].startswith(name)
