"""From a file's bytes to a validated instance."""

import re
from dataclasses import dataclass

from app.formats.archives import unpacked
from app.formats.file_limits import FileLimits
from app.formats.graphs.dimacs import looks_like_dimacs, read_dimacs
from app.formats.graphs.edge_list import looks_like_edge_list, read_edge_list
from app.formats.graphs.graphml import read_graphml
from app.formats.job_tables.assembly import read_job_table
from app.formats.job_tables.titles import JOB_COLUMNS
from app.formats.json_file import read_json
from app.formats.reading import Draft, FileError, Reading, quoted
from app.formats.shops.classic import read_shop, shop_format
from app.formats.tables.delimited import likeliest_header, read_delimited
from app.formats.tables.workbook import is_workbook, read_workbook
from app.formats.text import decode, numbered_lines
from app.formats.times import scale_times
from app.schemas.faults import InvalidInputError
from app.schemas.file_options import FileFormat, ReadOptions
from app.schemas.indexing import IndexedInstance, check_instance
from app.schemas.instance import Instance

_JSON = re.compile(r'(\s*+(//|/\*|#).*+)*+\s*+(\{\s*["}/\']|\[\s*[{\]])')
_XML = re.compile(r"\s*<(\?xml|!|(\w+:)?graphml)", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Imported:
    instance: Instance
    indexed: IndexedInstance
    format: FileFormat
    warnings: list[str]


def read_instance(data: bytes, options: ReadOptions, limits: FileLimits) -> Imported:
    """Raises `InvalidInputError`, whose faults name their place in the file."""
    reading = Reading(options, limits)
    format, draft = _draft(unpacked(data, limits), reading)
    scale_times(draft, reading)
    for field in ("name", "machines", "preemptive", "objective"):
        if (value := getattr(options, field)) is not None:
            draft.document[field] = value
    try:
        instance, indexed = check_instance(draft.document, limits)
    except InvalidInputError as error:
        raise FileError(draft.fault(each.pointer, each.detail) for each in error.faults) from None
    if format is not FileFormat.JSON:
        _warn_of_idle_parts(indexed, reading)
    return Imported(instance=instance, indexed=indexed, format=format, warnings=reading.warnings())


def _draft(data: bytes, reading: Reading) -> tuple[FileFormat, Draft]:
    format = reading.options.format
    if format is FileFormat.XLSX or is_workbook(data):
        if format not in (None, FileFormat.XLSX):
            raise FileError(f"the file is a workbook or an archive, not {format}")
        return FileFormat.XLSX, read_job_table(read_workbook(data, JOB_COLUMNS, reading), reading)
    text = decode(data, reading)
    match format := format or _detected(text, reading):
        case FileFormat.JSON | FileFormat.NODE_LINK:
            return read_json(text, reading)
        case FileFormat.GRAPHML:
            return format, read_graphml(text, reading)
        case FileFormat.DIMACS:
            return format, read_dimacs(text, reading)
        case FileFormat.EDGELIST:
            return format, read_edge_list(text, reading)
        case FileFormat.JOBSHOP | FileFormat.OPENSHOP:
            return format, read_shop(text, format, reading)
    return format, read_job_table(read_delimited(text, JOB_COLUMNS, reading), reading)


def _detected(text: str, reading: Reading) -> FileFormat:
    if _JSON.match(text):
        return FileFormat.JSON
    if _XML.match(text):
        return FileFormat.GRAPHML
    if looks_like_dimacs(text):
        return FileFormat.DIMACS
    separator, fields = likeliest_header(text, JOB_COLUMNS)
    table = FileFormat.TSV if separator == "\t" else FileFormat.CSV
    # Source and target alone, or with a weight, are how graph tools write edges.
    if len(fields) > 1 and not fields <= {"source", "target", "weight"} and separator != " ":
        return table
    if shop := shop_format(text, reading):
        return shop
    if fields - {"source", "target", "weight"}:
        return table
    if looks_like_edge_list(text):
        return FileFormat.EDGELIST
    number, line = next(numbered_lines(text))
    raise FileError(
        f"cannot tell the file's format from line {number}, {quoted(line)}; a job table needs a "
        f"header row with {JOB_COLUMNS.needs}, and `format` names any other kind"
    )


def _warn_of_idle_parts(indexed: IndexedInstance, reading: Reading) -> None:
    problem, facts = indexed.problem, indexed.facts
    kept_apart = problem.has_pairs or problem.has_spans or problem.has_precedences
    if problem.job_count > 1 and not (kept_apart or facts.resource_count or facts.machines):
        reading.warn("no conflict, resource or machine limit keeps jobs apart: all run at once")
    if facts.group_count and facts.objective == "job_completion" and not reading.options.objective:
        reading.warn("the groups count only if `objective` is group_completion")
