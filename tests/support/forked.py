"""Runs `minsum` in a fork of a process that has imported the service already.

Importing is most of what a start costs. The fork is a real process, and runs the real command.
"""

import multiprocessing
import os
import sys

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(
    [
        "minsum.cli.launch",
        "minsum.cli.solve",
        "minsum.service.api.server",
        "minsum.service.storage.postgres",
        "minsum.service.storage.procrastinate_schema",
        "minsum.service.workers.queue_worker",
        "minsum.service.workers.webhooks",
        "pytest",  # each fork imports the main module again
    ]
)


class Forked:
    """As much of `subprocess.Popen` as the tests use. `setup` is Python code that runs first."""

    def __init__(self, arguments, directory, environment, stdout, stderr, setup=""):
        given = list(map(str, arguments)), directory, environment, stdout, stderr, setup
        self._process = _context.Process(target=_run, args=given)
        self._process.start()
        self.pid = self._process.pid
        self.terminate = self._process.terminate
        self.kill = self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        assert self.poll() is not None, f"it did not end within {timeout} s"
        return self.poll()

    def send_signal(self, number):
        os.kill(self.pid, number)


def _run(arguments, directory, environment, stdout, stderr, setup):
    from minsum.cli import main

    os.chdir(directory)
    os.environ.clear()
    os.environ.update(environment)
    with open(stdout, "a") as output, open(stderr, "a") as errors:
        os.dup2(output.fileno(), 1)
        os.dup2(errors.fileno(), 2)
    exec(setup, {})
    sys.argv = ["minsum", *arguments]
    main()
