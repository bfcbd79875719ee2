"""The flags that say how to read a file. Each has the name of a field of `ReadOptions`."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any

import typer

from minsum.formats.reading.options import DateOrder, DecimalMark, FileFormat, ReadOptions
from minsum.instance.time_unit import TimeUnit


def _flag(help: str, panel: str = "Reading", **more: Any) -> Any:
    return typer.Option(help=help, rich_help_panel=panel, **more)


Format = Annotated[FileFormat | None, _flag("Detected unless given.", metavar="NAME")]
Encoding = Annotated[str | None, _flag("Such as cp1252. Detected unless given.")]
Decimal = Annotated[DecimalMark | None, _flag("Decides what 1,250 and 1.250 are.")]
Sheet = Annotated[str | None, _flag("The sheet of a workbook.")]
HeaderRow = Annotated[int | None, _flag("The row with the titles; 0 for none.", min=0)]
Column = Annotated[
    list[str] | None, _flag("What a column holds. Repeatable.", metavar="TITLE:FIELD")
]
Capacity = Annotated[
    list[str] | None, _flag("How much a resource has. Repeatable.", metavar="RESOURCE:UNITS")
]
TimeScale = Annotated[
    int | None,
    _flag("Steps per unit of time. Chosen unless given.", "Time", min=1, max=10**9),
]
Unit = Annotated[TimeUnit | None, _flag("What times without a unit count.", "Time")]
Dates = Annotated[DateOrder | None, _flag("Decides what 03/04/26 is.", "Time")]
Start = Annotated[str | None, _flag("When the plan starts, such as 2027-01-04T08:00.", "Time")]
TimeZone = Annotated[str | None, _flag("Such as Europe/Berlin.", "Time")]
WorkingHours = Annotated[str | None, _flag("Such as 'mon-fri 08:00-16:00'.", "Time")]
Holidays = Annotated[str | None, _flag("Dates without work, separated by commas.", "Time")]


def read_options(arguments: Mapping[str, Any]) -> ReadOptions:
    """The reading options among a command's arguments."""
    given = {field.name: arguments.get(field.name) for field in fields(ReadOptions)}
    return ReadOptions(**{name: value for name, value in given.items() if value is not None})


def as_flags(message: str) -> str:
    """The message with flags in place of the API's options: `sheet=A` becomes --sheet A."""

    def flag(option: re.Match[str]) -> str:
        value = "" if option[2] is None else f" {shlex.quote(option[2])}"
        return f"--{option[1].replace('_', '-')}{value}"

    names = "|".join(field.name for field in fields(ReadOptions) if field.name != "name")
    return re.sub(f"`({names})(?:=([^`]*))?`", flag, message)
