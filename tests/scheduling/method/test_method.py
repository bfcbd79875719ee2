import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import count

import networkx as nx
import numpy as np
import pytest

from minsum.scheduling.method.effort import Effort
from minsum.scheduling.method.pipeline import run_method
from minsum.scheduling.method.relaxations import glop, on_demand
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import BlockingOptions, Options, RelaxationChoice
from minsum.scheduling.result import Holds
from minsum.scheduling.structure.recognition import recognise
from minsum.scheduling.support.budget import Budget
from tests.scheduling import graphs
from tests.scheduling.exhaustive import optimum
from tests.scheduling.graphs import FOREVER, drawn, omega, problem_of
from tests.scheduling.instances import random_problem
from tests.support.sweeps import sweep

PREEMPTIVE = {"relaxation": RelaxationChoice.PREEMPTIVE}
VARIANTS = [
    {},
    {"relaxation": RelaxationChoice.LP},
    PREEMPTIVE,
    {"derandomize": False},
    {"derandomize": False, **PREEMPTIVE},
    {"alpha": 0.0},
    {"alpha": 0.99, "beta": 1.01},
    {"beta": 1000},
]


def run(problem, *, quick=False, seed=0, budget=FOREVER, **blocking):
    """Checks what has to hold for every result."""
    options = Options(seed=seed, blocking=BlockingOptions(**blocking))
    result = run_method(problem, options, budget, Effort(0.1) if quick else Effort())
    if result is None:
        return None
    verify(problem, result.schedule)
    assert result.lower_bound <= result.objective == problem.cost(result.schedule.completion)
    if result.guarantee and result.guarantee.holds is Holds.ALWAYS:
        assert result.objective <= result.guarantee.ratio * result.lower_bound
    return result


def transfers(hosts=9, each=2, *, spread=0, **features):
    rng = random.Random(1)
    ends = [rng.sample(range(hosts), each) for _ in range(60)]
    return Problem.build(
        [rng.randint(1, 9) for _ in ends],
        release=[rng.randint(0, spread) for _ in ends],
        resources=[[job for job in range(60) if host in ends[job]] for host in range(hosts)],
        **features,
    )


def family(name, **features):
    return drawn(getattr(graphs, name), 1, 50, **features)


@sweep(480)
def test_the_bound_and_the_schedule_enclose_the_optimum(seeds):
    for seed in seeds:
        problem = random_problem(seed, longest=3)
        best = optimum(problem)
        for quick, variant in ((False, {}), (True, {}), (seed % 3 == 0, VARIANTS[seed % 8])):
            result = run(problem, quick=quick, seed=seed, **variant)
            assert result.lower_bound <= best <= result.objective
            if not variant and not problem.has_precedences:
                assert result.guarantee.holds is Holds.ALWAYS


@sweep(60)
def test_a_quick_run_proves_the_same_ratio(seeds):
    for seed in seeds:
        problem = random_problem(seed, 25, longest=50)
        assert run(problem, quick=True).guarantee == run(problem).guarantee


@pytest.mark.parametrize(
    ("theorem", "ratio", "graph_class", "problem", "blocking"),
    [
        ("5.1", 5.437, "interval", family("interval", preemptive=True), {}),
        ("5.1", 5.437, "chordal", family("chordal", preemptive=True), {}),
        ("5.1", 5.437, "line_of_bipartite", family("line_of_bipartite", preemptive=True), {}),
        ("5.1", 5.437, "perfect_blocks", family("perfect", preemptive=True), {}),
        ("5.1", 5.437, "co_chordal", drawn(graphs.co_chordal, 1, 30, preemptive=True), {}),
        ("6.1", 4.092, "comparability", family("comparability"), {}),
        ("6.1", 4.092, "bipartite", family("bipartite"), {}),
        ("6.2", 7.683, "line", transfers(), {}),
        ("6.2", 7.683, "line", family("line"), {}),
        ("6.2", 7.683, "line", transfers(), PREEMPTIVE),
        ("6.3", 11.274, "k_sets", transfers(20, 3), {}),
        ("6.4", 7.683, "claw_free", family("claw_free"), {}),
        ("6.4", 16.661, "k_sets", transfers(20, 3), PREEMPTIVE),
        ("6.5", 11.274, "interval", family("interval"), {"relaxation": RelaxationChoice.LP}),
        ("7.1", 3.592, "chordal", family("chordal", longest=1), {}),
        ("7.1", 3.592, "co_comparability", family("co_comparability", longest=1), {}),
        ("7.1", 7.183, "line", family("line", longest=1), {}),
        ("8.2", 8.874, "line", transfers(machines=2, preemptive=True), {}),
        ("8.3", 7.514, "interval", family("interval", machines=4, preemptive=True), {}),
        ("8.4", 7.683, "comparability", family("comparability", machines=3), {}),
        ("8.5", 11.274, "line", transfers(machines=3), {}),
        ("8.6", 14.865, "k_sets", transfers(20, 3, machines=3), {}),
        ("8.7", 16.661, "claw_free", problem_of(nx.icosahedral_graph(), machines=2), PREEMPTIVE),
        ("9.1", 9.157, "line", transfers(spread=99), {}),
        ("9.1", 11.542, "line", transfers(spread=99, objective=Objective.MAKESPAN), {}),
        ("9.2", 10.874, "ordered", Problem.build([3] * 5, precedences=[(0, 1)], machines=2), {}),
        ("9.2", 5.437, "complete", transfers(1, 1, precedences=[(7, 3), (3, 5)]), {}),
        ("9.3", 10.874, "line", transfers(objective=Objective.MAKESPAN), {}),
        ("9.4", 16.31, "k_sets", transfers(20, 3, objective=Objective.RESOURCE_COMPLETION), {}),
    ],
)
def test_each_theorem_is_reached(theorem, ratio, graph_class, problem, blocking):
    for quick in (False, True):
        found = run(problem, quick=quick, **blocking).guarantee
        assert (found.theorem, found.ratio, found.graph_class) == (theorem, ratio, graph_class)


def test_the_combinatorial_interval_algorithm_beats_the_ratio_of_theorem_6_5():
    rng = random.Random(0)
    spans = [(0, 50), *((start, start + rng.randint(1, 9)) for start in range(40))]
    result = run(Problem.build([rng.randint(1, 9) for _ in spans], spans=spans), **PREEMPTIVE)
    assert result.explanation.relaxation == "growing_lengths"
    assert (result.guarantee.theorem, result.guarantee.ratio) == ("6.5", 33.599)


@pytest.mark.parametrize(
    "problem",
    [
        problem_of(nx.mycielski_graph(5)),
        problem_of(nx.mycielski_graph(5), preemptive=True),
        transfers(each=1, precedences=[(job, job + 1) for job in range(59) if job % 6 < 5]),
    ],
)
def test_other_graphs_and_job_shops_get_a_bound_and_no_guarantee(problem):
    for variant in VARIANTS:
        result = run(problem, **variant)
        assert result.guarantee is None
        assert result.lower_bound > 0
        assert result.explanation.measured_rho >= 1


@pytest.mark.parametrize("quick", [False, True])
def test_a_random_alpha_follows_the_seed_and_holds_in_expectation(quick):
    results = [run(transfers(), quick=quick, derandomize=False, seed=seed) for seed in (1, 1, 2)]
    first, again, other = (result.explanation.alpha for result in results)
    assert first == again != other
    assert (results[0].guarantee.ratio, results[0].guarantee.holds) == (7.683, Holds.IN_EXPECTATION)


@pytest.mark.parametrize("quick", [False, True])
def test_an_expectation_rests_on_p1_and_on_p2_for_cliques_outside_the_cover(quick):
    for seed in range(4):
        problem = drawn(graphs.comparability, seed, 30)
        result = run(problem, quick=quick, derandomize=False)
        assert (result.guarantee.ratio, result.guarantee.holds) == (4.092, Holds.IN_EXPECTATION)
        relaxed = result.explanation.relaxed_completion
        assert problem.term_weight @ relaxed <= result.lower_bound * 1.001
        for limit in np.unique(relaxed):
            assert omega(problem, np.flatnonzero(relaxed <= limit)) <= 2.0001 * limit


def test_spans_with_too_many_cliques_to_list_keep_the_guarantee():
    rng = np.random.default_rng(0)
    first = rng.integers(0, 10**6, 7000)
    spans = list(zip(first.tolist(), (first + 400_000).tolist(), strict=True))
    problem = Problem.build(rng.integers(1, 99, 7000), spans=spans)
    assert not recognise(problem, FOREVER).cover.complete
    assert run(problem, quick=True).guarantee.ratio == 11.274
    assert run(replace(problem, preemptive=True), quick=True).guarantee.ratio == 5.437


def test_derandomizing_is_no_worse_than_any_alpha():
    best = run(transfers()).objective
    assert all(best <= run(transfers(), alpha=step / 8).objective for step in range(8))


def test_a_fixed_alpha_or_another_beta_gets_the_ratio_that_it_proves():
    assert run(transfers(), alpha=0.5, beta=2).guarantee.ratio == 12.5
    assert run(transfers(), beta=2).guarantee.ratio == 9.157


def test_the_worked_example_of_the_manual():
    ring = [[0, 4], [0, 1], [1, 2], [2, 3], [3, 4]]
    problem = Problem.build([1, 2, 3, 4, 10], weight=[2, 3, 1, 2, 1], resources=ring)
    result = run(problem)
    assert result.explanation.relaxed_completion == pytest.approx([1, 3, 7, 4, 14])
    assert [block.jobs.tolist() for block in result.explanation.blocks] == [[0], [1, 3], [2, 4]]
    assert result.schedule.completion.tolist() == [1, 3, 8, 5, 15]
    assert result.lower_bound == pytest.approx(optimum(problem)) == 40


def test_the_explanation_describes_the_schedule():
    result = run(transfers(spread=50))
    told, schedule = result.explanation, result.schedule
    assert sorted(np.concatenate([block.jobs for block in told.blocks])) == list(range(60))
    for block in told.blocks:
        limit, relaxed = (
            told.beta ** (told.alpha + block.index),
            told.relaxed_completion[block.jobs],
        )
        assert limit / told.beta < relaxed.min() <= relaxed.max() <= limit
        assert schedule.start[block.jobs].min() == block.start
        assert schedule.completion[block.jobs].max() == block.start + block.makespan
        assert block.heaviest_clique <= block.makespan <= told.measured_rho * block.heaviest_clique


def test_a_failure_of_glop_is_told_and_keeps_the_guarantee(monkeypatch):
    solve = glop.Program.solve

    def solve_infeasible(program, budget):
        program._solver.Constraint(1, 1)
        return solve(program, budget)

    monkeypatch.setattr(glop.Program, "solve", solve_infeasible)
    result = run(transfers(), relaxation=RelaxationChoice.LP)
    assert result.explanation.relaxation == "weight_splitting"
    assert "GLOP failed on the LP." in result.explanation.notes
    assert result.guarantee.ratio == 7.683


def test_an_lp_that_is_too_large_is_told_and_keeps_the_guarantee():
    result = run(Problem.build([3] * 2000, resources=[range(2000)]))
    assert "The LP would not fit the time limit." in result.explanation.notes
    assert result.guarantee.ratio == 4.092


def test_a_bound_too_weak_for_the_ratio_leads_on_to_the_lp(monkeypatch):
    monkeypatch.setattr(on_demand, "QUICK_SPLITTING", (0, 0))
    result = run(transfers(hosts=2), quick=True)
    assert result.explanation.relaxation == "lp"
    assert result.guarantee.ratio == 4.092


@pytest.mark.parametrize("name", ["line", "perfect", "claw_free", "interval"])
def test_a_stop_at_any_moment_leaves_nothing_or_a_sound_result(name):
    problem, results = drawn(getattr(graphs, name), 0, 24, preemptive=True, machines=4), []
    for checks in (int(1.6**power) - 1 for power in range(24)):
        calls = count()
        budget = Budget(math.inf, lambda calls=calls, checks=checks: next(calls) >= checks)
        results.append(run(problem, budget=budget))
    assert results[0] is None
    assert results[-1].guarantee


@pytest.mark.parametrize("time_unit", [10**12, 10**16])
@sweep(60)
def test_bounds_stay_rigorous_at_extreme_times_and_weights(time_unit, seeds):
    """Preemptive optima are left out: finer time can lower them."""
    for seed in seeds:
        small = random_problem(seed, longest=3, preemptive=False)
        scale = 2.0 ** random.Random(seed).choice([-30, 0, 329])
        weight = small.term_weight * scale
        problem = replace(
            small,
            duration=small.duration * time_unit,
            release=small.release * time_unit,
            term_weight=weight,
        )
        best = Fraction(optimum(small)) * Fraction(scale) * time_unit
        result = run(problem, quick=seed % 2 == 0, **VARIANTS[seed % 3])
        assert Fraction(result.lower_bound) <= best * (1 + Fraction(1, 2**52))


@sweep(60)
def test_wildly_mixed_scales_keep_the_guarantee(seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, 20, precedences=False)
        weight = rng.choice([0, 1e-9, 1, 1e9, 1e100], problem.terms.row_count)
        duration, release = 10 ** rng.integers(0, 17, (2, 20))
        mixed = replace(
            problem, duration=duration, release=release * problem.has_releases, term_weight=weight
        )
        result = run(mixed, quick=seed % 2 == 0)
        assert len(result.schedule.piece_start) <= 8 * 20
        if weight.any() and not problem.has_pairs:
            assert result.guarantee


def test_an_objective_without_terms_costs_nothing():
    problem = Problem.build([2, 3], conflicts=[(0, 1)], objective=Objective.RESOURCE_COMPLETION)
    for variant in VARIANTS:
        assert run(problem, **variant).optimal
