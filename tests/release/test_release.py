"""What each release stored still opens, and programs written for it still work."""

import json
import subprocess
from contextlib import ExitStack

import pytest

from tests.conftest import ONE_SOLVER
from tests.release.record import FORMATS, read
from tests.support.generated_client import drive_generated_client
from tests.support.instances import SMALL_OPTIMUM, ended, ok
from tests.support.processes import Server, Worker, run_command


@pytest.fixture(scope="module", params=FORMATS, ids="format {}".format)
def format(request):
    return request.param


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def upgraded(request, format, tmp_path_factory):
    """A client of this version on the release's database, and what the release recorded."""
    directory, settings = tmp_path_factory.mktemp("release"), ONE_SOLVER | {"lease_seconds": 2}
    with ExitStack() as stack:
        if request.param == "sqlite":
            (directory / "minsum.db").write_bytes(read(format, "sqlite.db"))
        else:
            postgres = request.getfixturevalue("postgres")
            url = settings["database_url"] = postgres.empty_database()
            restore = [postgres.programs / "pg_restore", "--dbname", url]
            subprocess.run(restore, input=read(format, "postgres.dump"), check=True)
            assert run_command("migrate", directory=directory, **settings).returncode == 0
            stack.enter_context(Worker(directory, **settings))
        server = stack.enter_context(Server(directory, **settings))
        yield server.http, json.loads(read(format, f"{request.param}.json"))


def known_part(new, old):
    """The new answer without the fields that it has gained."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {name: known_part(value, old[name]) for name, value in new.items() if name in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(known_part, new, old))
    return new


def test_every_answer_is_as_it_was_but_for_new_fields(upgraded):
    http, recorded = upgraded
    assert len(recorded["answers"]) > 40
    for path, (status, text) in recorded["answers"].items():
        answer = http.get(path)
        assert answer.status_code == status, path
        if status == 200 and path.endswith(".csv"):
            assert answer.text == text
        elif status == 200:
            assert known_part(answer.json(), json.loads(text)) == json.loads(text), path


def test_ended_solves_have_their_outcome(upgraded, format):
    http, recorded = upgraded
    impossible = {("failed", False, False, "infeasible")} if format > 1 else set()
    solves = ok(http.get("/v1/solves"))["items"]
    assert {
        (solve["status"], solve["objective"] is not None, solve["optimal"], solve["outcome"])
        for solve in solves
        if solve["id"] not in recorded["unfinished"]
    } == impossible | {
        ("succeeded", True, True, "optimal"),
        ("succeeded", True, False, "feasible"),
        ("cancelled", True, False, "feasible"),
        ("cancelled", False, False, "unknown"),
        ("failed", True, False, None),
    }


def test_its_idempotency_keys_still_match(upgraded):
    http, recorded = upgraded
    for made in recorded["creations"]:
        again = http.post(
            made["path"], content=made["body"], headers={"Idempotency-Key": made["key"]}
        )
        assert again.json().get("id") == made["id"], (made["path"], again.text)


def test_its_unfinished_solves_finish_and_its_instances_solve_again(upgraded):
    http, recorded = upgraded
    running, queued, *warm = (ended(http, {"id": solve_id}) for solve_id in recorded["unfinished"])
    assert (running["status"], running["attempts"]) == ("succeeded", 2)
    assert (queued["outcome"], queued["objective"]) == ("optimal", SMALL_OPTIMUM)
    for solve in warm:
        twin = ok(http.get(f"/v1/solves?instance_id={solve['instance_id']}"))["items"][-1]
        assert twin["id"] != solve["id"]
        assert (solve["objective"], solve["outcome"]) == (twin["objective"], "optimal")
        assert solve["moved_jobs"] is not None
    proved = [solve for solve in ok(http.get("/v1/solves"))["items"] if solve["optimal"]]
    assert len(proved) >= 4
    for solve in proved:
        again = ok(http.post("/v1/solves?wait=60", json={"instance_id": solve["instance_id"]}))
        assert again["objective"] == solve["objective"]
        assert http.get(f"/v1/solves/{solve['id']}/gantt.svg").status_code == 200


def test_its_solves_can_be_frozen_and_gone_on_from(upgraded):
    http, _ = upgraded
    for solve in ok(http.get("/v1/solves?status=succeeded"))["items"]:
        path = f"/v1/instances/{solve['instance_id']}"
        if not solve["optimal"] or ok(http.get(path))["preemptive"]:
            continue
        freeze = {"solve_id": solve["id"], "until": 1}
        frozen = ok(http.post(f"{path}/revisions", json={"freeze": freeze}), 201)
        request = {"instance_id": frozen["id"], "initial_solve_id": solve["id"]}
        again = ok(http.post("/v1/solves?wait=60", json=request))
        assert again["objective"] == solve["objective"]


def test_a_client_generated_from_its_spec_works(format, sqlite_server, tmp_path):
    (tmp_path / "openapi.json").write_bytes(read(format, "openapi.json"))
    drive_generated_client(
        tmp_path / "openapi.json", sqlite_server.url, "no key is needed", tmp_path
    )


def test_the_spec_has_lost_nothing_and_asks_nothing_more(format, sqlite_server):
    released = json.loads(read(format, "openapi.json"))
    spec = ok(sqlite_server.http.get("/openapi.json"))
    for path, operations in released["paths"].items():
        for method, old in operations.items():
            new = spec["paths"][path][method]
            assert new["operationId"] == old["operationId"]
            assert old["responses"].keys() <= new["responses"].keys()
            before, now = (
                {p["name"]: p["required"] for p in o.get("parameters", [])} for o in (old, new)
            )
            assert before.items() <= now.items()
            assert not any(now[name] for name in now.keys() - before.keys())
    schemas = spec["components"]["schemas"]
    assert (
        schemas["SolveStatus"]["enum"] == released["components"]["schemas"]["SolveStatus"]["enum"]
    )
    for name, old in released["components"]["schemas"].items():
        new = schemas[name]
        assert old.get("properties", {}).keys() <= new.get("properties", {}).keys(), name
        assert set(old.get("enum", [])) <= set(new.get("enum", [])), name
        before, now = (set(schema.get("required", [])) for schema in (old, new))
        is_answer = old.get("additionalProperties") is not False
        assert before <= now if is_answer else now <= before, name
