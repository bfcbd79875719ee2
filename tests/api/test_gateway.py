import json
import re
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.conftest import API_KEYS, KEYS
from tests.support.instances import SMALL, ok, underway
from tests.support.nginx import nginx_before
from tests.support.processes import Server

FORWARDED = {"X-Forwarded-For": "203.0.113.9, 198.51.100.7", "X-Forwarded-Prefix": "/told"}


@pytest.fixture(scope="module")
def replica(tmp_path_factory, postgres_server):
    """A second API on the same database, which trusts a proxy on this machine."""
    with Server(
        tmp_path_factory.mktemp("replica"),
        database_url=postgres_server.database_url,
        api_keys=API_KEYS,
        trusted_proxies="127.0.0.1",
        cors_origins="https://planner.example",
    ) as server:
        server.http.headers["Authorization"] = f"Bearer {KEYS['acme']}"
        yield server.ready()


@pytest.fixture(scope="module")
def gateway(tmp_path_factory, replica):
    """A client of nginx."""
    headers = replica.http.headers
    with (
        nginx_before(replica, tmp_path_factory.mktemp("nginx")) as url,
        httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False) as http,
    ):
        yield http


def test_locations_the_spec_and_its_browser_work_under_a_prefix(gateway):
    for kind, body in (("instances", SMALL), ("solves", {"instance": SMALL})):
        created = gateway.post(f"/scheduling/v1/{kind}", json=body)
        assert created.headers["location"] == f"/scheduling/v1/{kind}/{created.json()['id']}"
        assert ok(gateway.get(created.headers["location"]))["id"] == created.json()["id"]
    assert ok(gateway.get("/scheduling/openapi.json"))["servers"] == [{"url": "/scheduling"}]
    docs = gateway.get("/scheduling/docs")
    links = re.findall('(?:src|href)="(?!data:)([^"]+)"', docs.text)
    assert links
    for link in map(docs.url.join, links):
        assert link.host == "127.0.0.1"
        assert gateway.get(link).status_code == 200


def test_events_pass_through_nginx_as_they_happen(gateway, postgres_server):
    path = f"/v1/solves/{underway(postgres_server.http)['id']}"
    with gateway.stream("GET", f"/scheduling{path}/events") as stream:
        events = (json.loads(line[6:]) for line in stream.iter_lines() if line.startswith("data: "))
        assert next(events)["status"] == "running"
        postgres_server.http.post(f"{path}/cancel")
        assert list(events)[-1]["status"] == "cancelled"


def test_one_replica_waits_for_what_another_cancels(replica, postgres_server):
    path = f"/v1/solves/{underway(postgres_server.http)['id']}"
    with ThreadPoolExecutor(20) as pool:
        waiting = [pool.submit(replica.http.get, f"{path}?wait=60") for _ in range(20)]
        assert ok(replica.http.get(f"{path}?wait=0.3"))["status"] == "running"
        cancelled = ok(postgres_server.http.post(f"{path}/cancel"))
        # Sooner than the feed would look again by itself.
        assert [ok(answer.result(10)) for answer in waiting] == [cancelled] * 20


def seen_as(server, headers):
    response = server.http.post("/v1/instances", json=SMALL, headers=headers)
    line = server.wait_for_log("request", request_id=response.headers["x-request-id"])
    return line["client"], response.headers["location"].partition("/v1/")[0]


def test_forwarded_headers_count_only_from_a_trusted_proxy(replica, postgres_server):
    assert seen_as(replica, FORWARDED) == ("198.51.100.7", "/told")
    assert seen_as(replica, {"X-Forwarded-Prefix": "//other.example"}) == ("127.0.0.1", "")
    assert seen_as(postgres_server, FORWARDED) == ("127.0.0.1", "")


def test_a_root_path_works_whether_the_gateway_strips_it_or_not(start_server, postgres_server):
    http = start_server(database_url=postgres_server.database_url, root_path="/a/b/").http
    for prefix in ("", "/a/b"):
        location = http.post(f"{prefix}/v1/instances", json=SMALL).headers["location"]
        assert location.startswith("/a/b/v1/instances/")
        assert ok(http.get(f"{prefix}/openapi.json"))["servers"] == [{"url": "/a/b"}]


def test_cors_admits_the_configured_origin_alone(replica):
    def preflight(origin):
        asked = {"Access-Control-Request-Method": "POST", "Origin": origin}
        asked["Access-Control-Request-Headers"] = "authorization, idempotency-key"
        return replica.http.options("/v1/solves", headers=asked).headers

    assert preflight("https://planner.example")["access-control-allow-origin"]
    assert "access-control-allow-origin" not in preflight("https://other.example")
