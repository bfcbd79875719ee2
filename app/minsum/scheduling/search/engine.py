"""What all search engines share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.budget import Budget


class Engine(ABC):
    """A search that improves schedules of one problem. It belongs to one thread."""

    handles: ClassVar[frozenset[Feature]]
    # A shorter run than this, in seconds for each job, does worse than refining a schedule.
    shortest_run = 0.0
    # The temperature factor that polishes a schedule without undoing the work that it holds.
    gentle = 1.0

    def __init__(
        self, problem: Problem, rng: np.random.Generator, temperature_factor: float = 1.0
    ) -> None:
        self.problem = problem
        self.rng = rng
        self.temperature_factor = temperature_factor  # scales its temperatures

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        """Whether the engine handles all the problem's rules, and suits its shape."""
        return problem.rules <= cls.handles and cls.suits(problem)

    @staticmethod
    def suits(problem: Problem) -> bool:
        """Whether the engine is made for problems of this shape. Their rules are checked apart."""
        return True

    @abstractmethod
    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        """Searches from `start` until the budget ends, and yields schedules as it finds them.

        They keep every rule but those that may be missed.
        """
