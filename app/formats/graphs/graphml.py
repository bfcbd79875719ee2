"""GraphML: nodes are jobs and edges are conflicts."""

import io
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from app.formats.graphs.node_attributes import read_graph, warn_of_graph_attributes
from app.formats.numbers import StoredNumber
from app.formats.reading import Draft, FileError, Reading

_MAX_DEFAULTS = 50  # each is copied to every node


def read_graphml(text: str, reading: Reading) -> Draft:
    try:
        parsed = _Parsed(text, reading)
    except DefusedXmlException:
        raise FileError("the file declares XML entities, which are refused") from None
    except (ParseError, UnicodeEncodeError) as error:
        raise FileError(f"the file is not valid XML: {error}") from None
    if parsed.graphs != 1:
        raise FileError(f"expected GraphML with one graph, but the file has {parsed.graphs}")
    return read_graph(parsed.nodes, parsed.edges, directed=parsed.directed, reading=reading)


class _Parsed:
    def __init__(self, text: str, reading: Reading) -> None:
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self.graphs, self.directed = 0, False
        self._reading = reading
        self._keys: dict[str, tuple[str, bool]] = {}  # id -> its name, and whether it is a number
        self._defaults: dict[str, str] = {}
        for _, element in iterparse(io.StringIO(text.lstrip())):
            self._read(element)

    def _read(self, element: Element) -> None:
        match _tag(element):
            case "key":
                self._declare(element)
            case "node":
                self.nodes.append(self._defaults | self._data(element) | {"id": element.get("id")})
                self._reading.admit(jobs=len(self.nodes))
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

    def _declare(self, key: Element) -> None:
        id = key.get("id", "")
        name = key.get("attr.name", id)
        self._keys[id] = name, key.get("attr.type") in ("float", "double")
        if key.get("for", "all") in ("node", "all"):
            self._defaults.update(self._value(id, value) for value in _children(key, "default"))
            if len(self._defaults) > _MAX_DEFAULTS:
                raise FileError(f"more than {_MAX_DEFAULTS} node attributes have a default")

    def _data(self, element: Element) -> dict[str, Any]:
        return dict(self._value(data.get("key", ""), data) for data in _children(element, "data"))

    def _value(self, key: str, element: Element) -> tuple[str, str]:
        name, numeric = self._keys.get(key, (key, False))
        text = (element.text or "").strip()
        return name, StoredNumber(text) if numeric else text


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _children(element: Element, tag: str) -> Iterator[Element]:
    return (child for child in element if _tag(child) == tag)
