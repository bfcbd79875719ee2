"""GML, through networkx."""

import re
from collections import Counter

from minsum.formats.graphs.node_attributes import (
    UNREADABLE,
    read_networkx,
    warn_of_graph_attributes,
)
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.state import Reading

_START = re.compile(r'(?:\s*+(?:#.*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\d.]++)))*+\s*+graph\s*+\[')
_ENTRY = re.compile(r'"[^"]*+"|#.*+|\b(node|edge)\s*+\[')
_POSITION = re.compile(r"at \((\d+), (\d+)\)$")


def looks_like_gml(text: str) -> bool:
    """Whether the text begins like `graph [`."""
    return bool(_START.match(text))


def read_gml(text: str, reading: Reading) -> Draft:
    """Reads a graph in GML. Nodes that only hold other nodes are no jobs."""
    import networkx as nx

    start = _START.match(text)
    if not start:
        raise FileError("expected GML, which starts with `graph [`")
    counts: Counter[str] = Counter()
    for entry in _ENTRY.finditer(text):
        counts[entry[1]] += 1
        reading.admit(jobs=counts["node"], pairs=counts["edge"] // 2)
    try:
        # Only in a multigraph does networkx take an edge twice.
        graph = nx.parse_gml(f"{start[0]} multigraph 1 {text[start.end() :]}", label="id")
    except (nx.NetworkXError, *UNREADABLE) as error:
        cause = str(error)
        position = _POSITION.search(cause)
        line = f"line {position[1]}: " if position else ""
        raise FileError(f"{line}not valid GML: {_POSITION.sub('', cause)[:200].strip()}") from None
    warn_of_graph_attributes(graph.graph, reading)
    folders = [node for node, data in graph.nodes(data=True) if data.get("isGroup")]
    return read_networkx(graph, reading, named_by="label", folders=folders)
