"""Changes a plan of 5,000 transfers, and sets a warm solve of 1 s beside cold ones."""

import random
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks.quality.generators import Document, shared_resources
from tests.support.processes import Server

DRAWS = 5
RUSH = {"id": "rush", "duration": 30, "resources": ["r0", "r1"]}


def changes(instance: Document, schedule: Document) -> dict[str, Document]:
    """The job that each revision adds or changes."""
    early = sorted(schedule["jobs"], key=lambda job: job["start"])[500]["id"]
    duration = next(job["duration"] for job in instance["jobs"] if job["id"] == early)
    return {
        "A rush job of weight 100": {**RUSH, "weight": 100},
        "A rush job of weight 1,000": {**RUSH, "weight": 1000},
        "An early job overruns by 20": {"id": early, "duration": duration + 20},
    }


def main() -> None:
    rows: dict[str, list[tuple[float, float, int]]] = defaultdict(list)
    with TemporaryDirectory() as directory, Server(Path(directory)) as server:
        http = server.ready().http

        def post(path: str, body: Document) -> Document:
            return dict(http.post(path, json=body).raise_for_status().json())

        def solve(instance_id: str, seconds: float, **fields: object) -> Document:
            options = {"time_limit_seconds": seconds}
            request = {"instance_id": instance_id, "options": options, **fields}
            return post("/v1/solves?wait=60", request)

        for draw in range(1, DRAWS + 1):
            instance = shared_resources(random.Random(f"rush {draw}"), 5000, 200)
            parent = post("/v1/instances", instance)["id"]
            earlier = solve(parent, 10)["id"]
            schedule = http.get(f"/v1/solves/{earlier}/schedule").raise_for_status().json()
            for name, job in changes(instance, schedule).items():
                revised = post(f"/v1/instances/{parent}/revisions", {"jobs": [job]})["id"]
                slow, quick = (solve(revised, seconds)["objective"] for seconds in (10, 1))
                warm = solve(revised, 1, initial_solve_id=earlier)
                rows[name].append((quick / slow, warm["objective"] / slow, warm["moved_jobs"]))

    print("| Change | Cold, 1 s | Warm, 1 s | Jobs that it moves |\n| --- |" + " ---: |" * 3)
    for name, draws in rows.items():
        *ratios, moved = zip(*draws, strict=True)
        excess = [f"{fmean(r) - 1:+.2%} ({min(r) - 1:+.2%} to {max(r) - 1:+.2%})" for r in ratios]
        print(f"| {name} | {' | '.join(excess)} | {min(moved):,} to {max(moved):,} |")


if __name__ == "__main__":
    main()
