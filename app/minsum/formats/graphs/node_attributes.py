"""Graphs whose nodes carry attributes. The attributes are read like a job table's columns."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from minsum.formats.graphs.conflict_pairs import ConflictPairs
from minsum.formats.job_tables.assembly import read_job_table
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.tables.names import look
from minsum.formats.tables.objects import cell_of, table_of_records

if TYPE_CHECKING:
    import networkx as nx

Record = Mapping[str, Any]

# What else networkx raises for a file that it cannot read: it checks little itself.
UNREADABLE = (AttributeError, LookupError, RuntimeError, TypeError, ValueError)
_MAX_DEFAULTS = 50  # each is copied to every node
_DRAWING = ("graphics", "LabelGraphics", "viz")


def read_graph(
    nodes: Sequence[Record],
    links: Iterable[Record],
    reading: Reading,
    *,
    directed: bool,
    named_by: str | None = None,
    in_file_order: bool = True,
) -> Draft:
    """Makes a job of each node, and a conflict of each link.

    `named_by` is the attribute that users know nodes by, where ids are a program's own.
    """
    keys = [_id(node.get("id")) for node in nodes]
    table = table_of_records(_records(nodes, keys, named_by), "node", reading)
    draft = read_job_table(table, reading)
    ids = {look(key): job["id"] for key, job in zip(keys, draft.document["jobs"], strict=True)}
    conflicts = _conflicts(links, ids, in_file_order, reading)
    if directed:
        reading.warn("the graph is directed, but its edges were read as conflicts, not as an order")
    draft.document["conflicts"] = draft.document.get("conflicts", []) + conflicts
    return draft


def _records(nodes: Sequence[Record], keys: list[str], named_by: str | None) -> Sequence[Record]:
    """The nodes, each with the id of its job: its name if all names differ, or else its key."""
    records = [{**node, "id": key} for node, key in zip(nodes, keys, strict=True)]
    if named_by and _tells_apart(nodes, named_by) and _tells_apart(nodes, "id"):
        for record in records:
            record["id"] = _id(record.pop(named_by))
    return records


def _conflicts(
    links: Iterable[Record], ids: dict[str, str], in_file_order: bool, reading: Reading
) -> list[list[str]]:
    """The pairs of jobs that the links join. `ids` has the job of each node's key."""
    pairs = ConflictPairs("edge", reading)
    attributes: dict[str, None] = {}
    for position, link in enumerate(links, 1):
        number = position if in_file_order else None
        source = _id(link.get("source"))
        target = _id(link.get("target"))
        for end, id in (("source", source), ("target", target)):
            if look(id) not in ids:
                reading.refuse(f"no node has the id {quoted(id)}", f"{pairs.place(number)}, {end}")
        pairs.add(ids.get(look(source), source), ids.get(look(target), target), number)
        attributes.update(dict.fromkeys(link))
    reading.stop_if_refused()
    for name in attributes:
        if name not in ("source", "target", "id", "key", *_DRAWING):
            reading.warn(f"the edges' attribute {quoted(name)} was ignored", "edge attributes")
    return pairs.conflicts()


def read_networkx(
    graph: "nx.Graph[Any]", reading: Reading, *, named_by: str | None, folders: Iterable[Any] = ()
) -> Draft:
    """Reads a graph that networkx holds. `folders` are nodes that only hold others."""
    for folder in list(folders):
        skip_folder(str(folder), graph.degree(folder) > 0, reading)
        graph.remove_node(folder)
    nodes = [
        {name: value for name, value in data.items() if name not in _DRAWING and value is not None}
        | {"id": node}
        for node, data in graph.nodes(data=True)
    ]
    links = (data | {"source": a, "target": b} for a, b, data in graph.edges(data=True))
    directed = graph.is_directed()
    return read_graph(
        nodes, links, reading, directed=directed, named_by=named_by, in_file_order=False
    )


def admit_defaults(defaults: Record) -> None:
    """Refuses a graph with too many default attributes."""
    if len(defaults) > _MAX_DEFAULTS:
        raise FileError(f"more than {_MAX_DEFAULTS} node attributes have a default")


def skip_folder(id: str, has_edges: bool, reading: Reading) -> None:
    """Warns that a group of nodes is no job, and refuses it if an edge ends at it."""
    if has_edges:
        reading.refuse(f"an edge ends at the group {quoted(id)}; draw it to the nodes inside")
    reading.warn(f"the node {quoted(id)} is a group of nodes, not a job", "groups of nodes")


def warn_of_graph_attributes(names: Iterable[str], reading: Reading) -> None:
    """Warns that these attributes of the whole graph were ignored."""
    for name in names:
        reading.warn(f"the graph's attribute {quoted(name)} was ignored", "graph attributes")


def _tells_apart(nodes: Sequence[Record], attribute: str) -> bool:
    return len({look(_id(node.get(attribute))) for node in nodes} - {""}) == len(nodes)


def _id(value: Any) -> str:
    """A node's id as text. networkx writes a node that is a tuple as a list."""
    return f"({', '.join(map(str, value))})" if isinstance(value, list) else str(cell_of(value))
