"""Asks CP-SAT for a schedule that beats the best one. If there is none, that is the proof."""

import threading
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from app.scheduling.auto.incumbent import Incumbent
from app.scheduling.bounds.rounding import time_step, weight_step
from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.structure.cliques import clique_cover
from app.scheduling.support.arrays import Ints, ints
from app.scheduling.support.budget import Budget

# A preemptive job is modelled as a chain of unit pieces.
MAX_INTERVALS = 250
# Keeps every cost exact as a float.
MAX_COST = 2**50
WATCH_SECONDS = 0.02


def supports(problem: Problem) -> bool:
    intervals = problem.duration.sum() if problem.preemptive else problem.job_count
    if intervals > MAX_INTERVALS or not (step := weight_step(problem)):
        return False
    return bool(problem.term_weight.sum() / step * problem.horizon / time_step(problem) < MAX_COST)


def close_gap(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """Starts again whenever the search beside it has lowered the cost to beat."""
    while not _attempt(incumbent, budget, seed) and not budget.expired:
        pass


def _attempt(incumbent: Incumbent, budget: Budget, seed: int) -> bool:
    """Returns false if it was overtaken."""
    problem, known = incumbent.problem, incumbent.best.objective
    step = time_step(problem)
    unit = step * weight_step(problem)
    job, length = _pieces(problem, step)
    model = cp_model.CpModel()
    starts = _add_rules(model, problem, job, length, step)
    cost = _add_cost(model, problem, job, length, starts, problem.horizon // step)
    model.add(cost <= round(known / unit) - 1)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = budget.remaining
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    solver.parameters.linearization_level = 0 if problem.terms.row_count == 1 else 2
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(WATCH_SECONDS):
            if budget.expired or incumbent.best.objective < known:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model)
    finally:
        finished.set()
    overtaken = incumbent.best.objective < known
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        begin = ints([solver.value(start) for start in starts]) * step
        incumbent.offer(Schedule.from_pieces(job, begin, begin + length * step, problem.job_count))
    if status == cp_model.INFEASIBLE:
        incumbent.prove(known)
    elif status != cp_model.MODEL_INVALID:
        incumbent.prove(min(known, solver.best_objective_bound * unit))
    return incumbent.best.optimal or not overtaken


def _pieces(problem: Problem, step: int) -> tuple[Ints, Ints]:
    """The job and the length of each interval, job by job."""
    jobs = np.arange(problem.job_count)
    if not problem.preemptive:
        return jobs, problem.duration // step
    job = np.repeat(jobs, problem.duration)
    return job, np.ones_like(job)


def _add_rules(model: Any, problem: Problem, job: Ints, length: Ints, step: int) -> list[Any]:
    horizon, lengths = problem.horizon // step, length.tolist()
    releases = (problem.release[job] // step).tolist()
    starts = [model.new_int_var(r, horizon - d, "") for r, d in zip(releases, lengths, strict=True)]
    runs = [model.new_fixed_size_interval_var(*x, "") for x in zip(starts, lengths, strict=True)]
    cliques = clique_cover(problem).cliques
    for clique in range(cliques.row_count):
        members = np.flatnonzero(np.isin(job, cliques.row(clique)))
        if (length[members] == 1).all():
            model.add_all_different(starts[piece] for piece in members)
        else:
            model.add_no_overlap(runs[piece] for piece in members)
        # The paper's inequality (4), for the whole clique.
        work = sum(lengths[piece] for piece in members)
        if work * horizon < MAX_COST:
            least = (work**2 - sum(lengths[piece] ** 2 for piece in members)) // 2
            model.add(sum(lengths[piece] * starts[piece] for piece in members) >= least)
    if problem.machine_limit:
        model.add_cumulative(runs, [1] * len(runs), problem.machine_limit)
    chained = np.flatnonzero(job[1:] == job[:-1])
    arcs = problem.successors
    before = np.concatenate((chained, np.searchsorted(job, arcs.owners(), side="right") - 1))
    after = np.concatenate((chained + 1, np.searchsorted(job, arcs.items)))
    for first, second in zip(before, after, strict=True):
        model.add(starts[second] >= starts[first] + lengths[first])
    return starts


def _add_cost(
    model: Any, problem: Problem, job: Ints, length: Ints, starts: list[Any], horizon: int
) -> Any:
    last = np.searchsorted(job, np.arange(problem.job_count), side="right") - 1
    weights, cost = np.rint(problem.term_weight / weight_step(problem)), 0
    for term, weight in enumerate(ints(weights).tolist()):
        ends = [starts[piece] + int(length[piece]) for piece in last[problem.terms.row(term)]]
        end = ends[0]
        if len(ends) > 1:
            end = model.new_int_var(0, horizon, "")
            model.add_max_equality(end, ends)
        cost += weight * end
    return cost
