"""Starts the service on each database with default settings, and prints a table of figures."""

import argparse
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.service.scenarios import SCENARIOS, Figures
from tests.support.postgres import PostgresServer
from tests.support.processes import Process, Server, Worker

DATABASES = ("sqlite", "postgres")


def main() -> None:
    names = [scenario.__name__ for scenario in SCENARIOS]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.service", description=__doc__)
    parser.add_argument("--database", nargs="+", choices=DATABASES, default=DATABASES)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    arguments = parser.parse_args()
    rows = defaultdict(list)
    for database in arguments.database:
        for what, value in _measure(database, arguments.only):
            print(f"{database}: {what}: {value}", file=sys.stderr)
            rows[what].append(value)
    print(f"| | {' | '.join(arguments.database)} |\n|{' --- |' * (1 + len(arguments.database))}")
    for what, values in rows.items():
        print(f"| {what} | {' | '.join(values)} |")


def _measure(database: str, names: list[str]) -> Figures:
    with ExitStack() as stack:
        directory, settings = Path(stack.enter_context(TemporaryDirectory())), {}
        if database == "postgres":
            postgres = stack.enter_context(PostgresServer(durable=True))
            settings["database_url"] = postgres.migrated_database()
        began = time.perf_counter()
        workers = [stack.enter_context(Worker(directory, **settings))] if settings else []
        server = stack.enter_context(Server(directory, **settings))
        for process in (server, *workers):
            process.ready()
        yield "Start until ready", f"{time.perf_counter() - began:.1f} s"
        time.sleep(4)  # the other solver processes are warm too
        with _peak_memory(server, workers) as peaks:
            for scenario in SCENARIOS:
                if scenario.__name__ in names:
                    yield from scenario(server.url)
        for role in ("API", "parsing", "solver"):
            yield f"Peak memory of one {role} process", f"{peaks[role] / 2**20:.0f} MB"


@contextmanager
def _peak_memory(server: Process, workers: list[Worker]) -> Iterator[dict[str, int]]:
    peaks, done = defaultdict[str, int](int), threading.Event()

    def sample() -> None:
        api = psutil.Process(server.popen.pid)
        while not done.wait(0.25):
            for process in (api, *(c for parent in (server, *workers) for c in parent.children())):
                with suppress(psutil.Error):
                    solves = "minsum.service.workers.solver_process" in process.cmdline()
                    role = "API" if process is api else "solver" if solves else "parsing"
                    peaks[role] = max(peaks[role], process.memory_info().rss)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(sample)
        try:
            yield peaks
        finally:
            done.set()


main()
