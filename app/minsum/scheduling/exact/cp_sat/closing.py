"""Asks CP-SAT for a schedule that beats the best one. If there is none, that is the proof."""

import math
import threading
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.cp_sat.constraints import Constraints
from minsum.scheduling.exact.cp_sat.objective import cost_of
from minsum.scheduling.exact.cp_sat.variables import Variables
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, PLANT
from minsum.scheduling.model.verify import violations
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.frame import Frame
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.support import trust
from minsum.scheduling.support.budget import Budget

HANDLES = PAPER | PLANT
# Jobs, or units of preemptive work.
MAX_INTERVALS = 250
# About the size of the model: entries of lanes and terms, windows, and pairs that may need a setup.
MAX_ENTRIES = 30_000
# Beyond this, in whole units, CP-SAT would refuse the model or overflow.
MAX_COST = 2**50
WATCH_SECONDS = 0.02


def supports(problem: Problem) -> bool:
    """Whether the model is small enough, and its numbers fit in 64 bits."""
    intervals = problem.modes.duration.sum(dtype=float) if problem.preemptive else problem.job_count
    if intervals > MAX_INTERVALS or not problem.rules <= HANDLES:
        return False
    inner = Frame.of(problem).inner
    if max(1, inner.objective_terms.whole_weights.total) * inner.horizon > MAX_COST:
        return False
    usage = usage_of(problem)
    entries = (len(usage.units) + len(problem.terms.items)) * intervals / problem.job_count
    if problem.downtime:
        entries += len(problem.downtime.start) * (1 + intervals / 20)
    if problem.setups:
        users = np.bincount(usage.lanes.items)[np.isin(usage.resource, problem.setups.resource)]
        entries += 10 * (users**2).sum()
    return bool(clique_cover(problem).complete and entries <= MAX_ENTRIES)


def can_prove(given: Problem) -> bool:
    """Whether the problem lies in the range in which CP-SAT is believed."""
    problem = Frame.of(given).inner
    weights = problem.objective_terms.whole_weights
    return bool(
        problem.horizon <= trust.MAX_TIME
        and _largest_capacity(problem) <= trust.MAX_UNITS
        and weights.whole.max(initial=0) <= trust.MAX_COEFFICIENT
        and weights.total * problem.horizon <= trust.MAX_COST
    )


def _largest_capacity(problem: Problem) -> int:
    return int(usage_of(problem).capacity.max(initial=1))


def close_gap(best: Best, budget: Budget, seed: int) -> None:
    """Starts again whenever the search beside it has lowered the cost to beat."""
    frame = Frame.of(best.problem)
    while not _attempt(best, frame, budget, seed) and not budget.expired:
        pass


def _attempt(best: Best, frame: Frame, budget: Budget, seed: int) -> bool:
    """Returns false if it was overtaken."""
    known = best.feasible_schedule
    unit = frame.inner.objective_terms.whole_weights.unit
    variables = Variables(frame.inner)
    Constraints(variables).add_all()
    cost = cost_of(variables)
    to_beat = MAX_COST + 1
    if known:
        to_beat = min(to_beat, math.ceil(frame.inner_cost(best.problem.cost_of(known)) / unit))
        variables.model.add(cost < to_beat)
    variables.model.minimize(cost)
    solver = _solver(frame.inner, budget, seed)
    status = _solve(solver, variables, budget.until(lambda: best.feasible_schedule is not known))
    overtaken = best.feasible_schedule is not known
    trusted = can_prove(best.problem)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        schedule = frame.outward(variables.schedule(solver))
        if violations(best.problem, schedule, 1):
            trusted = False
        else:
            best.offer(schedule)
    closed = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    if trusted and closed:
        best.close()
    elif trusted and status != cp_model.MODEL_INVALID:
        least = math.floor(min(to_beat, max(0, solver.best_objective_bound)))
        best.prove(frame.outer_cost(least * unit))
    return closed or not overtaken


def _solver(problem: Problem, budget: Budget, seed: int) -> Any:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = budget.remaining
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    summed = np.count_nonzero(problem.term_weight) > 1
    solver.parameters.linearization_level = 2 if summed else 0
    if problem.horizon * _largest_capacity(problem) > trust.MAX_WORK_FOR_CUTS:
        solver.parameters.cut_level = 0
    return solver


def _solve(solver: Any, variables: Variables, budget: Budget) -> Any:
    """Returns the status. A thread stops the search once the budget is over."""
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(WATCH_SECONDS):
            if budget.expired:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return solver.solve(variables.model)
    finally:
        finished.set()
