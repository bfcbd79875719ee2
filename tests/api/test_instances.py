from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from tests.support.instances import SMALL, ok, refused, solved, tangle


def newest(http, kind):
    return [item["id"] for item in ok(http.get(f"/v1/{kind}?limit=2"))["items"]]


def test_an_instance_is_created_read_listed_and_deleted(http):
    given = SMALL | {"conflicts": [["a", "b"]], "groups": [{"id": "g", "jobs": ["a"]}]}
    response = http.post("/v1/instances", json=given)
    summary, path = ok(response, 201), response.headers["location"]
    assert (summary["job_count"], summary["conflict_count"], summary["group_count"]) == (3, 1, 1)
    assert ok(http.get(path)) == summary | given | {"precedences": [], "resources": []}
    assert ok(http.get("/v1/instances?limit=1"))["items"] == [summary]
    assert http.delete(path).status_code == 204
    refused(http.get(path), 404)
    refused(http.delete(path), 404)


def test_an_instance_can_be_sent_again_as_it_was_read(http):
    jobs = [{"id": "a", "due_at": "2027-01-05", "labels": {"Kunde": "Müller\u0000"}}]
    given = {"jobs": jobs, "clock": {"start": "2027-01-04"}, "time_unit": "minutes"}
    read = ok(http.get(http.post("/v1/instances", json=given).headers["location"]))
    assert read["jobs"] == [jobs[0] | {"due": 2880}]
    for path in ("/v1/instances", "/v1/instances/import"):
        again = ok(http.get(http.post(path, json=read).headers["location"]))
        assert again | {name: read[name] for name in ("id", "created_at", "warnings")} == read
    [error] = refused(http.post("/v1/instances", json=read | {"job_counts": 1}), 422)["errors"]
    assert error == {"pointer": "/job_counts", "detail": "unknown field"}


def test_an_instance_keeps_the_warnings_of_its_file(http):
    imported = ok(http.post("/v1/instances/import", content="id,duration\na,1\nb,2\n"), 201)
    assert imported["warnings"]
    assert ok(http.get(f"/v1/instances/{imported['id']}"))["warnings"] == imported["warnings"]


def test_a_job_longer_than_every_shift_is_warned_of_on_every_way_in(sqlite_server):
    http = sqlite_server.http
    nights = [{"start": 9, "end": 24, "every": 24, "count": 5}]
    given = {"jobs": [{"id": "big", "duration": 14}], "unavailable": nights}
    [warning] = ok(http.post("/v1/instances", json=given), 201)["warnings"]
    assert warning.startswith("job 'big' takes 14")
    inline = ok(http.post("/v1/solves?wait=60", json={"instance": given}))["instance_id"]
    assert ok(http.get(f"/v1/instances/{inline}"))["warnings"] == [warning]

    file = {"instance": given, "options": {"seed": 1}}
    imported = ok(http.post("/v1/instances/import", json=file), 201)
    of_file, of_job = imported["warnings"]
    assert "`options` were ignored" in of_file
    assert of_job == warning
    assert ok(http.post("/v1/instances/preview", json=file))["warnings"] == [of_file, warning]

    def revised(*jobs):
        path = f"/v1/instances/{imported['id']}/revisions"
        return ok(http.post(path, json={"jobs": jobs}), 201)["warnings"]

    assert revised({"id": "small"}) == [of_file, warning]
    assert revised({"id": "big", "duration": 9}) == [of_file]
    assert revised({"id": "big", "duration": 10}) == [of_file, warning.replace("14", "10")]


def test_an_instance_of_many_chunks_comes_back_whole(http):
    given = tangle(2000, 150_000)
    summary = ok(http.post("/v1/instances", json=given), 201)
    assert ok(http.get(f"/v1/instances/{summary['id']}"))["conflicts"] == given["conflicts"]


def test_an_instance_with_solves_is_deleted_only_by_a_cascade(http):
    solve = solved(http, algorithm="greedy")
    path = f"/v1/instances/{solve['instance_id']}"
    assert "cascade" in refused(http.delete(path), 409)["detail"]
    assert http.delete(f"{path}?cascade=true").status_code == 204
    refused(http.get(f"/v1/solves/{solve['id']}"), 404)


@pytest.mark.parametrize("padding", [0, 100_000], ids=["in process", "in a helper"])
def test_an_invalid_instance_is_refused_and_not_stored(http, padding):
    before = newest(http, "instances")
    body = '{"jobs": [{"id": "a", "weight": NaN}, {"id": "b", "weight": 1e999}]}' + " " * padding
    assert refused(http.post("/v1/instances", content=body), 422)["errors"] == [
        {"pointer": f"/jobs/{job}/weight", "detail": "should be a finite number"} for job in (0, 1)
    ]
    assert newest(http, "instances") == before


@pytest.mark.parametrize(
    ("kind", "body", "other", "status"),
    [
        ("instances", SMALL, SMALL | {"machines": 1}, 201),
        ("solves", {"instance": SMALL}, {"instance": SMALL, "options": {"seed": 1}}, 202),
    ],
)
def test_an_idempotency_key_creates_once_even_concurrently(http, kind, body, other, status):
    before = ok(http.post("/v1/instances", json=SMALL), 201)["id"]
    key = {"Idempotency-Key": str(uuid4())}
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda _: http.post(f"/v1/{kind}", json=body, headers=key), range(8))
    assert len({ok(answer, status)["id"] for answer in answers}) == 1
    problem = refused(http.post(f"/v1/{kind}", json=other, headers=key), 422)
    assert "Idempotency-Key" in problem["detail"]
    assert newest(http, "instances")[1] == before


def test_the_offer_of_http2_that_java_clients_make_is_passed_over(sqlite_server):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}
    ok(sqlite_server.http.post("/v1/instances", json=SMALL, headers=offer), 201)
