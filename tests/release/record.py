"""Has a release write the files in `recorded`: its databases, and what it answered.

    python -m tests.release.record FORMAT CHECKOUT_OF_THE_RELEASE

Format 1 comes from commit 66d8dee, and format 2 from commit 5848581.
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

from tests.instance.plant import CLOCK, PLANT
from tests.support.instances import SMALL, ended, ok, submit, tangle, transfers
from tests.support.postgres import PostgresServer
from tests.support.processes import Server, Worker, eventually, run_command

RECORDED = Path(__file__).with_name("recorded")
FORMATS = (1, 2)
RELEASED_COMMAND = (sys.executable, "-m", "app.cli")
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

DATED = {
    "clock": CLOCK | {"holidays": ["2027-03-29"]},
    "time_unit": "minutes",
    "objective": "group_tardiness",
    "jobs": [
        {"id": "a", "duration": 90, "release_at": "2027-03-27", "resources": ["oven"]},
        {"id": "b", "duration": 20, "deadline_at": "2027-03-31", "resources": ["oven"]},
        {"id": "c", "duration": 5, "pinned_at": "2027-03-28T09:00", "labels": {"for": "ü"}},
        {"id": "d", "alternatives": [{}, {"duration": 7}], "pinned_alternative": 1},
    ],
    "groups": [{"id": "g", "jobs": ["a", "b"], "due_at": "2027-03-30T09:00"}],
    "unavailable": [{"starts_at": "2027-03-30T08:30", "ends_at": "2027-03-30T09:00"}],
}
IMPOSSIBLE = {"jobs": [job | {"deadline": 5} for job in SMALL["jobs"]]}
DATED_TABLE = "task,duration (h),machine,due,note\ncut,1.5,saw,2027-01-05,x\nsand,2,saw,,y\n"
ROUTES = {1: ("", "/schedule", "/schedule.csv", "/explanation")}
ROUTES[2] = (*ROUTES[1], "/schedule?closest=true", "/analysis", "/progress")


def read(format, name):
    return gzip.decompress(_file(format, name).read_bytes())


def _write(format, name, data):
    _file(format, name).write_bytes(gzip.compress(data, mtime=0))


def _file(format, name):
    return RECORDED / f"format-{format}" / f"{name}.gz"


def _plan_a_plant(create):
    """Uses what format 2 added. Returns a request for a warm solve."""

    def solve(**request):
        return create("/v1/solves", json.dumps(request))

    def revise(solve, **revision):
        return create(f"/v1/instances/{solve['instance_id']}/revisions", json.dumps(revision))["id"]

    table = create("/v1/instances/import?start=2027-01-04&working_hours=mon-fri+8-16", DATED_TABLE)
    solve(instance_id=table["id"])
    solve(instance=IMPOSSIBLE)
    solve(instance=SMALL, initial_schedule={"jobs": [{"id": "a", "start": 0}]})
    dated = solve(instance=DATED, name="Monday ☃")
    later = revise(dated, freeze={"solve_id": dated["id"], "until_at": "2027-03-30T08:10"})
    solve(instance_id=later, initial_solve_id=dated["id"])
    plant = solve(instance=PLANT)
    rush = {"id": "rush", "duration": 3, "due": 12, "resources": ["saw"]}
    frozen = revise(plant, jobs=[rush], freeze={"solve_id": plant["id"], "until": 9})
    warm = {"instance_id": frozen, "initial_solve_id": plant["id"]}
    solve(**warm)
    return warm


def _use(format, http, solving):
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
    warm = _plan_a_plant(create) if format > 1 else None
    for solve in (running(600), submit(http))[::-1]:
        http.post(f"/v1/solves/{solve['id']}/cancel")
    crashed = running(600)
    psutil.Process(
        solving.wait_for_log("solve started", solve_id=crashed["id"])["solver_pid"]
    ).kill()
    ended(http, crashed)

    paths = [f"/v1/instances/{each['id']}" for each in ok(http.get("/v1/instances"))["items"]]
    for solve in ok(http.get("/v1/solves"))["items"]:
        paths += [f"/v1/solves/{solve['id']}{route}" for route in ROUTES[format]]
    answers = {path: ((answer := http.get(path)).status_code, answer.text) for path in paths}
    unfinished = [running(2)["id"], submit(http)["id"]]
    if warm:
        unfinished.append(ok(http.post("/v1/solves", json=warm), 202)["id"])
    solving.kill()
    return json.dumps(
        {"creations": creations, "answers": answers, "unfinished": unfinished}
    ).encode()


def main(format, checkout):
    os.environ["PYTHONPATH"] = checkout
    _write(format, "openapi.json", Path(checkout, "openapi/openapi.json").read_bytes())
    settings = {
        "command": RELEASED_COMMAND,
        "concurrency": 1,
        "max_attempts": 1,
        "trial_seconds": 0,
    }
    with ExitStack() as stack:
        directory = Path(stack.enter_context(TemporaryDirectory()))
        server = stack.enter_context(Server(directory, **settings)).ready()
        _write(format, "sqlite.json", _use(format, server.http, server))
        with closing(sqlite3.connect(directory / "minsum.db")) as connection:
            connection.execute("VACUUM INTO ?", [str(directory / "copy")])
        _write(format, "sqlite.db", (directory / "copy").read_bytes())

        postgres = stack.enter_context(PostgresServer())
        url = settings["database_url"] = postgres.empty_database()
        assert run_command("migrate", directory=directory, **settings).returncode == 0
        worker = stack.enter_context(Worker(directory, **settings)).ready()
        server = stack.enter_context(Server(directory, **settings))
        _write(format, "postgres.json", _use(format, server.http, worker))
        dump = [postgres.programs / "pg_dump", "--format=custom", "--compress=0", url]
        _write(format, "postgres.dump", subprocess.check_output(dump))


if __name__ == "__main__":
    main(int(sys.argv[1]), os.path.abspath(sys.argv[2]))
