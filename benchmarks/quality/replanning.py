"""Adds a rush job to 5,000 transfers, and sets a warm solve of 1 s beside a cold one of 10 s."""

import random
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.quality.generators import Document, shared_resources
from tests.support.processes import Server


def main() -> None:
    print("| Draw | Cold, 10 s | Warm, 1 s | Warm ÷ cold | Jobs moved |\n| --- |" + " ---: |" * 4)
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
            cold, warm = solve(instance, 10), solve(instance, 1, initial_solve_id=earlier["id"])
            slow, quick = cold["objective"], warm["objective"]
            costs = f"{slow:,} | {quick:,} | {quick / slow:.4f}"
            print(f"| {seed} | {costs} | {warm['moved_jobs']:,} |", flush=True)


if __name__ == "__main__":
    main()
