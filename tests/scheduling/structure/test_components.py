from itertools import pairwise

import networkx as nx

from minsum.scheduling.model.arcs import START
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.structure.components import components
from tests.scheduling.exhaustive import conflict_pairs
from tests.scheduling.instances import random_problem
from tests.support.sweeps import each_seed


@each_seed(60)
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


def test_links_and_optional_sets_join_jobs_and_later_ranks_do_not():
    problem = Problem.build(
        [1] * 7,
        links=[(0, START, 1, START, 0, NEVER), (2, START, 3, START, 0, 5)],
        optional=[[4, 5]],
        skip_cost=[1],
        goals=[Goal(Measure.JOB_COMPLETION), Goal(Measure.MAKESPAN, rank=2)],
    )
    found = components(problem)
    assert [found.row(index).tolist() for index in range(4)] == [[6], [0, 1], [2, 3], [4, 5]]
