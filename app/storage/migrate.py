"""Brings a database up to date."""

from functools import cache
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from app.storage.database import Database
from app.storage.exceptions import DatabaseSetupError, DatabaseUnavailableError
from app.storage.sql_tables import queue_migrations


def migrate(database: Database) -> None:
    """All in one transaction, and one process at a time."""
    with database.write() as transaction:
        transaction.lock("migrate")
        connection = transaction.connection
        if _version(connection) not in (None, *_revisions()):
            raise DatabaseSetupError("the database was migrated by a newer version of minsum")
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(_directory()).replace("%", "%%"))
        command.upgrade(config, "head")
        if connection.dialect.name == "postgresql":
            _migrate_queue(connection)


def check_migrated(database: Database) -> None:
    """A newer schema passes, so that old processes go on during a rolling upgrade."""
    with database.read() as connection:
        if _version(connection) in (None, *_revisions()[1:]):
            raise DatabaseUnavailableError("it is not up to date: run `minsum migrate`")


def _version(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("minsum_version"):
        return None
    return connection.execute(sa.text("SELECT version_num FROM minsum_version")).scalar()


def _directory() -> Path:
    """Beside this file in a wheel; at the top of a checkout."""
    packaged = Path(__file__).with_name("migrations")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "migrations"


@cache
def _revisions() -> tuple[str, ...]:
    """Newest first."""
    return tuple(script.revision for script in ScriptDirectory(_directory()).walk_revisions())


def _migrate_queue(connection: sa.Connection) -> None:
    from procrastinate.schema import SchemaManager

    applied = set(connection.execute(sa.select(queue_migrations.c.name)).scalars())
    shipped = sorted(Path(SchemaManager.get_migrations_path()).glob("*.sql"))
    due = [path for path in shipped if path.name not in applied]
    if applied:
        scripts = [path.read_text(encoding="utf-8") for path in due]
    elif sa.inspect(connection).has_table("procrastinate_jobs"):
        raise DatabaseSetupError("another application's Procrastinate queue is in this database")
    else:
        scripts = [SchemaManager.get_schema()]
    for script in scripts:
        connection.exec_driver_sql(script, execution_options={"no_parameters": True})
    for path in due:
        connection.execute(queue_migrations.insert(), {"name": path.name})
