import json
import re

import pytest

from tests.conftest import KEYS
from tests.support.instances import SMALL, ok, refused, solved


@pytest.fixture(scope="module")
def operations(postgres_server):
    """Each method and path under /v1, from the spec, so that no new route is left out."""
    paths = ok(postgres_server.http.get("/openapi.json"))["paths"]
    return [(method, path) for path in paths if path.startswith("/v1") for method in paths[path]]


@pytest.mark.parametrize("key", [None, "wrong", KEYS["acme"][:-1], "acme", f"acme:{KEYS['acme']}"])
def test_every_route_needs_a_key(postgres_server, operations, key):
    with postgres_server.client(key) as stranger:
        for method, path in operations:
            response = stranger.request(method, re.sub("{.*}", "x", path))
            refused(response, 401)
            assert response.headers["www-authenticate"] == "Bearer"
        for path in ("/healthz", "/readyz", "/metrics", "/openapi.json"):
            assert stranger.get(path).status_code == 200


def test_another_tenants_ids_are_unknown_on_every_route(postgres_server, operations):
    solve = solved(postgres_server.http)
    ids = {"solve_id": solve["id"], "instance_id": solve["instance_id"]}
    plan = {"jobs": [{"id": job, "start": 10 * at} for at, job in enumerate("abc")]}
    by_id = [(method, path.format(**ids)) for method, path in operations if "{" in path]
    assert len(by_id) >= 8
    with postgres_server.client(KEYS["zenith"]) as other:
        for method, path in by_id:
            body = {"machines": 2} if path.endswith("/revisions") else plan
            for query in ("?end=9", "?end=9&wait=1&cascade=true"):  # ticks need an end
                refused(other.request(method, path + query, json=body), 404)
        refused(other.post("/v1/solves", json={"instance_id": solve["instance_id"]}), 404)
        assert solve["instance_id"] not in other.get("/v1/instances").text
        assert ok(other.get(f"/v1/solves?instance_id={solve['instance_id']}"))["items"] == []
    assert ok(postgres_server.http.get(f"/v1/solves/{solve['id']}")) == solve


def test_each_tenant_has_its_own_idempotency_keys(postgres_server):
    ids = set()
    for key in KEYS.values():
        with postgres_server.client(key) as http:
            response = http.post("/v1/instances", json=SMALL, headers={"Idempotency-Key": "same"})
            ids.add(ok(response, 201)["id"])
    assert len(ids) == 2


def test_keys_are_never_logged(postgres_server):
    for key in (KEYS["acme"], KEYS["acme"] + "-mistyped"):
        with postgres_server.client(key) as http:
            request_id = http.get(f"/v1/solves?key={key}").headers["x-request-id"]
        postgres_server.wait_for_log("request", request_id=request_id)
    assert KEYS["acme"] not in postgres_server.log_path.read_text()


def test_without_keys_other_sites_cannot_post_and_cors_is_off(sqlite_server):
    page = {"Origin": "https://other.example", "Sec-Fetch-Site": "cross-site"}
    refused(sqlite_server.http.post("/v1/instances", json=SMALL, headers=page), 403)
    response = sqlite_server.http.get("/v1/instances", headers=page)
    assert "access-control-allow-origin" not in response.headers


def test_other_sites_cannot_post_over_plain_http_where_browsers_name_no_site(sqlite_server):
    def post(origin, **headers):
        headers["Origin"] = origin
        return sqlite_server.http.post("/v1/instances", content=json.dumps(SMALL), headers=headers)

    refused(post("http://other.example"), 403)
    refused(post("null", **{"Content-Type": "Text/Plain; application/json"}), 403)
    ok(post(sqlite_server.url), 201)
    # The service's own page, behind a gateway that has changed the Host.
    ok(post("http://gateway.example", **{"Content-Type": "application/json"}), 201)


def test_without_keys_only_known_host_names_are_answered(sqlite_server, postgres_server):
    for host in ("localhost:8000", "LocalHost.", "a.localhost", "127.0.0.1", "[::1]:80"):
        ok(sqlite_server.http.get("/v1/solves", headers={"Host": host}))
    for host in ("other.example", "localhost.other.example:8000", "127.0.0.1.other.example"):
        for path in ("/v1/solves", "/metrics"):
            answer = sqlite_server.http.get(path, headers={"Host": host, "X-Forwarded-For": "::1"})
            assert "MINSUM_ALLOWED_HOSTS" in refused(answer, 403)["detail"]
        ok(postgres_server.http.get("/v1/solves", headers={"Host": host}))


@pytest.mark.parametrize(
    ("settings", "statuses"),
    [
        ({"allowed_hosts": "Plan.example"}, [200, 403]),
        ({"gateway_authenticates": True}, [200, 200]),
    ],
)
def test_a_gateway_may_pass_on_its_own_name(start_server, postgres_server, settings, statuses):
    http = start_server(database_url=postgres_server.database_url, **settings).http
    hosts = "plan.example:443", "other.example"
    assert [http.get("/v1/solves", headers={"Host": h}).status_code for h in hosts] == statuses
