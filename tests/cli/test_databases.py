"""The commands against databases as operators set them up."""

import json
import os
import shutil
import socket
import sqlite3
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from tempfile import NamedTemporaryFile
from urllib.parse import quote

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from tests.support.instances import SMALL, ok, solved
from tests.support.processes import eventually, run_command

PGBOUNCER = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


def only_line(done, code):
    [line] = done.output.splitlines()
    assert done.returncode == code, line
    return line


def test_a_backup_under_load_can_be_served(sqlite_server, start_server, tmp_path):
    solve, done = solved(sqlite_server.http), threading.Event()
    directory, copy = sqlite_server.log_path.parent, tmp_path / "minsum.db"

    def write():
        while not done.wait(0.01):
            ok(sqlite_server.http.post("/v1/instances", json=SMALL), 201)

    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(write)
        backup = run_command("backup", copy, directory=directory)
        done.set()
    writer.result()
    assert (backup.returncode, os.listdir(tmp_path)) == (0, ["minsum.db"]), backup.output
    assert "replaces no file" in only_line(run_command("backup", copy, directory=directory), 2)
    with closing(sqlite3.connect(copy)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert ok(start_server().http.get(f"/v1/solves/{solve['id']}")) == solve


def test_a_backup_of_nothing_is_refused(tmp_path):
    assert "no database at" in only_line(run_command("backup", "copy", directory=tmp_path), 2)
    assert os.listdir(tmp_path) == []


def test_a_backup_of_postgres_can_be_restored(postgres, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(postgres.programs))
    url, restored = postgres.migrated_database(), postgres.empty_database()
    assert run_command("backup", "dump", directory=tmp_path, database_url=url).returncode == 0
    subprocess.run(["pg_restore", "--dbname", restored, tmp_path / "dump"], check=True)
    with psycopg.connect(restored) as connection:
        assert connection.execute("SELECT * FROM minsum_version").fetchone()


def test_a_url_with_two_hosts_reaches_the_one_that_is_up(postgres, start_server, tmp_path):
    given = conninfo_to_dict(postgres.migrated_database())
    down, up = (quote(str(folder), safe="") for folder in (tmp_path, given["host"]))
    url = f"postgresql://postgres@{down}:5433,{up}:5432/{given['dbname']}"
    ok(start_server(database_url=url).http.post("/v1/instances", json=SMALL), 201)


def test_migrate_names_a_missing_right_and_a_wrong_parameter(postgres, tmp_path):
    with psycopg.connect(url := postgres.empty_database()) as connection:
        connection.execute("CREATE ROLE reader LOGIN")
    for more, code, words in [
        ("user=reader", 1, "the role lacks a right: permission denied for schema public"),
        ("sslmod=hush", 2, 'invalid connection option "sslmod"'),
        ("connect_timeout=soon", 1, "connect_timeout"),
    ]:
        done = run_command("migrate", directory=tmp_path, database_url=f"{url}&{more}")
        assert words in only_line(done, code)
        assert "hush" not in done.output


def test_the_queues_post_steps_wait_while_the_database_is_in_use(postgres, tmp_path):
    """The queue's last two scripts are a pair. The test takes its `post` one back."""
    url, step = postgres.migrated_database(), "03.04.00_50_post_add_retry_failed_job_procedure.sql"
    with psycopg.connect(url, autocommit=True) as old_process:
        old_process.execute("DELETE FROM queue_migrations WHERE name = %s", [step])
        done = run_command("migrate", directory=tmp_path, database_url=url)
        assert json.loads(done.output.splitlines()[0])["steps"] == [step]
        applied = "SELECT name FROM queue_migrations"
        assert (step,) not in old_process.execute(applied)
        assert (
            run_command("migrate", "--post", directory=tmp_path, database_url=url).returncode == 0
        )
        assert (step,) in old_process.execute(applied)


@pytest.mark.skipif(not PGBOUNCER, reason="pgbouncer is not installed")
def test_pgbouncer_serves_in_session_mode_and_is_refused_in_transaction_mode(
    postgres, start_server, tmp_path
):
    given = conninfo_to_dict(postgres.migrated_database())
    target = f"host={given['host']} dbname={given['dbname']} user=postgres"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"postgresql://postgres@127.0.0.1:{port}"

    def answers():
        with suppress(psycopg.OperationalError), psycopg.connect(f"{url}/session"):
            return True

    with NamedTemporaryFile("w", suffix=".ini") as file:
        file.write(
            f"[databases]\nsession = {target}\ntransaction = {target} pool_mode=transaction\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n"
            "auth_type = any\nunix_socket_dir =\n"
        )
        file.flush()
        os.chmod(file.name, 0o644)
        user = postgres.system_user  # it refuses to run as root
        with subprocess.Popen([PGBOUNCER, "--quiet", file.name], user=user) as pooler:
            try:
                eventually(answers, what="PgBouncer")
                for command in (["serve", "--port=0"], ["worker"]):
                    done = run_command(
                        *command, directory=tmp_path, database_url=f"{url}/transaction"
                    )
                    assert "pooler in transaction mode" in only_line(done, 2)
                http = start_server(database_url=f"{url}/session").http
                for _ in range(40):
                    ok(http.post("/v1/solves", json={"instance": SMALL}), 202)
            finally:
                pooler.kill()
