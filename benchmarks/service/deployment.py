"""Runs the service of a checkout, and watches what its processes use."""

import subprocess
import sys
import threading
import time
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.service.client import KEYS
from tests.support.postgres import PostgresServer
from tests.support.processes import Server, Worker, environment

ROLES = ("API", "worker", "parsing", "solver")


@dataclass(frozen=True)
class Deployment:
    """A running service: on PostgreSQL an API and one worker, and else only the API."""

    server: Server
    workers: list[Worker]
    start_seconds: float

    @property
    def url(self) -> str:
        return str(self.server.url)

    def cpu_seconds(self) -> dict[str, float]:
        """What its living processes have used so far, by role."""
        seconds = dict.fromkeys(ROLES, 0.0)
        for role, process in self._processes():
            with suppress(psutil.Error):
                times = process.cpu_times()
                seconds[role] += times.user + times.system
        return seconds

    @contextmanager
    def peak_memory(self) -> Iterator[dict[str, int]]:
        """Collects meanwhile the most bytes that one process of each role holds."""
        peaks = defaultdict[str, int](int)
        done = threading.Event()

        def sample() -> None:
            while not done.wait(0.25):
                for role, process in self._processes():
                    with suppress(psutil.Error):
                        peaks[role] = max(peaks[role], process.memory_info().rss)

        with ThreadPoolExecutor(1) as pool:
            pool.submit(sample)
            try:
                yield peaks
            finally:
                done.set()

    def _processes(self) -> Iterator[tuple[str, psutil.Process]]:
        for parent in (self.server, *self.workers):
            yield "API" if parent is self.server else "worker", psutil.Process(parent.popen.pid)
            for child in parent.children():
                with suppress(psutil.Error):
                    solves = any(word.endswith("solver_process") for word in child.cmdline())
                    yield "solver" if solves else "parsing", child


@contextmanager
def deployed(checkout: Path, postgres: PostgresServer | None) -> Iterator[Deployment]:
    """The checkout's service with default settings and two tenants, on a database of its own."""
    command = _command(checkout)
    settings = {"api_keys": ",".join(f"{tenant}:{key}" for tenant, key in KEYS.items())}
    with ExitStack() as stack:
        directory = Path(stack.enter_context(TemporaryDirectory()))
        workers = []
        if postgres:
            settings["database_url"] = postgres.empty_database()
            variables = environment(**settings, log_level="warning")
            subprocess.run([*command, "migrate"], cwd=directory, env=variables, check=True)
        began = time.perf_counter()
        if postgres:
            workers.append(stack.enter_context(Worker(directory, command=command, **settings)))
        server = stack.enter_context(Server(directory, command=command, **settings))
        for process in (server, *workers):
            process.ready()
        deployment = Deployment(server, workers, time.perf_counter() - began)
        _wait_until_idle(deployment)
        yield deployment


def _command(checkout: Path) -> list[str]:
    """The checkout's `minsum`, with the libraries that are installed here."""
    project = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]
    module, _, function = project["scripts"]["minsum"].partition(":")
    # Up to format 2, `app` was the package and not the source root.
    root = checkout if module.startswith("app.") else checkout / "app"
    program = f"from {module} import {function}; {function}()"
    return ["env", f"PYTHONPATH={root}", sys.executable, "-c", program]


def _wait_until_idle(deployment: Deployment) -> None:
    """A service is ready with its first solver, while the others may still be warming up."""
    while True:
        before = sum(deployment.cpu_seconds().values())
        time.sleep(1)
        if sum(deployment.cpu_seconds().values()) - before < 0.1:
            return
