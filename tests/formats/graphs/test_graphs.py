import json

import networkx as nx
import pytest

from minsum.formats.reading.options import FileFormat
from tests.formats.files import column, document, read, refusal, warnings

PATH = [["ant", "bee"], ["bee", "cat"]]


@pytest.mark.parametrize(
    "text",
    [
        "ant bee\nbee cat\n",
        "# who meets whom\nant\tbee\nbee\tant\n\nbee\tcat\ncat\tcat\n",
        "ant bee {}\nbee cat {'weight': 2, 'kind': 'x'}\n",
        "ant;bee;0,5\nbee;cat;2\n",
        "Weight,Target,Source\n1,bee,ant\n2,cat,bee\n",
        'job a,job b\n"ant","bee"\nbee,cat,\n',
    ],
)
def test_an_edge_list_gives_conflicts(text):
    assert document(text) == {
        "jobs": [{"id": "ant"}, {"id": "bee"}, {"id": "cat"}],
        "conflicts": PATH,
    }
    assert "read as an edge list" in warnings(text)


def test_a_first_pair_that_reads_like_a_header_is_kept():
    assert document("job1 job2\njob2 job3\n")["conflicts"] == [["job1", "job2"], ["job2", "job3"]]
    assert "line 1 was read as the header" in warnings("job1 job2\njob3 job4\n")


def test_source_and_target_are_transfers_when_the_format_says_table():
    assert column("source,target\nx,y\n", "resources", format=FileFormat.CSV) == [["x", "y"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\nb c d\n", "line 2: expected two jobs, but 'd' follows them"),
        ('a,b\n"b\nc",d\n', "line 2: a quote is not closed"),
    ],
)
def test_a_line_that_is_no_pair_is_refused(text, message):
    assert message in refusal(text, format=FileFormat.EDGELIST)


def test_dimacs_has_durations_and_drops_loops():
    text = "c a path and a lone node\np edge 4 4\ne 1 2\ne 2 1\ne 3 3\nE 2 3\nn 2 7\n"
    assert document(text)["conflicts"] == [["1", "2"], ["2", "3"]]
    assert column(text, "duration") == [1, 7, 1, 1]
    assert read(text).warnings == ["line 5: the loop from '3' to itself was dropped"]


def test_dimacs_that_is_cut_short_is_noticed():
    assert "the header counts 3 edges, but the file has 1" in warnings("p edge 3 3\ne 1 2\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 2 1\ne 0 1\n", "line 2: there is no node 0"),
        ("p edge 2 1\ne 1\n", "line 2: expected `e A B`"),
        ("p edge 2 0\nn 1 2\nn 1 3\n", "line 3: node 1 already has a duration in line 2"),
        ("p edge 2 0\nn 2 -1\n", "line 2"),
        ("p cnf 2 1\n1 -2 0\n", "line 1: expected `p edge NODES EDGES`"),
        ("p edge 99999999999 0\n", "more than the limit of 1,000,000 jobs"),
        ("p edge 9 99999999999\n", "more than the limit of 2,000,000 pairs"),
    ],
)
def test_bad_dimacs_is_refused(text, message):
    assert message in refusal(text)


WRITERS = {
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "edges": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "links": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}


@pytest.fixture(params=WRITERS)
def write(request):
    return WRITERS[request.param]


def test_node_attributes_are_read_like_columns(write):
    graph = nx.Graph()
    graph.add_node("ant", duration=3.0, weight=1.125, colour="red")
    graph.add_node("bee", duration=2.0, weight=2.0, resources="hive")
    graph.add_node("cat", duration=1.0, weight=1.0)
    graph.add_edges_from(PATH, weight=5)
    assert document(write(graph)) == {
        "jobs": [
            {"id": "ant", "duration": 3, "weight": 1.125, "labels": {"colour": "red"}},
            {"id": "bee", "duration": 2, "weight": 2, "resources": ["hive"]},
            {"id": "cat"},
        ],
        "conflicts": PATH,
    }
    assert read(write(graph)).warnings == [
        "attribute 'colour' was ignored, and kept as a label",
        "the edges' attribute 'weight' was ignored",
    ]


def test_direction_is_dropped_with_a_warning(write):
    assert "read as conflicts, not as an order" in warnings(write(nx.DiGraph(PATH)))


def test_nodes_may_be_numbers_or_tuples(write):
    assert document(write(nx.Graph([(0, (1, 2))])))["conflicts"] == [["0", "(1, 2)"]]


def test_graphml_defaults_apply():
    text = """<graphml><key id="d" for="node" attr.name="duration"><default>4</default></key>
    <graph><node id="a"/><node id="b"><data key="d">2</data></node></graph></graphml>"""
    assert column(text, "duration") == [4, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY e "x">]><graphml>&e;</graphml>', "XML entities, which are refused"),
        ("<graphml><graph>", "not valid XML"),
        ("<graphml><graph/><graph/></graphml>", "one graph, but the file has 2"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges are not read"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": 1}]}', "edge 1, target: no"),
        ('{"nodes": [{"id": "a", "duration": -1}], "edges": []}', "node 1, attribute 'duration'"),
        ('{"nodes": ["a"], "edges": []}', "`nodes` must be a list of objects"),
    ],
)
def test_a_bad_graph_is_refused(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("head", ["exam2,exam1", "Clashes,\n,\nexam1,exam2"])
def test_numbered_titles_are_no_jobs_in_either_order_or_under_a_title(head):
    assert column(f"{head}\nmaths,art\nart,latin\n", "id") == ["maths", "art", "latin"]
