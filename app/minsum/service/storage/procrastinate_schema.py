"""Creates and upgrades Procrastinate's tables.

It ships two kinds of script. A `pre` script suits the old version and the new. A `post` script
removes what the old one needs, so it waits until the old processes are gone.
"""

from pathlib import Path

import sqlalchemy as sa
from procrastinate.schema import SchemaManager

from minsum.service.storage.exceptions import DatabaseSetupError
from minsum.service.storage.sql_tables import queue_migrations

_IN_USE = sa.text(
    "SELECT count(*) > 0 FROM pg_stat_activity "
    "WHERE datname = current_database() AND usename IS NOT NULL AND pid <> pg_backend_pid()"
)


def upgrade(connection: sa.Connection, post: bool) -> list[str]:
    """Runs the scripts that are due, and returns the names of those that wait for `post`."""
    applied = set(connection.execute(sa.select(queue_migrations.c.name)).scalars())
    shipped = sorted(Path(SchemaManager.get_migrations_path()).glob("*.sql"))
    now = due = [path for path in shipped if path.name not in applied]
    if applied:
        if not post and connection.execute(_IN_USE).scalar():
            now = due[: _safe_count([path.name for path in due])]
        scripts = [path.read_text(encoding="utf-8") for path in now]
    elif sa.inspect(connection).has_table("procrastinate_jobs"):
        raise DatabaseSetupError("another application's Procrastinate queue is in this database")
    else:
        scripts = [SchemaManager.get_schema()]
    for script in scripts:
        connection.exec_driver_sql(script, execution_options={"no_parameters": True})
    for path in now:
        connection.execute(queue_migrations.insert(), {"name": path.name})
    return [path.name for path in due[len(now) :]]


def _safe_count(due: list[str]) -> int:
    """How many of the due scripts may run beside old processes.

    `post` scripts at the head of the list are left over from an earlier upgrade, and are safe.
    """
    pre = [at for at, name in enumerate(due) if "_post_" not in name]
    if not pre:
        return 0
    if pre[-1] - pre[0] >= len(pre):
        raise DatabaseSetupError(
            "this upgrade spans several versions of the queue, which running processes would "
            "not survive: stop the API and the workers, then migrate"
        )
    return pre[-1] + 1
