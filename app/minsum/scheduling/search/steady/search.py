"""Anneals the objective plus the cost of the moved jobs, by ruin and recreate.

A trial takes out a few jobs and places them again. All others stay where they are, unless one of
those takes their room or breaks a link to them. So a trial costs little, however long the plan is.
"""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.state import SerialProblem
from minsum.scheduling.search.construction.timelines import Timelines, copy
from minsum.scheduling.search.steady.board import TAKE, end_trial, occupy
from minsum.scheduling.search.steady.layout import (
    board_of,
    homes_of,
    prices_of,
    relations_of,
    typical_cost,
    with_later_ranks,
)
from minsum.scheduling.search.steady.pricing import changes, update_loose, update_terms
from minsum.scheduling.search.steady.recreate import recreate
from minsum.scheduling.search.steady.ruin import ruin
from minsum.scheduling.search.steady.state import FIXED, TOUCHED, Board, Homes, Prices, Relations
from minsum.scheduling.support.arrays import Floats
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inlined, kernel
from minsum.scheduling.support.pacing import between, slices
from minsum.scheduling.support.random_numbers import exponential

# Temperatures, as shares of a job's typical cost: the range of a run's first, and its last.
FIRST_TEMPERATURES = (0.03, 2.0)
LAST_TEMPERATURE = 0.01
# Half of the warm runs begin at up to this share of the cost of a move instead, if that is more.
MOVE_TEMPERATURE = 0.3
# The end of each run accepts nothing worse.
COLD_SHARE = 0.15

# The entries of the drift, which says how the schedule differs from the last one that was yielded.
MISSED = 0
MOVED = 1
COST = 2

u = np.uint64


class SteadySearch:
    """It takes every rule, and belongs to one thread. `known` shows how large later ranks are."""

    def __init__(
        self,
        problem: Problem,
        known: Schedule,
        initial: Initial,
        move_cost: float,
        move_tolerance: int,
        rng: np.random.Generator,
    ) -> None:
        self._typical_cost = typical_cost(problem) or move_cost
        problem = with_later_ranks(problem, known, move_cost)
        self._problem = problem
        self._move_cost = move_cost
        self._rng = rng
        self._fit = FirstFit(problem)
        self._homes = homes_of(problem, initial, move_tolerance)
        self._relations = relations_of(self._fit)

    def run(self, start: Schedule, budget: Budget, *, is_warm: bool) -> Iterator[Schedule]:
        """Yields ever better schedules, which keep every rule but those that may be missed."""
        fit = self._fit
        board = board_of(fit, start, self._rng)
        relations = self._relations._replace(movable=np.flatnonzero(board.state != FIXED))
        if not len(relations.movable):
            return
        jobs = fit.jobs_for_search(start)
        jobs = jobs._replace(earliest_start=jobs.earliest_start.copy())
        prices = prices_of(self._problem, start, self._move_cost)
        _load(jobs, fit.blank.lines, self._homes, board)
        drift = np.zeros(3)
        first, last = self._temperatures()
        for progress, trials in slices(budget):
            temperature = 0.0
            if is_warm and progress < 1 - COLD_SHARE:
                temperature = between(first, last, progress)
            if _anneal(jobs, self._homes, prices, relations, board, drift, temperature, trials):
                drift[:] = 0
                yield fit.schedule()

    def _temperatures(self) -> tuple[float, float]:
        typical = self._typical_cost
        first = typical * between(*FIRST_TEMPERATURES, self._rng.random())
        if self._rng.random() < 0.5:
            first = max(first, self._move_cost * MOVE_TEMPERATURE * self._rng.uniform(0.3, 1))
        return first, typical * LAST_TEMPERATURE


@kernel
def _load(jobs: SerialProblem, empty: Timelines, homes: Homes, board: Board) -> None:
    """Puts the board's jobs on its lines."""
    copy(empty, board.lines)
    copy(empty, board.firm_lines)
    for job in board.touched:
        occupy(jobs, board.lines, board.placed, job, TAKE)
        if board.state[job] == FIXED:
            occupy(jobs, board.firm_lines, board.placed, job, TAKE)
        else:
            update_loose(homes, board, job)


@kernel
def _anneal(
    jobs: SerialProblem,
    homes: Homes,
    prices: Prices,
    relations: Relations,
    board: Board,
    drift: Floats,
    temperature: float,
    trials: int,
) -> bool:
    """Returns whether the schedule is the best so far. Once it is, nothing worse is accepted."""
    for _ in range(trials):
        ruin(jobs, homes, relations, board)
        is_accepted = False
        if recreate(jobs, homes, relations, board):
            missed, moved, cost = changes(jobs, homes, prices, board)
            slack = 0.0 if _is_best(prices, drift) else temperature * exponential(board.random)
            is_accepted = missed < 0 or (missed == 0 and cost + prices.move * moved <= slack)
            if is_accepted:
                drift[MISSED] += missed
                drift[MOVED] += moved
                drift[COST] += cost
                for index in range(board.counts[TOUCHED]):
                    update_loose(homes, board, board.touched[u(index)])
            else:
                update_terms(jobs, prices, board, board.placed.completion, board.kept.completion)
        end_trial(jobs, board, is_accepted)
    return _is_best(prices, drift)


@inlined
def _is_best(prices: Prices, drift: Floats) -> bool:
    return bool(drift[MISSED] < 0 or drift[COST] + prices.move * drift[MOVED] < -prices.tie / 2)
