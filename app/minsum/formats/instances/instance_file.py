"""From a file's bytes to a validated instance."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from minsum.documents.faults import InvalidInputError
from minsum.formats.graphs.adjacency_matrix import matrix_rows, read_matrix
from minsum.formats.graphs.dimacs import read_dimacs, refuse_binary_dimacs
from minsum.formats.graphs.dot import read_dot
from minsum.formats.graphs.edge_list import read_edge_list
from minsum.formats.graphs.gexf import read_gexf
from minsum.formats.graphs.gml import read_gml
from minsum.formats.graphs.graphml import read_graphml
from minsum.formats.graphs.matrix_market import read_matrix_market
from minsum.formats.graphs.name_lists import read_adjacency_list, read_cliques
from minsum.formats.instances.detection import detect_format
from minsum.formats.instances.foreign import refuse_foreign_bytes
from minsum.formats.instances.json_file import read_json
from minsum.formats.instances.overrides import apply_options, override_fields
from minsum.formats.job_tables.assembly import read_job_table, read_job_workbook
from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.projects.project_xml import read_project_xml
from minsum.formats.reading.archives import unpacked
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, in_row_order
from minsum.formats.reading.goals import given_goals
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import FileFormat, ReadOptions
from minsum.formats.reading.state import Reading
from minsum.formats.shops.layouts import SHOP_FORMATS, read_shop
from minsum.formats.shops.patterson import read_patterson
from minsum.formats.shops.psplib import read_psplib
from minsum.formats.shops.rcpsp_max import read_rcpsp_max
from minsum.formats.suites.junit import read_junit
from minsum.formats.tables.delimited import read_delimited
from minsum.formats.tables.workbook import Workbook, as_text, is_workbook
from minsum.formats.text.decoding import decode
from minsum.instance.indexing import IndexedInstance, check_instance
from minsum.instance.instance import Instance
from minsum.instance.job_rows import column
from minsum.scheduling.model.goals import Measure
from minsum.scheduling.model.problem import Objective


@dataclass(frozen=True, kw_only=True)
class Imported:
    """An instance that was read from a file, with the file's format and the warnings."""

    instance: Instance
    indexed: IndexedInstance
    format: FileFormat
    warnings: list[str]


def _read_table(text: str, reading: Reading) -> Draft:
    return read_job_table(read_delimited(text, JOB_COLUMNS, reading), reading)


_READERS: dict[FileFormat, Callable[[str, Reading], Draft]] = {
    FileFormat.CSV: _read_table,
    FileFormat.TSV: _read_table,
    FileFormat.EDGELIST: read_edge_list,
    FileFormat.DIMACS: read_dimacs,
    FileFormat.GRAPHML: read_graphml,
    FileFormat.NODE_LINK: read_json,
    FileFormat.GML: read_gml,
    FileFormat.GEXF: read_gexf,
    FileFormat.DOT: read_dot,
    FileFormat.ADJLIST: read_adjacency_list,
    FileFormat.MTX: read_matrix_market,
    FileFormat.MATRIX: lambda text, reading: read_matrix(matrix_rows(text), reading),
    FileFormat.CLIQUES: read_cliques,
    **dict.fromkeys(SHOP_FORMATS, read_shop),
    FileFormat.PSPLIB: read_psplib,
    FileFormat.PATTERSON: read_patterson,
    FileFormat.RCPSP_MAX: read_rcpsp_max,
    FileFormat.PROJECT_XML: read_project_xml,
    FileFormat.JUNIT: read_junit,
    FileFormat.DURATIONS: read_json,
    FileFormat.JSON: read_json,
}
_GRAPHS_IN_CELLS = (FileFormat.MATRIX, FileFormat.CLIQUES, FileFormat.ADJLIST, FileFormat.EDGELIST)


def read_instance(data: bytes, options: ReadOptions, limits: FileLimits) -> Imported:
    """Reads an instance from the bytes of a file in any format.

    Raises `InvalidInputError`, whose faults name their place in the file.
    """
    return carry_out(Reading(options, limits), data)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file makes millions of objects that all stay: searching them doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def carry_out(reading: Reading, data: bytes) -> Imported:
    """Does the work of `read_instance`, and leaves in `reading` what a preview shows."""
    given_goals(reading.options)  # a faulty one is refused before the file is read
    draft = _draft(unpacked(data, reading.limits), reading)
    assert reading.format
    if not draft.has_options:
        apply_options(draft, reading)
    override_fields(draft.document, reading.options)
    try:
        instance, indexed = check_instance(draft.document, reading.limits)
    except InvalidInputError as error:
        faults = (draft.fault(each.pointer, each.detail) for each in error.faults)
        raise FileError(in_row_order(faults)) from None
    is_written_as_an_instance = reading.format is FileFormat.JSON and not draft.has_options
    if not is_written_as_an_instance:
        _warn_if_all_run_at_once(indexed, reading)
        _warn_of_what_does_not_count(instance, reading)
    warnings = reading.warnings() + indexed.facts.warnings
    indexed = replace(indexed, facts=indexed.facts.model_copy(update={"warnings": warnings}))
    return Imported(instance=instance, indexed=indexed, format=reading.format, warnings=warnings)


def _draft(data: bytes, reading: Reading) -> Draft:
    given = reading.format = reading.options.format
    refuse_foreign_bytes(data)
    if given is FileFormat.XLSX or is_workbook(data):
        reading.format = given or FileFormat.XLSX
        return _workbook_draft(data, reading)
    refuse_binary_dimacs(data)
    text = decode(data, reading)
    reading.format = given or detect_format(text, reading)
    return _READERS[reading.format](text, reading)


def _workbook_draft(data: bytes, reading: Reading) -> Draft:
    assert reading.format
    if reading.format is FileFormat.XLSX:
        return read_job_workbook(data, reading)
    if reading.format not in _GRAPHS_IN_CELLS:
        raise FileError(
            f"the file is a workbook or an archive, not {reading.format}; give `format=xlsx`"
        )
    rows = Workbook(data, reading).first_rows()
    if reading.format is FileFormat.MATRIX:
        return read_matrix(iter(rows), reading)
    return _READERS[reading.format](as_text(rows), reading)


def _warn_if_all_run_at_once(indexed: IndexedInstance, reading: Reading) -> None:
    problem = indexed.problem
    facts = indexed.facts
    kept_apart = problem.has_pairs or problem.has_spans or problem.has_precedences
    if problem.job_count > 1 and not (kept_apart or facts.resource_count or facts.machines):
        reading.warn("no conflict, resource or machine limit keeps jobs apart: all run at once")


def _warn_of_what_does_not_count(instance: Instance, reading: Reading) -> None:
    """Warns of groups and due dates that the objective ignores."""
    objective = instance.objective
    is_default = objective is Objective.JOB_COMPLETION and not reading.options.objective
    if instance.groups and is_default:
        reading.warn("the groups count only if `objective` is group_completion")
    counted = {goal.measure.value for goal in instance.goals} or {objective.value}
    of_groups = (Measure.GROUP_TARDINESS, Measure.LATE_GROUPS)
    for dues, counting in (
        (column(instance, "due"), (Measure.JOB_TARDINESS, Measure.LATE_JOBS, *of_groups)),
        ([group.due for group in instance.groups], of_groups),
    ):
        if counted.isdisjoint(counting) and any(due is not None for due in dues):
            remedy = f"the objective {objective} does not count them; give `objective="
            if instance.goals:
                remedy = "no goal counts them; add `goal="
            reading.warn(f"due dates are only reported: {remedy}{counting[0]}`")
