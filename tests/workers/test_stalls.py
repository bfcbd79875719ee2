"""Whatever goes wrong around it, a process keeps solving or is seen not to."""

import os
import resource
import shutil
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest
from numba.core.caching import UserWideCacheLocator

import minsum
from tests.conftest import ONE_SOLVER
from tests.support.instances import (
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
from tests.support.postgres import PostgresServer
from tests.support.processes import (
    MINSUM,
    Server,
    eventually,
)


def test_a_thread_that_dies_ends_the_process(tmp_path):
    setup = """
import os, time, minsum.service.workers.slots
def maintain(*_):
    while not os.path.exists("now"):
        time.sleep(0.02)
    raise MemoryError
minsum.service.workers.slots.maintain = maintain
"""
    with Server(tmp_path, setup=setup, **ONE_SOLVER) as server:
        ok(server.http.get("/healthz"))
        (tmp_path / "now").touch()
        assert server.popen.wait(60) == 1
        assert "MemoryError" in server.wait_for_log("a thread has died; stopping")["exception"]


@pytest.mark.soak
def test_a_restarted_and_then_frozen_postgres_stalls_nothing(start_server, start_worker):
    with PostgresServer() as postgres:
        impatient = "from minsum.cli import lifetime; lifetime._STOP_SECONDS = 2"
        settings = {"database_url": postgres.migrated_database(), "setup": impatient}
        busy, server = start_worker(**settings), start_server(**settings)
        long = underway(server.http)
        # Paused, its solver holds the slot just the same, and leaves the cores to other tests.
        psutil.Process(busy.wait_for_log("solve started")["solver_pid"]).suspend()
        idle = start_worker(**settings).ready()
        postgres.stop()
        postgres.start()
        server.ready()
        eventually(lambda: len(busy.logged("the worker is ready")) > 1, what="a new listener")
        for solve in [submit(server.http) for _ in range(6)]:
            ended(server.http, solve)
        assert ok(server.http.get(f"/v1/solves/{long['id']}"))["status"] == "running"
        assert len(idle.logged("solve started")) == 6

        with postgres.frozen():
            with suppress(httpx.ReadTimeout):
                server.http.get("/v1/solves", timeout=0.2)  # leaves a thread stuck
            refused(server.http.get("/readyz", timeout=10), 503)
            assert "minsum_database_up 0.0" in server.http.get("/metrics", timeout=10).text
            for process in (server, busy, idle):
                process.popen.terminate()
            assert [process.popen.wait(30) for process in (server, busy, idle)] == [0, 0, 0]


@pytest.mark.soak
def test_a_database_file_that_cannot_grow_fails_the_probes_until_it_can(start_server, tmp_path):
    server = start_server().ready()
    process, unlimited = psutil.Process(server.popen.pid), resource.RLIM_INFINITY
    room = (tmp_path / "minsum.db-wal").stat().st_size + 100_000
    process.rlimit(resource.RLIMIT_FSIZE, (room, unlimited))
    answers = [server.http.post("/v1/instances", json=SMALL) for _ in range(20)]
    refused(answers[-1], 503)
    refused(server.http.get("/readyz"), 503)
    assert "minsum_database_up 0.0" in server.http.get("/metrics").text
    too_much = server.http.post("/v1/instances", json=transfers(20_000, 800))
    assert "cannot keep the body" in refused(too_much, 503)["detail"]
    process.rlimit(resource.RLIMIT_FSIZE, (unlimited, unlimited))
    ok(server.http.get("/readyz"))
    assert "minsum_database_up 1.0" in server.http.get("/metrics").text
    solved(server.http)
    assert len(ok(server.http.get("/v1/instances"))["items"]) == 1 + sum(
        a.is_success for a in answers
    )


@pytest.mark.soak
def test_the_solver_starts_where_only_the_temporary_folder_is_writable(
    sqlite_server, start_server, tmp_path, monkeypatch
):
    """Files stand where the usual cache folders would be, which stops even root."""
    root, installed = Path(minsum.__file__).parents[2], tmp_path / "installed"
    for name in ("app", "migrations", "examples"):
        shutil.copytree(root / name, installed / name)
    kernels = tmp_path / f"minsum-kernels-{os.getuid()}"
    kernels.mkdir(mode=0o700)
    for folder in {file.parent for file in (installed / "app/minsum/scheduling").rglob("*.py")}:
        if (cache := folder / "__pycache__").is_dir():  # spares the test a minute of compiling
            cache.rename(
                kernels / UserWideCacheLocator.get_suitable_cache_subpath(str(folder / "x"))
            )
        cache.touch()
    for name, value in {"PYTHONPATH": installed / "app", "TMPDIR": tmp_path}.items():
        monkeypatch.setenv(name, str(value))
    for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.setenv(name, os.devnull)
    server = start_server(command=MINSUM).ready()
    solved(server.http)
    assert server.children()[0].environ()["PYTHONPATH"].count(str(installed))


@pytest.mark.soak
def test_a_first_start_answers_a_few_jobs_while_it_compiles(start_server, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    server = start_server(command=MINSUM, trial_seconds=0.4)
    solve = ok(server.http.post("/v1/solves?wait=60", json={"instance": SMALL}))
    assert (solve["outcome"], solve["objective"]) == ("optimal", SMALL_OPTIMUM)
    assert server.http.get("/readyz").status_code == 503
    assert "Compiling the solver" in server.log_path.read_text()
