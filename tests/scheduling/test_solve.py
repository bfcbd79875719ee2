import threading
from itertools import pairwise

import numpy as np
import pytest

from minsum.scheduling.auto import opening
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Algorithm, BlockingOptions, Options, RelaxationChoice
from minsum.scheduling.solve import solve
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import PLAIN, random_problem, stretched
from tests.support.sweeps import each_seed

PATIENT = 600


def hard_problem():
    return random_problem(1, jobs=120, longest=30, conflicts="transfers", **PLAIN)


@pytest.mark.parametrize("algorithm", Algorithm)
@each_seed(25)
def test_results_are_sound_in_extreme_units(algorithm, seed):
    small = random_problem(seed, preemptive=False)
    weight, delay = 10.0 ** (8 * seed - 100), seed % 2 * 10**15
    problem = stretched(small, time=10**12, weight=weight, delay=delay)
    result = solve(problem, Options(algorithm=algorithm, time_limit_seconds=10))
    verify(problem, result.schedule)
    least = optimum(small) * weight * 1e12 + delay * problem.term_weight.sum()
    assert result.lower_bound <= least * (1 + 1e-12)
    assert result.objective >= least * (1 - 1e-12)


@each_seed(30)
def test_progress_only_improves_and_every_guarantee_holds(seed):
    problem, seen = random_problem(seed, jobs=60, longest=30), []
    result = solve(problem, Options(time_limit_seconds=0.15, threads=2, seed=seed), seen.append)
    assert seen[-1] is result
    for before, after in pairwise(seen):
        assert before.lower_bound <= after.lower_bound <= after.objective <= before.objective
    for shown in seen:
        verify(problem, shown.schedule)
        assert not shown.guarantee or shown.guarantee.is_met(shown.objective, shown.lower_bound)


def test_auto_beats_blocking_and_greedy_and_keeps_the_guarantee():
    problem = hard_problem()
    blocking = solve(problem, Options(algorithm=Algorithm.BLOCKING, time_limit_seconds=PATIENT))
    greedy = solve(problem, Options(algorithm=Algorithm.GREEDY, time_limit_seconds=PATIENT))
    target = 0.98 * min(blocking.objective, greedy.objective)
    seen = []
    result = solve(
        problem, Options(), seen.append, lambda: bool(seen) and seen[-1].objective < target
    )
    assert result.objective < target
    assert result.guarantee.ratio == pytest.approx(blocking.guarantee.ratio, rel=0.01)
    assert result.explanation is not None
    assert (greedy.guarantee, greedy.explanation) == (None, None)


def test_auto_solves_the_lp_and_tries_every_alpha_where_they_fit():
    small = random_problem(1, jobs=60, longest=99, conflicts="transfers", **PLAIN)
    large = random_problem(1, jobs=3000, longest=99, conflicts="transfers", **PLAIN)
    thorough, quick = (solve(p, Options(gap_limit=1 - 1e-9)).explanation for p in (small, large))
    assert (thorough.relaxation, thorough.all_alphas) == ("lp", True)
    assert thorough.alphas_tried > 20
    assert (quick.relaxation, quick.all_alphas, quick.alphas_tried) == (
        "weight_splitting",
        False,
        1,
    )


def test_a_tiny_solve_gets_its_guarantee_from_one_alpha_unless_it_asks_for_the_lp():
    tiny = random_problem(1, jobs=10, longest=99, conflicts="transfers", **PLAIN)
    usual = solve(tiny, Options())
    asked = solve(tiny, Options(blocking=BlockingOptions(relaxation=RelaxationChoice.LP)))
    assert (usual.explanation.relaxation, usual.explanation.alphas_tried) == ("weight_splitting", 1)
    assert (asked.explanation.relaxation, asked.explanation.all_alphas) == ("lp", True)
    assert usual.guarantee is not None
    assert (usual.guarantee, usual.objective) == (asked.guarantee, asked.objective)


def test_a_gap_limit_ends_the_solve():
    result = solve(hard_problem(), Options(time_limit_seconds=PATIENT, gap_limit=0.3))
    assert 0 < result.gap <= 0.3
    assert result.guarantee is not None


@pytest.mark.parametrize("algorithm", Algorithm)
def test_a_solve_that_is_stopped_at_once_still_has_a_schedule(algorithm):
    problem = hard_problem()
    options = Options(algorithm=algorithm, time_limit_seconds=PATIENT)
    verify(problem, solve(problem, options, stopped=lambda: True).schedule)


@pytest.mark.parametrize("algorithm", [Algorithm.GREEDY, Algorithm.BLOCKING])
def test_greedy_and_blocking_repeat_themselves(algorithm):
    options = Options(algorithm=algorithm, time_limit_seconds=PATIENT)
    first, second = (solve(hard_problem(), options) for _ in range(2))
    assert first.schedule.start.tolist() == second.schedule.start.tolist()
    assert first.lower_bound == second.lower_bound


@pytest.mark.parametrize("threads", [1, 3])
def test_the_search_uses_as_many_threads_as_allowed(threads, monkeypatch):
    searchers = set()
    monkeypatch.setattr(
        "minsum.scheduling.auto.portfolio.Portfolio.search",
        lambda *_: searchers.add(threading.current_thread()),
    )
    monkeypatch.setattr("minsum.scheduling.auto.improve.raise_bound", lambda *_: None)
    solve(hard_problem(), Options(time_limit_seconds=PATIENT, threads=threads))
    assert len(searchers) == threads


@pytest.mark.soak
def test_independent_parts_are_each_solved_to_optimality():
    """Together they are far too many jobs for an exact search."""
    parts = [random_problem(seed, jobs=6, conflicts="pairs", **PLAIN) for seed in range(30)]
    name = np.random.default_rng(0).permutation(180)
    duration, weight, conflicts = np.zeros(180, int), np.zeros(180), []
    for jobs, part in zip(name.reshape(30, 6), parts, strict=True):
        duration[jobs], weight[jobs] = part.duration, part.term_weight
        conflicts += zip(jobs[part.neighbours.owners()], jobs[part.neighbours.items], strict=True)
    problem = Problem.build(duration, weight=weight, conflicts=conflicts)
    result = solve(problem, Options(time_limit_seconds=PATIENT))
    verify(problem, result.schedule)
    assert result.lower_bound == result.objective == sum(map(optimum, parts))


def test_an_error_on_a_worker_thread_reaches_the_caller(monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(opening, "run_method", fail)
    with pytest.raises(MemoryError):
        solve(hard_problem(), Options(threads=2))


@pytest.mark.filterwarnings("error")
def test_costs_of_very_different_sizes_cause_no_warning():
    problem = Problem.build(
        [1, 1], weight=[5e-324, 1e100], due=[0, 0], goals=[Goal(Measure.LATE_JOBS)]
    )
    assert solve(problem, Options(algorithm=Algorithm.GREEDY)).objective == 1e100
