"""Kills the API, workers, solvers and the database at random under load, and checks every solve."""

import argparse
import random
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.drill.deployment import Deployment
from benchmarks.drill.load import RUSH_JOB, Load
from tests.support.receiver import Receiver

_CLIENTS = 4
_SETTLING_SECONDS = 300


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.drill", description=__doc__)
    parser.add_argument("--kills", type=int, default=300)
    parser.add_argument("--database", choices=("postgres", "sqlite"), default="postgres")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with (
        TemporaryDirectory() as directory,
        Receiver() as receiver,
        Deployment(Path(directory), arguments.database, receiver.settings()) as deployment,
    ):
        for process in (*deployment.servers, *deployment.workers):
            process.ready()
        load = Load(deployment, receiver.origin)
        kills = _kill_under_load(deployment, load, arguments.kills, random.Random(arguments.seed))
        solves = _settled(load)
        endings = deployment.endings()
        strays = (endings.keys() - load.seen.keys()) | (
            deployment.revisions() - load.revised.keys()
        )
        faults = [f"{stray}: stored, but never accepted" for stray in strays]
        faults += _broken_revisions(load)
        for solve in solves:
            found = _faults(solve, load, receiver, endings[solve["id"]])
            faults += [f"{solve['id']}: {fault}" for fault in found]
    print(*faults, sep="\n", end="\n" * bool(faults))
    interrupted = sum(solve["attempts"] > 1 for solve in solves)
    behind = sum((states[0]["queue_position"] or 0) > 1 for states in load.seen.values())
    print(
        f"{kills.total()} kills {dict(kills)}; {len(solves)} solves, of which {interrupted} were "
        f"interrupted and {behind} queued behind others; {len(load.revised)} revisions; "
        f"{len(receiver.received)} webhooks; {len(faults)} faults"
    )
    sys.exit(bool(faults))


def _kill_under_load(
    deployment: Deployment, load: Load, count: int, draw: random.Random
) -> Counter[str]:
    kills = Counter[str]()
    with ThreadPoolExecutor(_CLIENTS) as pool:
        clients = [pool.submit(load.work, random.Random(draw.random())) for _ in range(_CLIENTS)]
        try:
            while kills.total() < count and not any(client.done() for client in clients):
                if kind := deployment.kill_one(draw):
                    kills[kind] += 1
                    # Now and then long enough for all to recover, so that kills meet real work.
                    time.sleep(draw.choice((0.1, 0.5, 1, 2, 5)))
        finally:
            load.stopping.set()
    for client in clients:
        client.result()
    return kills


def _settled(load: Load) -> list[Any]:
    """Every accepted solve, once its webhook is delivered or the time is up."""
    deadline, solves = time.monotonic() + _SETTLING_SECONDS, []
    for solve_id in load.seen:
        while (solve := load.ask("GET", f"/v1/solves/{solve_id}"))["callback"][
            "status"
        ] == "pending":
            if time.monotonic() > deadline:
                break
            time.sleep(0.2)
        solves.append(solve)
    return solves


def _broken_revisions(load: Load) -> Iterator[str]:
    for revision_id, solve in load.revised.items():
        revision = load.ask("GET", f"/v1/instances/{revision_id}")
        *earlier, added = revision["jobs"]
        found = revision["parent_id"], len(earlier), {name: added[name] for name in RUSH_JOB}
        if found != (solve["instance_id"], solve["job_count"], RUSH_JOB):
            yield f"{revision_id}: is not its parent with the rush job"


def _faults(solve: Any, load: Load, receiver: Receiver, endings: int) -> Iterator[str]:
    webhooks = receiver.about(solve)
    states = [*load.seen[solve["id"]], *(webhook.event["data"] for webhook in webhooks)]
    if endings != 1 or solve["status"] not in ("succeeded", "cancelled"):
        yield f"ended {endings} times, and is {solve['status']}"
    if any(
        state["finished_at"] and state | {"callback": solve["callback"]} != solve
        for state in states
    ):
        yield "was shown with another end"
    if len({webhook.id for webhook in webhooks}) != 1:
        yield f"has {len(webhooks)} webhooks, and not one webhook-id"
    shown = [state["objective"] for state in states if state["objective"] is not None]
    if shown and (solve["objective"] is None or solve["objective"] > min(shown)):
        yield "is worse than it was shown"
    if solve["objective"] is not None:
        if solve["initial_solve_id"] and solve["moved_jobs"] is None:
            yield "has lost the schedule that it went on from"
        jobs = load.ask("GET", f"/v1/solves/{solve['id']}/schedule")["jobs"]
        plan = {"jobs": [{"id": job["id"], "start": job["start"]} for job in jobs]}
        verdict = load.ask("POST", f"/v1/instances/{solve['instance_id']}/evaluate", json=plan)
        if (verdict["feasible"], verdict["objective"]) != (True, solve["objective"]):
            yield "has a schedule that is infeasible, or not of its objective"


main()
