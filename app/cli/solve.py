"""The options of `minsum solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.scheduling.options import Algorithm
from app.scheduling.problem import Objective
from app.schemas.file_options import DecimalMark, FileFormat, GanttRows, OutputFormat, ReadOptions


def _panel(title: str) -> Any:
    return lambda help, *names, **more: typer.Option(
        *names, help=help, rich_help_panel=title, **more
    )


_out, _reading, _model, _solving = map(_panel, ("Output", "Reading", "Instance", "Solving"))


def solve(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A job table, graph, shop or JSON instance; - for standard input."
        ),
    ],
    output: Annotated[
        list[Path] | None,
        _out("A .json, .csv or .svg file; - for standard output. Repeatable.", "--output", "-o"),
    ] = None,
    output_format: Annotated[
        OutputFormat | None, _out("Where no extension says. JSON on standard output by default.")
    ] = None,
    rows: Annotated[GanttRows, _out("The rows of the SVG chart.")] = GanttRows.AUTO,
    compare: Annotated[Path | None, _out("Also judge this schedule of your own.")] = None,
    quiet: Annotated[bool, _out("No progress and no summary.", "--quiet", "-q")] = False,
    format: Annotated[FileFormat | None, _reading("Detected unless given.")] = None,
    time_scale: Annotated[
        int | None,
        _reading("Steps per unit of time: 10 admits a duration of 2.5.", min=1, max=10**9),
    ] = None,
    encoding: Annotated[str | None, _reading("Such as cp1252. Detected unless given.")] = None,
    decimal: Annotated[DecimalMark | None, _reading("Decides what 1,250 and 1.250 are.")] = None,
    sheet: Annotated[str | None, _reading("The sheet of a workbook.")] = None,
    machines: Annotated[int | None, _model("How many jobs may run at once.", min=1)] = None,
    preemptive: Annotated[bool | None, _model("Whether jobs may be interrupted.")] = None,
    objective: Annotated[Objective | None, _model("What to minimise.")] = None,
    time_limit: Annotated[
        float | None, _solving("In seconds; 10 by default.", "--time-limit", "-t")
    ] = None,
    gap_limit: Annotated[float | None, _solving("Stop at this proven gap; 0.05 is 5%.")] = None,
    algorithm: Annotated[Algorithm, _solving("auto finds the best schedules.")] = Algorithm.AUTO,
    threads: Annotated[int | None, _solving("Cores to use; all by default.")] = None,
    seed: Annotated[int, _solving("The random seed.")] = 0,
    url: Annotated[str | None, _solving("Solve on the service at this address.")] = None,
    api_key: Annotated[
        str | None, _solving("The key for that service.", envvar="MINSUM_API_KEY")
    ] = None,
) -> None:
    """Solve one file, here or on a service. Ctrl-C stops early and keeps the best schedule.

    Exit codes: 0 solved, 1 failed, 2 wrong options, 3 file refused, 4 no service, 130 interrupted.
    """
    from app.cli.solving.run import Order, run

    reading = ReadOptions(
        format=format,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        time_scale=time_scale,
        machines=machines,
        preemptive=preemptive,
        objective=objective,
    )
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
        rows=rows,
        compare=compare,
        quiet=quiet,
        url=url,
        api_key=api_key,
    )
    raise typer.Exit(run(order))
