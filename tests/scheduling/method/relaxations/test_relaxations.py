import math
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from minsum.scheduling.method.effort import Effort
from minsum.scheduling.method.relaxations import growing_lengths, ordering
from minsum.scheduling.method.relaxations.glop import Program, Rows, dual_bound
from minsum.scheduling.method.relaxations.on_demand import Relaxations, preemptive_ratio
from minsum.scheduling.method.relaxations.ordering import solve_ordering
from minsum.scheduling.method.relaxations.sorted_greedy import sorted_greedy
from minsum.scheduling.method.relaxations.splitting import Splitting
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.recognition import recognise
from minsum.scheduling.support.arrays import Lists, floats
from minsum.scheduling.support.budget import Budget
from tests.scheduling import graphs
from tests.scheduling.exhaustive import optimum
from tests.scheduling.graphs import FOREVER, drawn, networkx_graph, omega
from tests.scheduling.instances import random_problem
from tests.support.sweeps import sweep

PLAIN = {"objective": Objective.JOB_COMPLETION, "precedences": False}


def supply_for(problem):
    return Relaxations(problem, recognise(problem, FOREVER), FOREVER, Options(), Effort())


def check_p2(problem, relaxed, d):
    for limit in np.unique(relaxed.completion):
        jobs = np.flatnonzero(relaxed.completion <= limit)
        room = d * limit * (1 + 1e-5)
        assert problem.duration[jobs].sum() / (problem.machines or math.inf) <= room
        assert not relaxed.all_cliques or omega(problem, jobs) <= room
        for resource in range(problem.resources.row_count):
            users = np.intersect1d(problem.resources.row(resource), jobs)
            assert problem.duration[users].sum() <= room
    place = np.argsort(relaxed.order)
    assert (place[problem.successors.owners()] < place[problem.successors.items]).all()


@sweep(120)
def test_every_bound_is_at_most_the_preemptive_optimum(seeds):
    for seed in seeds:
        problem = random_problem(seed, longest=3, preemptive=True)
        relaxations = supply_for(problem)
        assert relaxations.lp
        assert relaxations.preemptive
        assert relaxations.bound <= optimum(problem)


@sweep(80)
def test_the_lp_has_p1_and_p2_for_all_cliques(seeds):
    for seed in seeds:
        problem = random_problem(seed, 12, longest=20)
        relaxations = supply_for(problem)
        assert relaxations.lp.all_cliques or relaxations.notes
        assert relaxations.lp.value <= relaxations.bound * (1.05 if relaxations.notes else 1 + 1e-5)
        assert (relaxations.lp.completion >= problem.release + problem.duration).all()
        check_p2(problem, relaxations.lp, 2)


@sweep(80)
def test_weight_splitting_has_p1_and_p2(seeds):
    for seed in seeds:
        problem = random_problem(seed, 12, longest=20)
        relaxations = supply_for(problem)
        assert relaxations.splitting.value <= relaxations.bound * 1.1
        check_p2(problem, relaxations.splitting, 2)


@sweep(80)
def test_the_preemptive_relaxation_has_p1_and_p2(seeds):
    for seed in seeds:
        problem = random_problem(seed, 12, longest=20, **PLAIN)
        relaxations, d = supply_for(problem), preemptive_ratio(problem, recognise(problem, FOREVER))
        if d:
            assert relaxations.preemptive.value <= relaxations.bound * (1 + 1e-9)
            check_p2(problem, relaxations.preemptive, d)


def test_separation_reaches_the_lp_over_all_maximal_cliques(monkeypatch):
    monkeypatch.setattr(ordering, "PATIENCE", 100)
    gained = 0
    for seed in range(12):
        problem = drawn(graphs.arbitrary, seed, 18)
        cover = clique_cover(problem)
        maximal = Lists.of(map(sorted, nx.find_cliques(networkx_graph(problem))))
        full = solve_ordering(problem, replace(cover, cliques=maximal), FOREVER, separate=False)
        lazy = solve_ordering(problem, cover, FOREVER, separate=True)
        assert lazy.bound == pytest.approx(full.bound, rel=1e-5)
        gained += solve_ordering(problem, cover, FOREVER, separate=False).bound < full.bound * 0.999
    assert gained


def test_lp_m_satisfies_the_machine_inequality_of_every_set(monkeypatch):
    monkeypatch.setattr(ordering, "PATIENCE", 100)
    for seed in range(10):
        problem = random_problem(seed, 9, longest=20, machines=2, conflicts="spans")
        solved = solve_ordering(problem, clique_cover(problem), FOREVER, separate=False)
        for size in range(1, 10):
            for jobs in map(list, combinations(range(9), size)):
                x = problem.duration[jobs]
                least = x.sum() ** 2 / 4 + (x**2).sum() / 2
                assert x @ solved.completion[jobs] >= least * (1 - 1e-5)


def test_the_dual_bound_holds_for_any_multipliers():
    # Minimise x + 2y with x + y >= 3 and x - y >= -1, both within [0, 2]: 4 at (2, 1).
    cost, lower, upper = floats([1, 2]), floats([0, 0]), floats([2, 2])
    rows = Rows(Lists.of([[0, 1], [0, 1]]), floats([1, 1, 1, -1]), floats([3, -1]))
    program = Program(cost, lower, upper)
    program.add(rows, FOREVER)
    assert 4 - 1e-9 < program.solve(FOREVER)[1] <= 4
    for duals in np.random.default_rng(0).normal(1, 2, (200, 2)):
        assert dual_bound(cost, lower, upper, rows, duals) <= 4


def test_weight_splitting_comes_close_to_the_lp():
    for seed in range(30):
        problem = random_problem(seed, 40, longest=20, conflicts="transfers", precedences=False)
        lp = solve_ordering(problem, clique_cover(problem), FOREVER, separate=False)
        assert Splitting(problem).improve(FOREVER) >= 0.97 * lp.bound


def test_weight_splitting_is_exact_on_one_resource():
    rng = np.random.default_rng(0)
    duration, weight = rng.integers(1, 100, 5000), rng.integers(1, 10, 5000)
    order = np.argsort(duration / weight)
    splitting = Splitting(Problem.build(duration, weight=weight, resources=[range(5000)]))
    assert math.ceil(splitting.improve(FOREVER)) == weight[order] @ np.cumsum(duration[order])
    assert splitting.rounds == 1


def test_weight_splitting_charges_a_predecessor_for_those_that_wait():
    # Job 2 waits for the weightless job 0, which competes with job 1. The optimum is 31.
    problem = Problem.build(
        [10] * 2 + [1], weight=[0, 1, 1], conflicts=[(0, 1)], precedences=[(0, 2)]
    )
    assert 30 < Splitting(problem).improve(FOREVER) <= 31


def test_the_shares_of_a_job_add_up_to_its_weight():
    problem = Problem.build([1, 2, 3], weight=[1, 2, 4], conflicts=[(0, 1), (1, 2)], machines=2)
    splitting = Splitting(problem)
    splitting.improve(FOREVER, 10)
    cliques, shares = splitting.clique_shares
    carried = np.bincount(cliques.items, shares)
    assert carried / carried[0] == pytest.approx([1, 2, 4])


def test_weight_splitting_has_a_bound_before_any_round():
    splitting = Splitting(Problem.build([2, 3], release=[0, 4], conflicts=[(0, 1)]))
    assert splitting.improve(Budget.of(0)) == pytest.approx(9)
    assert splitting.rounds == 0


@sweep(60)
def test_the_sorted_greedy_gives_each_job_the_first_rounds_left_free(seeds):
    for seed in seeds:
        problem = random_problem(seed, 14, longest=6, preemptive=True, **PLAIN)
        graph, rounds = networkx_graph(problem), [set() for _ in range(problem.horizon)]
        with np.errstate(divide="ignore"):
            order = np.argsort(problem.duration / problem.term_weight, kind="stable")
        expected = np.zeros(14, int)
        for job in order.tolist():
            free = [
                time
                for time in range(problem.release[job], problem.horizon)
                if len(rounds[time]) != problem.machines and rounds[time].isdisjoint(graph[job])
            ]
            for time in free[: problem.duration[job]]:
                rounds[time].add(job)
                expected[job] = time + 1
        pieces = sorted_greedy(problem, clique_cover(problem), FOREVER)
        assert pieces.completion(14).tolist() == expected.tolist()


@sweep(60)
def test_the_sorted_greedy_is_feasible_for_every_mix(seeds):
    for seed in seeds:
        problem = random_problem(seed, 50, longest=10**12, preemptive=True)
        pieces = sorted_greedy(problem, clique_cover(problem), FOREVER)
        verify(problem, Schedule.from_pieces(*pieces, 50))


@pytest.mark.parametrize("count", [5, 60])
def test_growing_lengths_keep_their_ratio_to_their_own_bound(count):
    for seed in range(15):
        problem = drawn(graphs.interval, seed, count, longest=3, preemptive=True)
        if spans := recognise(problem, FOREVER).spans:
            schedule, bound = growing_lengths.growing_lengths(problem, spans, FOREVER)
            verify(problem, schedule)
            assert problem.cost(schedule.completion) <= growing_lengths.RATIO * bound
            assert count > 5 or bound <= optimum(problem)
