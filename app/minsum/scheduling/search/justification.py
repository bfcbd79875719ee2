"""Forward-backward justification by itself, for the makespan of graphs with very many pairs."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction import by_pairs
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.structure.mirror import mirrored
from minsum.scheduling.support.arrays import Floats
from minsum.scheduling.support.budget import Budget


class Justification(Engine):
    """Pushes all jobs to the end, the last first, and back to the start, again and again.

    Unless dates are in the way, neither pass makes the schedule longer.
    """

    handles = by_pairs.HANDLES

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.is_makespan

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        fit = FirstFit(self.problem)
        mirror = mirrored(self.problem)
        schedule = start
        while not budget.expired:
            backward = by_pairs.in_order(mirror, np.argsort(self._last_first(schedule)))
            schedule = fit.on_time(self._last_first(backward))
            yield schedule

    def _last_first(self, schedule: Schedule) -> Floats:
        """Priorities with ties broken by chance, or the passes would soon repeat themselves."""
        return self.rng.random(self.problem.job_count) / 2 - schedule.completion
