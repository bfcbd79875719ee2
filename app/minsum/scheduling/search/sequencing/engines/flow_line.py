"""Searches the sequence of a flow line's orders with ever wider beams."""

import math
from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.sequencing.beam import beam_search
from minsum.scheduling.search.sequencing.board import board_for
from minsum.scheduling.search.sequencing.chains import THRIFT, Chains
from minsum.scheduling.search.sequencing.engines.common import (
    HANDLES,
    appended,
    is_line,
    station_depths,
)
from minsum.scheduling.search.sequencing.guides import SPREADS, Guides, varied
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.support.arrays import Floats
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.clock import clock

# The share of the time that is left, and the number of beams in it. The early ones tune the guide.
STAGES = ((0.3, 60), (0.4, 12), (1.0, 3))
KEPT_SETTINGS = 4
MAX_ORDERS = 2000
# The width × the orders and the slots of a front, which is about the memory that a beam takes.
MAX_CELLS = 2_000_000


class FlowLine(Engine):
    """Every station takes the orders in one sequence. An order may have a route of its own."""

    handles = HANDLES

    @staticmethod
    def suits(problem: Problem) -> bool:
        return is_line(problem) and orders_of(problem).jobs.row_count <= MAX_ORDERS

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        board = board_for(problem, start)
        orders = orders_of(problem)
        chains = Chains.of(board, orders)
        guides = Guides(problem, start, station_depths(problem))
        widest = MAX_CELLS // (orders.jobs.row_count + len(board.empty_front))
        least = np.inf
        width = 1
        waiting = [np.zeros(len(SPREADS))]
        for share, beams in STAGES:
            turn = budget.share(share)
            results: list[tuple[float, Floats]] = []
            while not results or not turn.expired:
                settings = waiting.pop(0) if waiting else varied(results[0][1], self.rng)
                began = clock.now()
                cost, ranking = beam_search(
                    board, orders, chains, guides.of(settings), width, budget
                )
                results = sorted([*results, (cost, settings)], key=lambda result: result[0])
                if cost < least:
                    least = cost
                    schedule = appended(problem, board, ranking, THRIFT)[1]
                    guides.learn(schedule)
                    yield schedule
                if budget.expired:
                    return
                # The next beam should take an equal share of the stage's time.
                allowed = turn.remaining / max(1, beams - len(results))
                growth = allowed / max(clock.now() - began, 1e-6) if allowed else 2
                width = int(np.clip(math.ceil(width * min(growth, 8)), 1, widest))
            waiting = [settings for _, settings in results[:KEPT_SETTINGS]]
