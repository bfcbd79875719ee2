"""Real servers for the tests. Those of session scope are shared: leave no solve running."""

from contextlib import ExitStack

import pytest

from tests.support.postgres import PostgresServer
from tests.support.processes import Process, Server, Worker

KEYS = {"acme": "acme-0a1b2c3d", "zenith": "zenith-4e5f6a7b"}
API_KEYS = ",".join(f"{tenant}:{key}" for tenant, key in KEYS.items())
ONE_SOLVER = {"concurrency": 1, "trial_seconds": 0}


def pytest_configure(config):
    config.addinivalue_line("markers", "soak: a long sweep, which runs only with `-m soak`")
    Process.forks = True


def pytest_collection_modifyitems(config, items):
    if "soak" not in config.option.markexpr:
        long = [item for item in items if item.get_closest_marker("soak")]
        config.hook.pytest_deselected(items=long)
        items[:] = [item for item in items if not item.get_closest_marker("soak")]
    # The slow files go first, so that no worker is left with one at the end.
    items.sort(key=lambda item: item.path.parent.name not in ("workers", "web", "api", "cli"))


@pytest.fixture(scope="session")
def postgres():
    with PostgresServer() as server:
        yield server


@pytest.fixture(scope="session")
def sqlite_server(tmp_path_factory):
    """No keys, and default settings but for trials, whose solver would cost a start."""
    with Server(tmp_path_factory.mktemp("sqlite"), trial_seconds=0) as server:
        yield server.ready()


@pytest.fixture(scope="session")
def postgres_server(tmp_path_factory, postgres):
    """An API with the keys in `KEYS` and a worker; `http` is the tenant acme."""
    directory, url = tmp_path_factory.mktemp("postgres"), postgres.migrated_database()
    with ExitStack() as stack:
        worker = stack.enter_context(Worker(directory, database_url=url, trial_seconds=0))
        server = stack.enter_context(Server(directory, database_url=url, api_keys=API_KEYS))
        server.database_url = url
        server.http.headers["Authorization"] = f"Bearer {KEYS['acme']}"
        worker.ready()
        yield server.ready()


@pytest.fixture(params=["sqlite", "postgres"])
def server(request):
    return request.getfixturevalue(f"{request.param}_server")


@pytest.fixture
def http(server):
    """A client of the service, once on each database."""
    return server.http


@pytest.fixture
def start_server(tmp_path):
    """Starts a server of this test's own: `start_server(root_path="/x").ready()`."""
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(Server(tmp_path, **ONE_SOLVER | settings))


@pytest.fixture
def start_worker(tmp_path):
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(Worker(tmp_path, **ONE_SOLVER | settings))
