"""From a URL to the arguments of a connection. No error shows the URL's password."""

import re
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from sqlalchemy.dialects.postgresql.psycopg import dialect

from minsum.service.storage.exceptions import DatabaseSetupError

# A host that vanishes is noticed within seconds. The URL's own values come first.
_DEFAULTS = {
    "application_name": "minsum",
    "client_encoding": "utf8",
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
}
_SEVERAL_HOSTS = re.compile(r"[^/]*//([^/@]*@)?[^/?@]*,[^/?@]*([/?][^@]*)?")


def connection_arguments(url: str) -> dict[str, Any]:
    arguments = _DEFAULTS | _parsed(url)
    if "," in arguments.get("host", ""):
        arguments.setdefault("target_session_attrs", "read-write")  # whichever is the primary
    try:
        make_conninfo(**arguments)
    except psycopg.ProgrammingError as error:
        raise DatabaseSetupError(f"MINSUM_DATABASE_URL: {str(error).strip()}") from None
    return arguments


def _parsed(url: str) -> dict[str, Any]:
    """The URL's parts, by SQLAlchemy, which accepts more in a password.

    Only libpq reads a list of hosts with ports.
    """
    try:
        if _SEVERAL_HOSTS.fullmatch(url):
            return conninfo_to_dict(f"postgresql://{url.partition('://')[2]}")
        return dict(dialect().create_connect_args(sa.make_url(url))[1])  # type: ignore[no-untyped-call]
    except (sa.exc.ArgumentError, ValueError, psycopg.ProgrammingError) as error:
        unknown = re.match(r'invalid URI query parameter: "\w+"', str(error))
        cause = f": {unknown[0]}" if unknown else " is not a URL"
        raise DatabaseSetupError(f"MINSUM_DATABASE_URL{cause}") from None
