from contextlib import ExitStack
from operator import itemgetter

import psutil
import pytest

from tests.conftest import API_KEYS, KEYS
from tests.support.instances import HARD, SMALL_OPTIMUM, ended, ok, solved, underway
from tests.support.processes import Server, Worker, eventually
from tests.support.sweeps import in_soak


@pytest.fixture(scope="module", params=[in_soak("sqlite"), "postgres"])
def service(request, tmp_path_factory):
    """One slot, and the one for trials. Yields the process that solves, and two tenants."""
    directory = tmp_path_factory.mktemp("fairness")
    # Longer trials than by default, because the machine may be busy with other tests.
    settings, worker = {"api_keys": API_KEYS, "concurrency": 1, "trial_seconds": 1}, None
    with ExitStack() as stack:
        if request.param == "postgres":
            settings["database_url"] = request.getfixturevalue("postgres").migrated_database()
            worker = stack.enter_context(Worker(directory, **settings))
        server = stack.enter_context(Server(directory, **settings))
        yield worker or server, *(stack.enter_context(server.client(key)) for key in KEYS.values())


def state(http, solve):
    return ok(http.get(f"/v1/solves/{solve['id']}"))


def cancel(http, *solves):
    for solve in solves:
        ok(http.post(f"/v1/solves/{solve['id']}/cancel"))


def endless(http, **fields):
    request = {"instance": HARD, "options": {"time_limit_seconds": 600, "threads": 1}, **fields}
    return ok(http.post("/v1/solves", json=request), 202)


def test_tenants_take_turns_in_the_order_that_they_are_shown(service):
    _, acme, zenith = service
    running = underway(acme)
    priorities = (acme, 0), (acme, 0), (acme, 7), (zenith, -1), (zenith, -1)
    waiting = [(http, endless(http, priority=priority)) for http, priority in priorities]
    positions = [state(*each)["queue_position"] for each in waiting]
    assert (running["queue_position"], positions) == (None, [4, 5, 2, 1, 3])
    listed = ok(acme.get("/v1/solves?status=queued"))["items"]
    assert [(each["priority"], each["queue_position"]) for each in listed] == [
        (7, 2),
        (0, 5),
        (0, 4),
    ]
    cancel(acme, running)
    for _, (http, solve) in sorted(zip(positions, waiting, strict=True), key=itemgetter(0)):
        eventually(lambda: state(http, solve)["status"] == "running")  # noqa: B023
        cancel(http, solve)


def test_a_tiny_solve_passes_long_ones_whose_trials_leave_no_trace(service):
    _, acme, zenith = service
    running, waiting = underway(acme), [endless(acme) for _ in range(3)]
    for http in (acme, zenith):
        tiny = solved(http)
        assert (tiny["objective"], tiny["optimal"], tiny["attempts"]) == (SMALL_OPTIMUM, True, 1)
        assert tiny["created_at"] <= tiny["started_at"] <= tiny["finished_at"]
        assert ok(http.get(f"/v1/solves/{tiny['id']}/schedule"))["objective"] == SMALL_OPTIMUM
    assert state(acme, running)["status"] == "running"
    assert [state(acme, solve) for solve in waiting] == waiting
    cancel(acme, *waiting, running)


@pytest.mark.soak
def test_a_solve_whose_solver_crashed_goes_before_all_that_wait(service):
    process, acme, zenith = service
    crashing = underway(acme)
    waiting = [(http, endless(http)) for http in (acme, zenith)]
    psutil.Process(
        process.wait_for_log("solve started", solve_id=crashing["id"])["solver_pid"]
    ).kill()
    process.wait_for_log("solve started", 60, solve_id=crashing["id"], attempt=2)
    for http, solve in waiting:
        assert state(http, solve)["attempts"] == 0
        cancel(http, solve)
    cancel(acme, crashing)
    assert ended(acme, crashing)["attempts"] == 2
