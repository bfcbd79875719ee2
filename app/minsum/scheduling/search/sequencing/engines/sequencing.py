"""Anneals the sequence and the modes of single jobs, batches and orders."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.sequencing.annealing import Draft, Record, Settings, anneal
from minsum.scheduling.search.sequencing.board import board_of, fits_on_board, orders_of
from minsum.scheduling.search.sequencing.engines.common import HANDLES, schedule_of
from minsum.scheduling.search.sequencing.moves import (
    MOVE_BATCH,
    MOVE_JOB,
    SHIFT_ORDER,
    SWAP_JOBS,
    Mover,
)
from minsum.scheduling.search.thermostat import Thermostat
from minsum.scheduling.structure.scales import mean_duration
from minsum.scheduling.support.arrays import floats
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import slices
from minsum.scheduling.support.random_numbers import new_state

# The share of worse trials that are accepted at first grows with the root of the time, per job.
ACCEPTED = 3.0
MOST_ACCEPTED = 0.06
COOLING = 12.0
# To waste a mean duration costs this many temperatures, but at most this much for each step.
WASTE = 1.2
MAX_PRICE = 6.0
# In a run that is hot enough to start anew, lateness first counts this much more for each mean
# duration of it.
FAIRNESS = 2.0


class Sequencing(Engine):
    """By itself it is for problems with alternatives or setups. It also polishes flow lines."""

    handles = HANDLES

    @staticmethod
    def suits(problem: Problem) -> bool:
        return bool(problem.alternatives or problem.setups) and fits_on_board(problem)

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        board = board_of(problem)
        orders = orders_of(problem)
        count = problem.job_count
        current = Draft.of(board, np.argsort(start.start), problem.chosen_modes(start))
        trial = Draft.of(board, current.sequence, current.mode)
        mover = self._mover(current)
        unit = mean_duration(problem)
        rate = min(MOST_ACCEPTED, ACCEPTED * (budget.remaining + 1e-3) ** 0.5 / count)
        thermostat = Thermostat(rate * unit, (rate, rate / COOLING), self.temperature_factor)
        record = Record.empty(count, thermostat.counts)
        shown = np.inf
        for progress, steps in slices(budget):
            temperature = thermostat.at(progress)
            settings = Settings(
                temperature=temperature,
                price=min(WASTE * temperature / unit, MAX_PRICE),
                fairness=FAIRNESS / unit * (rate / MOST_ACCEPTED) ** 2 * (1 - progress) ** 3,
            )
            anneal(board, orders, mover, current, trial, record, settings, 2 * count + 256 * steps)
            # To sort by start costs nothing, and brings jobs that run at one time together.
            by_start = np.argsort(current.end[:count] - problem.modes.duration[current.mode])
            current.sequence[:] = trial.sequence[:] = by_start
            if record.cost[0] < shown:
                shown = record.cost[0]
                yield schedule_of(problem, record.mode, record.end)

    def _mover(self, current: Draft) -> Mover:
        problem = self.problem
        shares = np.zeros(MOVE_BATCH + 1)
        shares[SHIFT_ORDER] = problem.has_precedences
        shares[MOVE_JOB] = 4
        shares[SWAP_JOBS] = 2
        shares[MOVE_BATCH] = bool(problem.setups)
        position, job, key, new_mode = np.zeros((4, problem.job_count), np.int64)
        return Mover(
            sequence=current.sequence,
            position=position,
            mode=current.mode,
            chances=floats(np.cumsum(shares) / shares.sum()),
            job=job,
            key=key,
            new_mode=new_mode,
            size=np.zeros(1, np.int64),
            is_moving=np.zeros(problem.job_count, np.bool_),
            rng=new_state(self.rng),
        )
