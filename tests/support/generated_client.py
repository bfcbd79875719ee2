"""Generates a Python client from a spec, and uses the service through it."""

import importlib
import io
import os
import subprocess
import sys
import uuid
from pathlib import Path

import pytest

from tests.support.instances import SMALL, SMALL_OPTIMUM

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


def drive_generated_client(spec_file, url, key, directory):
    name = f"client_{uuid.uuid4().hex}"  # one process may import several
    arguments = "--path", spec_file, "--meta", "none", "--fail-on-warning", "--output-path", name
    said = run_tool("openapi-python-client", "generate", *arguments, directory=directory)
    assert "warning" not in said.lower()
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(directory)
        package, models, types = (
            importlib.import_module(name + m) for m in ("", ".models", ".types")
        )
    client = package.AuthenticatedClient(
        url, key, timeout=120, httpx_args={"trust_env": False}, raise_on_unexpected_status=True
    )

    def call(operation, *path, **given):
        module = importlib.import_module(f"{name}.api.{operation}")
        return module.sync(*path, client=client, **given)

    jobs = [models.Job(**job) for job in SMALL["jobs"]]
    instance = call("instances.create_instance", body=models.Instance(jobs=jobs))
    options = models.SolveOptions(algorithm=models.Algorithm.AUTO)
    request = models.SolveRequest(instance_id=instance.id, options=options)
    solve = call("solves.create_solve", body=request, idempotency_key=instance.id)
    solve = call("solves.get_solve", solve.id, wait=60)
    assert (solve.status, solve.objective) == (models.SolveStatus.SUCCEEDED, SMALL_OPTIMUM)
    assert [job.pieces[0].end for job in call("solves.get_schedule", solve.id).jobs] == [6, 1, 3]
    assert call("solves.get_schedule_csv", solve.id).count("\n") == 4
    assert call("solves.get_explanation", solve.id).blocks
    assert call("solves.list_solves", instance_id=instance.id).items == [solve]
    assert call("solves.cancel_solve", solve.id) == solve
    assert call("instances.get_instance", instance.id).jobs == jobs
    assert call("instances.list_instances", limit=1).items == [instance]
    plan = models.Plan.from_dict({"jobs": [{"id": job, "start": 0} for job in "abc"]})
    assert call("instances.evaluate_schedule", instance.id, body=plan).violations
    table = types.File(io.BytesIO(b"id,duration\na,1\n"))
    assert call("instances.import_instance", body=table).job_count == 1
    assert call("instances.create_instance", body=models.Instance([])).errors[0].pointer == "/jobs"
    assert call("instances.delete_instance", instance.id, cascade=True) is None
