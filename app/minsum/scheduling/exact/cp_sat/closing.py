"""Asks CP-SAT for a schedule that beats the best one. If there is none, that is the proof."""

import math
import threading
from enum import Enum, auto
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.cp_sat.constraints import Constraints
from minsum.scheduling.exact.cp_sat.objective import Objective
from minsum.scheduling.exact.cp_sat.variables import Variables
from minsum.scheduling.exact.scope import Scope
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import violations
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.frame import Frame
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.whole_costs import whole_costs
from minsum.scheduling.support import trust
from minsum.scheduling.support.budget import Budget

HANDLES = (
    PAPER
    | PLANT
    | {
        Feature.LINKS,
        Feature.MAX_DELAYS,
        Feature.MILESTONES,
        Feature.BREAKS,
        Feature.UNBROKEN_JOBS,
        Feature.OPTIONAL_JOBS,
        Feature.LATE_COSTS,
        Feature.SETUP_COSTS,
        Feature.ALTERNATIVE_COSTS,
    }
)
# Jobs, or units of preemptive work.
MAX_INTERVALS = 250
# About the size of the model: entries of lanes and terms, windows, and pairs that may need a setup.
MAX_ENTRIES = 30_000
# Beyond this, in whole units, CP-SAT would refuse the model or overflow.
MAX_COST = 2**50
WATCH_SECONDS = 0.02


class _Outcome(Enum):
    """How an attempt has ended."""

    OVER = auto()  # with a verdict, or without any time left
    OVERTAKEN = auto()  # the search beside it has lowered the cost to beat
    OUT_OF_SCOPE = auto()  # its best solution meets a window that the model does not know


def supports(problem: Problem) -> bool:
    """Whether the model is small enough, and its numbers fit in 64 bits."""
    if not problem.rules <= HANDLES or _interval_count(problem) > MAX_INTERVALS:
        return False
    return clique_cover(problem).complete and fits(Scope.first(Frame.of(problem).inner))


def can_prove(problem: Problem) -> bool:
    """Whether the problem lies in the range in which CP-SAT is believed, up to its horizon."""
    inner = Frame.of(problem).inner
    return is_in_trusted_range(Scope(inner, inner.horizon))


def may_prove(problem: Problem) -> bool:
    """Whether it does in its first scope, which is enough unless far windows matter."""
    return is_in_trusted_range(Scope.first(Frame.of(problem).inner))


def _interval_count(problem: Problem) -> float:
    is_split = ~problem.dates.in_one_piece
    units = problem.modes.duration[is_split[problem.modes.of_jobs.owners()]].sum(dtype=float)
    return float(units + np.count_nonzero(~is_split))


def fits(scope: Scope) -> bool:
    """Whether the model of this scope is small enough, in entries and in numbers."""
    problem = scope.given
    if max(scope.horizon, whole_costs(problem).most(problem, scope.horizon)) > MAX_COST:
        return False
    usage = usage_of(problem)
    intervals = _interval_count(problem)
    entries = (len(usage.units) + len(problem.terms.items)) * intervals / problem.job_count
    entries += scope.window_count * (1 + intervals / 20) + len(problem.all_links.delay) / 10
    if problem.setups:
        users = np.bincount(usage.lanes.items)[np.isin(usage.resource, problem.setups.resource)]
        entries += 10 * (users**2).sum()
    return bool(entries <= MAX_ENTRIES)


def is_in_trusted_range(scope: Scope) -> bool:
    """Whether CP-SAT is believed with the numbers of this scope."""
    costs = whole_costs(scope.given)
    return (
        scope.horizon <= trust.MAX_TIME
        and _largest_capacity(scope.given) <= trust.MAX_UNITS
        and max([costs.setup, *costs.weight]) <= trust.MAX_COEFFICIENT
        and costs.most(scope.given, scope.horizon) <= trust.MAX_COST
    )


def _largest_capacity(problem: Problem) -> int:
    return int(usage_of(problem).capacity.max(initial=1))


def close_gap(best: Best, budget: Budget, seed: int) -> None:
    """Starts again whenever the search beside it has lowered the cost to beat.

    It also does so with a wider scope, once it has the best schedule that ends in the last one.
    """
    frame = Frame.of(best.problem)
    known = best.feasible_schedule
    scope = Scope.first(frame.inner, frame.inward(known).makespan if known else 0)
    if not fits(scope):
        scope = Scope.first(frame.inner)
    while True:
        outcome = _Attempt(best, frame, scope).run(budget, seed)
        if outcome is _Outcome.OUT_OF_SCOPE:
            _Attempt(best, frame, scope).run_in_scope(budget, seed)
            scope = scope.widened()
        if outcome is _Outcome.OVER or budget.expired or not fits(scope):
            return


class _Attempt:
    """A model of the schedules that beat the best one. It is run once."""

    def __init__(self, best: Best, frame: Frame, scope: Scope) -> None:
        self._best = best
        self._frame = frame
        self._scope = scope
        self._unit = whole_costs(frame.inner).unit
        self._known = best.feasible_schedule
        self._to_beat = self._units_of(self._known)
        self._variables = Variables(scope)
        Constraints(self._variables).add_all()
        cost = Objective(self._variables).cost()
        if self._known:
            self._variables.model.add(cost < self._to_beat)
        self._variables.model.minimize(cost)

    def run(self, budget: Budget, seed: int) -> _Outcome:
        """Passes on its schedule, and its bound or verdict."""
        solver = solver_for(self._scope, budget, seed)
        status = run_solver(solver, self._variables, budget.until(self._is_overtaken))
        outcome = _Outcome.OVERTAKEN if self._is_overtaken() else _Outcome.OVER
        is_closed = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        is_trusted = is_in_trusted_range(self._scope) and status != cp_model.MODEL_INVALID
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and not self._offer(solver):
            if self._variables.schedule(solver).makespan <= self._scope.reach:
                return _Outcome.OVER
            outcome = _Outcome.OUT_OF_SCOPE
            is_closed = False
        if is_trusted and is_closed:
            self._best.close()
        elif is_trusted:
            least = math.floor(min(self._to_beat, max(0, solver.best_objective_bound)))
            self._best.prove(self._frame.outer_cost(least * self._unit))
        return _Outcome.OVER if is_closed else outcome

    def run_in_scope(self, budget: Budget, seed: int) -> None:
        """Looks only among the schedules that end in scope, and so proves nothing."""
        for task in self._variables.tasks:
            self._variables.model.add(task.end <= self._scope.reach).only_enforce_if(task.taken)
        solver = solver_for(self._scope, budget, seed)
        if run_solver(solver, self._variables, budget) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self._offer(solver)

    def _offer(self, solver: Any) -> bool:
        """Passes on the solution if it keeps every rule, and says whether it does."""
        schedule = self._frame.outward(self._variables.schedule(solver))
        if violations(self._best.problem, schedule, 1):
            return False
        self._best.offer(schedule)
        return True

    def _is_overtaken(self) -> bool:
        known = self._best.feasible_schedule
        if known is not self._known and self._units_of(known) == self._to_beat:
            self._known = known
        return known is not self._known

    def _units_of(self, schedule: Schedule | None) -> int:
        """Its cost in the model, or else more than any cost."""
        if schedule is None:
            return MAX_COST + 1
        cost = self._frame.inner_cost(self._best.problem.cost_of(schedule))
        return min(MAX_COST + 1, math.ceil(cost / self._unit))


def solver_for(scope: Scope, budget: Budget, seed: int) -> Any:
    """A solver on one thread, with the parameters that suit the scope."""
    problem = scope.given
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = budget.remaining
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    summed = np.count_nonzero(whole_costs(problem).every_one) > 1 or problem.setup_weight
    solver.parameters.linearization_level = 2 if summed else 0
    if scope.horizon * _largest_capacity(problem) > trust.MAX_WORK_FOR_CUTS:
        solver.parameters.cut_level = 0
    return solver


def run_solver(solver: Any, variables: Variables, budget: Budget) -> Any:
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
