import numpy as np

from minsum.scheduling.auto.portfolio import Portfolio
from minsum.scheduling.model.verify import verify
from minsum.scheduling.search import coarse
from minsum.scheduling.structure import cliques
from minsum.scheduling.support.budget import Budget
from tests.scheduling.exhaustive import conflict_pairs
from tests.scheduling.instances import one_by_one, random_problem
from tests.support.sweeps import each_seed


@each_seed(20)
def test_coarse_spans_only_add_conflicts(seed, monkeypatch):
    monkeypatch.setattr(coarse, "ENTRIES", 5 + seed)
    problem = random_problem(seed, jobs=60, conflicts=["spans", "mixed"][seed % 2])
    grown = coarse.with_coarse_spans(problem)
    assert conflict_pairs(grown) > conflict_pairs(problem)
    assert ((grown.span_start < grown.span_end) == (problem.span_start < problem.span_end)).all()


def test_spans_with_too_many_cliques_are_still_searched(monkeypatch):
    problem = random_problem(2, jobs=80, conflicts="spans", machines=None)
    with monkeypatch.context() as patch:
        patch.setattr(cliques.span_cliques, "__defaults__", (50,))
        assert not cliques.clique_cover(problem).complete
    monkeypatch.setattr(coarse, "ENTRIES", 50)
    incumbent = one_by_one(problem)
    first = incumbent.best.objective
    budget = Budget.of(600, lambda: incumbent.best.objective < first)
    Portfolio(incumbent, 1).search(budget, np.random.default_rng(0))
    assert incumbent.best.objective < first
    verify(problem, incumbent.best.schedule)
