import json

import networkx as nx
import pytest

from minsum.formats.reading.options import FileFormat
from tests.formats.files import SMALL_LIMITS, jobs, read, refusal, warnings, workbook


def graph_of(content, **options):
    instance = read(content, **options).instance
    return [job.id for job in instance.jobs], {"".join(sorted(pair)) for pair in instance.conflicts}


@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_gexf(graph)),
        lambda graph: "\n".join(nx.generate_gexf(graph, version="1.3")),
        lambda graph: nx.nx_pydot.to_pydot(graph).to_string(),
    ],
    ids=["gml", "gexf", "gexf 1.3", "dot"],
)
def test_what_networkx_writes_is_read_with_its_attributes(write):
    graph = nx.MultiGraph([("a", "b"), ("b", "a"), ("b", "c"), ("c", "c")])
    graph.add_node("é d", duration=4)
    assert graph_of(write(graph)) == (["a", "b", "c", "é d"], {"ab", "bc"})
    assert jobs(write(graph))["é d"] == {"duration": 4}


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("# neighbours\na b\nb a c\nd\n", FileFormat.ADJLIST),
        ("a: b\nb: a, c\nc:\nd:\n", FileFormat.ADJLIST),
        (",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,0\nd,0,0,0,0\n", None),
        (",a,b,c,d\nd,0,0,0,0\nc,0,1,0,0\nb,1,0,1,0\na,0,1,0,0\n", None),
        ("a b c d\na 1 1 0 0\nb 0 1 7 0\nc 0 0 1 0\nd 0 0 0 1\n", None),
        ("a;b;c;d\n;x;;\nx;;x;\n0;1;0;0\n0;0;0;0\n", FileFormat.MATRIX),
        (
            workbook(M=[[None, *"abcd"], ["a", 0, 1], ["b", 1, 0, 1], ["c"], ["d"]]),
            FileFormat.MATRIX,
        ),
        ('/* x */ graph { a:n -- b; subgraph s { b -- {"c"} } d }', None),
        (
            "Source,Target,Type,Id\na,b,Undirected,0\nb,c,Undirected,1\nd,,Undirected,2\n",
            FileFormat.EDGELIST,
        ),
        ("exam1,exam2\na,b\nb,c\nd\n", None),
        (
            'graph [ node [id 1 label "a"] node [id 2 label "b"] node [id 3 label "c"]\n'
            'node [id 4 label "d"]\n'
            "edge [source 1 target 2] edge [source 2 target 1] edge [source 2 target 3] ]",
            None,
        ),
        (
            json.dumps(
                {
                    "nodes": [{"name": n} for n in "abcd"],
                    "links": [{"source": 0, "target": 1}, {"source": 2, "target": 1}],
                }
            ),
            None,
        ),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_path_and_a_lone_node_in_each_layout(text, format):
    assert graph_of(text, format=format) == (list("abcd"), {"ab", "bc"})


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0\n1 0 1\n0 1 0\n",
        "010\n101\n010\n",
        "%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 3\n2 1 .5\n3 2 1\n3 1 0\n",
        "%%MatrixMarket matrix array integer symmetric\n3 3\n0\n1\n0\n0\n1\n0\n",
        "4 2\n1 2 9\n2 3 9\n",
    ],
)
def test_numbered_nodes_count_from_1(text):
    assert graph_of(text) == (list("123"), {"12", "23"})


def test_edges_with_ids_are_transfers_with_a_warning_if_they_are_gephi_s():
    text = "Source,Target,Type,Id\na,b,Undirected,0\n"
    assert jobs(text) == {"0": {"resources": ["a", "b"]}}
    assert "give `format=edgelist`" in warnings(text)


def test_a_clique_is_a_resource_and_never_pairs():
    assert jobs("a b c\nc d\nb a c\ne\n", format=FileFormat.CLIQUES) == {
        **{id: {"resources": ["line 1"]} for id in "ab"},
        "c": {"resources": ["line 1", "line 2"]},
        "d": {"resources": ["line 2"]},
        "e": {},
    }


def test_dot_defaults_hold_from_where_they_stand():
    text = "digraph { a; node [duration=2]; a -> b; subgraph { node [duration=5]; c } d }"
    assert jobs(text) == {"a": {}, "b": {"duration": 2}, "c": {"duration": 5}, "d": {"duration": 2}}
    assert "read as conflicts, not as an order" in warnings(text)


def test_gexf_may_have_names_of_attributes_in_any_alphabet():
    text = '<gexf><graph><nodes><node id="Säge" größe="1"/></nodes></graph></gexf>'
    assert jobs(text) == {"Säge": {}}


def test_every_node_is_a_job_whatever_its_parent():
    nodes = [{"id": "a"}, {"id": "b", "parent": "a"}]
    found = read(json.dumps({"nodes": nodes, "edges": []})).instance.jobs
    assert [(job.id, job.labels) for job in found] == [("a", None), ("b", {"parent": "a"})]


def test_what_a_drawing_program_adds_is_no_rule():
    node = {"id": "a", "r": 153, "g": 0, "b": 0, "size": 10.5}
    assert jobs(json.dumps({"nodes": [node], "edges": []})) == {"a": {}}
    yed = """<graphml xmlns:y="urn:y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph>
    <node id="n0"><graph><node id="n1"><data key="d"><y:NodeLabel>a</y:NodeLabel></data></node>
    </graph></node><node id="n2"><data key="d"><y:NodeLabel>b</y:NodeLabel></data></node>
    <edge source="n1" target="n2"/></graph></graphml>"""
    assert graph_of(yed) == (["a", "b"], {"ab"})
    assert "ends at the group 'n0'" in refusal(yed.replace('source="n1"', 'source="n0"'))


GEXF = "<gexf><graph><nodes>{}</nodes><edges>{}</edges></graph></gexf>"


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        (GEXF.format('<node id="a"/>', '<edge source="a" target="x"/>'), None, "edge 1: no node"),
        (GEXF.format('<node id="a"/>' * 2, ""), None, "2 nodes have the id 'a'"),
        ('<!DOCTYPE g [<!ENTITY e "x">]><gexf>&e;</gexf>', None, "XML entities, which are refused"),
        ("graph [\nnode [ id 1 ]\nnode [ id ? ]\n]", None, "line 3: not valid GML"),
        ("graph [ " + "a [ " * 5000, None, "not valid GML"),
        ("graph {\na -- ;\n}", None, "line 2, column 3: not valid DOT"),
        ("graph [ ]", None, "has no jobs"),
        ("graph {}", None, "has no jobs"),
        ("<gexf><graph/></gexf>", None, "has no jobs"),
        ("<graphml><graph/></graphml>", None, "has no jobs"),
        ('{"nodes": [], "edges": []}', None, "has no jobs"),
        ("[]", None, "has no jobs"),
        ("graph { a } graph { b }", None, "one graph, but the file has 2"),
        ("%%MatrixMarket matrix coordinate\n2 3 0\n", None, "must be square, not 2 by 3"),
        ("%%MatrixMarket matrix coordinate\n2 2 1\n1 3\n", None, "line 3: the entry lies outside"),
        ("%%MatrixMarket matrix coordinate\n2 2 2\n1 2\n", None, "is it complete?"),
        ("0 1 0\n1 0 1\n", FileFormat.MATRIX, "has 2 rows and 3 columns"),
        (",a,b\nx,0,1\na,1,0\n", FileFormat.MATRIX, "row 2: 'x' is not in the header"),
        (b"25\nc three nodes\np edge 3 2\n\x00\x80", None, "binary DIMACS"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_graph_is_refused_with_its_cause(text, format, message):
    assert message in refusal(text, format=format)


@pytest.mark.parametrize(
    ("text", "format", "limit"),
    [
        ("a b c d e f g h i j k", FileFormat.CLIQUES, "10 jobs"),
        ("a b c\n" * 11, FileFormat.CLIQUES, "30 mentions"),
        ("a b c\n" * 11, FileFormat.ADJLIST, "10 pairs"),
        ("111111\n" * 6, FileFormat.MATRIX, "10 pairs"),
    ],
)
def test_lists_past_a_limit_are_refused(text, format, limit):
    assert f"the limit of {limit}" in refusal(text, format=format, limits=SMALL_LIMITS)
