"""The options for reading a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from minsum.instance.time_unit import TimeUnit
from minsum.scheduling.model.problem import Objective


class FileFormat(StrEnum):
    """The kind of file that holds an instance."""

    CSV = "csv"
    TSV = "tsv"
    XLSX = "xlsx"
    EDGELIST = "edgelist"
    DIMACS = "dimacs"
    GRAPHML = "graphml"
    NODE_LINK = "node_link"
    GML = "gml"
    GEXF = "gexf"
    DOT = "dot"
    ADJLIST = "adjlist"
    MTX = "mtx"
    MATRIX = "matrix"
    CLIQUES = "cliques"
    JOBSHOP = "jobshop"
    OPENSHOP = "openshop"
    FLOWSHOP = "flowshop"
    FJSP = "fjsp"
    PSPLIB = "psplib"
    JSON = "json"
    PATTERSON = "patterson"
    RCPSP_MAX = "rcpsp_max"
    PROJECT_XML = "project_xml"
    JUNIT = "junit"
    DURATIONS = "durations"


class DecimalMark(StrEnum):
    """What stands before the fraction in a file's numbers."""

    POINT = "point"
    COMMA = "comma"


class DateOrder(StrEnum):
    """How day, month and year stand in a date like 03/04/26."""

    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class ColumnField(StrEnum):
    """What a column of a job table holds."""

    ID = "id"
    DURATION = "duration"
    WEIGHT = "weight"
    RELEASE = "release"
    DUE = "due"
    DEADLINE = "deadline"
    PINNED_START = "pinned_start"
    START = "start"
    END = "end"
    RESOURCES = "resources"
    DEMANDS = "demands"
    ALTERNATIVES = "alternatives"
    SOURCE = "source"
    TARGET = "target"
    FAMILY = "family"
    CONFLICTS = "conflicts"
    AFTER = "after"
    BEFORE = "before"
    LAG = "lag"
    GROUP = "group"
    GROUP_WEIGHT = "group_weight"
    GROUP_DUE = "group_due"
    SEQUENCE = "sequence"
    OUTLINE_LEVEL = "outline_level"
    PARENT = "parent"
    SPAN_START = "span_start"
    SPAN_END = "span_end"
    TIME_UNIT = "time_unit"
    QUANTITY = "quantity"
    SETUP_TIME = "setup_time"
    LINK_TYPE = "link_type"
    MAX_DELAY = "max_delay"
    CALENDAR = "calendar"
    MAY_PAUSE = "may_pause"
    COST = "cost"
    SKIP_COST = "skip_cost"
    GROUP_SKIP_COST = "group_skip_cost"
    STATUS = "status"
    ACTIVE = "active"
    ACTUAL_START = "actual_start"
    ACTUAL_END = "actual_end"
    REMAINING = "remaining"
    LABEL = "label"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file. What is None is taken from the file, or guessed from it."""

    format: FileFormat | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    header_row: int | None = None  # 0 if the table has none
    column: Sequence[str] = ()  # each TITLE:FIELD
    capacity: Sequence[str] = ()  # each RESOURCE:UNITS
    summaries: bool | None = None  # whether a table may show them by indents or dates alone
    date_order: DateOrder | None = None
    time_unit: TimeUnit | None = None
    start: str | None = None
    now: str | None = None
    time_zone: str | None = None
    working_hours: str | None = None
    holidays: str | None = None
    time_scale: int | None = None
    name: str | None = None
    machines: int | None = None
    preemptive: bool | None = None
    objective: Objective | None = None
    goal: Sequence[str] = ()  # each MEASURE[:WEIGHT[:RANK]]
