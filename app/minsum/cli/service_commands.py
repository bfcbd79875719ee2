"""The commands that run the service. Their settings are MINSUM_ environment variables."""

from pathlib import Path
from typing import Annotated

import typer


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
) -> None:
    """Serve the API. On SQLite, also migrate the database and run the solves."""
    from minsum.cli import launch

    launch.serve(host, port)


def worker() -> None:
    """Run solves from PostgreSQL. Start as many as wanted, on any machines."""
    from minsum.cli import launch

    launch.work()


def migrate(
    post: Annotated[
        bool, typer.Option("--post", help="Also take the steps that older processes cannot bear.")
    ] = False,
) -> None:
    """Create or upgrade the database's tables."""
    from minsum.cli import launch

    launch.upgrade(post)


def backup(file: Annotated[Path, typer.Argument(help="A new file.")]) -> None:
    """Copy the database to a file. The service may be running."""
    from minsum.cli import launch

    launch.backup(file)
