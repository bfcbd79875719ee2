"""What all search engines share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.support.arrays import Floats
from app.scheduling.support.budget import Budget


class Engine(ABC):
    """One way to improve schedules of one problem. It belongs to one thread."""

    # A shorter run than this, in seconds for each job, does worse than refining a schedule.
    shortest_run = 0.0

    def __init__(
        self, problem: Problem, rng: np.random.Generator, temperature_factor: float = 1.0
    ) -> None:
        self.problem = problem
        self.rng = rng
        self.temperature_factor = temperature_factor  # scales its temperatures

    @staticmethod
    @abstractmethod
    def supports(problem: Problem) -> bool: ...

    @abstractmethod
    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        """Anneals once, over the whole budget, and yields feasible schedules on the way."""


def relative_weights(problem: Problem) -> Floats:
    """The terms' weights, scaled to average 1 a job, so that temperatures need no other unit."""
    return problem.term_weight / (problem.term_weight.sum() or 1.0) * problem.job_count


def mean_duration(problem: Problem) -> float:
    return float(problem.duration.mean())
