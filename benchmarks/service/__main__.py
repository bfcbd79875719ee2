"""Starts the service on each database with default settings, and prints a table of figures."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.service.deployment import Deployment, deployed
from benchmarks.service.scenarios import SCENARIOS, Figures, small_solves
from tests.support.postgres import PostgresServer

DATABASES = ("sqlite", "postgres")
_HERE = Path(__file__).parents[2]

Scenario = Callable[[Deployment], Figures]


def main() -> None:
    arguments = _arguments()
    scenarios: list[Scenario] = [
        partial(small_solves, count=arguments.solves) if scenario is small_solves else scenario
        for scenario in SCENARIOS
        if scenario.__name__ in arguments.only
    ]
    table = defaultdict[str, dict[str, list[str]]](lambda: defaultdict(list))
    columns: list[str] = []
    for database in arguments.database:
        checkouts = {database: _HERE}
        if arguments.against:
            checkouts[f"{database}, {arguments.against.name}"] = arguments.against
        columns += checkouts
        for column, what, value in _measure(database, checkouts, scenarios * arguments.rounds):
            print(f"{column}: {what}: {value}", file=sys.stderr)
            table[what][column].append(value)
    print(f"| | {' | '.join(columns)} |\n|{' --- |' * (1 + len(columns))}")
    for what, row in table.items():
        print(f"| {what} | {' | '.join('; '.join(row[column]) for column in columns)} |")


def _arguments() -> argparse.Namespace:
    names = [scenario.__name__ for scenario in SCENARIOS]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.service", description=__doc__)
    parser.add_argument("--database", nargs="+", choices=DATABASES, default=DATABASES)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument(
        "--against", type=_checkout, metavar="CHECKOUT", help="another checkout, to run in turns"
    )
    parser.add_argument("--rounds", type=int, default=1, help="how often each scenario runs")
    parser.add_argument("--solves", type=int, default=1000, help="how many small solves are timed")
    return parser.parse_args()


def _checkout(text: str) -> Path:
    path = Path(text).resolve()
    if not (path / "pyproject.toml").is_file():
        raise argparse.ArgumentTypeError(f"{text} is no checkout: it has no pyproject.toml")
    return path


def _measure(
    database: str, checkouts: dict[str, Path], scenarios: list[Scenario]
) -> Iterator[tuple[str, str, str]]:
    """Yields the column, the row and the value of each figure.

    The checkouts take turns at each scenario, so that a busy spell of the machine hits them alike.
    """
    with ExitStack() as stack:
        postgres = None
        if database == "postgres":
            postgres = stack.enter_context(PostgresServer(durable=True))
        deployments = {}
        peaks = {}
        for column, checkout in checkouts.items():
            deployment = deployments[column] = stack.enter_context(deployed(checkout, postgres))
            peaks[column] = stack.enter_context(deployment.peak_memory())
            yield column, "Start until ready", f"{deployment.start_seconds:.1f} s"
        for scenario in scenarios:
            for column, deployment in deployments.items():
                for what, value in scenario(deployment):
                    yield column, what, value
        for column, peak in peaks.items():
            for role in ("API", "parsing", "solver"):
                yield column, f"Peak memory of one {role} process", f"{peak[role] / 2**20:.0f} MB"


main()
