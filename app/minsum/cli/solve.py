"""The options of `minsum solve`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from minsum.cli.reading_flags import with_reading_flags
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.options import GanttColour, GanttRows, OutputFormat, OutputOptions
from minsum.scheduling.options import Algorithm

EXAMPLES = """Example: minsum solve jobs.xlsx -t 60 -o plan.xlsx

Later: minsum solve jobs.xlsx --from plan.xlsx --freeze-until 90 -o new.xlsx"""


def _panel(title: str) -> Any:
    """Makes flags that `--help` lists under this title."""

    def flag(help: str, *names: str, **more: Any) -> Any:
        return typer.Option(*names, help=help, rich_help_panel=title, **more)

    return flag


_out = _panel("Output")
_solving = _panel("Solving")


@with_reading_flags
def solve(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A job table, graph, shop or JSON instance; - for standard input."
        ),
    ],
    output: Annotated[
        list[Path] | None,
        _out(
            "A .xlsx, .csv, .ics, .svg or .json file; - for standard output. Repeatable.",
            "--output",
            "-o",
        ),
    ] = None,
    output_format: Annotated[
        OutputFormat | None,
        _out(
            "Where no extension says; JSON by default. `table`, `groups` and `work_list` also "
            "choose what a .csv holds."
        ),
    ] = None,
    rows: Annotated[GanttRows, _out("The rows of the SVG chart.")] = GanttRows.AUTO,
    colour: Annotated[GanttColour, _out("The colours of the SVG chart.")] = GanttColour.AUTO,
    resource: Annotated[
        str | None, _out("A calendar or a work list of only this resource's jobs.")
    ] = None,
    day: Annotated[
        datetime | None, _out("A work list of only this day.", formats=["%Y-%m-%d"], metavar="DATE")
    ] = None,
    closest: Annotated[
        bool,
        _out("If no schedule keeps all deadlines, pins and links, write the closest.", "--closest"),
    ] = False,
    compare: Annotated[Path | None, _out("Also judge this schedule of your own.")] = None,
    quiet: Annotated[bool, _out("No progress and no summary.", "--quiet", "-q")] = False,
    *,
    reading: ReadOptions,
    earlier: Annotated[
        Path | None, _solving("Go on from this earlier plan.", "--from", metavar="PLAN")
    ] = None,
    freeze_until: Annotated[
        str | None,
        _solving(
            "Now, as a date or in the file's unit: what PLAN starts sooner stays, the rest waits.",
            metavar="TIME",
        ),
    ] = None,
    move_cost: Annotated[
        float | None, _solving("What each job that moves from PLAN costs, in the objective's unit.")
    ] = None,
    move_tolerance: Annotated[
        float | None, _solving("A shift of up to this, in the file's unit, is no move.")
    ] = None,
    time_limit: Annotated[
        float | None, _solving("In seconds; 10 by default.", "--time-limit", "-t")
    ] = None,
    gap_limit: Annotated[float | None, _solving("Stop at this proven gap; 0.05 is 5%.")] = None,
    algorithm: Annotated[Algorithm, _solving("auto finds the best schedules.")] = Algorithm.AUTO,
    threads: Annotated[int | None, _solving("Cores to use; all by default.")] = None,
    seed: Annotated[int, _solving("The random seed.")] = 0,
    server: Annotated[
        str | None,
        _solving("Solve on the service at this address.", "--server", "--url", metavar="URL"),
    ] = None,
    api_key: Annotated[
        str | None, _solving("The key for that service.", envvar="MINSUM_API_KEY")
    ] = None,
    priority: Annotated[int, _solving("Of your solves that wait there, higher is first.")] = 0,
) -> None:
    """Solve one file, here or on a service. Ctrl-C stops early and keeps the best schedule.

    Exit codes: 0 solved, 1 failed, 2 wrong options, 3 file refused, 4 no service,
    5 proved impossible, 6 no schedule found in time, 130 interrupted.
    """
    from minsum.cli.solving.run import Order, run

    solving = {
        "algorithm": algorithm,
        "time_limit_seconds": time_limit,
        "gap_limit": gap_limit,
        "threads": threads,
        "seed": seed,
    }
    order = Order(
        file=file,
        reading=reading,
        solving={name: value for name, value in solving.items() if value is not None},
        outputs=output or [],
        output_format=output_format,
        writing=OutputOptions(
            rows=rows, colour=colour, resource=resource, day=day.date() if day else None
        ),
        closest=closest,
        compare=compare,
        earlier=earlier,
        freeze_until=freeze_until,
        move_cost=move_cost,
        move_tolerance=move_tolerance,
        quiet=quiet,
        server=server,
        api_key=api_key,
        priority=priority,
    )
    raise typer.Exit(run(order))
