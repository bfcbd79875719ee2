"""Graphs whose nodes carry attributes. The attributes are read like a job table's columns."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from app.formats.graphs.conflict_pairs import Edges
from app.formats.job_tables.assembly import read_job_table
from app.formats.job_tables.names import look
from app.formats.reading import Draft, Reading, quoted
from app.formats.tables.objects import cell_of, table_of_records

Record = Mapping[str, Any]


def read_graph(
    nodes: Sequence[Record], links: Iterable[Record], *, directed: bool, reading: Reading
) -> Draft:
    records = [{**node, "id": _id(node.get("id"))} for node in nodes]
    draft = read_job_table(table_of_records(records, "node", reading), reading)
    ids = {look(job["id"]): job["id"] for job in draft.document["jobs"]}
    edges = Edges("edge", reading)
    attributes: dict[str, None] = {}
    for number, link in enumerate(links, 1):
        a, b = _id(link.get("source")), _id(link.get("target"))
        for end, id in (("source", a), ("target", b)):
            if look(id) not in ids:
                reading.refuse(f"edge {number}, {end}: no node has the id {quoted(id)}")
        edges.add(ids.get(look(a), a), ids.get(look(b), b), number)
        attributes.update(dict.fromkeys(link))
    reading.stop_if_refused()
    for name in attributes:
        if name not in ("source", "target", "id", "key"):
            reading.warn(f"the edges' attribute {quoted(name)} was ignored", "edge attributes")
    if directed:
        reading.warn("the graph is directed, but its edges were read as conflicts, not as an order")
    draft.document["conflicts"] = draft.document.get("conflicts", []) + edges.conflicts()
    return draft


def warn_of_graph_attributes(names: Iterable[str], reading: Reading) -> None:
    for name in names:
        reading.warn(f"the graph's attribute {quoted(name)} was ignored", "graph attributes")


def _id(value: Any) -> str:
    """networkx writes a node that is a tuple as a list."""
    return f"({', '.join(map(str, value))})" if isinstance(value, list) else str(cell_of(value))
