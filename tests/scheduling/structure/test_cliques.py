from itertools import combinations

from minsum.scheduling.structure.cliques import clique_cover, span_cliques
from tests.scheduling.exhaustive import conflict_pairs
from tests.scheduling.instances import random_problem
from tests.support.sweeps import each_seed


def pairs_of(cliques):
    rows = (cliques.row(index).tolist() for index in range(cliques.row_count))
    return {pair for row in rows for pair in combinations(row, 2)}


@each_seed(40)
def test_the_cover_holds_every_conflict_and_no_other_pair(seed):
    problem = random_problem(seed, jobs=1 + seed)
    cover = clique_cover(problem)
    assert cover.complete
    assert pairs_of(cover.cliques) == conflict_pairs(problem)


def test_too_many_span_cliques_are_sampled():
    problem = random_problem(1, jobs=80, conflicts="spans")
    cliques, complete = span_cliques(problem, max_entries=60)
    assert not complete
    assert set() < pairs_of(cliques) < conflict_pairs(problem)
