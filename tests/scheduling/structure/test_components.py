from itertools import pairwise

import networkx as nx
import pytest

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.components import components
from tests.scheduling.exhaustive import conflict_pairs
from tests.scheduling.instances import random_problem


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_networkx(seed):
    problem = random_problem(seed, jobs=10, machines=None, conflicts=["mixed", "spans"][seed % 2])
    graph = nx.empty_graph(10)
    graph.add_edges_from(conflict_pairs(problem))
    graph.add_edges_from(zip(problem.successors.owners(), problem.successors.items, strict=True))
    for term in range(problem.terms.row_count):
        graph.add_edges_from(pairwise(problem.terms.row(term)))
    found = components(problem)
    rows = [found.row(index).tolist() for index in range(found.row_count)]
    assert sorted(rows) == sorted(map(sorted, nx.connected_components(graph)))
    assert rows == sorted(rows, key=len)


def test_scarce_machines_join_all_jobs():
    assert components(Problem.build([1, 1, 1], machines=2)).row_count == 1
    assert components(Problem.build([1, 1, 1], machines=3)).row_count == 3
