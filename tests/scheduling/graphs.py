"""Seeded graphs of known classes as bare pairs, and oracles from networkx."""

import math
import random
from itertools import combinations

import networkx as nx

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.support.budget import Budget
from tests.scheduling.exhaustive import conflict_pairs

FOREVER = Budget.of(math.inf)


def meeting(sets):
    """The intersection graph."""
    graph = nx.empty_graph(len(sets))
    graph.add_edges_from((a, b) for a, b in combinations(graph, 2) if sets[a] & sets[b])
    return graph


def interval(rng, count):
    starts = [rng.randrange(count) for _ in range(count)]
    return meeting([set(range(start, start + rng.choice([1, 2, 3, 5, 9]))) for start in starts])


def chordal(rng, count):
    tree = nx.random_labeled_tree(count, seed=rng)
    balls = (nx.ego_graph(tree, rng.randrange(count), rng.randint(0, 2)) for _ in range(count))
    return meeting([set(ball) for ball in balls])


def comparability(rng, count):
    order = nx.empty_graph(count, nx.DiGraph)
    order.add_edges_from(pair for pair in combinations(order, 2) if rng.random() < 3 / count)
    return nx.Graph(nx.transitive_closure(order))


def bipartite(rng, count):
    return nx.bipartite.random_graph(count // 2, count - count // 2, 0.4, seed=rng)


def line(rng, count):
    return meeting([set(rng.sample(range(3 + count // 4), 2)) for _ in range(count)])


def line_of_bipartite(rng, count):
    side = 2 + count // 8
    return meeting([{rng.randrange(side), side + rng.randrange(side)} for _ in range(count)])


def co_chordal(rng, count):
    return nx.complement(chordal(rng, count))


def co_comparability(rng, count):
    return nx.complement(comparability(rng, count))


def claw_free(rng, count):
    """Arcs of equal length on a circle."""
    starts = [rng.randrange(40) for _ in range(count)]
    return meeting([{(start + step) % 40 for step in range(9)} for start in starts])


def perfect(rng, count):
    """Two perfect graphs side by side, which together are in none of the other classes."""
    half = line_of_bipartite(rng, count // 2)
    return nx.disjoint_union(half, nx.complement(line_of_bipartite(rng, count - count // 2)))


def arbitrary(rng, count):
    return nx.gnp_random_graph(count, rng.uniform(0.1, 0.8), seed=rng)


def problem_of(graph, seed=0, *, longest=9, **features):
    """The graph with its jobs shuffled, and random durations and weights."""
    rng = random.Random(seed)
    name = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    return Problem.build(
        [rng.randint(1, longest) for _ in graph],
        weight=[rng.randint(1, 9) for _ in graph],
        conflicts=[(name[a], name[b]) for a, b in graph.edges],
        **features,
    )


def drawn(family, seed, count, **features):
    return problem_of(family(random.Random(seed), count), seed, **features)


def networkx_graph(problem):
    graph = nx.empty_graph(problem.job_count)
    graph.add_edges_from(conflict_pairs(problem))
    return graph


def omega(problem, jobs=None):
    """The weight of the heaviest clique among these jobs."""
    graph = networkx_graph(problem)
    part = graph if jobs is None else graph.subgraph(map(int, jobs))
    return max(int(problem.duration[clique].sum()) for clique in nx.find_cliques(part))
