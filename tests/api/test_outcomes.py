"""A plant's rules through the whole service, with and without a schedule."""

import json

import networkx
import psutil

from tests.instance.plant import COST, PLANT
from tests.support.instances import ended, ok, refused, solved, submit
from tests.support.processes import eventually

IMPOSSIBLE = {
    "jobs": [
        {"id": "free", "duration": 2},
        {"id": "a", "duration": 4, "deadline": 8, "resources": ["press"]},
        {"id": "b", "duration": 5, "deadline": 8, "resources": ["press"]},
    ]
}
# This graph needs 8 colours, yet has no triangle: there is no schedule, and no proof within reach.
MYCIELSKI = networkx.mycielski_graph(8)
UNDECIDED = {
    "jobs": [{"id": job, "deadline": 7} for job in MYCIELSKI],
    "conflicts": list(MYCIELSKI.edges),
}


def closest_of(http, solve):
    """Checks that only asking for it gives it, and that it breaks no other rule."""
    path = f"/v1/solves/{solve['id']}"
    for route in ("schedule", "schedule.csv", "gantt.svg"):
        assert "closest=true" in refused(http.get(f"{path}/{route}"), 409)["detail"]
    closest = ok(http.get(f"{path}/schedule?closest=true"))
    plan = {"jobs": [{"id": job["id"], "start": job["start"]} for job in closest["jobs"]]}
    verdict = ok(http.post(f"/v1/instances/{solve['instance_id']}/evaluate", json=plan))
    assert {violation["rule"] for violation in verdict["violations"]} == {"deadline"}
    assert verdict["objective"] == closest["objective"]
    return closest


def test_a_plant_is_solved_and_its_alternatives_are_kept(http):
    solve = solved(http, PLANT)
    assert (solve["outcome"], solve["objective"], solve["conflict"]) == ("optimal", COST, None)
    path = f"/v1/solves/{solve['id']}/schedule"
    schedule = ok(http.get(path))
    assert [job["alternative"] for job in schedule["jobs"]] == [1, None, None, None, None]
    assert ok(http.get(f"{path}?closest=true")) == schedule | {"missed": []}


def test_an_impossible_instance_fails_with_its_conflict_and_the_closest_schedule(http):
    solve = ended(http, submit(http, IMPOSSIBLE))
    assert (solve["status"], solve["outcome"], solve["attempts"]) == ("failed", "infeasible", 1)
    assert (solve["objective"], solve["lower_bound"], solve["optimal"]) == (None, None, False)
    assert sorted(solve["conflict"]["jobs"]) == ["a", "b"]
    assert "'press'" in solve["error"] == solve["conflict"]["detail"]
    assert [missed["by"] for missed in closest_of(http, solve)["missed"]] == [1]
    last_event = http.get(f"/v1/solves/{solve['id']}/events").text.removeprefix("data: ")
    assert json.loads(last_event) == solve


def test_a_solve_that_runs_out_of_time_proves_nothing(http):
    solve = ended(http, submit(http, UNDECIDED, time_limit_seconds=0.3))
    assert (solve["status"], solve["outcome"], solve["conflict"]) == ("failed", "unknown", None)
    assert "may still exist" in solve["error"]
    assert closest_of(http, solve)["missed"]


def test_a_closest_schedule_stays_one_across_a_crash_and_a_cancel(sqlite_server):
    server = sqlite_server
    solve = submit(server.http, UNDECIDED, time_limit_seconds=600, threads=1)
    path = f"/v1/solves/{solve['id']}"
    eventually(lambda: server.http.get(f"{path}/schedule?closest=true").is_success)
    before = closest_of(server.http, solve)
    psutil.Process(server.wait_for_log("solve started", solve_id=solve["id"])["solver_pid"]).kill()
    server.wait_for_log("solve started", solve_id=solve["id"], attempt=2)
    solve = ok(server.http.post(f"{path}/cancel"))
    assert (solve["status"], solve["outcome"], solve["objective"]) == ("cancelled", "unknown", None)
    after = closest_of(server.http, solve)
    assert sum(job["by"] for job in after["missed"]) <= sum(job["by"] for job in before["missed"])


def test_blocking_is_refused_under_rules_that_it_does_not_cover(http):
    stored = ok(http.post("/v1/instances", json=IMPOSSIBLE), 201)["id"]
    for subject in ({"instance": IMPOSSIBLE}, {"instance_id": stored}):
        response = http.post("/v1/solves", json=subject | {"options": {"algorithm": "blocking"}})
        [fault] = refused(response, 422)["errors"]
        assert fault["pointer"] == "/options/algorithm"
        assert "deadline" in fault["detail"]
    assert ok(http.get("/v1/instances?limit=1"))["items"][0]["id"] == stored
