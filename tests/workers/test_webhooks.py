from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from minsum.service.storage.connect import open_database
from minsum.service.storage.sql_tables import solves
from tests.conftest import API_KEYS, KEYS, ONE_SOLVER
from tests.support.instances import HARD, SMALL, SMALL_OPTIMUM, ended, ok, refused
from tests.support.processes import Server, Worker, eventually
from tests.support.receiver import Receiver, secret
from tests.support.sweeps import in_soak


@pytest.fixture(scope="module")
def receiver():
    with Receiver(signers=("default", "old", "new")) as receiver:
        yield receiver


@pytest.fixture(scope="module", params=[in_soak("sqlite"), "postgres"])
def service(request, tmp_path_factory, receiver):
    """The tenant acme is amid a change of secrets, and zenith has none."""
    directory = tmp_path_factory.mktemp("webhooks")
    settings = ONE_SOLVER | {
        "database_url": f"sqlite:///{directory}/minsum.db",
        "api_keys": API_KEYS,
        "webhook_origins": receiver.origin,
        "webhook_secrets": f"acme:{secret('old')},acme:{secret('new')}",
    }
    with ExitStack() as stack:
        if request.param == "postgres":
            settings["database_url"] = request.getfixturevalue("postgres").migrated_database()
            stack.enter_context(Worker(directory, **settings))
        server = stack.enter_context(Server(directory, **settings))
        server.database_url = settings["database_url"]
        server.http.headers["Authorization"] = f"Bearer {KEYS['acme']}"
        yield server.ready()


def post(http, url, instance=SMALL, **options):
    request = {"instance": instance, "options": options, "callback_url": url}
    return ok(http.post("/v1/solves", json=request), 202)


def callback(http, solve, **wanted):
    def found():
        state = ok(http.get(f"/v1/solves/{solve['id']}"))["callback"]
        return wanted.items() <= state.items() and state

    return eventually(found, what=f"a callback with {wanted}")


def amend(url, solve, **values):
    database = open_database(url)
    with database.write() as transaction:
        transaction.execute(solves.update().where(solves.c.id == solve["id"]).values(**values))
    database.engine.dispose()


def test_an_ended_solve_is_posted_and_signed_with_each_secret(service, receiver):
    solve = post(service.http, f"{receiver.origin}/hook?a=1")
    assert solve["callback"] == {"status": "pending", "attempts": 0, "last_error": None}
    assert callback(service.http, solve, status="delivered")["attempts"] == 1
    [got], solve = receiver.about(solve), ended(service.http, solve)
    assert (got.path, got.signers) == ("/hook?a=1", ["old", "new"])
    assert (got.event["type"], got.event["timestamp"]) == ("solve.ended", solve["finished_at"])
    assert got.event["data"] | {"callback": solve["callback"]} == solve
    assert solve["objective"] == SMALL_OPTIMUM
    assert "whsec_" not in service.log_path.read_text()


def test_cancelled_solves_are_posted_too(service, receiver):
    both = [post(service.http, receiver.origin, HARD, time_limit_seconds=600) for _ in range(2)]
    for solve in reversed(both):
        service.http.post(f"/v1/solves/{solve['id']}/cancel")
        assert receiver.wait_for(solve)[0].event["data"]["status"] == "cancelled"


def test_it_is_retried_under_one_id_and_follows_no_redirect(service, receiver):
    receiver.answers["/moved"] = [307]
    solve = post(service.http, f"{receiver.origin}/moved")
    callback(
        service.http, solve, last_error="the receiver answered 307; redirects are not followed"
    )
    assert callback(service.http, solve, status="delivered")["attempts"] == 2
    first, second = receiver.about(solve)
    assert (first.id, first.path) == (second.id, second.path)


def test_it_is_given_up_after_a_day(service, receiver):
    receiver.answers["/broken"] = [500] * 99
    solve = post(service.http, f"{receiver.origin}/broken")
    callback(service.http, solve, status="pending", last_error="the receiver answered 500")
    amend(service.database_url, solve, finished_at=datetime.now(UTC) - timedelta(hours=25))
    assert callback(service.http, solve, status="failed")["last_error"].endswith("500")


@pytest.mark.soak
def test_a_slow_receiver_holds_up_no_other(service, receiver):
    receiver.released.clear()
    slow = [post(service.http, f"{receiver.origin}/slow") for _ in range(20)]
    callback(service.http, post(service.http, f"{receiver.origin}/quick"), status="delivered")
    assert 0 < sum(len(receiver.about(solve)) for solve in slow) < 20
    assert {callback(service.http, solve)["last_error"] for solve in slow} == {None}
    receiver.released.set()
    for solve in slow:
        callback(service.http, solve, status="delivered")


def test_other_origins_and_tenants_without_a_secret_are_refused(service, sqlite_server, receiver):
    def refusal(http, url):
        response = http.post("/v1/solves", json={"instance": SMALL, "callback_url": url})
        [fault] = refused(response, 422)["errors"]
        assert fault["pointer"] == "/callback_url"
        return fault["detail"]

    with Receiver() as other:
        for url in (other.origin, receiver.origin.replace("http", "https")):
            assert "is not in MINSUM_WEBHOOK_ORIGINS" in refusal(service.http, url)
        disguised = f"{receiver.origin}@{other.origin.removeprefix('http://')}"
        assert "user name" in refusal(service.http, disguised)
    assert "http://" in refusal(service.http, "hook")
    assert "webhooks are off" in refusal(sqlite_server.http, receiver.origin)
    with service.client(KEYS["zenith"]) as zenith:
        assert "zenith has no secret" in refusal(zenith, receiver.origin)


def test_an_idempotency_key_covers_the_url(service, receiver):
    def send(path):
        request = {"instance": SMALL, "callback_url": receiver.origin + path}
        return service.http.post("/v1/solves", json=request, headers={"Idempotency-Key": "k"})

    assert ok(send("/one"), 202)["id"] == ok(send("/one"), 202)["id"]
    refused(send("/two"), 422)


@pytest.mark.soak
@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_a_sender_that_is_killed_amid_a_request_loses_nothing(
    request, tmp_path, start_server, kind
):
    url = f"sqlite:///{tmp_path}/minsum.db"
    if kind == "postgres":
        url = request.getfixturevalue("postgres").migrated_database()
    with Receiver() as receiver:
        first = start_server(database_url=url, **receiver.settings())
        solve = post(first.http, f"{receiver.origin}/slow", HARD, time_limit_seconds=600)
        first.http.post(f"/v1/solves/{solve['id']}/cancel")
        receiver.wait_for(solve)
        first.kill()
        receiver.released.set()
        # Cuts the dead sender's lease short, if it left one. `make drill` waits it out.
        due = sa.case((solves.c.callback_due_at.is_not(None), solves.c.finished_at))
        amend(url, solve, callback_due_at=due)
        second = start_server(database_url=url, **receiver.settings())
        assert callback(second.http, solve, status="delivered")["attempts"] == 2
        assert len({each.id for each in receiver.wait_for(solve, 2)}) == 1
