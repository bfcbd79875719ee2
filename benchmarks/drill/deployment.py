"""A running service whose parts can be killed, and come back as a service manager would see to."""

import random
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import sqlalchemy as sa

from minsum.service.storage.connect import open_database
from minsum.service.storage.migrate import migrate
from tests.support.postgres import PostgresServer
from tests.support.processes import Server, Worker

_SETTINGS = {"concurrency": 1, "max_threads": 1, "lease_seconds": 3, "max_attempts": 1000}
_WEIGHTS = {"API": 3, "worker": 2, "solver": 4, "database": 1}

# The database itself notes each time that a solve ends, or that an ended one changes.
_WHEN = (
    "NEW.finished_at IS NOT NULL AND OLD.finished_at IS NULL OR OLD.finished_at IS NOT NULL AND "
    "(NEW.status <> OLD.status OR NEW.finished_at <> OLD.finished_at "
    "OR NEW.objective <> OLD.objective)"
)
_TRIGGER = f"CREATE TRIGGER ending AFTER UPDATE ON solves FOR EACH ROW WHEN ({_WHEN})"
_NOTE = "INSERT INTO endings VALUES (NEW.id);"
_AUDIT = {
    "sqlite": [f"{_TRIGGER} BEGIN {_NOTE} END"],
    "postgresql": [
        f"CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql "
        f"AS 'BEGIN {_NOTE} RETURN NEW; END'",
        f"{_TRIGGER} EXECUTE FUNCTION note()",
    ],
}


class Deployment(ExitStack):
    """Two API replicas and two workers on PostgreSQL, or one server on SQLite."""

    def __init__(self, directory: Path, kind: str, settings: dict[str, str]) -> None:
        super().__init__()
        self._directory, self._postgres = directory, None
        url = f"sqlite:///{directory}/minsum.db"
        if kind == "postgres":
            self._postgres = self.enter_context(PostgresServer(durable=True))
            url = self._postgres.empty_database()
        self._settings = _SETTINGS | settings | {"database_url": url}
        self._database = open_database(url)
        self.callback(self._database.engine.dispose)
        migrate(self._database)
        with self._database.write() as transaction:
            for statement in (
                "CREATE TABLE endings (id text)",
                *_AUDIT[self._database.engine.name],
            ):
                transaction.connection.exec_driver_sql(statement)
        self.workers = [self._start(Worker) for _ in range(2 if self._postgres else 0)]
        self.servers = [self._start(Server) for _ in range(2 if self._postgres else 1)]

    def kill_one(self, draw: random.Random) -> str | None:
        """With SIGKILL. Returns its kind, or None if there was none of the kind drawn."""
        [kind] = draw.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
        if kind == "solver" and (solvers := self._solvers()):
            with suppress(psutil.NoSuchProcess):
                draw.choice(solvers).kill()
                return kind
        if kind == "database" and self._postgres:
            self._postgres.kill()
            self._postgres.start()
            return kind
        if group := {"API": self.servers, "worker": self.workers}.get(kind):
            at = draw.randrange(len(group))
            if (code := group[at].popen.poll()) is not None:
                raise RuntimeError(
                    f"a process exited with {code}:\n{group[at].log_path.read_text()}"
                )
            group[at].kill()
            group[at] = self._start(type(group[at]))
            return kind
        return None

    def endings(self) -> dict[str, int]:
        """How often each stored solve has ended."""
        query = "SELECT s.id, count(e.id) FROM solves s LEFT JOIN endings e USING (id) GROUP BY 1"
        with self._database.read() as connection:
            return dict(connection.execute(sa.text(query)).all())

    def revisions(self) -> set[str]:
        """The ids of the stored instances that did not come within a solve."""
        with self._database.read() as connection:
            return set(connection.scalars(sa.text("SELECT id FROM instances WHERE NOT inline")))

    def _start(self, kind: type) -> Server | Worker:
        return self.enter_context(kind(self._directory, **self._settings))

    def _solvers(self) -> list[psutil.Process]:
        found = []
        for parent in self.workers or self.servers:
            for child in parent.children():
                with suppress(psutil.Error):
                    found += [child] * ("minsum.service.workers.solver_process" in child.cmdline())
        return found
