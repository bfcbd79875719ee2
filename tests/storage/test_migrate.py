import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from minsum.service.storage import solves
from minsum.service.storage.connect import open_database
from minsum.service.storage.exceptions import DatabaseSetupError, DatabaseUnavailableError
from minsum.service.storage.migrate import check_migrated, migrate
from minsum.service.storage.sql_tables import metadata
from tests.support.storage import queued


def test_the_migrations_build_the_tables_that_the_code_declares(database):
    def ours(name, kind, _):
        return kind != "table" or not name.startswith("procrastinate_")

    options = {"version_table": "minsum_version", "include_name": ours}
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, metadata) == []


def test_migrating_twice_at_once_and_again_later_is_safe(empty_url):
    databases, together = [open_database(empty_url) for _ in range(2)], threading.Barrier(2)
    with pytest.raises(DatabaseUnavailableError, match="minsum migrate"):
        check_migrated(databases[0])
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda database: (together.wait(), migrate(database)), databases))
    solve_id = queued(databases[0])
    migrate(databases[1])
    assert solves.get(databases[1], "t", solve_id).status == "queued"
    for database in databases:
        database.engine.dispose()


def test_a_newer_schema_is_served_but_not_migrated(database):
    with database.write() as transaction:
        transaction.execute(sa.text("UPDATE minsum_version SET version_num = 'future'"))
    check_migrated(database)
    with pytest.raises(DatabaseSetupError, match="newer version"):
        migrate(database)
