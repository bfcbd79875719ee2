"""Things die in mid-solve. Each solve still ends once, and no worse than it was shown."""

import math
import signal

import psutil
import psycopg
import pytest

from tests.support.instances import HARD, SMALL, ended, ok, refused, solved, submit, underway
from tests.support.postgres import PostgresServer
from tests.support.processes import MINSUM, Server, eventually, is_gone
from tests.support.sweeps import in_soak

BRIEF = 3  # seconds: long enough to be hit in mid-solve
LEASE = 2


def solver_of(process, solve, attempt=1):
    line = process.wait_for_log("solve started", solve_id=solve["id"], attempt=attempt)
    return psutil.Process(line["solver_pid"])


def assert_no_worse(http, shown, status="succeeded"):
    solve = ended(http, shown)
    assert solve["status"] == status, solve
    assert solve["objective"] <= shown["objective"]
    assert solve["lower_bound"] >= shown["lower_bound"]
    assert ok(http.get(f"/v1/solves/{solve['id']}/schedule"))["objective"] == solve["objective"]
    return solve


def stop(process, how):
    """Stops it, and sees that it leaves no process behind."""
    children = process.children()
    assert children
    if how == "kill":
        process.kill()
    else:
        assert process.terminate() == 0
    eventually(lambda: all(map(is_gone, children)), what="the end of its children")


@pytest.fixture(scope="module")
def api(tmp_path_factory, postgres):
    """An API whose workers each test starts."""
    url = postgres.migrated_database()
    with Server(tmp_path_factory.mktemp("api"), database_url=url) as server:
        server.database_url = url
        yield server.ready()


@pytest.mark.parametrize("how", ["kill", in_soak("terminate")])
def test_a_restarted_server_has_everything_and_finishes_the_rest(start_server, how):
    # One failure would be too many, unless it is killed: SIGTERM costs a solve no attempt.
    settings = {"max_attempts": 2 if how == "kill" else 1}
    first = start_server(**settings).ready()
    done = solved(first.http)
    schedule = ok(first.http.get(f"/v1/solves/{done['id']}/schedule"))
    running, waiting = underway(first.http, BRIEF), submit(first.http)
    with first.http.stream("GET", f"/v1/solves/{waiting['id']}/events") as events:
        stop(first, how)
        if how == "terminate":
            events.read()  # raises if the stream was cut rather than closed
    http = start_server(**settings).ready().http
    assert assert_no_worse(http, running)["attempts"] == 2
    assert ended(http, waiting)["status"] == "succeeded"
    assert ok(http.get(f"/v1/solves/{done['id']}")) == done
    assert ok(http.get(f"/v1/solves/{done['id']}/schedule")) == schedule


def test_a_killed_solver_costs_an_attempt(sqlite_server):
    shown = underway(sqlite_server.http, BRIEF)
    solver_of(sqlite_server, shown).kill()
    assert assert_no_worse(sqlite_server.http, shown)["attempts"] == 2


@pytest.mark.soak
def test_attempts_are_bounded(start_server):
    server = start_server(max_attempts=2).ready()
    shown = underway(server.http)
    for attempt in (1, 2):
        solver_of(server, shown, attempt).kill()
    error = assert_no_worse(server.http, shown, "failed")["error"]
    assert "2 failed attempts" in error
    assert "signal 9" in error


@pytest.mark.soak
def test_a_frozen_solver_holds_up_neither_a_cancel_nor_a_time_limit(sqlite_server):
    server = sqlite_server
    unwanted, overdue = underway(server.http), underway(server.http, BRIEF)
    solvers = [solver_of(server, solve) for solve in (unwanted, overdue)]
    for solver in solvers:
        solver.suspend()
    assert ok(server.http.post(f"/v1/solves/{unwanted['id']}/cancel"))["status"] == "cancelled"
    assert_no_worse(server.http, unwanted, "cancelled")
    assert assert_no_worse(server.http, overdue)["attempts"] == 1
    eventually(lambda: all(map(is_gone, solvers)), what="the end of the frozen solvers")


@pytest.mark.soak
def test_a_solve_past_its_memory_fails_and_old_solves_expire(start_server):
    server = start_server(max_memory_mb=20, retention_days=3 / 86_400, lease_seconds=LEASE).ready()
    solve = ended(server.http, submit(server.http, HARD))
    assert (solve["status"], solve["attempts"]) == ("failed", 1)
    assert solve["error"] == "the solve passed the memory limit of 20 MB"
    deleted = submit(server.http)
    assert server.http.delete(f"/v1/solves/{deleted['id']}").status_code == 204
    eventually(lambda: server.http.get(f"/v1/solves/{solve['id']}").status_code == 404)
    eventually(
        lambda: not ok(server.http.get("/v1/instances"))["items"], what="their instances' end"
    )


@pytest.mark.soak
# The stalled worker below loses its solve by the same lease as a killed one.
@pytest.mark.parametrize("how", ["kill", "terminate"])
def test_another_worker_finishes_what_a_stopped_one_began(api, start_worker, how):
    settings = {"database_url": api.database_url, "lease_seconds": LEASE}
    first = start_worker(command=MINSUM if how == "terminate" else None, **settings).ready()
    shown = underway(api.http, BRIEF)
    stop(first, how)
    assert ok(api.http.get(f"/v1/solves/{shown['id']}"))["status"] == (
        "running" if how == "kill" else "queued"
    )
    start_worker(**settings).ready()
    assert assert_no_worse(api.http, shown)["attempts"] >= 2


@pytest.mark.soak
def test_a_stalled_worker_that_wakes_late_changes_nothing(api, start_worker):
    settings = {"database_url": api.database_url, "lease_seconds": LEASE}
    stalled = start_worker(**settings).ready()
    shown = underway(api.http, BRIEF)
    stalled.popen.send_signal(signal.SIGSTOP)
    other = start_worker(**settings).ready()
    solve = assert_no_worse(api.http, shown)
    other.kill()
    stalled.popen.send_signal(signal.SIGCONT)
    assert solved(api.http)["error"] is None  # it has dropped the old solve, and works again
    assert ok(api.http.get(f"/v1/solves/{solve['id']}")) == solve


@pytest.mark.soak
def test_a_solve_whose_job_went_with_a_dead_worker_is_still_run(api, start_worker):
    solve = submit(api.http)
    with psycopg.connect(api.database_url) as connection:
        taken = "UPDATE procrastinate_jobs SET status = 'doing' WHERE args->>'solve_id' = %s"
        assert connection.execute(taken, [solve["id"]]).rowcount == 1
    start_worker(database_url=api.database_url, lease_seconds=LEASE).ready()
    assert ended(api.http, solve)["status"] == "succeeded"


@pytest.mark.soak
def test_a_restart_of_postgres_loses_nothing(start_server, start_worker):
    with PostgresServer() as postgres:
        settings = {"database_url": postgres.migrated_database()}
        worker, server = start_worker(**settings), start_server(**settings)
        worker.ready()
        shown, waiting = underway(server.http, BRIEF), submit(server.http)
        postgres.stop()
        for path in ("/readyz", f"/v1/solves/{shown['id']}", f"/v1/solves/{shown['id']}?wait=9"):
            refused(server.http.get(path), 503)
        assert server.http.post("/v1/solves", json={"instance": SMALL}).headers["retry-after"]
        assert "minsum_database_up 0.0" in server.http.get("/metrics").text
        ok(server.http.get("/healthz"))
        worker.wait_for_log("the database is unavailable")
        postgres.start()
        server.ready()
        assert assert_no_worse(server.http, shown)["attempts"] == 1
        assert ended(server.http, waiting)["status"] == "succeeded"
        assert solved(server.http)["attempts"] == 1
        eventually(lambda: len(worker.logged("the worker is ready")) > 1, what="a new listener")
        assert worker.terminate() == 0


def test_a_warm_solve_outlives_a_crash_and_its_origin(sqlite_server):
    server = sqlite_server
    http = server.http
    first = solved(http, HARD, algorithm="greedy")
    before = ok(http.get(f"/v1/solves/{first['id']}/schedule"))["jobs"]
    options = {"time_limit_seconds": 600, "threads": 1}
    request = {"instance": HARD, "initial_solve_id": first["id"], "options": options}
    solve = ok(http.post("/v1/solves", json=request), 202)
    path = f"/v1/solves/{solve['id']}"
    assert http.delete(f"/v1/solves/{first['id']}").status_code == 204
    eventually(lambda: (ok(http.get(path))["objective"] or math.inf) < first["objective"])
    solver_of(server, solve).kill()
    solver_of(server, solve, attempt=2)
    solve = ok(http.post(f"{path}/cancel"))
    after = ok(http.get(f"{path}/schedule"))["jobs"]
    assert (
        solve["moved_jobs"] == sum(old != new for old, new in zip(before, after, strict=True)) > 0
    )
