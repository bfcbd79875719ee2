"""The `minsum` command. Each subcommand imports what it needs only when it runs."""

from importlib.metadata import version
from typing import Annotated

import typer

from minsum.cli import preview, service_commands, solve

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Example: minsum solve jobs.xlsx -o plan.xlsx",
)
app.command(epilog=solve.EXAMPLES)(solve.solve)
app.command()(preview.preview)
app.command()(service_commands.serve)
app.command()(service_commands.worker)
app.command()(service_commands.migrate)
app.command()(service_commands.backup)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"minsum {version('minsum')}")
        raise typer.Exit


@app.callback()
def _minsum(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Schedules jobs that conflict, with a proof of how close to optimal the schedule is."""


def main() -> None:
    app(prog_name="minsum")
