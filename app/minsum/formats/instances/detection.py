"""Tells a text's format. Without evidence for one, it asks."""

import re

from minsum.formats.graphs import edge_list
from minsum.formats.graphs.adjacency_matrix import looks_like_matrix, matrix_rows
from minsum.formats.graphs.dimacs import looks_like_dimacs
from minsum.formats.graphs.dot import looks_like_dot
from minsum.formats.graphs.gml import looks_like_gml
from minsum.formats.graphs.matrix_market import looks_like_matrix_market
from minsum.formats.instances.foreign import refuse_foreign_text, refuse_foreign_xml
from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import FileFormat
from minsum.formats.reading.state import Reading
from minsum.formats.shops.layouts import shop_format
from minsum.formats.shops.patterson import looks_like_patterson
from minsum.formats.shops.psplib import looks_like_psplib
from minsum.formats.shops.rcpsp_max import looks_like_rcpsp_max
from minsum.formats.tables.delimited import Head, head_of
from minsum.formats.text.decoding import numbered_lines

_JSON = re.compile(r'(\s*+(//|/\*|#).*+)*+\s*+(\{\s*["}/\']|\[\s*[{\]]|\[\s*\[\s*")')
_XML = re.compile(r"\s*<(\?xml|!|(\w+:)?(graphml|gexf|project|testsuite)|html)", re.IGNORECASE)
_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]++:)?([\w.-]++)", re.DOTALL)
_BY_XML_ROOT = {
    "graphml": FileFormat.GRAPHML,
    "gexf": FileFormat.GEXF,
    "project": FileFormat.PROJECT_XML,
    "testsuite": FileFormat.JUNIT,
    "testsuites": FileFormat.JUNIT,
}
_BY_THEIR_START = {
    FileFormat.MTX: looks_like_matrix_market,
    FileFormat.DOT: looks_like_dot,
    FileFormat.GML: looks_like_gml,
    FileFormat.PSPLIB: looks_like_psplib,
    FileFormat.DIMACS: looks_like_dimacs,
    FileFormat.RCPSP_MAX: looks_like_rcpsp_max,
    FileFormat.PATTERSON: looks_like_patterson,
}


def detect_format(text: str, reading: Reading) -> FileFormat:
    """The format of a text. Raises a `FileError` that asks for it if nothing shows it."""
    if _JSON.match(text):
        return FileFormat.JSON
    if _XML.match(text):
        return _xml_format(text)
    refuse_foreign_text(text)
    for format, is_like in _BY_THEIR_START.items():
        if is_like(text):
            return format
    head = head_of(text, JOB_COLUMNS, reading.options)
    table = FileFormat.TSV if head.separator == "\t" else FileFormat.CSV
    if reading.options.column or reading.options.header_row is not None:
        return table
    return _graph_or_shop(text, head, reading) or _table_or_refusal(text, head, table)


def _xml_format(text: str) -> FileFormat:
    root = next((found[1] for found in _ROOT.finditer(text) if found[1]), "graphml")
    refuse_foreign_xml(root)
    if root.lower() not in _BY_XML_ROOT:
        raise FileError(
            f"the file is XML with the root {quoted(root)}; of XML, only GraphML and GEXF, "
            "Microsoft Project XML and JUnit reports are read"
        )
    return _BY_XML_ROOT[root.lower()]


def _graph_or_shop(text: str, head: Head, reading: Reading) -> FileFormat | None:
    """Tells apart the formats that have no mark of their own. None if it may be a job table."""
    fields, job_fields = _fields_titled(head)
    if {"source", "target"} <= fields:
        return _edges_unless_transfers(text, job_fields, reading)
    if looks_like_matrix(matrix_rows(text)):
        return FileFormat.MATRIX
    if _is_surely_a_table(head, fields, job_fields):
        return None
    shop = shop_format(text, reading)
    if shop or job_fields:
        return shop
    return FileFormat.EDGELIST if _is_edge_list(text, head, fields) else None


def _fields_titled(head: Head) -> tuple[set[str], set[str]]:
    """The fields that the titles name, and those among them that only a job table has."""
    meanings = JOB_COLUMNS.meanings(head.titles).values()
    sure = {meaning.field for meaning in meanings if meaning.is_sure or meaning.field == "duration"}
    # Source and target alone, or with a weight, are how graph tools write edges.
    return {meaning.field for meaning in meanings}, sure - {"source", "target", "weight"}


def _edges_unless_transfers(text: str, job_fields: set[str], reading: Reading) -> FileFormat | None:
    """With a source and a target, a row is an edge, unless it has more of a job."""
    if not job_fields:
        return FileFormat.EDGELIST
    if job_fields == {"id"} and edge_list.has_gephi_header(text):
        reading.warn(
            "each row was read as a transfer, but the table looks like Gephi's edges; if its "
            "nodes are the jobs, give `format=edgelist`"
        )
    return None


def _is_surely_a_table(head: Head, fields: set[str], job_fields: set[str]) -> bool:
    if head.separator == " ":
        return False
    is_even = all(len(row.cells) == len(head.titles) > 1 for row in head.rows)
    if len(fields) > 1 or (job_fields and is_even):
        return True
    return bool(fields) and _has_cell_of_several_lines(head)


def _has_cell_of_several_lines(head: Head) -> bool:
    return any("\n" in cell for row in head.rows for cell in row.cells)


def _is_edge_list(text: str, head: Head, fields: set[str]) -> bool:
    if edge_list.has_edge_header(text):
        return True
    if head.separator != " " and _has_cell_of_several_lines(head):
        return False
    # A job may be called "test" or "summary", but a title stands nowhere else.
    titles = set(head.titles) - {""}
    mentions = sum(cell in titles for row in head.rows for cell in row.cells)
    if fields and mentions == len(titles) and head.separator != " ":
        return False
    return edge_list.looks_like_edge_list(text)


def _table_or_refusal(text: str, head: Head, table: FileFormat) -> FileFormat:
    widths = [len(row.cells) for row in head.rows]
    usual = max(widths, key=widths.count, default=0)
    is_even = usual > 1 and 3 * widths.count(usual) > 2 * len(widths)
    if head.titles or (is_even and head.separator != " "):
        return table
    number, line = next(numbered_lines(text))
    raise FileError(
        f"cannot tell the file's format from line {number}, {quoted(line)}. If each line lists "
        "jobs, give `format` as edgelist (two that conflict), cliques (all conflict) or adjlist "
        f"(the first with each other one); a job table needs a header row with {JOB_COLUMNS.needs}"
    )
