"""The best schedule and the best bound of a solve, shared by its threads."""

import threading
from dataclasses import replace

from app.scheduling.bounds.rounding import cost_step, rounded_up
from app.scheduling.problem import Problem
from app.scheduling.result import Result
from app.scheduling.schedule import Schedule


class Incumbent:
    """`best` only ever improves, and is a new object after each change."""

    def __init__(self, problem: Problem, schedule: Schedule, gap_limit: float = 0.0) -> None:
        self.problem = problem
        self._gap_limit = gap_limit
        self._step = cost_step(problem)
        self._lock = threading.Lock()
        cost = problem.cost(schedule.completion)
        self.best = Result(schedule=schedule, objective=cost, lower_bound=0.0)

    @property
    def good_enough(self) -> bool:
        return self.best.gap <= self._gap_limit

    def offer(self, schedule: Schedule) -> float:
        """Keeps the schedule if it is the best so far. Returns its cost."""
        cost = self.problem.cost(schedule.completion)
        with self._lock:
            if cost < self.best.objective:
                bound = min(self.best.lower_bound, cost)
                self.best = replace(self.best, schedule=schedule, objective=cost, lower_bound=bound)
        return cost

    def prove(self, bound: float) -> None:
        """Takes note that no schedule costs less than `bound`."""
        with self._lock:
            bound = rounded_up(bound, self._step, self.best.objective)
            if bound > self.best.lower_bound:
                self.best = replace(self.best, lower_bound=bound)

    def adopt(self, result: Result) -> None:
        """Takes the method's result. A better schedule or bound keeps its guarantee true."""
        self.offer(result.schedule)
        self.prove(result.lower_bound)
        with self._lock:
            self.best = replace(
                self.best, guarantee=result.guarantee, explanation=result.explanation
            )
