"""A linear program on GLOP that grows by rows, with a bound that does not trust the solver."""

import threading
from typing import Any, NamedTuple

import numpy as np

from minsum.scheduling.support.arrays import Floats, Lists, floats
from minsum.scheduling.support.budget import Budget


class Rows(NamedTuple):
    """Each row says: the sum of coefficient × variable is at least `least`."""

    variables: Lists
    coefficient: Floats
    least: Floats

    def joined(self, other: "Rows") -> "Rows":
        """These rows, and then the other's."""
        return Rows(
            self.variables.joined(other.variables),
            np.concatenate((self.coefficient, other.coefficient)),
            np.concatenate((self.least, other.least)),
        )


class GlopError(Exception):
    """GLOP ended without an optimum."""


class Program:
    """Minimises `cost`. All variables lie between finite bounds that are not negative."""

    def __init__(self, cost: Floats, lower: Floats, upper: Floats) -> None:
        # Imported here: it is slow to load, and large problems never need it.
        from ortools.linear_solver import pywraplp

        self._cost = cost
        self._lower = lower
        self._upper = upper
        self._rows = Rows(Lists.of([]), floats([]), floats([]))
        self._solver: Any = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(
            "use_preprocessing: false use_dual_simplex: true change_status_to_imprecise: false"
        )
        bounds = zip(lower.tolist(), upper.tolist(), strict=True)
        self._variables = [self._solver.NumVar(low, high, "") for low, high in bounds]
        self.duals = floats([])  # of the rows, from the last solve
        self._constraints: list[Any] = []
        objective = self._solver.Objective()
        for index in np.flatnonzero(cost).tolist():
            objective.SetCoefficient(self._variables[index], float(cost[index]))

    def add(self, rows: Rows, budget: Budget) -> None:
        """Adds rows. The next solve starts from the last basis."""
        offsets = rows.variables.offsets.tolist()
        variable = rows.variables.items.tolist()
        coefficient = rows.coefficient.tolist()
        for row, least in enumerate(rows.least.tolist()):
            budget.check()
            constraint = self._solver.Constraint(least, np.inf)
            for entry in range(offsets[row], offsets[row + 1]):
                constraint.SetCoefficient(self._variables[variable[entry]], coefficient[entry])
            self._constraints.append(constraint)
        self._rows = self._rows.joined(rows)

    def solve(self, budget: Budget) -> tuple[Floats, float]:
        """The values of the variables, and a proved lower bound on the optimum."""
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(budget, done), daemon=True)
        watcher.start()
        try:
            status = self._solver.Solve()
        finally:
            done.set()
            watcher.join()
        if status != self._solver.OPTIMAL:
            raise TimeoutError if budget.expired else GlopError
        values = floats([variable.solution_value() for variable in self._variables])
        duals = floats([constraint.dual_value() for constraint in self._constraints])
        if not (np.isfinite(values).all() and np.isfinite(duals).all()):
            raise GlopError
        self.duals = duals
        return values, dual_bound(self._cost, self._lower, self._upper, self._rows, duals)

    def _watch(self, budget: Budget, done: threading.Event) -> None:
        while not done.wait(0.02):
            if budget.expired:
                self._solver.InterruptSolve()


def dual_bound(cost: Floats, lower: Floats, upper: Floats, rows: Rows, duals: Floats) -> float:
    """Weak duality, which holds for any multipliers, less the most that rounding can add."""
    duals = np.maximum(duals, 0)
    variable = rows.variables.items
    used = rows.coefficient * duals[rows.variables.owners()]
    steps = np.bincount(variable).max(initial=0) + rows.variables.sizes().max(initial=0)
    error = float(64 + steps) * float(np.finfo(np.float64).eps)
    size = abs(cost) + np.bincount(variable, abs(used), minlength=len(cost))
    reduced = cost - np.bincount(variable, used, minlength=len(cost)) - error * size
    parts = np.concatenate((duals * rows.least, reduced * np.where(reduced > 0, lower, upper)))
    return float(parts.sum() - error * abs(parts).sum())
