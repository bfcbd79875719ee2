"""Graphviz's DOT, through pydot, the parser that networkx uses.

The graph is built here because networkx's `from_pydot` drops subgraphs and default attributes.
"""

import re
from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

from minsum.formats.graphs.node_attributes import admit_defaults, read_networkx
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.state import Reading

if TYPE_CHECKING:
    import networkx as nx

# The parser takes about a millisecond for a word, and twice as long at each level of braces.
MAX_DOT_WORDS = 30_000

_COMMENT = r"//.*+|\#.*+|/\*(?s:.*?)(?:\*/|\Z)"
_QUOTED = r'"(?:[^"\\]|\\(?s:.))*+"'
_START = re.compile(
    rf"(?:\s++|{_COMMENT})*+(?:strict\s++)?(?:di)?graph(?:\s++[\w.]++|\s*+{_QUOTED})?\s*+\{{", re.I
)
_WORD = re.compile(rf"{_COMMENT}|({_QUOTED}?|[\w.]++|[{{}}<\[])")
_NODE = re.compile(rf"{_QUOTED}|<.*>|[^:]*", re.DOTALL)

Statement = Mapping[str, Any]


def looks_like_dot(text: str) -> bool:
    """Whether the text begins like `graph {` or `digraph {`."""
    return bool(_START.match(text))


def read_dot(text: str, reading: Reading) -> Draft:
    """Reads a graph in DOT, with its subgraphs and the default attributes of its nodes."""
    _admit_words(text)
    import networkx as nx
    from pydot.dot_parser import GraphParser
    from pyparsing import ParseBaseException

    try:
        parsed = GraphParser.parser.parse_string(text, parse_all=True)
    except ParseBaseException as error:
        raise FileError(f"line {error.lineno}, column {error.column}: not valid DOT") from None
    if len(parsed) != 1:
        raise FileError(f"expected DOT with one graph, but the file has {len(parsed)}")
    graph: nx.Graph[str] = nx.DiGraph() if parsed[0].get_type() == "digraph" else nx.Graph()
    _Builder(graph, reading).add(parsed[0].obj_dict, {})
    return read_networkx(graph, reading, named_by=None)


def _admit_words(text: str) -> None:
    depth = words = 0
    for word in _WORD.finditer(text):
        if word[1]:
            depth = max(0, depth + (word[1] == "{") - (word[1] == "}"))
            words += 2 ** max(0, depth - 1)
            if words > MAX_DOT_WORDS:
                what = "words of DOT, where each level of subgraphs doubles a word; use GraphML"
                raise past_limit(MAX_DOT_WORDS, what)


class _Builder:
    def __init__(self, graph: "nx.Graph[str]", reading: Reading) -> None:
        self._graph = graph
        self._reading = reading
        self._edges = 0

    def add(self, block: Statement, defaults: dict[str, str]) -> list[str]:
        """Adds a graph or subgraph, and gives the nodes that it names."""
        nodes: list[str] = []
        for statement in _statements(block):
            attributes = {
                _text(key): _text(value) for key, value in statement["attributes"].items()
            }
            if "nodes" in statement:
                nodes += self.add(statement, defaults)
            elif "points" in statement:
                nodes += self._add_edges(statement, attributes, defaults)
            elif statement["name"].lower() == "node":
                defaults = defaults | attributes
                admit_defaults(defaults)
            elif statement["name"].lower() not in ("edge", "graph"):
                nodes += self._end(statement["name"], defaults)
                self._graph.nodes[nodes[-1]].update(attributes)
        return list(dict.fromkeys(nodes))

    def _add_edges(
        self, statement: Statement, attributes: dict[str, str], defaults: dict[str, str]
    ) -> list[str]:
        """Joins each node at one end to each at the other, and gives those nodes."""
        tails, heads = (self._end(end, defaults) for end in statement["points"])
        self._edges += len(tails) * len(heads)
        self._reading.admit(pairs=self._edges // 2)
        self._graph.add_edges_from((a, b, attributes) for a, b in product(tails, heads))
        return tails + heads

    def _end(self, end: str | Statement, defaults: dict[str, str]) -> list[str]:
        if not isinstance(end, str):
            return self.add(end, defaults)
        without_port = _NODE.match(end)
        node = _text(without_port[0] if without_port else end)
        if node not in self._graph:
            self._graph.add_nodes_from([(node, defaults)])
        return [node]


def _text(word: str | None) -> str:
    word = word or ""
    return word[1:-1].replace('\\"', '"') if word.startswith('"') else word


def _statements(block: Statement) -> list[Statement]:
    """A block's statements in the order of the file. pydot keeps them by kind and name."""
    statements = [
        statement
        for kind in ("nodes", "edges", "subgraphs")
        for namesakes in block[kind].values()
        for statement in namesakes
    ]
    return sorted(statements, key=lambda statement: statement["sequence"])
