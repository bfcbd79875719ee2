"""Copies a database that may be in use to a file."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseSetupError


def back_up(database: Database, target: Path) -> None:
    """Writes the copy to `target`, which appears whole or not at all, and must not exist."""
    if os.path.lexists(target):
        raise DatabaseSetupError(f"{target} exists; a backup replaces no file")
    try:
        with TemporaryDirectory(dir=target.parent, prefix=".minsum-backup-") as folder:
            copy = Path(folder, "copy").absolute()
            database.copy_to(copy)
            copy.chmod(0o600)  # it holds every tenant's data
            _sync(copy)
            copy.rename(target)
        _sync(target.parent)
    except OSError as error:
        raise DatabaseSetupError(f"cannot write {target}: {error.strerror}") from None


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
