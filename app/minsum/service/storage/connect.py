"""Opens the database that a URL names."""

import re

import sqlalchemy as sa

from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseSetupError
from minsum.service.storage.sqlite import Sqlite


def open_database(text: str) -> Database:
    """The database at this URL, which is connected to only when first used.

    No error repeats the URL, since it may hold a password.
    """
    if re.match(r"postgres(ql)?(\+\w+)?://", text):
        # Slow to import, and SQLite has no use for it.
        from minsum.service.storage.postgres import Postgres

        return Postgres(text)
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise DatabaseSetupError("MINSUM_DATABASE_URL is not a URL") from None
    if url.get_backend_name() == "sqlite":
        return Sqlite(url.set(drivername="sqlite"))
    raise DatabaseSetupError("MINSUM_DATABASE_URL should start with sqlite:/// or postgresql://")
