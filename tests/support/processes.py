"""Real `minsum` processes, started and watched from outside."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import httpx
import psutil

from tests.support.forked import Forked

MINSUM = (sys.executable, "-m", "minsum.cli")
WARM_UP_SECONDS = 240  # a first start compiles the kernels, perhaps on a busy machine


class Ended(NamedTuple):
    returncode: int
    output: str


def eventually(condition, seconds=60, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s in vain for {what}"
        time.sleep(0.02)
    return value


def environment(**settings):
    """This process's environment, with these settings and no others."""
    own = {name: value for name, value in os.environ.items() if not name.startswith("MINSUM_")}
    return own | {f"MINSUM_{name.upper()}": str(value) for name, value in settings.items()}


def run_minsum(*arguments, directory, **settings):
    """Runs a fork to its end, and keeps its output and its errors apart."""
    with TemporaryDirectory() as logs:
        stdout, stderr = Path(logs, "stdout"), Path(logs, "stderr")
        forked = Forked(arguments, directory, environment(**settings), stdout, stderr)
        try:
            code = forked.wait(120)
        finally:
            forked.kill()
        return subprocess.CompletedProcess(arguments, code, stdout.read_text(), stderr.read_text())


def is_gone(process: psutil.Process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Process:
    """`minsum ARGUMENTS` with these settings, logging to a file in `logs` or else `directory`.

    Without a `command`, the tests fork it, and `setup` is Python code that the fork runs first.
    """

    forks = False  # the tests turn this on; a benchmark needs processes as users start them

    def __init__(self, arguments, directory: Path, command=None, setup="", logs=None, **settings):
        self.log_path = (logs or directory) / f"{arguments[0]}-{time.monotonic_ns()}.log"
        variables = environment(**settings)
        with self.log_path.open("w") as log:
            if self.forks and not command:
                self.popen = Forked(arguments, directory, variables, log.name, log.name, setup)
            else:
                line = [*(command or MINSUM), *arguments]
                self.popen = subprocess.Popen(
                    line, cwd=directory, env=variables, stdout=log, stderr=log
                )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def logged(self, event=None):
        """The lines of the log, which must all be JSON."""
        text = self.log_path.read_text()
        try:
            lines = [json.loads(line) for line in text.split("\n")[:-1]]
        except ValueError:
            raise AssertionError(f"the log is not all JSON:\n{text}") from None
        return [line for line in lines if event in (None, line["event"])]

    def wait_for_log(self, event, seconds=WARM_UP_SECONDS, **fields):
        def found():
            exited = self.popen.poll() is not None
            lines = [line for line in self.logged(event) if fields.items() <= line.items()]
            assert lines or not exited, self.log_path.read_text()
            return lines

        return eventually(found, seconds, f"{event!r} in {self.log_path}")[-1]

    def children(self):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self.popen.pid).children(recursive=True)
        return []

    def terminate(self):
        self.popen.terminate()
        return self.popen.wait(60)

    def kill(self):
        self.popen.kill()
        self.popen.wait()


def run_command(*arguments, directory, **settings):
    """Runs a command of the service to its end. Returns its exit code and all that it wrote."""
    with (
        TemporaryDirectory() as logs,
        Process(arguments, directory, logs=Path(logs), **settings) as process,
    ):
        return Ended(process.popen.wait(120), process.log_path.read_text())


class Server(Process):
    """`minsum serve` on a free port; on SQLite in `directory`, unless `database_url` is set."""

    def __init__(self, directory, host="127.0.0.1", **settings):
        super().__init__(["serve", "--host", host, "--port", "0"], directory, **settings)
        try:
            port = httpx.URL(self.wait_for_log("serving")["url"]).port
        except BaseException:
            super().kill()
            raise
        self.url = f"http://127.0.0.1:{port}"
        self.http = self.client()

    def __exit__(self, *_):
        self.http.close()
        self.kill()

    def client(self, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        return httpx.Client(
            base_url=self.url, headers=headers, timeout=120, trust_env=False, verify=False
        )

    def ready(self):
        eventually(lambda: self.http.get("/readyz").is_success, WARM_UP_SECONDS, "readiness")
        return self


class Worker(Process):
    def __init__(self, directory, **settings):
        super().__init__(["worker"], directory, **settings)

    def ready(self):
        self.wait_for_log("the worker is ready")
        return self
