import pytest

from minsum.service.storage.connect import open_database
from minsum.service.storage.migrate import migrate


@pytest.fixture(params=["sqlite", "postgres"])
def empty_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/minsum.db"
    return request.getfixturevalue("postgres").empty_database()


@pytest.fixture
def database(empty_url):
    database = open_database(empty_url)
    migrate(database)
    yield database
    database.engine.dispose()
