"""Shapes of problem that have a method of their own."""

import threading
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from minsum.scheduling.auto import parts
from minsum.scheduling.auto.portfolio import worthwhile_sweep
from minsum.scheduling.bounds.stable_sets.theta import theta
from minsum.scheduling.exact import elimination
from minsum.scheduling.exact.branching.branch_and_bound import branch
from minsum.scheduling.method.relaxations.splitting import Splitting
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.negotiation.outliers import without_outliers
from minsum.scheduling.search.sweeps.sweeps import sweep_for
from minsum.scheduling.solve import solve
from minsum.scheduling.structure.restatement import restated
from minsum.scheduling.structure.scales import mean_duration, relative_weights
from minsum.scheduling.support.budget import Budget
from tests.scheduling import relations
from tests.scheduling.exhaustive import conflict_pairs
from tests.scheduling.instances import PLAIN, one_by_one, random_arguments, random_problem
from tests.support.sweeps import each_seed

PATIENT = Options(time_limit_seconds=60, threads=2)
MAKESPAN = {"objective": Objective.MAKESPAN}


def proved(problem):
    result = solve(problem, PATIENT)
    verify(problem, result.schedule)
    assert result.optimal
    return result.objective


def on_graph(graph, seed, longest):
    rng, count = np.random.default_rng(seed), len(graph)
    edges = list(nx.convert_node_labels_to_integers(graph).edges)
    return Problem.build(
        rng.integers(1, longest + 1, count), weight=rng.integers(0, 9, count), conflicts=edges
    )


@pytest.mark.parametrize("longest", [1, 6, 10**12])
@pytest.mark.parametrize("seed", range(12))
def test_elimination_agrees_with_branch_and_bound(seed, longest):
    graph = nx.random_labeled_tree(13, seed=seed)
    graph.add_edges_from([(0, 5), (2, 9), (4, 11)][: seed % 4 if longest < 10 else seed % 2])
    problem = on_graph(graph, seed, longest)
    problem = replace(problem, release=problem.duration[::-1] * (seed % 3 == 0))
    ours, theirs = one_by_one(problem), one_by_one(problem)
    elimination.eliminate(ours, Budget.of(60))
    branch(theirs, Budget.of(60))
    verify(problem, ours.schedule)
    assert ours.best.lower_bound == ours.best.objective == theirs.best.lower_bound


@pytest.mark.parametrize(
    ("graph", "longest"),
    [
        (nx.random_labeled_tree(1500, seed=1), 20),
        (nx.star_graph(500), 5),
        (nx.grid_2d_graph(4, 40), 1),
    ],
)
def test_large_graphs_of_small_treewidth_are_proved(graph, longest):
    assert proved(on_graph(graph, 0, longest)) > 0


def test_preemption_wraps_around_the_machines():
    assert proved(Problem.build([100] * 3, machines=2, preemptive=True, **MAKESPAN)) == 150
    assert proved(Problem.build([10**9] * 501, machines=2, preemptive=True, **MAKESPAN)) == 250.5e9


def test_preemption_shares_a_ring_among_its_stable_sets():
    ring = list(nx.cycle_graph(5).edges)
    assert (
        proved(Problem.build([6 * 10**8] * 5, conflicts=ring, preemptive=True, **MAKESPAN)) == 15e8
    )


def test_jobs_that_run_alone_add_to_the_makespan():
    alone = [(a, b) for a, b in combinations(range(64), 2) if a < 4]
    assert proved(Problem.build([1] * 64, conflicts=alone, machines=3, **MAKESPAN)) == 4 + 60 / 3


def test_the_makespan_of_a_comparability_graph_is_its_heaviest_clique():
    rng = np.random.default_rng(0)
    arrival, duration = rng.permutation(80), rng.integers(1, 99, 80)
    graph = nx.Graph((a, b) for a, b in combinations(range(80), 2) if arrival[a] > arrival[b])
    nx.set_node_attributes(graph, dict(enumerate(duration.tolist())), "weight")
    problem = Problem.build(duration, conflicts=list(graph.edges), **MAKESPAN)
    assert proved(problem) == nx.max_weight_clique(graph)[1]


def test_cliques_are_found_however_conflicts_are_written():
    students = list(combinations(range(50), 2))
    problem = Problem.build([1] * 50, resources=students)
    assert conflict_pairs(restated(problem)) == conflict_pairs(problem)
    assert proved(problem) == 50 * 51 / 2
    assert proved(Problem.build([1] * 50, resources=students, **MAKESPAN)) == 50
    transfers = random_problem(0, jobs=50, conflicts="transfers")
    assert restated(transfers) is transfers


@pytest.mark.parametrize("seed", range(15))
def test_theta_is_a_ceiling_on_stable_sets(seed):
    graph = nx.gnp_random_graph(5 + 3 * seed, 0.3, seed=seed)
    largest = nx.max_weight_clique(nx.complement(graph), None)[1]
    adjacent = nx.to_numpy_array(graph, dtype=bool)
    assert largest <= theta(adjacent, Budget.of(60)) <= 1.35 * largest
    assert largest <= theta(adjacent, Budget.of(0))


def test_theta_of_many_pentagons_is_near_its_known_value():
    adjacent = nx.to_numpy_array(nx.disjoint_union_all([nx.cycle_graph(5)] * 27), dtype=bool)
    assert 27 * 5**0.5 <= theta(adjacent, Budget.of(60)) <= 1.03 * 27 * 5**0.5


@pytest.mark.parametrize("field", ["duration", "weight", "release"])
def test_one_outlier_sways_neither_the_units_nor_the_grid(field):
    given = random_arguments(0, 200, longest=50, conflicts="transfers", **PLAIN)
    usual, odd = (
        Problem.build(**given),
        Problem.build(**given | {field: [10**9, *given[field][1:]]}),
    )
    assert mean_duration(odd) == pytest.approx(mean_duration(usual), rel=0.15)
    assert relative_weights(odd)[1:] == pytest.approx(relative_weights(usual)[1:], rel=0.2)
    known, tame = next(list_schedules(usual)), without_outliers(odd, next(list_schedules(odd)))
    assert next(list_schedules(tame)).makespan < 4 * known.makespan
    assert without_outliers(usual, known) is usual


@each_seed(40)
def test_sweeps_yield_feasible_schedules(seed):
    features = PLAIN | {"conflicts": "spans"} if seed % 2 else {"machines": None}
    given = random_arguments(seed, 5 + 4 * seed, longest=30, **features)
    problem = Problem.build(**relations.scaled(given, 10 ** (seed % 5 * 3)))
    if sweep := sweep_for(problem):
        split = Splitting(problem)
        split.improve(Budget.of(60), seed % 7)
        found = list(
            sweep(problem, split.relaxed_completion).run(np.random.default_rng(0), Budget.of(60))
        )
        assert found
        for schedule in found:
            verify(problem, schedule)
    else:
        assert problem.objective is Objective.MAKESPAN


@pytest.mark.parametrize("conflicts", ["transfers", "spans"])
def test_a_sweep_beats_the_list_schedules(conflicts):
    rng, count = np.random.default_rng(0), 3000
    given = {"duration": rng.integers(1, 60, count), "weight": rng.integers(1, 11, count)}
    if conflicts == "spans":
        given["spans"] = [
            (left, left + 1 + left % 97) for left in rng.integers(count, size=count).tolist()
        ]
    else:
        given["resources"] = [
            np.flatnonzero(row)
            for row in (rng.integers(120, size=(2, 1, count)) == np.arange(120)[:, None]).any(
                axis=0
            )
        ]
    problem = Problem.build(**given)
    split = Splitting(problem)
    split.improve(Budget.of(60), 40)
    swept = sweep_for(problem)(problem, split.relaxed_completion).run(rng, Budget.of(60))
    costs = [
        min(problem.cost(s.completion) for s in found) for found in (swept, list_schedules(problem))
    ]
    assert costs[0] < 0.98 * costs[1]


def test_time_goes_to_the_part_with_the_gap_until_it_is_up(monkeypatch):
    """Most jobs are in a part that is solved at once, and that comes last by its size."""
    hard = random_arguments(1, 80, longest=30, conflicts="transfers", **PLAIN)
    easy = random_arguments(2, 900, conflicts="transfers", **PLAIN)
    easy["resources"] = [list(range(900))] + [[] for _ in easy["resources"][1:]]
    turns, over = [], threading.Event()

    def improve(incumbent, _, budget):
        turns.append((incumbent.problem.job_count, budget.remaining))
        if len(turns) == 3:
            over.set()

    monkeypatch.setattr(parts, "improve", improve)
    solve(
        Problem.build(**relations.joined(hard, easy)),
        Options(time_limit_seconds=1000),
        stopped=over.is_set,
    )
    assert [jobs for jobs, _ in turns[:3]] == [80] * 3
    assert turns[0][1] > 900


def test_a_large_graph_with_small_cliques_is_not_left_to_a_sweep():
    pairs = Problem.build([3] * 4000, conflicts=list(nx.gnm_random_graph(4000, 40_000, 1).edges))
    queues = Problem.build([3] * 4000, resources=np.arange(4000).reshape(80, 50).tolist())
    assert worthwhile_sweep(pairs, 1) is None
    assert worthwhile_sweep(queues, 1)
    assert worthwhile_sweep(queues, 600) is None
