import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from minsum.scheduling.method.packers import list_packer
from minsum.scheduling.method.packers.gergov import local_spans, shelve
from minsum.scheduling.method.packers.perfect import colour_perfect
from minsum.scheduling.method.packers.pieces import NotPackedError
from minsum.scheduling.method.packers.selection import any_graph_packer, packers
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import verify
from minsum.scheduling.structure.cliques import Cover, clique_cover
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.recognition import recognise
from tests.scheduling import graphs
from tests.scheduling.graphs import FOREVER, drawn, networkx_graph, omega, problem_of
from tests.scheduling.instances import random_problem

CASES = [
    (graphs.line, "list", "line", 2),
    (graphs.interval, "gergov", "interval", 3),
    (graphs.bipartite, "longest_paths", "bipartite", 1),
    (graphs.comparability, "longest_paths", "comparability", 1),
    (graphs.interval, "interval_colouring", "interval", 1),
    (graphs.chordal, "chordal_colouring", "chordal", 1),
    (graphs.line_of_bipartite, "edge_colouring", "line_of_bipartite", 1),
    (graphs.perfect, "stable_sets", "perfect_blocks", 1),
]


def packer_named(problem, name, graph_class):
    found = packers(problem, recognise(problem, FOREVER))
    return next((p for p in found if (p.name, p.graph_class) == (name, graph_class)), None)


def check_block(problem, jobs, pieces):
    place = np.argsort(np.argsort(jobs))
    schedule = Schedule.from_pieces(place[pieces.job], pieces.start, pieces.end, len(jobs))
    verify(problem.restricted(np.sort(jobs)), schedule)


@pytest.mark.parametrize("machines", [None, 3])
@pytest.mark.parametrize(("family", "name", "graph_class", "rho"), CASES)
def test_p3_holds_for_any_block_and_its_mirror_is_feasible(
    family, name, graph_class, rho, machines
):
    tested = 0
    for seed in range(14):
        longest = (1, 9, 10**12)[seed % 3]
        problem = drawn(family, seed, 36, longest=longest, preemptive=True, machines=machines)
        if not (packer := packer_named(problem, name, graph_class)):
            continue
        tested += 1
        jobs = np.random.default_rng(seed).permutation(36)[: (36, 20, 36, 1)[seed % 4]]
        pieces = packer.pack(jobs, FOREVER).pieces
        for direction in (pieces, pieces.mirrored()):
            check_block(replace(problem, preemptive=packer.interrupts), jobs, direction)
        assert packer.rho == rho
        length, work = rho * omega(problem, jobs), int(problem.duration[jobs].sum())
        if machines:  # inequality (14)
            assert pieces.makespan * machines <= length * (machines - 1) + work
        else:
            assert pieces.makespan <= length
        assert len(pieces.job) <= 8 * len(jobs)
    assert tested >= 7


def test_a_list_schedule_lets_no_job_wait_without_a_reason(monkeypatch):
    monkeypatch.setattr(list_packer, "CROWD", 20)
    for seed in range(80):
        crowded = {"jobs": 32, "precedences": False} if seed % 2 else {"jobs": 12}
        problem = random_problem(seed, releases=False, preemptive=False, **crowded)
        jobs, graph = np.arange(problem.job_count), networkx_graph(problem)
        pieces = list_packer.ListPacker(problem, clique_cover(problem))(jobs, FOREVER).pieces
        check_block(problem, jobs, pieces)
        for now in {0, *pieces.end.tolist()}:
            running = set(np.flatnonzero((pieces.start <= now) & (now < pieces.end)).tolist())
            for job in np.flatnonzero(pieces.start > now).tolist():
                held_back = (pieces.end[problem.predecessors.row(job)] > now).any()
                assert held_back or running & set(graph[job]) or len(running) == problem.machines


def test_jobs_that_wait_in_line_never_deadlock_with_precedences(monkeypatch):
    monkeypatch.setattr(list_packer, "CROWD", 0)
    for seed in range(30):
        problem = random_problem(seed, 30, conflicts="sets", precedences=True, releases=False)
        packer = list_packer.ListPacker(problem, clique_cover(problem))
        jobs = np.argsort(earliest_starts(problem))
        check_block(problem, jobs, packer.best_of_several(jobs, FOREVER).pieces)


def test_spans_with_too_many_cliques_are_listed_on_a_grid(monkeypatch):
    monkeypatch.setattr(list_packer, "GRID_ENTRIES", 20)
    for seed in range(20):
        problem = random_problem(seed, 60, conflicts=("spans", "mixed")[seed % 2], releases=False)
        sample = Cover(cliques=problem.resources, job_count=60, complete=False)
        pieces = list_packer.ListPacker(problem, sample)(np.arange(60), FOREVER).pieces
        check_block(problem, np.arange(60), pieces)


def test_the_best_of_several_list_schedules_is_no_longer_than_the_first():
    shorter = 0
    for seed in range(20):
        problem, jobs = drawn(graphs.arbitrary, seed, 30), np.arange(30)
        found = recognise(problem, FOREVER)
        one, best = (
            any_graph_packer(problem, found, quick=quick).pack(jobs, FOREVER).pieces
            for quick in (True, False)
        )
        check_block(problem, jobs, best)
        assert best.makespan <= one.makespan
        shorter += best.makespan < one.makespan
    assert shorter


def test_shelves_stay_below_omega_and_fall_into_three_layers_without_overlaps():
    for seed in range(40):
        problem = random_problem(seed, 40, conflicts="spans", longest=30, precedences=False)
        spans = recognise(problem, FOREVER).spans
        jobs = np.argsort(spans.first)
        own, duration = local_spans(spans, jobs), problem.duration[jobs]
        height, layer = shelve(own, duration)
        assert (height + duration).max() <= omega(problem)
        cover = np.zeros((3, own.stop.max(), omega(problem)), int)
        for job in range(40):
            time = slice(height[job], height[job] + duration[job])
            cover[layer[job], own.first[job] : own.stop[job], time] += 1
        assert cover.max() == 1
        assert cover.sum(axis=0).max() <= 2


def test_stable_sets_give_up_on_an_odd_hole():
    problem = problem_of(nx.cycle_graph(7), longest=1)
    with pytest.raises(NotPackedError):
        colour_perfect(problem.duration, problem.neighbours, np.arange(7), FOREVER)


def test_an_open_shop_with_many_pieces_ends_with_its_busiest_host():
    rng = random.Random(0)
    cells = np.arange(900).reshape(30, 30)
    duration = [rng.randint(1, 10**9) for _ in range(900)]
    problem = Problem.build(duration, resources=[*cells, *cells.T], preemptive=True)
    pack = packer_named(problem, "edge_colouring", "line_of_bipartite").pack
    pieces = pack(np.arange(900), FOREVER).pieces
    check_block(problem, np.arange(900), pieces)
    assert pieces.makespan == max(problem.duration[cells].sum(axis).max() for axis in (0, 1))
