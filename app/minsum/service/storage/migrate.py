"""Brings a database up to date."""

from functools import cache
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseSetupError, DatabaseUnavailableError


def migrate(database: Database, post: bool = False) -> list[str]:
    """Applies the missing migrations in one transaction, one process at a time.

    Returns the steps that wait for `post`, because processes that are running may not bear them.
    """
    with database.write() as transaction:
        transaction.lock("migrate")
        connection = transaction.connection
        if _version(connection) not in (None, *_revisions()):
            raise DatabaseSetupError("the database was migrated by a newer version of minsum")
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(_directory()).replace("%", "%%"))
        command.upgrade(config, "head")
        if connection.dialect.name != "postgresql":
            return []
        from minsum.service.storage import procrastinate_schema  # slow to import

        return procrastinate_schema.upgrade(connection, post)


def check_migrated(database: Database) -> None:
    """Raises if a migration is missing. A newer schema passes, for rolling upgrades."""
    with database.read() as connection:
        if _version(connection) in (None, *_revisions()[1:]):
            raise DatabaseUnavailableError("it is not up to date: run `minsum migrate`")


def _version(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("minsum_version"):
        return None
    return connection.execute(sa.text("SELECT version_num FROM minsum_version")).scalar()


def _directory() -> Path:
    """The migrations' folder: beside this file in a wheel, or at the top of a checkout."""
    packaged = Path(__file__).with_name("migrations")
    return packaged if packaged.is_dir() else Path(__file__).parents[4] / "migrations"


@cache
def _revisions() -> tuple[str, ...]:
    """The ids of the migrations, newest first."""
    return tuple(script.revision for script in ScriptDirectory(_directory()).walk_revisions())
