"""Tunes a policy for dispatching a shop's orders, and then anneals their urgency."""

import math
from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import typical_duration
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.sequencing.annealing import Record
from minsum.scheduling.search.sequencing.board import Board, board_for, board_of
from minsum.scheduling.search.sequencing.chains import THRIFT
from minsum.scheduling.search.sequencing.dispatching import Floor, Policy, anneal_ranking
from minsum.scheduling.search.sequencing.engines.common import (
    HANDLES,
    has_many_orders,
    is_line,
    rankings,
    schedule_of,
)
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.search.thermostat import Thermostat
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import slices
from minsum.scheduling.support.random_numbers import new_state

TUNING_SHARE = 0.15
MAX_TUNINGS = 400
# The first and the last share of worse rankings that are accepted.
ACCEPTED = (0.07, 0.007)
FIRST_COME = Policy(by_duration=THRIFT, by_setup=0.0, by_fee=0.0, by_rank=0.0, floor_size=0)
# First come is several times quicker, and so is taken unless it costs this much more.
FIRST_COME_ALLOWANCE = 1.03


class Shop(Engine):
    """For orders whose jobs choose among stations, need setups, meet breaks or share pools."""

    handles = HANDLES

    @staticmethod
    def suits(problem: Problem) -> bool:
        choices = (problem.alternatives, problem.setups, problem.breaks, problem.optional)
        has_choices = any(choices) or problem.capacity is not None
        return has_choices and has_many_orders(problem) and not is_line(problem)

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        board = board_for(problem, start)
        orders = orders_of(problem)
        floor = self._floor(start)
        thermostat = Thermostat(typical_duration(problem), ACCEPTED, self.temperature_factor)
        record = Record.empty(problem.job_count, thermostat.counts)
        known = rankings(problem, start)
        policy = self._tuned(board, floor, record, known, budget.share(TUNING_SHARE))
        shown = np.inf
        for progress, steps in slices(budget):
            anneal_ranking(board, orders, floor, policy, record, thermostat.at(progress), steps)
            if record.cost[0] < shown:
                shown = record.cost[0]
                yield schedule_of(problem, board, record.mode, record.end)

    def _tuned(
        self, board: Board, floor: Floor, record: Record, known: list[Ints], budget: Budget
    ) -> Policy:
        """The best policy that a random walk finds. The floor is left with its best ranking."""
        orders = orders_of(self.problem)

        def cost_of(policy: Policy, ranking: Ints) -> float:
            floor.ranking[:] = ranking
            return anneal_ranking(board, orders, floor, policy, record, 0.0, 0)

        first_come = min(known, key=lambda each: cost_of(FIRST_COME, each))
        best = np.ones(len(Policy._fields))
        ranking = first_come
        least = np.inf
        for attempt in range(MAX_TUNINGS):
            if budget.expired:
                break
            factors = best
            other = known[attempt % len(known)]
            if attempt >= len(known):
                factors = np.clip(best * np.exp(self.rng.normal(0, 0.4, len(best))), 0.02, 30)
                other = other if self.rng.random() < 0.3 else ranking
            cost = cost_of(self._policy(factors), other)
            if cost < least:
                least = cost
                best = factors
                ranking = other
        if cost_of(FIRST_COME, first_come) <= FIRST_COME_ALLOWANCE * least:
            return FIRST_COME
        floor.ranking[:] = ranking
        return self._policy(best)

    def _policy(self, factors: Floats) -> Policy:
        """The usual one, with each of its numbers multiplied by a factor."""
        board = board_of(self.problem)
        units = int(board.slots[-1])
        by_duration, by_setup, by_fee, by_rank, floor_size = factors.tolist()
        by_fee *= board.charges.steps_per_cost
        by_rank *= 0.5 * typical_duration(self.problem) / units
        return Policy(by_duration, by_setup, by_fee, by_rank, math.ceil(min(floor_size, 4) * units))

    def _floor(self, start: Schedule) -> Floor:
        problem = self.problem
        jobs = orders_of(problem).jobs
        ready, missing, mode = np.zeros((3, problem.job_count), np.int64)
        waiting, end = np.zeros((2, problem.job_count + 1), np.int64)
        return Floor(
            ranking=np.arange(jobs.row_count),
            kept=np.arange(jobs.row_count),
            is_skipped=~start.taken[jobs.items[jobs.offsets[:-1]]],
            release=np.minimum.reduceat(earliest_starts(problem)[jobs.items], jobs.offsets[:-1]),
            shortest=problem.duration,
            is_in=np.zeros(jobs.row_count, np.bool_),
            rank=np.zeros(jobs.row_count, np.int64),
            waiting=waiting,
            ready=ready,
            missing=missing,
            mode=mode,
            end=end,
            front=board_of(problem).empty_front.copy(),
            rng=new_state(self.rng),
        )
