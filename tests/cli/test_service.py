import subprocess
import sys
import zipfile
from pathlib import Path

import httpx
import pytest

from tests.support.instances import SMALL, ok
from tests.support.processes import MINSUM, run_command


@pytest.mark.parametrize(
    ("arguments", "settings", "words"),
    [
        ("serve --host 0.0.0.0 --port 0", {}, "MINSUM_GATEWAY_AUTHENTICATES"),
        ("serve", {"max_jobs": "many", "api_keys": "hush"}, "MINSUM_MAX_JOBS"),
        ("serve --port 0", {"database_url": "sqlite:///missing/x.db"}, "cannot write missing/x.db"),
        ("migrate", {"database_url": "mysql://me:hush@127.0.0.1/x"}, "postgresql://"),
        ("serve", {"tenant_header": "X-Tenant"}, "MINSUM_TENANT_HEADER: needs the gateway's"),
        ("worker", {}, "needs a postgresql://"),
    ],
)
def test_a_wrong_setup_is_refused_in_one_line(tmp_path, arguments, settings, words):
    done = run_command(*arguments.split(), directory=tmp_path, **settings)
    [line] = done.output.splitlines()
    assert done.returncode == 2
    assert words in line
    assert "hush" not in line


def test_a_second_server_takes_neither_the_port_nor_the_file_of_the_first(sqlite_server):
    directory, port = sqlite_server.log_path.parent, httpx.URL(sqlite_server.url).port
    assert "cannot listen" in run_command("serve", f"--port={port}", directory=directory).output
    assert "another minsum" in run_command("serve", "--port=0", directory=directory).output


def test_the_wheel_serves_away_from_the_checkout(tmp_path, start_server, monkeypatch):
    root, installed = Path(__file__).parents[2], tmp_path / "installed"
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, root]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)
    monkeypatch.setenv("PYTHONPATH", str(installed))
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    server = start_server(command=MINSUM)
    ok(server.http.post("/v1/instances", json=SMALL), 201)
    assert server.terminate() == 0
    # The migration that made its tables was the wheel's own.
    assert (installed / "minsum/service/storage/migrations/versions/__pycache__").is_dir()


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    (tmp_path / "minsum.db").write_text("my notes")
    done = run_command("migrate", directory=tmp_path)
    assert (done.returncode, done.output.count("\n")) == (1, 1)
    assert "not a database" in done.output
    assert (tmp_path / "minsum.db").read_text() == "my notes"
