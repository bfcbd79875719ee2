import random
from itertools import combinations, permutations

import networkx as nx
import pytest

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.bitgraph import bit_rows, heaviest_clique, members, shows_five_hole
from minsum.scheduling.structure.recognition import LARGEST_K, QUICK, recognise
from minsum.scheduling.support.budget import Budget
from tests.scheduling import graphs
from tests.scheduling.graphs import FOREVER, drawn, networkx_graph, omega, problem_of
from tests.support.sweeps import sweep

SMALL_GRAPHS = [graph for graph in nx.graph_atlas_g() if graph.number_of_edges()]


def is_comparability(graph):
    """Gallai: no edge forces its own reverse."""
    forces = nx.Graph()
    for middle in graph:
        for a, b in permutations(graph[middle], 2):
            if not graph.has_edge(a, b):
                forces.add_edges_from([((middle, a), (middle, b)), ((a, middle), (b, middle))])
    return not any((b, a) in part for part in nx.connected_components(forces) for a, b in part)


def is_line_of_multigraph(graph):
    simple = graph.subgraph({frozenset([v, *graph[v]]): v for v in graph}.values())
    try:
        for part in nx.connected_components(simple):
            nx.inverse_line_graph(nx.Graph(simple.subgraph(part)))
    except nx.NetworkXError:
        return False
    return True


def claws(graph):
    stars = (nx.complement(graph.subgraph(graph[v])) for v in graph)
    return max(len(clique) for star in stars for clique in nx.find_cliques(star))


@sweep(len(SMALL_GRAPHS))
def test_every_graph_of_up_to_seven_vertices_is_classed_as_networkx_says(seeds):
    for seed in seeds:
        graph = SMALL_GRAPHS[seed]
        found = recognise(problem_of(graph, seed), FOREVER)
        assert (found.sets is not None and found.sets <= 2) == is_line_of_multigraph(graph)
        if found.sets == 1:
            continue
        chordal = nx.is_chordal(graph)
        assert ("bipartite" in found.classes) == nx.is_bipartite(graph)
        assert ("chordal" in found.classes) == chordal
        assert ("interval" in found.classes) == (chordal and nx.is_at_free(graph))
        assert ("comparability" in found.classes) == is_comparability(graph)
        if claws(graph) <= LARGEST_K:
            assert (found.claws or found.sets) == claws(graph) or found.sets == 2


@pytest.mark.parametrize(
    "name", ["bipartite", "chordal", "interval", "comparability", "line", "line_of_bipartite"]
)
def test_a_class_is_found_from_shuffled_pairs(name):
    for seed in range(12):
        assert name in recognise(drawn(getattr(graphs, name), seed, 70), FOREVER, QUICK).classes


@pytest.mark.parametrize("name", ["co_chordal", "co_comparability"])
def test_the_complement_of_a_class_is_found(name):
    for seed in range(6):
        classes = recognise(drawn(getattr(graphs, name), seed, 60), FOREVER).classes
        assert name in classes or "comparability" in classes


def test_the_orientation_found_is_transitive():
    rng = random.Random(0)
    arrival = [train + rng.gauss(0, 4) for train in range(300)]
    overtaking = nx.Graph((a, b) for a, b in combinations(range(300), 2) if arrival[a] > arrival[b])
    for problem in (
        problem_of(overtaking),
        *(drawn(graphs.comparability, s, 40) for s in range(9)),
    ):
        found = recognise(problem, FOREVER, QUICK).orientation
        arcs = nx.DiGraph(zip(found.owners().tolist(), found.items.tolist(), strict=True))
        assert len(arcs.edges) == len(problem.neighbours.items) // 2
        assert set(nx.transitive_closure_dag(arcs).edges) == set(arcs.edges)


def test_the_spans_found_give_the_graph_back():
    for seed in range(10):
        problem = drawn(graphs.interval, seed, 40)
        spans = zip(*recognise(problem, FOREVER).spans, strict=True)
        again = graphs.meeting([set(range(first, stop)) for first, stop in spans])
        assert nx.utils.edges_equal(again.edges, networkx_graph(problem).edges)


def test_a_chordal_graph_gets_its_maximal_cliques():
    for seed in range(10):
        problem = drawn(graphs.chordal, seed, 40)
        cliques = recognise(problem, FOREVER).cover.cliques
        expected = [sorted(c) for c in nx.find_cliques(networkx_graph(problem)) if len(c) > 1]
        assert sorted(cliques.row(i).tolist() for i in range(cliques.row_count)) == sorted(expected)


@pytest.mark.parametrize(
    ("graph", "classes"),
    [
        (nx.cycle_graph(5), {"line"}),
        (nx.petersen_graph(), {"k_sets"}),
        (nx.icosahedral_graph(), {"k_sets", "claw_free"}),
        (nx.star_graph(9), {"bipartite", "comparability", "interval", "chordal"}),
        (nx.complete_graph(6), {"complete", "disjoint_cliques"}),
        (nx.mycielski_graph(5), set()),
    ],
)
def test_known_graphs(graph, classes):
    assert set(recognise(problem_of(graph), FOREVER).classes) == classes


def test_precedences_that_settle_every_conflict_are_noticed():
    chain = {"duration": [1] * 4, "precedences": [(0, 1), (1, 2)]}
    assert "ordered" in recognise(Problem.build(conflicts=[(2, 0)], **chain), FOREVER).classes
    assert "ordered" not in recognise(Problem.build(conflicts=[(3, 0)], **chain), FOREVER).classes


def test_recognition_without_time_claims_only_what_the_description_shows():
    found = recognise(drawn(graphs.comparability, 0, 60), Budget.of(0))
    assert found.classes == []
    assert "Time ran out" in found.notes[0]


def test_the_heaviest_clique_is_the_one_that_networkx_finds():
    for seed in range(40):
        problem = drawn(graphs.arbitrary, seed, 22)
        rows, weight = bit_rows(problem.neighbours), problem.duration.tolist()
        clique = list(members(heaviest_clique(rows, 2**22 - 1, weight, FOREVER)))
        assert all(rows[a] >> b & 1 for a, b in combinations(clique, 2))
        assert problem.duration[clique].sum() == omega(problem)
        assert heaviest_clique(rows, 2**22 - 1, weight, FOREVER, above=omega(problem)) == 0


def test_a_five_hole_is_shown_only_where_there_is_one():
    shown = 0
    for seed in range(150):
        graph = graphs.arbitrary(random.Random(seed), 8)
        if shows_five_hole(bit_rows(problem_of(graph).neighbours), 500):
            shown += 1
            assert any(len(cycle) == 5 for cycle in nx.chordless_cycles(graph))
    assert shown > 10
