"""How often ten jobs under a random mix of rules are settled within a second, in this process."""

import argparse
import statistics
import time
from collections.abc import Iterator
from itertools import count, islice

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import Options
from minsum.scheduling.result import NoSchedule
from minsum.scheduling.solve import solve
from minsum.scheduling.warmup import warm_up
from tests.scheduling.instances import random_problem
from tests.scheduling.plants import some_rules

# Each kind's name, whether it is preemptive, and its longest duration.
KINDS = (
    ("Without preemption", False, 30),
    ("With preemption", True, 30),
    ("With preemption, durations up to 30,000", True, 30_000),
)


def mixes(first_seed: int, preemptive: bool, longest: int) -> Iterator[Problem]:
    for seed in count(first_seed):
        problem = random_problem(seed, 10, longest=longest, rules=some_rules(seed))
        if problem.preemptive == preemptive:
            yield problem


def measure(name: str, problems: list[Problem]) -> None:
    seconds = []
    impossible = 0
    unanswered = 0
    for problem in problems:
        began = time.monotonic()
        result = solve(problem, Options(time_limit_seconds=1, threads=2))
        if isinstance(result, NoSchedule) and not result.conflict:
            unanswered += 1
        elif isinstance(result, NoSchedule) or result.optimal:
            seconds.append(time.monotonic() - began)
            impossible += isinstance(result, NoSchedule)
    print(
        f"{name}: {len(seconds)} of {len(problems)} settled,",
        f"in {statistics.median(seconds) * 1000:.0f} ms at the median;",
        f"{impossible} proved impossible, {unanswered} with neither schedule nor proof",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200, help="instances of each kind")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    warm_up(print)
    for name, preemptive, longest in KINDS:
        measure(name, list(islice(mixes(arguments.seed, preemptive, longest), arguments.count)))


if __name__ == "__main__":
    main()
