"""Goes on from an annealed schedule in short episodes, each of which favours other orders.

Which orders are late is settled early in an annealing, and mostly by chance. No single move can
change it later. An episode first anneals with one late order counting far more, and then with the
true costs again. Its result is accepted or refused as a whole.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.annealing import Record
from minsum.scheduling.search.sequencing.board import Board
from minsum.scheduling.search.sequencing.orders import Orders
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import between

# An episode cools in stages, of which the first few have the emphasis.
STAGES = 6
EMPHASISED_STAGES = 2
# The least and the most times that a late order counts, and the chance that an episode has one.
FAVOUR = (3.0, 30.0)
FAVOUR_CHANCE = 0.75
# The same for an order that may give way.
NEGLECT = 0.05
NEGLECT_CHANCE = 0.4
# All orders count up to e to this power more, or less.
MOST_NOISE = 0.8
# The search goes back to its best schedule once it is this many temperatures worse.
LEASH = 6.0
# A stage is cut into calls for this many jobs, so that it can be stopped.
JOBS_PER_CALL = 150


class Walk(ABC):
    """The state of an annealing on the board, and the best schedule that it has passed."""

    board: Board
    orders: Orders
    record: Record

    @abstractmethod
    def resume(self, mode: Ints, end: Ints, favourite: int) -> None:
        """Makes this schedule the current one. It may give one order, or NONE, a head start."""

    @abstractmethod
    def stage(self, temperature: float, emphasis: Floats, jobs: int) -> None:
        """Anneals for as long as a stage of an episode needs for so many jobs."""


def episodes(
    walk: Walk,
    temperatures: tuple[float, float],
    tolerance: float,
    rng: np.random.Generator,
    budget: Budget,
) -> Iterator[Record]:
    """Starts from the walk's record, and yields each better one.

    An episode cools from about the first temperature to the second. `tolerance` is the temperature
    at which whole episodes are accepted at first. It falls to 0.
    """
    hot, cold = temperatures
    length = max(budget.remaining, 1e-9)
    current = walk.record.copy()
    best = current
    while not budget.expired:
        favourite = _favourite(walk, current, rng)
        walk.resume(current.mode, current.end, favourite)
        emphasis = _emphasis(walk.orders.jobs.row_count, favourite, rng)
        _cool(walk, hot * (0.5 + rng.random()), cold, emphasis, budget)
        cost = walk.record.cost[0]
        temperature = tolerance * budget.remaining / length
        if cost <= current.cost[0] + temperature * rng.exponential():
            current = walk.record.copy()
        if cost < best.cost[0]:
            best = current
            yield best
        elif current.cost[0] > best.cost[0] + LEASH * temperature:
            current = best


def _cool(walk: Walk, hot: float, cold: float, emphasis: Floats, budget: Budget) -> None:
    """One episode. The walk's record is then the best schedule since the emphasis ended."""
    count = len(walk.record.mode)
    calls = math.ceil(count / JOBS_PER_CALL)
    for stage in range(STAGES):
        if stage == EMPHASISED_STAGES:
            emphasis = np.ones_like(emphasis)
            walk.record.cost[0] = np.inf
        for _ in range(calls):
            walk.stage(between(hot, cold, stage / (STAGES - 1)), emphasis, count // calls)
            if budget.expired:
                return


def _favourite(walk: Walk, current: Record, rng: np.random.Generator) -> int:
    """Mostly a random order that is late or skipped, and else NONE."""
    charges = walk.board.charges
    is_costly = current.mode == walk.board.skip_mode
    job = charges.job
    is_costly[job[current.end[job] > charges.terms["due"]]] = True
    if not is_costly.any() or rng.random() > FAVOUR_CHANCE:
        return NONE
    return int(rng.choice(np.unique(walk.orders.of_job[is_costly])))


def _emphasis(count: int, favourite: int, rng: np.random.Generator) -> Floats:
    """How many times each of so many orders counts at the beginning of an episode."""
    emphasis = np.exp(MOST_NOISE * rng.random() * rng.uniform(-1, 1, count))
    if rng.random() < NEGLECT_CHANCE:
        emphasis[rng.integers(count)] *= NEGLECT
    if favourite != NONE:
        emphasis[favourite] = between(*FAVOUR, rng.random())
    return emphasis
