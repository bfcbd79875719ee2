import networkx as nx
import numpy as np
import pytest

from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.bounds.stable_sets import earnings
from minsum.scheduling.bounds.stable_sets import heaviest as searching
from minsum.scheduling.bounds.stable_sets.heaviest import heaviest_stable_set
from minsum.scheduling.bounds.time_prices import lagrangian
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.support.budget import Budget
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import random_problem, stretched
from tests.support.sweeps import each_seed, in_soak

BY_JOBS = {"objective": Objective.JOB_COMPLETION}


def best_bound(relaxation, problem, seconds=0.02):
    assert problem.rules <= relaxation.HANDLES
    assert relaxation.suits(problem)
    known = next(list_schedules(problem))
    found = relaxation.bounds(problem, known, Budget.of(seconds))
    return max((bound for bound in found if not isinstance(bound, np.ndarray)), default=0)


@each_seed(100)
def test_the_direct_bound_is_valid(seed):
    problem = random_problem(seed)
    assert direct_bound(problem) <= optimum(problem)


@each_seed(20)
def test_the_direct_bound_is_exact_on_one_machine(seed):
    problem = random_problem(seed, machines=1, releases=False, precedences=False, **BY_JOBS)
    assert direct_bound(problem) == optimum(problem)


@each_seed(80)
def test_time_prices_are_valid_in_any_units(seed):
    problem = random_problem(seed, jobs=5, longest=5, preemptive=False, **BY_JOBS)
    least = optimum(problem)
    assert best_bound(lagrangian, problem) <= least
    # The odd delay leaves no common step, so that bins cut through jobs.
    late = stretched(problem, time=10**12, weight=1e-7, delay=1)
    assert best_bound(lagrangian, late) <= 1e5 * least + late.term_weight.sum()


@pytest.mark.parametrize("seed", [*range(20), *map(in_soak, range(20, 80))])
def test_stable_sets_are_valid_also_with_preemption(seed):
    problem = random_problem(seed, jobs=6, conflicts="pairs", preemptive=seed % 2, **BY_JOBS)
    if problem.has_pairs:
        least = optimum(problem)
        assert best_bound(earnings, problem) <= least
        assert best_bound(earnings, stretched(problem, time=10**12 + 1)) <= least * (10**12 + 1)


def test_time_prices_see_that_a_job_cannot_be_interrupted():
    """With preemption the short job would cost 20 and the long one 11."""
    problem = Problem.build([10, 1], weight=[1, 10], release=[0, 1], conflicts=[(0, 1)])
    assert 31 < best_bound(lagrangian, problem, seconds=60) <= optimum(problem) == 32


def test_stable_sets_see_more_than_cliques_on_a_five_cycle():
    """Its cliques prove 7.5; two jobs at a time cost 9."""
    problem = Problem.build([1] * 5, conflicts=[(job, (job + 1) % 5) for job in range(5)])
    assert 8.5 < best_bound(earnings, problem, seconds=60) <= 9


@each_seed(25)
def test_the_heaviest_stable_set_agrees_with_networkx(seed, monkeypatch):
    graph = nx.gnp_random_graph(4 + 3 * seed, 0.5, seed=seed)
    weight = np.random.default_rng(seed).integers(0, 50, len(graph))
    apart = nx.complement(graph)
    nx.set_node_attributes(apart, dict(enumerate(weight.tolist())), "weight")
    heaviest = nx.max_weight_clique(apart)[1]
    adjacent, empty = nx.to_numpy_array(graph, dtype=bool), np.zeros(len(graph), bool)
    assert heaviest_stable_set(adjacent, weight, empty, Budget.of(60)) == heaviest
    for nodes in (1, 7, 50):
        monkeypatch.setattr(searching, "NODES_PER_SLICE", nodes)
        assert heaviest_stable_set(adjacent, weight, empty, Budget.of(0)) >= heaviest
