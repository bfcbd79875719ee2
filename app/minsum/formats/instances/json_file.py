"""JSON: an instance, a list of jobs, durations by name, or a graph in the node-link layout."""

import json
from collections import Counter
from typing import Any

from minsum.documents.parsing import check_size
from minsum.formats.graphs.node_attributes import read_graph, warn_of_graph_attributes
from minsum.formats.instances.job_list import read_job_list
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import FileFormat
from minsum.formats.reading.state import Reading
from minsum.formats.suites.durations import looks_like_durations, read_durations
from minsum.formats.text.numbers import is_number

_Objects = list[dict[str, Any]]


def read_json(text: str, reading: Reading) -> Draft:
    """Reads JSON as whichever of the four it holds."""
    value = _parsed(text, reading)
    given = reading.options.format
    is_graph = isinstance(value, dict) and "nodes" in value and "jobs" not in value
    if given is FileFormat.NODE_LINK or (given is None and is_graph):
        reading.format = FileFormat.NODE_LINK
        return _node_link(value, reading)
    if given is FileFormat.DURATIONS or (given is None and looks_like_durations(value)):
        reading.format = FileFormat.DURATIONS
        return read_durations(value, reading)
    if isinstance(value, list):
        return read_job_list(_objects(value, "the list"), reading)
    return Draft(_instance(value, reading), lambda path: "/".join(["", *path]))


def _parsed(text: str, reading: Reading) -> Any:
    """Parses with Python's own parser, since only that can tell of a repeated key."""
    check_size(text.encode(errors="replace"), reading.limits)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise FileError(f"{place}: not valid JSON: {error.msg}") from None
    except ValueError:
        raise FileError("a number in the JSON has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise FileError(f"an object has the key {quoted(key)} twice")
    return fields


def _instance(value: Any, reading: Reading) -> dict[str, Any]:
    """The instance document, which may be wrapped in the body of a request to solve."""
    if isinstance(value, dict) and "instance" in value and set(value) <= {"instance", "options"}:
        if value.get("options"):
            reading.warn("the file's solve `options` were ignored; only its `instance` was read")
        value = value["instance"]
    if not isinstance(value, dict):
        raise FileError("expected a JSON object with `jobs`")
    return value


def _node_link(value: Any, reading: Reading) -> Draft:
    edges_key = _key_of_edges(value)
    nodes = _objects(value.get("nodes"), "`nodes`")
    links = _objects(value[edges_key], f"`{edges_key}`")
    known = ("directed", "multigraph", "graph", "nodes", edges_key)
    warn_of_graph_attributes((key for key in value if key not in known), reading)
    if isinstance(value.get("graph"), dict):
        warn_of_graph_attributes(value["graph"], reading)
    directed = value.get("directed") is True
    if not _have_ids(nodes) and not _linked_by_position(nodes, links):
        nodes = [{"id": node.pop("name", None)} | node for node in nodes]
    if _linked_by_position(nodes, links):
        return _read_by_position(nodes, links, directed, reading)
    return read_graph(nodes, links, reading, directed=directed)


def _key_of_edges(value: Any) -> str:
    keys = [key for key in ("edges", "links") if isinstance(value, dict) and key in value]
    if len(keys) != 1:
        raise FileError("a node-link graph is an object with `nodes` and either `edges` or `links`")
    return keys[0]


def _have_ids(nodes: _Objects) -> bool:
    return any("id" in node for node in nodes)


def _read_by_position(nodes: _Objects, links: _Objects, directed: bool, reading: Reading) -> Draft:
    reading.warn("the edges' numbers were read as positions in `nodes`, counted from 0")
    name: str | None = next((name for name in ("id", "name", "label") if name in nodes[0]), None)
    if name == "id":
        name = "node id"
        nodes = [{name: node.pop("id", None)} | node for node in nodes]
    nodes = [node | {"id": position} for position, node in enumerate(nodes)]
    return read_graph(nodes, links, reading, directed=directed, named_by=name)


def _linked_by_position(nodes: _Objects, links: _Objects) -> bool:
    """Whether the links name nodes by their position in the list, as those of D3 do."""
    if not nodes or any(is_number(str(node.get("id"))) for node in nodes):
        return False
    ends = [link.get(end) for link in links for end in ("source", "target")]
    if _have_ids(nodes):
        return _are_positions(ends, len(nodes))
    return not any(isinstance(end, str) and not is_number(end) for end in ends)


def _are_positions(ends: list[Any], count: int) -> bool:
    return bool(ends) and all(type(end) is int and 0 <= end < count for end in ends)


def _objects(value: Any, name: str) -> _Objects:
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise FileError(f"{name} must be a list of objects")
    return value
