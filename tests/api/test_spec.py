import importlib
import json
import os
import subprocess
import sys
from pathlib import Path

from app.schemas.limits import Limits
from app.schemas.requests import read_instance, read_solve_request
from tests.conftest import KEYS
from tests.support.instances import SMALL, SMALL_OPTIMUM, ok, solved

SPEC_FILE = Path(__file__).parents[2] / "openapi/openapi.json"
SPEC = json.loads(SPEC_FILE.read_text())
TOOLS = Path(sys.executable).parent


def run_tool(name, *arguments, directory):
    path = f"{TOOLS}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [TOOLS / name, *arguments],
        cwd=directory,
        env=os.environ | {"PATH": path, "NO_PROXY": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_the_committed_spec_is_the_one_that_is_served(sqlite_server):
    assert ok(sqlite_server.http.get("/openapi.json")) == SPEC, "stale: run `make openapi`"


def test_each_operation_has_a_plain_id_and_a_description():
    operations = [operation for path in SPEC["paths"].values() for operation in path.values()]
    assert len({operation["operationId"] for operation in operations}) == len(operations)
    for operation in operations:
        assert len(operation["operationId"].split("_")) <= 3
        assert operation["description"]


def test_the_examples_are_valid_requests():
    def example(name):
        return json.dumps(SPEC["components"]["schemas"][name]["examples"][0]).encode()

    inline, *_ = read_solve_request(example("SolveRequest"), Limits(), max_seconds=60)
    assert inline == read_instance(example("Instance"), Limits())


def test_a_generated_python_client_drives_a_solve(postgres_server, tmp_path, monkeypatch):
    arguments = "generate", "--path", SPEC_FILE, "--meta", "none", "--fail-on-warning"
    assert (
        "warning" not in run_tool("openapi-python-client", *arguments, directory=tmp_path).lower()
    )
    monkeypatch.syspath_prepend(tmp_path)
    package, models = map(importlib.import_module, ["minsum_client", "minsum_client.models"])
    client = package.AuthenticatedClient(
        postgres_server.url, KEYS["acme"], timeout=120, httpx_args={"trust_env": False}
    )

    def call(operation, *path, **given):
        module = importlib.import_module(f"minsum_client.api.{operation}")
        return module.sync(*path, client=client, **given)

    jobs = [models.Job(**job) for job in SMALL["jobs"]]
    instance = call("instances.create_instance", body=models.Instance(jobs=jobs))
    options = models.SolveOptions(algorithm=models.Algorithm.AUTO)
    request = models.SolveRequest(instance_id=instance.id, options=options)
    solve = call("solves.create_solve", body=request, idempotency_key=instance.id)
    solve = call("solves.get_solve", solve.id, wait=60)
    assert (solve.status, solve.objective) == (models.SolveStatus.SUCCEEDED, SMALL_OPTIMUM)
    assert [job.pieces[0].end for job in call("solves.get_schedule", solve.id).jobs] == [6, 1, 3]
    assert call("solves.list_solves", instance_id=instance.id).items == [solve]
    assert call("instances.get_instance", instance.id).jobs == jobs
    assert call("instances.create_instance", body=models.Instance([])).errors[0].pointer == "/jobs"


def test_schemathesis_finds_no_crash_and_no_undescribed_answer(start_server, tmp_path):
    server = start_server(max_time_limit_seconds=1).ready()
    solve = solved(server.http, algorithm="blocking")
    # Reading goes to a real solve, so that more than the 404 is checked; deleting does not.
    (tmp_path / "schemathesis.toml").write_text(
        f"""
        [[operations]]
        exclude-method = "DELETE"
        [operations.parameters]
        "path.solve_id" = "{solve["id"]}"
        "path.instance_id" = "{solve["instance_id"]}"
        """
    )
    checks = ["status_code", "content_type", "response_headers", "response_schema"]
    run_tool(
        "schemathesis",
        *("run", str(SPEC_FILE), "--url", server.url, "--seed", "1", "--max-examples", "15"),
        *("--phases", "examples,coverage,fuzzing", "--generation-database", "none"),
        *("--checks", ",".join(["not_a_server_error", *(f"{c}_conformance" for c in checks)])),
        *("--suppress-health-check", "all", "--request-timeout", "90"),
        directory=tmp_path,
    )
    statuses = {line["status"] for line in server.logged("request")}
    assert {200, 201, 404, 422} <= statuses
