"""A gateway that authenticates, and names the tenant."""

import httpx
import pytest

import minsum
from tests.conftest import KEYS
from tests.support.instances import SMALL, SMALL_OPTIMUM, ok, refused
from tests.support.nginx import nginx_before
from tests.support.processes import Server

PASSWORDS = {"acme": "one", "zenith": "two"}
AS_ACME = {"X-Tenant": "acme"}


@pytest.fixture(scope="module")
def replica(tmp_path_factory, postgres_server):
    """A second API on the database of the one with keys."""
    with Server(
        tmp_path_factory.mktemp("replica"),
        database_url=postgres_server.database_url,
        tenant_header="X-Tenant",
        trusted_proxies="127.0.0.1",
    ) as server:
        yield server.ready()


@pytest.fixture(scope="module")
def gateway(tmp_path_factory, replica):
    with (
        nginx_before(replica, tmp_path_factory.mktemp("nginx"), PASSWORDS) as url,
        httpx.Client(base_url=f"{url}/scheduling", timeout=60, trust_env=False) as http,
    ):
        yield http


def test_the_tenant_is_who_signed_in_whatever_header_the_client_sends(gateway, postgres_server):
    acme, zenith = PASSWORDS.items()
    path = f"/v1/instances/{ok(gateway.post('/v1/instances', json=SMALL, auth=acme), 201)['id']}"
    ok(gateway.get(path, auth=acme, headers={"X-Tenant": "zenith"}))
    ok(postgres_server.http.get(path))  # with acme's key
    for own in (AS_ACME, {"x-tenant": "acme"}, {"X_Tenant": "acme"}, [*AS_ACME.items()] * 2):
        refused(gateway.get(path, auth=zenith, headers=own), 404)
    assert gateway.get(path, headers=AS_ACME).status_code == 401


def test_the_client_signs_in_with_the_password_in_its_url(gateway):
    url = gateway.base_url.copy_with(username="acme", password=PASSWORDS["acme"])
    with minsum.Client(str(url)) as client:
        assert client.solve(SMALL).objective == SMALL_OPTIMUM


def test_the_header_counts_only_from_a_trusted_address(replica):
    ok(replica.http.get("/v1/solves", headers=AS_ACME))
    elsewhere = httpx.HTTPTransport(local_address="127.0.0.2")
    with httpx.Client(base_url=replica.url, transport=elsewhere, trust_env=False) as http:
        answer = http.get("/v1/solves", headers=AS_ACME | {"X-Forwarded-For": "127.0.0.1"})
        assert "MINSUM_TRUSTED_PROXIES" in refused(answer, 403)["detail"]
        ok(http.get("/healthz"))


@pytest.mark.parametrize(
    ("headers", "cause"),
    [
        ({}, "did not name the tenant in X-Tenant"),
        ([("X-Tenant", "acme"), ("X-Tenant", "zenith")], "came twice"),
        ({"X-Tenant": "acme, zenith"}, "should be one name"),
        ({"X-Tenant": ""}, "should be one name"),
        ({"X-Tenant": "a" * 101}, "should be one name"),
        ({"X-Tenant": "müller".encode()}, "should be one name"),
        (AS_ACME | {"Sec-Fetch-Site": "cross-site"}, "MINSUM_CORS_ORIGINS"),
        (AS_ACME | {"Host": "other.example"}, "MINSUM_ALLOWED_HOSTS"),
    ],
)
def test_a_request_without_one_clear_tenant_is_refused(replica, headers, cause):
    answer = replica.http.post("/v1/instances", json=SMALL, headers=headers)
    assert cause in refused(answer, 403)["detail"]


def test_the_header_means_nothing_unless_it_is_set(postgres_server):
    instance = ok(postgres_server.http.post("/v1/instances", json=SMALL), 201)
    with postgres_server.client(KEYS["zenith"]) as http:
        refused(http.get(f"/v1/instances/{instance['id']}", headers=AS_ACME), 404)
