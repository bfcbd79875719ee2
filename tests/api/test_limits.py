import gzip
import json

import pytest

from tests.support.instances import SMALL, ok, refused, submit
from tests.support.processes import Server

LIMIT = 100_000
BODY = json.dumps(SMALL).encode()
GZIP = {"Content-Encoding": "gzip"}


@pytest.fixture(scope="module")
def http(tmp_path_factory, postgres):
    """Tight limits, and no worker, so that the queue stays as it is."""
    limits = {"body_bytes": LIMIT, "jobs": 3, "pairs": 2, "time_limit_seconds": 5}
    settings = {f"max_{name}": value for name, value in limits.items()}
    directory, url = tmp_path_factory.mktemp("limits"), postgres.migrated_database()
    with Server(directory, database_url=url, max_queued_solves=2, **settings) as server:
        yield server.http


@pytest.mark.parametrize(
    "send",
    [
        lambda body: {"content": body},
        lambda body: {"content": iter([body[:10], body[10:]])},
        lambda body: {"content": gzip.compress(body), "headers": GZIP},
        lambda body: {
            "content": gzip.compress(body[:9]) + gzip.compress(body[9:]),
            "headers": GZIP,
        },
    ],
    ids=["plain", "chunked", "gzip", "two gzip members"],
)
def test_the_size_limit_is_exact_however_the_body_is_sent(http, send):
    ok(http.post("/v1/instances", **send(BODY.ljust(LIMIT))), 201)
    problem = refused(http.post("/v1/instances", **send(BODY.ljust(LIMIT + 1))), 413)
    assert "100,000 bytes" in problem["detail"]


def test_the_size_limit_holds_for_the_file_in_a_form(http):
    ok(http.post("/v1/instances/import", files={"file": BODY.ljust(LIMIT)}), 201)
    refused(http.post("/v1/instances/import", files={"file": BODY.ljust(LIMIT + 1)}), 413)


def test_inflating_stops_at_the_limit(http):
    spoilt_at_its_end = gzip.compress(b" " * 50 * LIMIT)[:-8] + b"not a sum"
    refused(http.post("/v1/instances", content=spoilt_at_its_end, headers=GZIP), 413)


def test_unreadable_encodings_are_refused(http):
    refused(http.post("/v1/instances", content=BODY, headers=GZIP), 400)
    refused(http.post("/v1/instances", content=gzip.compress(BODY)[:-3], headers=GZIP), 400)
    refused(http.post("/v1/instances", content=BODY, headers={"Content-Encoding": "br"}), 415)


@pytest.mark.parametrize(
    ("instance", "options", "pointer"),
    [
        ({"jobs": [{"id": job} for job in range(4)]}, {}, "/instance/jobs"),
        (SMALL | {"conflicts": [["a", "b"]] * 3}, {}, "/instance/conflicts"),
        (SMALL | {"precedences": [["a", "b"]] * 3}, {}, "/instance/precedences"),
        (SMALL | {"name": json.loads("[" * 20 + "]" * 20)}, {}, ""),
        (SMALL, {"time_limit_seconds": 5.1}, "/options/time_limit_seconds"),
    ],
)
def test_a_request_past_a_limit_is_told_so(http, instance, options, pointer):
    response = http.post("/v1/solves", json={"instance": instance, "options": options})
    [fault] = refused(response, 422)["errors"]
    assert fault["pointer"] == pointer
    assert "this service's limit" in fault["detail"]


def test_a_full_queue_answers_429_until_there_is_room(http):
    retry = {"json": {"instance": SMALL}, "headers": {"Idempotency-Key": "k"}}
    first, second = ok(http.post("/v1/solves?wait=0.05", **retry), 202), submit(http)
    assert first["options"]["time_limit_seconds"] == 5  # the default yields to the limit
    response = http.post("/v1/solves", json={"instance": SMALL})
    refused(response, 429)
    assert int(response.headers["retry-after"]) > 0
    assert ok(http.post("/v1/solves", **retry), 202) == first
    assert "minsum_queue_depth 2.0" in http.get("/metrics").text
    assert ok(http.post(f"/v1/solves/{second['id']}/cancel"))["status"] == "cancelled"
    refused(http.get(f"/v1/solves/{second['id']}/schedule"), 409)
    submit(http)
