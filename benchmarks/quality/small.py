"""How often ten jobs under a random mix of rules are settled within a second, in this process."""

import statistics
import time

from minsum.scheduling.options import Options
from minsum.scheduling.result import NoSchedule
from minsum.scheduling.solve import solve
from minsum.scheduling.warmup import warm_up
from tests.scheduling.instances import random_problem
from tests.scheduling.plants import some_rules

COUNT = 200


def main() -> None:
    warm_up(print)
    seconds: dict[bool, list[float | None]] = {False: [], True: []}
    for seed in range(COUNT):
        problem, began = (
            random_problem(seed, 10, longest=30, rules=some_rules(seed)),
            time.monotonic(),
        )
        result = solve(problem, Options(time_limit_seconds=1, threads=2))
        settled = result.conflict if isinstance(result, NoSchedule) else result.optimal
        seconds[problem.preemptive].append(time.monotonic() - began if settled else None)
    for preemptive, runs in seconds.items():
        settled = [run for run in runs if run is not None]
        median = f"in {statistics.median(settled) * 1000:.0f} ms at the median"
        kind = "With preemption" if preemptive else "Without preemption"
        print(f"{kind}: {len(settled)} of {len(runs)}, {median}")


if __name__ == "__main__":
    main()
