"""Solves an instance through a fresh service, as a client sees it."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import orjson
import psutil

from benchmarks.quality.generators import Document
from benchmarks.quality.outcome import Outcome, watching_memory
from tests.support.processes import Server


def run_minsum(instance: Document, seconds: float, runs: int) -> list[Outcome]:
    """One solve for each of the seeds from 0 to `runs` - 1."""
    with TemporaryDirectory() as directory, Server(Path(directory)) as server:
        http = server.ready().http
        time.sleep(1)  # the other solver processes are warm too
        headers = {"Content-Type": "application/json"}
        body = orjson.dumps(instance)
        began = time.monotonic()
        stored = http.post("/v1/instances", content=body, headers=headers)
        upload_seconds = time.monotonic() - began
        outcomes = [Outcome(upload_seconds=upload_seconds) for _ in range(runs)]
        for seed, outcome in enumerate(outcomes):
            request = {
                "instance_id": stored.raise_for_status().json()["id"],
                "options": {"time_limit_seconds": seconds, "seed": seed},
            }
            _follow(server, request, outcome)
    return outcomes


def _follow(server: Server, request: Document, outcome: Outcome) -> None:
    """Starts a solve, and notes its course and its end."""
    http = server.http
    solvers = [child for child in server.children() if _solves(child)]
    with watching_memory(outcome, lambda: solvers):
        began = time.monotonic()
        solve = http.post("/v1/solves", json=request).raise_for_status().json()
        with http.stream("GET", f"/v1/solves/{solve['id']}/events") as events:
            for line in events.iter_lines():
                if line.startswith("data:"):
                    solve = orjson.loads(line[5:])
                    outcome.seconds = time.monotonic() - began
                    if solve["objective"] is not None:
                        outcome.course.append((outcome.seconds, solve["objective"]))
    if solve["status"] != "succeeded":
        raise RuntimeError(f"the solve did not succeed: {solve}")
    outcome.bound = solve["lower_bound"]
    outcome.ratio = solve["guarantee"] and solve["guarantee"]["ratio"]


def _solves(process: psutil.Process) -> bool:
    return "minsum.service.workers.solver_process" in process.cmdline()
