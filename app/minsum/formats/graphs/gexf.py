"""GEXF, the format of Gephi, through networkx."""

import io
from collections import Counter
from xml.etree.ElementTree import Element, tostring

from minsum.formats.graphs.node_attributes import UNREADABLE, admit_defaults, read_networkx
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.safe_xml import elements, tag_of
from minsum.formats.reading.state import Reading

_NAMESPACE = "{http://www.gexf.net/1.2draft}"
_KNOWN_TYPES = ("integer", "long", "float", "double", "boolean", "string")


def read_gexf(text: str, reading: Reading) -> Draft:
    """Reads a graph in GEXF. Nodes that only hold other nodes are no jobs."""
    import networkx as nx

    root = _checked(text, reading)
    try:
        graph = nx.read_gexf(io.BytesIO(tostring(root, encoding="utf-8")))
    except (nx.NetworkXError, *UNREADABLE) as error:
        raise FileError(f"the file is not valid GEXF: {str(error)[:200]}") from None
    defaults = graph.graph.get("node_default", {})
    admit_defaults(defaults)
    for _, data in graph.nodes(data=True):
        data.update(defaults | data)
    folders = {data.pop("pid") for _, data in graph.nodes(data=True) if "pid" in data}
    return read_networkx(
        graph, reading, named_by="label", folders=(node for node in graph if node in folders)
    )


def _checked(text: str, reading: Reading) -> Element:
    """The root of the XML, in the version that networkx reads.

    Refuses the faults that networkx would let pass.
    """
    ids: Counter[str] = Counter()
    ends: list[str] = []
    graphs = nodes = 0
    for element in elements(text, reading.limits):
        tag = tag_of(element)
        element.tag = _NAMESPACE + tag
        if tag == "node":
            ids[element.get("id", "")] += 1
            nodes += 1
            reading.admit(jobs=nodes)
        elif tag == "edge":
            ends += element.get("source", ""), element.get("target", "")
            reading.admit(pairs=len(ends) // 4)
            if element.attrib.pop("type", None) == "directed":
                reading.warn("directed edges were read as conflicts, not as an order")
        elif tag == "attribute" and element.get("type") not in _KNOWN_TYPES:
            element.set("type", "string")
        graphs += tag == "graph"
    if graphs != 1:
        raise FileError(f"expected GEXF with one graph, but the file has {graphs}")
    _check_ids(ids, ends, reading)
    return element


def _check_ids(ids: Counter[str], ends: list[str], reading: Reading) -> None:
    """Each node needs an id of its own, and each end of an edge must be a node."""
    for id, count in ids.items():
        if not id:
            reading.refuse("a node has no id")
        elif count > 1:
            reading.refuse(f"{count} nodes have the id {quoted(id)}")
    for position, id in enumerate(ends):
        if id not in ids:
            reading.refuse(f"no node has the id {quoted(id)}", f"edge {position // 2 + 1}")
    reading.stop_if_refused()
