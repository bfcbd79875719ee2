"""Has a release write the files in `recorded`: its databases, and what it answered.

    python -m tests.release.record CHECKOUT_OF_THE_RELEASE

Those that are there come from version 0.1.0, commit 66d8dee.
"""

import gzip
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tests.support.instances import SMALL, ended, ok, submit, tangle, transfers
from tests.support.postgres import PostgresServer
from tests.support.processes import Server, Worker, eventually, run_minsum

RECORDED = Path(__file__).with_name("recorded")
EVERY_FIELD = {
    "name": "every field ☃",
    "jobs": [
        {"id": "a", "duration": 3, "weight": 2.5, "release": 1, "resources": ["disk", "net"]},
        {"id": 7, "duration": 10**12, "span": {"start": 0, "end": 4}},
        {"id": "c", "span": {"start": 3, "end": 5}, "resources": ["net"]},
    ],
    "conflicts": [["a", 7]],
    "precedences": [["a", "c"]],
    "machines": 2,
    "preemptive": True,
    "objective": "group_completion",
    "groups": [{"id": "g", "jobs": ["a", "c"], "weight": 3}],
    "resources": [{"id": "disk", "weight": 4}],
    "time_scale": 10,
}
UNPROVED = tangle(90, 900)
BLOCKING = {"algorithm": "blocking", "seed": 3, "blocking": {"relaxation": "lp"}}
CREATIONS = [
    ("/v1/instances", json.dumps(EVERY_FIELD)),
    ("/v1/instances/import?time_scale=10", "id,duration,resources\na,1.5,x\nb,2,x\n"),
    ("/v1/instances/import?machines=2", "p edge 3 2\ne 1 2\ne 2 3\n"),
    ("/v1/solves", json.dumps({"instance": SMALL})),
    ("/v1/solves", json.dumps({"instance": EVERY_FIELD})),
    ("/v1/solves", json.dumps({"instance": transfers(12, 5), "options": BLOCKING})),
    ("/v1/solves", json.dumps({"instance": UNPROVED, "options": {"algorithm": "greedy"}})),
]


def read(name):
    return gzip.decompress((RECORDED / f"{name}.gz").read_bytes())


def _write(name, data):
    (RECORDED / f"{name}.gz").write_bytes(gzip.compress(data, mtime=0))


def _use(http, solving):
    """Leaves solves in every state. Returns the requests with keys, and every answer to a GET."""
    creations = []

    def create(path, body):
        key = f"key-{len(creations)}"
        made = http.post(path, content=body, headers={"Idempotency-Key": key}).raise_for_status()
        creations.append({"path": path, "body": body, "key": key, "id": made.json()["id"]})
        return ended(http, made.json()) if path == "/v1/solves" else made.json()

    def running(seconds):
        solve = submit(http, UNPROVED, time_limit_seconds=seconds, threads=1)
        eventually(lambda: http.get(f"/v1/solves/{solve['id']}/schedule").is_success)
        return solve

    made = [create(*creation) for creation in CREATIONS]
    create("/v1/solves", json.dumps({"instance_id": made[1]["id"]}))
    for solve in (running(600), submit(http))[::-1]:
        http.post(f"/v1/solves/{solve['id']}/cancel")
    crashed = running(600)
    psutil.Process(
        solving.wait_for_log("solve started", solve_id=crashed["id"])["solver_pid"]
    ).kill()
    ended(http, crashed)

    paths = [f"/v1/instances/{each['id']}" for each in ok(http.get("/v1/instances"))["items"]]
    for solve in ok(http.get("/v1/solves"))["items"]:
        paths += [
            f"/v1/solves/{solve['id']}{p}"
            for p in ("", "/schedule", "/schedule.csv", "/explanation")
        ]
    answers = {path: ((answer := http.get(path)).status_code, answer.text) for path in paths}
    unfinished = [running(2)["id"], submit(http)["id"]]
    solving.kill()
    return json.dumps(
        {"creations": creations, "answers": answers, "unfinished": unfinished}
    ).encode()


def main(checkout):
    os.environ["PYTHONPATH"] = checkout
    _write("openapi.json", Path(checkout, "openapi/openapi.json").read_bytes())
    settings = {"concurrency": 1, "max_attempts": 1}
    with ExitStack() as stack:
        directory = Path(stack.enter_context(TemporaryDirectory()))
        server = stack.enter_context(Server(directory, **settings)).ready()
        _write("sqlite.json", _use(server.http, server))
        with closing(sqlite3.connect(directory / "minsum.db")) as connection:
            connection.execute("VACUUM INTO ?", [str(directory / "copy")])
        _write("sqlite.db", (directory / "copy").read_bytes())

        postgres = stack.enter_context(PostgresServer())
        url = settings["database_url"] = postgres.empty_database()
        run_minsum("migrate", directory=directory, **settings).check_returncode()
        worker = stack.enter_context(Worker(directory, **settings)).ready()
        _write(
            "postgres.json", _use(stack.enter_context(Server(directory, **settings)).http, worker)
        )
        dump = [postgres.programs / "pg_dump", "--format=custom", "--compress=0", url]
        _write("postgres.dump", subprocess.check_output(dump))


if __name__ == "__main__":
    main(os.path.abspath(sys.argv[1]))
