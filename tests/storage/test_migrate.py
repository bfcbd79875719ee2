import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext

from minsum.service.storage import attempts, instances, solves
from minsum.service.storage.connect import open_database
from minsum.service.storage.exceptions import DatabaseSetupError, DatabaseUnavailableError
from minsum.service.storage.migrate import check_migrated, migrate
from minsum.service.storage.sql_tables import metadata
from minsum.service.storage.tenant_rows import Origin
from tests.support.storage import PACKED, queued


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


def test_solves_of_the_version_before_priorities_have_priority_0(empty_url):
    """That version queues one before the migration, and one after it, as in a rolling upgrade."""
    database = open_database(empty_url)
    with database.write() as transaction:
        config = Config(attributes={"connection": transaction.connection})
        config.set_main_option("script_location", str(Path(__file__).parents[2] / "migrations"))
        command.upgrade(config, "0003")
        old_table = sa.Table("solves", sa.MetaData(), autoload_with=transaction.connection)
    instance_id = instances.create(database, Origin(tenant="t"), PACKED).id

    def queued_by_the_old_version():
        row = {"id": str(uuid.uuid4()), "tenant": "t", "instance_id": instance_id}
        row |= {"status": "queued", "options": {}, "fingerprint": "", "request_id": ""}
        row |= {"cancel_requested": False, "attempts": 0, "failures": 0, "spent_seconds": 0}
        with database.write() as transaction:
            transaction.execute(old_table.insert(), row | {"created_at": transaction.now()})
        return row["id"]

    before = queued_by_the_old_version()
    migrate(database)
    low = queued(database, priority=-1)
    after = queued_by_the_old_version()
    high = queued(database, priority=1)
    assert [solves.get(database, "t", each).priority for each in (before, after)] == [0, 0]
    assert [attempts.claim(database).solve_id for _ in range(4)] == [high, before, after, low]
    database.engine.dispose()
