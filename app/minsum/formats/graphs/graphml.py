"""GraphML: nodes are jobs and edges are conflicts.

networkx's reader would make a node of a mistyped id, merge two nodes of one id, and drop nested
graphs other than yEd's, all in silence.
"""

from typing import Any
from xml.etree.ElementTree import Element

from minsum.formats.graphs.node_attributes import (
    admit_defaults,
    read_graph,
    skip_folder,
    warn_of_graph_attributes,
)
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.safe_xml import children, elements, tag_of
from minsum.formats.reading.state import Reading
from minsum.formats.text.numbers import StoredNumber

_DRAWN_LABEL = "drawn label"


def read_graphml(text: str, reading: Reading) -> Draft:
    """Reads a graph in GraphML, with the nodes of any graphs nested in it."""
    parsed = _Parsed(text, reading)
    if parsed.graphs != 1:
        raise FileError(f"expected GraphML with one graph, but the file has {parsed.graphs}")
    if parsed.folders:
        ends = {edge[end] for edge in parsed.edges for end in ("source", "target")}
        for id in parsed.folders:
            skip_folder(id, id in ends, reading)
    return read_graph(
        parsed.nodes, parsed.edges, reading, directed=parsed.directed, named_by=_DRAWN_LABEL
    )


class _Parsed:
    def __init__(self, text: str, reading: Reading) -> None:
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self.folders: list[str] = []
        self.graphs = 0
        self.directed = False
        self._reading = reading
        self._keys: dict[str, tuple[str, bool]] = {}  # id -> its name, and whether it is a number
        self._drawing: set[str] = set()  # the keys under which yEd keeps shapes
        self._defaults: dict[str, str] = {}
        for element in elements(text, reading.limits):
            self._read(element)

    def _read(self, element: Element) -> None:
        match tag_of(element):
            case "key":
                self._declare(element)
            case "node":
                self._add_node(element)
            case "edge":
                ends = {end: element.get(end) for end in ("source", "target")}
                self.edges.append(self._data(element) | ends)
                self.directed |= element.get("directed") == "true"
                self._reading.admit(pairs=len(self.edges) // 2)
            case "graph":
                self.graphs += 1
                self.directed |= element.get("edgedefault") == "directed"
                warn_of_graph_attributes(self._data(element), self._reading)
            case "hyperedge":
                raise FileError("hyperedges are not read; give their nodes a resource instead")
            case _:
                return
        element.clear()

    def _add_node(self, element: Element) -> None:
        nested = len(list(children(element, "graph")))
        if nested:
            self.graphs -= nested
            self.folders.append(element.get("id", ""))
        else:
            node = self._defaults | self._data(element) | {"id": element.get("id")}
            if self._drawing and (label := element.findtext(".//{*}NodeLabel", "").strip()):
                node[_DRAWN_LABEL] = label
            self.nodes.append(node)
        self._reading.admit(jobs=max(len(self.nodes), len(self.folders)))

    def _declare(self, key: Element) -> None:
        id = key.get("id", "")
        if "yfiles.type" in key.attrib:
            self._drawing.add(id)
        name = key.get("attr.name", id)
        self._keys[id] = name, key.get("attr.type") in ("float", "double")
        if key.get("for", "all") in ("node", "all"):
            self._defaults.update(self._value(id, value) for value in children(key, "default"))
            admit_defaults(self._defaults)

    def _data(self, element: Element) -> dict[str, Any]:
        return dict(
            self._value(key, data)
            for data in children(element, "data")
            if (key := data.get("key", "")) not in self._drawing
        )

    def _value(self, key: str, element: Element) -> tuple[str, str]:
        name, numeric = self._keys.get(key, (key, False))
        text = (element.text or "").strip()
        return name, StoredNumber(text) if numeric else text
