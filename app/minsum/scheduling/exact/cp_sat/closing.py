"""Asks CP-SAT for a schedule that beats the best one. If there is none, that is the proof."""

import threading

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.bounds.rounding import weight_step
from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.cp_sat.constraints import Constraints
from minsum.scheduling.exact.cp_sat.objective import cost_of, is_exact, most_to_beat
from minsum.scheduling.exact.cp_sat.variables import Variables
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, PLANT
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.scales import time_step
from minsum.scheduling.support.budget import Budget

HANDLES = PAPER | PLANT
# Jobs, or units of preemptive work.
MAX_INTERVALS = 250
# About the size of the model: entries of lanes and terms, windows, and pairs that may need a setup.
MAX_ENTRIES = 30_000
WATCH_SECONDS = 0.02


def supports(problem: Problem) -> bool:
    intervals = problem.modes.duration.sum(dtype=float) if problem.preemptive else problem.job_count
    if intervals > MAX_INTERVALS or not problem.rules <= HANDLES or not is_exact(problem):
        return False
    usage = usage_of(problem)
    entries = (len(usage.units) + len(problem.terms.items)) * intervals / problem.job_count
    if problem.downtime:
        entries += len(problem.downtime.start) * (1 + intervals / 20)
    if problem.setups:
        users = np.bincount(usage.lanes.items)[np.isin(usage.resource, problem.setups.resource)]
        entries += 10 * (users**2).sum()
    return bool(clique_cover(problem).complete and entries <= MAX_ENTRIES)


def close_gap(best: Best, budget: Budget, seed: int) -> None:
    """Starts again whenever the search beside it has lowered the cost to beat."""
    while not _attempt(best, budget, seed) and not budget.expired:
        pass


def _attempt(best: Best, budget: Budget, seed: int) -> bool:
    """Returns false if it was overtaken."""
    problem, known = best.problem, best.feasible_schedule
    variables, most = Variables(problem), most_to_beat(problem, known) if known else np.inf
    Constraints(variables).add_all()
    cost = cost_of(variables)
    if known:
        variables.model.add(cost <= most)
    variables.model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = budget.remaining
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    summed = np.count_nonzero(problem.term_weight) > 1
    solver.parameters.linearization_level = 2 if summed else 0
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(WATCH_SECONDS):
            if budget.expired or best.feasible_schedule is not known:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(variables.model)
    finally:
        finished.set()
    overtaken = best.feasible_schedule is not known
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        best.offer(variables.schedule(solver))
        if best.feasible_schedule is None:
            raise RuntimeError("CP-SAT's schedule misses a time that its model should hold.")
    if closed := status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        best.close()
    elif status != cp_model.MODEL_INVALID:
        unit = time_step(problem) * weight_step(problem)
        best.prove(min(most + 1, solver.best_objective_bound) * unit * (1 - 1e-15))
    return closed or not overtaken
