"""Anneals the sequence and the modes of single jobs, batches and orders."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import typical_duration
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.sequencing.annealing import Draft, Record, Settings, anneal
from minsum.scheduling.search.sequencing.board import board_for, fits_on_board
from minsum.scheduling.search.sequencing.engines.common import (
    HANDLES,
    board_modes,
    has_losers,
    is_line,
    schedule_of,
    starts_of,
)
from minsum.scheduling.search.sequencing.episodes import Walk, episodes
from minsum.scheduling.search.sequencing.moves import (
    MOVE_BATCH,
    MOVE_JOB,
    SHIFT_ORDER,
    SKIP_ORDER,
    SWAP_JOBS,
    Mover,
)
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.search.thermostat import Thermostat
from minsum.scheduling.structure.precedence import earliest_starts, topological
from minsum.scheduling.support.arrays import Floats, Ints, floats
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import between, slices
from minsum.scheduling.support.random_numbers import new_state

# The share of worse trials that are accepted at first grows with the root of the time, per job.
ACCEPTED = 3.0
MOST_ACCEPTED = 0.06
COOLING = 12.0
# The first and the last least temperature for orders with due dates, in mean durations. Many trials
# only change the price of work there, and alone they would meet the thermostat's share.
FLOOR = (0.5, 0.04)
# To waste a mean duration costs this many temperatures, but at most this much for each step.
WASTE = 1.2
MAX_PRICE = 6.0
# In a run that is hot enough to start anew, lateness first counts this much more for each mean
# duration of it.
FAIRNESS = 2.0
# In seconds for each job squared. After an annealing of this length, episodes find more.
LONG_ENOUGH = 6e-5
# The jobs that a stage of an episode appends, for each job of the problem.
STAGE_WORK = 1000
# That an episode begins with its favourite order placed as early as it could be.
HEAD_START_CHANCE = 0.6
# An episode's first and last temperature, in mean durations.
EPISODE_TEMPERATURES = (1.5, 0.25)
# The temperature at which whole episodes are accepted, over their first.
TOLERANCE = 1.5


class Sequencing(Engine):
    """By itself it is for problems with alternatives, setups, breaks or fixed costs.

    It also polishes flow lines.
    """

    handles = HANDLES

    @staticmethod
    def suits(problem: Problem) -> bool:
        is_plant = problem.alternatives or problem.setups or problem.breaks
        return bool(is_plant or problem.has_other_costs) and fits_on_board(problem)

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        walk = _Walk(problem, start, self.rng)
        longest = LONG_ENOUGH * problem.job_count**2 if _has_late_orders(problem) else np.inf
        for record in self._annealed(walk, budget.share(1, longest)):
            yield schedule_of(problem, walk.board, record.mode, record.end)
        hot, cold = typical_duration(problem) * floats(EPISODE_TEMPERATURES)
        for record in episodes(walk, (hot, cold), TOLERANCE * hot, self.rng, budget):
            yield schedule_of(problem, walk.board, record.mode, record.end)

    def _annealed(self, walk: "_Walk", budget: Budget) -> Iterator[Record]:
        """One long cooling, which yields the walk's record whenever that is better."""
        count = self.problem.job_count
        unit = typical_duration(self.problem)
        rate = min(MOST_ACCEPTED, ACCEPTED * (budget.remaining + 1e-3) ** 0.5 / count)
        thermostat = Thermostat(rate * unit, (rate, rate / COOLING), self.temperature_factor)
        walk.record = Record.empty(count, thermostat.counts)
        emphasis = np.ones(walk.orders.jobs.row_count)
        floor = unit * self.temperature_factor * _has_late_orders(self.problem)
        shown = np.inf
        for progress, steps in slices(budget):
            fairness = FAIRNESS / unit * (rate / MOST_ACCEPTED) ** 2 * (1 - progress) ** 3
            temperature = max(thermostat.at(progress), floor * between(*FLOOR, progress))
            walk.anneal(temperature, fairness, emphasis, 2 * count + 256 * steps)
            if walk.record.cost[0] < shown:
                shown = walk.record.cost[0]
                yield walk.record


def _has_late_orders(problem: Problem) -> bool:
    """Whether orders with routes compete to be on time. A flow line is only polished here."""
    return has_losers(problem) and problem.has_precedences and not is_line(problem)


class _Walk(Walk):
    """The current sequence, and a copy of it for trials."""

    def __init__(self, problem: Problem, start: Schedule, rng: np.random.Generator) -> None:
        self.board = board_for(problem, start)
        self.orders = orders_of(problem)
        self._problem = problem
        self._rng = rng
        sequence = topological(problem.successors, np.argsort(start.start))
        self._current = Draft.of(self.board, sequence, board_modes(problem, start))
        self._trial = Draft.of(self.board, sequence, self._current.mode)
        self._mover = _mover(problem, self._current, rng)

    def resume(self, mode: Ints, end: Ints, favourite: int) -> None:
        for draft in (self._current, self._trial):
            draft.mode[:] = mode
            draft.end[:-1] = end
        start = self._starts()
        if favourite != NONE and self._rng.random() < HEAD_START_CHANCE:
            jobs = self.orders.jobs.row(favourite)
            start[jobs] = earliest_starts(self._problem)[jobs]
        self._sort(start)

    def stage(self, temperature: float, emphasis: Floats, jobs: int) -> None:
        self.anneal(temperature, 0.0, emphasis, STAGE_WORK * jobs)

    def anneal(self, temperature: float, fairness: float, emphasis: Floats, work: int) -> None:
        """Goes on until about `work` jobs have been appended."""
        price = min(WASTE * temperature / typical_duration(self._problem), MAX_PRICE)
        settings = Settings(temperature, price, fairness, emphasis)
        drafts = self._current, self._trial
        anneal(self.board, self.orders, self._mover, *drafts, self.record, settings, work)
        # To sort by start costs nothing, and brings jobs that run at one time together.
        self._sort(self._starts())

    def _starts(self) -> Ints:
        """Of the current schedule; NEVER for skipped jobs."""
        current = self._current
        start = starts_of(self.board, current.mode, current.end)
        start[current.mode == self.board.skip_mode] = NEVER
        return start

    def _sort(self, start: Ints) -> None:
        # Of jobs with one start, a milestone may have to come first.
        jobs = self.orders.jobs.items
        by_start = jobs[np.argsort(start[jobs], kind="stable")]
        self._current.sequence[:] = self._trial.sequence[:] = by_start


def _mover(problem: Problem, current: Draft, rng: np.random.Generator) -> Mover:
    shares = np.zeros(MOVE_BATCH + 1)
    shares[SKIP_ORDER] = 0.5 * bool(problem.optional)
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
        rng=new_state(rng),
    )
