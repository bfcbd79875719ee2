"""Takes family after family, and fills one machine after another up to a common end."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.sequencing.board import Board, board_for, fits_on_board
from minsum.scheduling.search.sequencing.engines.common import (
    HANDLES,
    appended,
    rankings,
)
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.budget import Budget

# The common end is found to within this share of it.
PRECISION = 1e-3


class Batches(Engine):
    """Tries random sequences of the families, and for each the earliest end that can be kept."""

    handles = HANDLES

    @staticmethod
    def suits(problem: Problem) -> bool:
        return bool(problem.setups) and not problem.has_precedences and fits_on_board(problem)

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        board = board_for(self.problem, start)
        orders = orders_of(self.problem).jobs
        family = board.jobs["family"][orders.items[orders.offsets[:-1]]]
        ranking = rankings(self.problem, start)[0]
        least = np.inf
        while least == np.inf or not budget.expired:
            place = self.rng.permutation(board.families)
            by_family = ranking[np.argsort(place[family[ranking]], kind="stable")]
            for cost, schedule in self._filled(board, by_family, start.makespan, budget):
                if cost < least:
                    least = cost
                    yield schedule

    def _filled(
        self, board: Board, ranking: Ints, latest: int, budget: Budget
    ) -> Iterator[tuple[float, Schedule]]:
        too_soon = 0
        enough = latest + 2
        while enough - too_soon > max(1, PRECISION * enough):
            target = (too_soon + enough) // 2
            cost, schedule = appended(self.problem, board, ranking, 1.0, target)
            yield cost, schedule
            if budget.expired:
                return
            if schedule.makespan <= target:
                enough = target
            else:
                too_soon = target
