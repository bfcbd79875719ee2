"""Graphs with very many pairs, which must not take a timeline or a queue for each."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from minsum.scheduling.auto.portfolio import recipes
from minsum.scheduling.bounds import workload
from minsum.scheduling.method.relaxations import splitting
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.verify import verify
from minsum.scheduling.search.construction import by_pairs
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.eviction import Eviction
from minsum.scheduling.search.justification import Justification
from minsum.scheduling.search.negotiation.grid import numbered_pairs
from minsum.scheduling.search.negotiation.negotiation import PairNegotiation
from minsum.scheduling.structure import lane_usage
from minsum.scheduling.support.budget import Budget
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import random_problem
from tests.scheduling.plants import some_rules
from tests.support.sweeps import sweep


def sparse_graph(jobs, pairs, **rules):
    rng = np.random.default_rng(0)
    conflicts = rng.integers(jobs, size=(pairs, 2))
    conflicts = conflicts[conflicts[:, 0] != conflicts[:, 1]]
    return Problem.build(rng.integers(1, 30, jobs), conflicts=conflicts, **rules)


@sweep(600)
def test_looking_at_neighbours_gives_the_schedule_that_timelines_give(seeds):
    for seed in seeds:
        rules = some_rules(seed) & by_pairs.HANDLES
        problem = random_problem(seed, 3 + seed % 25, rules=rules, preemptive=False)
        assert problem.rules <= by_pairs.HANDLES
        rng = np.random.default_rng(seed)
        if not problem.has_pairs:
            problem = replace(problem, neighbours=sparse_graph(problem.job_count, 40).neighbours)
        fit = FirstFit(problem)
        order = fit.order_of(rng.random(problem.job_count))
        not_before = rng.integers(9, size=problem.job_count) if seed % 2 else None
        schedule = by_pairs.in_order(problem, order, not_before)
        verify(problem, schedule, closest=True)
        assert (schedule.start == fit.in_order(order, None, not_before).start).all(), seed


def test_a_large_sparse_graph_is_searched_without_timelines():
    problem = sparse_graph(20_000, 300_000)
    fit = FirstFit(problem)
    verify(problem, fit.by_priority(problem.duration))
    assert "lines" not in vars(fit)
    assert recipes(problem)[1] == [((Eviction, 1.0),)]
    assert not by_pairs.supports(replace(problem, preemptive=True))


@pytest.mark.parametrize(
    ("rules", "refiner"),
    [
        ({"objective": Objective.MAKESPAN}, Justification),
        ({"precedences": [(0, 1)]}, PairNegotiation),
        ({"objective": Objective.JOB_TARDINESS, "due": [9] * 20_000}, PairNegotiation),
    ],
)
def test_no_engine_makes_a_lane_of_each_pair(rules, refiner, monkeypatch):
    problem = sparse_graph(20_000, 300_000, **rules)
    start = FirstFit(problem).by_priority(problem.duration)
    lane_counts = []
    with_machines = lane_usage.with_machines

    def counted(problem, cliques):
        lane_counts.append(cliques.row_count)
        return with_machines(problem, cliques)

    monkeypatch.setattr(lane_usage, "with_machines", counted)
    fresh, refining = recipes(problem)
    assert refining == [((refiner, 1.0),)]
    for engine in {engine for recipe in fresh + refining for engine, _ in recipe}:
        assert engine.supports(problem)
        for schedule in engine(problem, np.random.default_rng(0)).run(start, Budget.of(0.02)):
            verify(problem, schedule)
    assert set(lane_counts) == {0}


@sweep(300)
def test_justification_keeps_the_rules_and_without_dates_never_lengthens(seeds):
    dates = {Feature.RELEASES, Feature.DEADLINES, Feature.DOWNTIME}
    shortened = 0
    for seed in seeds:
        rules = some_rules(seed) & by_pairs.HANDLES
        problem = random_problem(
            seed, 3 + seed % 25, rules=rules, preemptive=False, objective=Objective.MAKESPAN
        )
        rng = np.random.default_rng(seed)
        last = FirstFit(problem).by_priority(rng.random(problem.job_count))
        for schedule in islice(Justification(problem, rng).run(last, Budget.of(np.inf)), 3):
            verify(problem, schedule, closest=True)
            assert problem.rules & dates or schedule.makespan <= last.makespan, seed
            shortened += schedule.makespan < last.makespan
            last = schedule
    assert shortened


def test_the_makespan_s_bound_keeps_the_busiest_cliques(monkeypatch):
    monkeypatch.setattr(workload, "MOST_CLIQUES", 1)
    monkeypatch.setattr(workload, "MAX_CLIQUE_JOBS", 0)
    path = [(0, 1), (1, 2), (2, 3)]
    problem = Problem.build([1, 5, 7, 2], conflicts=path, objective=Objective.MAKESPAN)
    known = FirstFit(problem).by_priority(problem.duration)
    assert list(workload.bounds(problem, known, Budget.of(np.inf))) == [12]


@sweep(100)
def test_a_sample_of_the_pairs_still_gives_a_bound(seeds, monkeypatch):
    monkeypatch.setattr(splitting, "PAIRS_KEPT", 2)
    monkeypatch.setattr(splitting, "PAIRS_KEPT_PER_JOB", 0)
    ring = [(job, (job + 1) % 5) for job in range(5)]
    for seed in seeds:
        duration, weight = np.random.default_rng(seed).integers(1, 5, (2, 5))
        problem = Problem.build(duration, weight=weight, conflicts=ring)
        split = splitting.Splitting(problem)
        assert len(split.queues.speed) == 2
        assert duration @ weight < split.improve(Budget.of(np.inf), 30) <= optimum(problem)


@pytest.mark.parametrize("extra_nodes", [0, 3])
def test_both_directions_of_a_pair_have_one_number_of_their_own(extra_nodes):
    neighbours = sparse_graph(30, 100).neighbours
    edges = numbered_pairs(neighbours, 30 + extra_nodes)
    node = np.repeat(np.arange(30 + extra_nodes), np.diff(edges.offsets))
    numbered = set(
        zip(np.minimum(node, edges.other), np.maximum(node, edges.other), edges.number, strict=True)
    )
    assert sorted(number for *_, number in numbered) == list(range(len(neighbours.items) // 2))
