import json
from pathlib import Path

import pytest

from minsum.documents.limits import Limits
from minsum.service.offloaded.requests import read_instance, read_solve_request
from tests.conftest import KEYS
from tests.support.generated_client import drive_generated_client, run_tool
from tests.support.instances import ok, solved

SPEC_FILE = Path(__file__).parents[2] / "openapi/openapi.json"
SPEC = json.loads(SPEC_FILE.read_text())


def test_the_committed_spec_is_the_one_that_is_served(sqlite_server):
    assert ok(sqlite_server.http.get("/openapi.json")) == SPEC, "stale: run `make openapi`"


def test_each_operation_has_a_plain_id_and_a_description():
    operations = [operation for path in SPEC["paths"].values() for operation in path.values()]
    assert len({operation["operationId"] for operation in operations}) == len(operations)
    for operation in operations:
        assert len(operation["operationId"].split("_")) <= 3
        assert operation["description"]


def test_no_document_invites_a_misspelt_field():
    """openapi-typescript gives one that allows other fields an index signature."""
    schemas = SPEC["components"]["schemas"]
    assert not [name for name, schema in schemas.items() if schema.get("additionalProperties")]
    assert "additionalProperties" not in schemas["Solve"]  # an answer may gain fields
    assert schemas["Job"]["additionalProperties"] is False


def test_the_examples_are_valid_requests():
    def example(name):
        return json.dumps(SPEC["components"]["schemas"][name]["examples"][0]).encode()

    inline = read_solve_request(example("SolveRequest"), Limits(), max_seconds=60).instance
    assert inline == read_instance(example("Instance"), Limits())


def test_a_generated_python_client_drives_a_solve(postgres_server, tmp_path):
    drive_generated_client(SPEC_FILE, postgres_server.url, KEYS["acme"], tmp_path)


@pytest.mark.parametrize(
    ("phases", "examples"),
    [
        ("examples,fuzzing", 2),
        pytest.param("examples,coverage,fuzzing", 30, marks=pytest.mark.soak),
    ],
)
def test_schemathesis_finds_no_crash_and_no_undescribed_answer(
    start_server, tmp_path, phases, examples
):
    server = start_server(max_time_limit_seconds=1).ready()
    solve = solved(server.http, algorithm="blocking")
    # Reading goes to a real solve, so that more than the 404 is checked; deleting does not.
    (tmp_path / "schemathesis.toml").write_text(
        f"""
        # Every edge of every field of an instance would take a minute; their bodies are fuzzed.
        [[operations]]
        include-method = "POST"
        include-path-regex = "^/v1/(instances|solves)(/.*/revisions)?$"
        phases.coverage.enabled = false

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
        *("run", str(SPEC_FILE), "--url", server.url, "--seed", "1"),
        *("--max-examples", str(examples), "--phases", phases, "--generation-database", "none"),
        *("--checks", ",".join(["not_a_server_error", *(f"{c}_conformance" for c in checks)])),
        *("--suppress-health-check", "all", "--request-timeout", "90"),
        directory=tmp_path,
    )
    statuses = {line["status"] for line in server.logged("request")}
    assert {200, 201, 404, 422} <= statuses
