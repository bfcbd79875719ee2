"""The keywords of `read`, `solve` and `write`: their types, and their validation."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any, TypedDict
from zoneinfo import ZoneInfo

from minsum.documents.faults import Fault, InvalidInputError, fault, refuse, validated
from minsum.documents.fields import Given
from minsum.documents.python_values import clock_fields, json_value
from minsum.formats.reading.options import ReadOptions
from minsum.formats.text.times import MAX_TIME_SCALE
from minsum.formats.writers.options import TABLES, OutputFormat, OutputOptions
from minsum.instance.goals import Goal
from minsum.results.solve import BlockingOptions, SolveOptions


class SolveKeywords(TypedDict, total=False):
    """The fields of `SolveOptions`."""

    algorithm: str
    time_limit_seconds: float
    gap_limit: float | None
    threads: int | None
    seed: int
    blocking: BlockingOptions | Mapping[str, Any]
    move_cost: float
    move_tolerance: int


class TableKeywords(TypedDict, total=False):
    """The fields of `ReadOptions` that bear on a schedule's table too."""

    encoding: str | None
    decimal: str | None
    sheet: str | None
    date_order: str | None


class ReadKeywords(TableKeywords, total=False):
    """The fields of `ReadOptions`, and `columns`."""

    format: str | None
    header_row: int | None
    columns: Mapping[str, str] | None
    column: str | Iterable[str] | None
    capacity: Mapping[str, float] | str | Iterable[str] | None
    summaries: bool | None
    time_unit: str | None
    time_scale: int | None
    start: str | date | None
    now: str | date | float | None
    time_zone: str | ZoneInfo | None
    working_hours: str | None
    holidays: str | Iterable[str | date] | None
    name: str | None
    machines: int | None
    preemptive: bool | None
    objective: str | None
    goal: str | Goal | Iterable[str | Goal] | None


class _Reading(Given):
    options: ReadOptions


class _Writing(Given):
    options: OutputOptions


def solve_options(keywords: Mapping[str, Any]) -> SolveOptions:
    """Checks the keywords of `solve`. Faults point into `/options`, as they do in the API."""
    refuse(_unknown(keywords, SolveOptions.model_fields))
    try:
        return validated(SolveOptions, json_value(keywords))
    except InvalidInputError as error:
        raise error.under("/options") from None


def read_options(keywords: Mapping[str, Any], known: type = ReadKeywords) -> ReadOptions:
    """Checks keywords that say how to read a file. `known` is the typed dict that lists them."""
    refuse(_unknown(keywords, known.__annotations__))
    given = json_value(clock_fields(keywords))
    given["column"] = _pairs(given.get("column")) + _pairs(given.pop("columns", None))
    given["capacity"] = _pairs(given.get("capacity"))
    given["goal"] = _goals(given.get("goal"))
    if isinstance(given.get("holidays"), list):
        given["holidays"] = ",".join(map(str, given["holidays"]))
    if type(given.get("now")) in (int, float):
        given["now"] = str(given["now"])
    options = validated(_Reading, {"options": given}).options
    refuse(_out_of_range(options))
    return options


def output_options(**keywords: Any) -> OutputOptions:
    """Checks the keywords that say how to write a plan."""
    return validated(_Writing, {"options": json_value(keywords)}).options


def output_format(name: str) -> OutputFormat:
    """The format with this name, which may be a file's extension."""
    if name not in tuple(OutputFormat):
        detail = f"the format or extension should be one of {', '.join(OutputFormat)}, not {name!r}"
        raise InvalidInputError.at("/options/format", detail)
    return OutputFormat(name)


def table_format(name: str) -> OutputFormat:
    """The format of the table with this name."""
    if name not in TABLES:
        detail = f"should be one of {', '.join(TABLES)}, not {name!r}"
        raise InvalidInputError.at("/options/table", detail)
    return OutputFormat(name)


def _pairs(given: Any) -> list[Any]:
    """The texts NAME:VALUE, as the API takes a repeatable option."""
    if given is None:
        return []
    if isinstance(given, dict):
        return [f"{name}:{value}" for name, value in given.items()]
    if isinstance(given, list):
        return given
    return [given]


def _goals(given: Any) -> list[Any]:
    """The texts MEASURE:WEIGHT:RANK, also of goals that were given as objects."""
    if given is None:
        return []
    texts = []
    for each in given if isinstance(given, list) else [given]:
        if isinstance(each, dict):
            goal = validated(Goal, each)
            each = f"{goal.measure}:{goal.weight}:{goal.rank}"
        texts.append(each)
    return texts


def _unknown(keywords: Iterable[str], known: Iterable[str]) -> Iterator[Fault]:
    names = list(known)
    for keyword in keywords:
        if keyword not in names:
            yield fault(f"unknown option; the options are {', '.join(names)}", "options", keyword)


def _out_of_range(options: ReadOptions) -> Iterator[Fault]:
    if options.header_row is not None and options.header_row < 0:
        yield fault("should be at least 0", "options", "header_row")
    if options.machines is not None and options.machines < 1:
        yield fault("should be at least 1", "options", "machines")
    if options.time_scale is not None and not 1 <= options.time_scale <= MAX_TIME_SCALE:
        yield fault(f"should be from 1 to {MAX_TIME_SCALE:,}", "options", "time_scale")
