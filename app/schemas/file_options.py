"""What can be said beside a file that goes in or comes out."""

from dataclasses import dataclass
from enum import StrEnum

from app.scheduling.problem import Objective


class FileFormat(StrEnum):
    """The kind of file that holds an instance."""

    CSV = "csv"
    TSV = "tsv"
    XLSX = "xlsx"
    EDGELIST = "edgelist"
    DIMACS = "dimacs"
    GRAPHML = "graphml"
    NODE_LINK = "node_link"
    JOBSHOP = "jobshop"
    OPENSHOP = "openshop"
    JSON = "json"


class DecimalMark(StrEnum):
    """What stands before the fraction in a file's numbers."""

    POINT = "point"
    COMMA = "comma"


class OutputFormat(StrEnum):
    JSON = "json"
    CSV = "csv"
    SVG = "svg"


class GanttRows(StrEnum):
    """What each row of a Gantt chart stands for."""

    AUTO = "auto"
    RESOURCE = "resource"
    MACHINE = "machine"
    JOB = "job"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None leaves a matter to the file."""

    format: FileFormat | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    time_scale: int | None = None
    name: str | None = None
    machines: int | None = None
    preemptive: bool | None = None
    objective: Objective | None = None
