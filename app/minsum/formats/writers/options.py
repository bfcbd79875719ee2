"""The options for writing a schedule."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum


class OutputFormat(StrEnum):
    """The kind of file that a schedule is written as."""

    JSON = "json"
    CSV = "csv"  # four columns, and a row for each piece
    TABLE = "table"  # CSV with all that there is to say of each job
    GROUPS = "groups"  # CSV with a row for each group
    WORK_LIST = "work_list"  # CSV with the work of each resource
    XLSX = "xlsx"
    ICS = "ics"
    SVG = "svg"


TABLES = (OutputFormat.TABLE, OutputFormat.GROUPS, OutputFormat.WORK_LIST)


class GanttRows(StrEnum):
    """What each row of a Gantt chart stands for."""

    AUTO = "auto"
    RESOURCE = "resource"
    MACHINE = "machine"
    JOB = "job"


class GanttColour(StrEnum):
    """What the colour of a bar stands for."""

    AUTO = "auto"
    JOB = "job"
    WEIGHT = "weight"
    GROUP = "group"
    FAMILY = "family"


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """How to draw a chart, and what a calendar or a work list shows."""

    rows: GanttRows = GanttRows.AUTO
    colour: GanttColour = GanttColour.AUTO
    resource: str | None = None  # a calendar or a work list of only its jobs
    day: date | None = None  # a work list of only this day
