"""The flags that say how to read a file. Each has the name of a field of `ReadOptions`."""

import re
import shlex
from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

import typer

from minsum.formats.reading.options import DateOrder, DecimalMark, FileFormat, ReadOptions
from minsum.instance.time_unit import TimeUnit
from minsum.scheduling.model.problem import Objective


def _flag(help: str, panel: str = "Reading", **more: Any) -> Any:
    return typer.Option(help=help, rich_help_panel=panel, **more)


_FLAGS: dict[str, Any] = {
    "format": Annotated[FileFormat | None, _flag("Detected unless given.", metavar="NAME")],
    "encoding": Annotated[str | None, _flag("Such as cp1252. Detected unless given.")],
    "decimal": Annotated[DecimalMark | None, _flag("Decides what 1,250 and 1.250 are.")],
    "sheet": Annotated[str | None, _flag("The sheet of a workbook.")],
    "header_row": Annotated[int | None, _flag("The row with the titles; 0 for none.", min=0)],
    "column": Annotated[
        list[str] | None, _flag("What a column holds. Repeatable.", metavar="TITLE:FIELD")
    ],
    "capacity": Annotated[
        list[str] | None, _flag("How much a resource has. Repeatable.", metavar="RESOURCE:UNITS")
    ],
    "summaries": Annotated[
        bool | None,
        _flag("Whether indents or dates alone make a row a summary. Guessed unless given."),
    ],
    "time_scale": Annotated[
        int | None, _flag("Steps per unit of time. Chosen unless given.", "Time", min=1, max=10**9)
    ],
    "time_unit": Annotated[TimeUnit | None, _flag("What times without a unit count.", "Time")],
    "date_order": Annotated[DateOrder | None, _flag("Decides what 03/04/26 is.", "Time")],
    "start": Annotated[
        str | None, _flag("When the plan starts, such as 2027-01-04T08:00.", "Time")
    ],
    "now": Annotated[
        str | None,
        _flag("No work is planned before it. With --from, the plan says what is done.", "Time"),
    ],
    "time_zone": Annotated[str | None, _flag("Such as Europe/Berlin.", "Time")],
    "working_hours": Annotated[str | None, _flag("Such as 'mon-fri 08:00-16:00'.", "Time")],
    "holidays": Annotated[str | None, _flag("Dates without work, separated by commas.", "Time")],
    "machines": Annotated[int | None, _flag("How many jobs may run at once.", "Instance", min=1)],
    "preemptive": Annotated[bool | None, _flag("Whether jobs may be interrupted.", "Instance")],
    "objective": Annotated[Objective | None, _flag("What to minimise.", "Instance")],
    "goal": Annotated[
        list[str] | None,
        _flag(
            "In place of --objective, such as late_jobs:500 or setup_time:1:2. Repeatable.",
            "Instance",
            metavar="MEASURE[:WEIGHT[:RANK]]",
        ),
    ],
}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the flags in place of its parameter `reading`, which then gets them all."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in _FLAGS}
        given = {name: value for name, value in flags.items() if value is not None}
        command(reading=ReadOptions(**given), **arguments)

    parameters: list[Parameter] = []
    for parameter in signature(command).parameters.values():
        if parameter.name == "reading":
            parameters += (
                parameter.replace(name=name, annotation=flag, default=None)
                for name, flag in _FLAGS.items()
            )
        else:
            parameters.append(parameter)
    # Typer makes its options from these two.
    with_flags.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags


def as_flags(message: str) -> str:
    """The message with flags in place of the API's options: `sheet=A` becomes --sheet A."""

    def flag(option: re.Match[str]) -> str:
        value = "" if option[2] is None else f" {shlex.quote(option[2])}"
        return f"--{option[1].replace('_', '-')}{value}"

    names = "|".join(_FLAGS)
    return re.sub(f"`({names})(?:=([^`]*))?`", flag, message)
