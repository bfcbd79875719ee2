"""A log that nobody reads, or that cannot be written, holds up nothing."""

import fcntl
import json
import os
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from queue import SimpleQueue

import httpx
import pytest

from minsum.service.logs import line_writer
from minsum.service.logs.line_writer import LineWriter
from tests.conftest import ONE_SOLVER
from tests.support.instances import metric, ok, solved
from tests.support.processes import (
    MINSUM,
    WARM_UP_SECONDS,
    Process,
    environment,
    eventually,
    run_command,
)
from tests.support.sweeps import in_soak

# On SIGUSR1 the process writes in each way that does not begin at the service's own logger.
NOISY = """
import os, signal, traceback, warnings
def make_noise(*_):
    warnings.warn("a warning")
    traceback.print_exception(ValueError("a traceback"))
    os.write(2, b"from native code \\xff\\n")
    open("noise", "w").close()
signal.signal(signal.SIGUSR1, make_noise)
"""
# It says when it begins to wait for its log, and gives the test time to read it.
PATIENT = """
from minsum.service.logs import line_writer
line_writer._STALL_SECONDS = 60
drain = line_writer.LineWriter.drain
line_writer.LineWriter.drain = lambda *given: (open("draining", "w").close(), drain(*given))
"""
LITTLE_ROOM = """
from minsum.service.logs import line_writer
line_writer._MAX_WAITING_BYTES = 1000
"""


@pytest.fixture
def full_pipe(tmp_path):
    """The read end of the pipe `log`, which has no room for another line."""
    os.mkfifo(tmp_path / "log")
    with open(os.open(tmp_path / "log", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        os.set_blocking(pipe.fileno(), True)
        (tmp_path / "log").write_bytes(b"\n" * fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ))
        yield pipe


def logging_to(path):
    return f"""
import os
for descriptor in (1, 2):
    os.dup2(os.open({path!r}, os.O_WRONLY), descriptor)
os.environ["PYTHONPROFILEIMPORTTIME"] = "1"  # its solver and request processes print a lot
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def client_once_ready(port):
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=90) as http:

        def is_ready():
            with suppress(httpx.ConnectError):
                return http.get("/readyz").is_success

        eventually(is_ready, WARM_UP_SECONDS, "readiness")
        yield http


@pytest.fixture
def serve(tmp_path):
    """Starts a server whose log cannot tell its port. Returns the process and a client."""
    with ExitStack() as stack:

        def start(setup, **settings):
            port = free_port()
            arguments = ["serve", f"--port={port}"]
            server = stack.enter_context(Process(arguments, tmp_path, setup=setup, **settings))
            return server, stack.enter_context(client_once_ready(port))

        yield start


def make_noise(server, http, directory):
    server.popen.send_signal(signal.SIGUSR1)
    eventually((directory / "noise").exists, what="the noise")
    with socket.create_connection(("127.0.0.1", http.base_url.port), 60) as connection:
        connection.sendall(b"not HTTP\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 400")
    imported = http.post("/v1/instances/import", content="id,duration\na,1\n")
    ok(imported, 201)


@pytest.mark.parametrize(
    "log", ["an unread pipe", in_soak("a closed pipe"), in_soak("a full disk")]
)
def test_the_service_works_and_stops_without_its_log(serve, full_pipe, tmp_path, log):
    path = "/dev/full" if log == "a full disk" else "log"
    server, http = serve(logging_to(path) + NOISY + LITTLE_ROOM, **ONE_SOLVER)
    if log == "a closed pipe":
        full_pipe.close()
    make_noise(server, http, tmp_path)
    before = metric(http, "log_lines_dropped_total", process="api")
    for _ in range(3):
        solved(http)
    assert metric(http, "log_lines_dropped_total", process="api") >= before + 6
    assert server.terminate() == 0


def test_lines_that_were_kept_are_written_at_the_exit(serve, full_pipe, postgres_server, tmp_path):
    setup = logging_to("log") + NOISY + PATIENT
    server, http = serve(setup, database_url=postgres_server.database_url)
    make_noise(server, http, tmp_path)
    ids = [http.get("/v1/solves?limit=1").headers["x-request-id"] for _ in range(10)]
    assert metric(http, "log_lines_dropped_total", process="api") == 0
    server.popen.terminate()
    eventually((tmp_path / "draining").exists, what="the end of all but the log")
    lines = [json.loads(line) for line in full_pipe if line.strip()]
    assert server.popen.wait(60) == 0
    assert [line["request_id"] for line in lines if line.get("path") == "/v1/solves"] == ids
    assert any("UserWarning: a warning" in line["event"] for line in lines)
    assert any(line.get("logger") == "uvicorn.error" for line in lines)
    stray = [line["line"] for line in lines if line["event"] == "stray output"]
    assert {"ValueError: a traceback", r"from native code \xff"} <= set(stray)
    assert any(line.startswith("import time:") for line in stray)  # from the request process


@pytest.mark.soak
def test_the_lines_that_a_worker_drops_are_in_the_apis_metrics(
    start_server, start_worker, postgres, full_pipe
):
    url = postgres.migrated_database()
    http = start_server(database_url=url).ready().http
    worker = start_worker(database_url=url, setup=logging_to("log") + LITTLE_ROOM)
    eventually(lambda: metric(http, "log_lines_dropped_total", process="worker"))
    assert metric(http, "log_lines_dropped_total", process="api") == 0
    assert worker.terminate() == 0


def test_an_error_that_ends_the_process_is_its_last_line(tmp_path):
    setup = "from minsum.cli import launch; launch.migrate = lambda *_: 1 / 0"
    done = run_command("migrate", directory=tmp_path, setup=setup)
    assert done.returncode == 1
    assert "ZeroDivisionError" in json.loads(done.output)["exception"]


@pytest.mark.soak
def test_a_process_needs_no_standard_error(tmp_path):
    command = ["sh", "-c", 'exec "$@" 2>&-', "sh", *MINSUM, "migrate"]
    subprocess.run(command, cwd=tmp_path, env=environment(), check=True, timeout=120)
    assert (tmp_path / "minsum.db").exists()


@pytest.mark.parametrize("blocking", [True, False])
def test_each_line_is_written_whole_and_in_order_or_else_counted(monkeypatch, blocking):
    monkeypatch.setattr(line_writer, "_MAX_WAITING_BYTES", 200_000)
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, blocking)
    writer = LineWriter()
    gaps = SimpleQueue()
    writer.start(write_end, gaps.put)
    for number in range(500):
        writer.write(f"{number:0999}\n")
    with open(read_end) as reader, open(write_end, "w"):
        numbers = [int(reader.readline()) for _ in range(500 - writer.dropped)]
        writer.drain(60)
    assert numbers == sorted(set(numbers))
    assert numbers[:200] == list(range(200))
    assert 0 < writer.dropped == gaps.get_nowait()
