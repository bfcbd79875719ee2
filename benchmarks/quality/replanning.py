"""Adds a rush job to 5,000 transfers, and sets a warm solve of 1 s beside cold ones."""

import random
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.quality.generators import Document, shared_resources
from tests.support.processes import Server


def main() -> None:
    print("| Draw | Cold, 10 s | Cold, 1 s | Warm, 1 s | Jobs moved |\n| --- |" + " ---: |" * 4)
    with TemporaryDirectory() as directory, Server(Path(directory)) as server:
        http = server.ready().http

        def solve(instance: Document, seconds: float, **fields: object) -> Document:
            request = {"instance": instance, "options": {"time_limit_seconds": seconds}, **fields}
            return dict(http.post("/v1/solves?wait=60", json=request).raise_for_status().json())

        for seed in (1, 2, 3):
            instance = shared_resources(random.Random(f"rush {seed}"), 5000, 200)
            earlier = solve(instance, 10)
            instance["jobs"].append(
                {"id": "rush", "duration": 30, "weight": 1000, "resources": ["r0", "r1"]}
            )
            slow, cold = solve(instance, 10)["objective"], solve(instance, 1)
            warm = solve(instance, 1, initial_solve_id=earlier["id"])
            excess = " | ".join(f"{run['objective'] / slow - 1:+.1%}" for run in (cold, warm))
            print(f"| {seed} | {slow:,} | {excess} | {warm['moved_jobs']:,} |", flush=True)


if __name__ == "__main__":
    main()
