"""Moves the prices, and keeps the best bound.

Put any price on each lane's time. Every tree of jobs then picks its cheapest modes and starts by
itself, and the sum of what they pay, less the price of all the time there is, bounds the optimum.
That holds for any length of the time axis. A smoothed gradient with momentum moves the prices.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.time_prices.choices import Prices, Tables, choose, spread
from minsum.scheduling.bounds.time_prices.forest import Forest, build_forest
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.lane_usage import Usage, mean_demands, mean_room, usage_of
from minsum.scheduling.structure.precedence import earliest_starts, latest_starts
from minsum.scheduling.structure.prices import waiting_prices
from minsum.scheduling.structure.scales import (
    mean_duration,
    scaled_weights,
    time_step,
    unscaled_bound,
    weight_unit,
)
from minsum.scheduling.support.arrays import Floats, floats, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inner, kernel
from minsum.scheduling.support.pacing import between, slices

HANDLES = (PAPER | PLANT) - {Feature.PREEMPTION, Feature.SETUPS}
BINS_PER_JOB = 4.0
BINS_PER_CHAINED_JOB = 10.0
MAX_BINS = 4000
# Modes × bins in one round.
MAX_WORK = 1_000_000
MAX_CHAINED_WORK = 200_000
# With more memberships in cliques, that work would leave a handful of bins.
MAX_MEMBERSHIPS = 1_000_000
# Bins get up to this many times finer, as far as a round's work stays below this for each second.
REFINEMENT = 3.0
FINE_WORK = 70_000
ROUNDS_PER_JOB = 120
ROUNDS = (3000, 9000)
# In mean weight × mean duration.
SMOOTHING = (0.3, 0.01)
STEP = 0.5
ARC_STEP = 0.2
MOMENTUM = 0.98
# Far above the rounding error of MAX_BINS additions.
MARGIN = 1e-10


class Ascent(NamedTuple):
    """What the gradient ascent needs: each lane's supply, the step sizes and the momentum."""

    room: Floats  # lane × bin, like the next
    velocity: Floats
    capacity: Floats  # of each lane
    pace: Floats
    users: Floats  # of each lane: the units of all its modes
    arc_velocity: Floats
    mean_length: float
    arc_pace: float


def suits(problem: Problem) -> bool:
    """Whether there are several terms and some weight, and the cliques are not too many.

    The LP averages a single term's completion, and so says little about it.
    """
    if len(clique_cover(problem).cliques.items) > MAX_MEMBERSHIPS:
        return False
    return problem.terms.row_count > 1 and bool(problem.term_weight.any())


def bounds(problem: Problem, known: Schedule, budget: Budget) -> Iterator[float | Floats]:
    """Yields proved bounds, and late in the run the jobs' mean starts, which make good orders.

    `known` only says where time is likely to be dear.
    """
    usage = usage_of(problem)
    head = earliest_starts(problem)
    mean = mean_duration(problem)
    origin = int(head.min())
    weight, exponent = scaled_weights(problem)
    extent = max(1, known.makespan - origin)
    width = _width(problem, usage, extent, budget.remaining)
    if width > 2 * mean or not len(usage.capacity) or (head > latest_starts(problem)).any():
        return
    bins = math.ceil(extent / width)
    unit = weight_unit(problem)
    forest = build_forest(problem, usage, known, weight / unit, origin, width)
    prices = _first_prices(problem, usage, forest, known, origin, width, bins)
    tables = _tables(forest, bins)
    lane = usage.lanes.items
    sizes = usage.lanes.sizes()[usage.lanes.owners()]
    crowding = np.bincount(lane, sizes) / np.bincount(lane)
    ascent = Ascent(
        room=mean_room(problem, usage, origin, width, bins, np.float64).ravel(),
        velocity=np.zeros_like(prices.price),
        capacity=floats(usage.capacity),
        pace=1 / (crowding * usage.capacity * mean_demands(usage)),
        users=floats(np.bincount(lane, usage.units)),
        arc_velocity=np.zeros_like(prices.multiplier),
        mean_length=mean / width,
        arc_pace=ARC_STEP,
    )
    due = problem.objective_terms.due
    waited = float(weight @ np.maximum(origin - due, 0)) * (1 - MARGIN)
    rounds = 0
    # Lateness is a difference of times, so it errs by a share of those, however small it is itself.
    rounding = MARGIN * float(forest.weight.sum() * (bins + forest.length.max()))
    planned = int(np.clip(ROUNDS_PER_JOB * problem.job_count, *ROUNDS))
    for elapsed, steps in slices(budget):
        progress = max(elapsed, rounds / planned)
        steps = min(steps, planned // 50)
        smoothing = between(*SMOOTHING, progress)
        value = _ascend(
            forest, prices, tables, ascent, smoothing, smoothing * STEP, MOMENTUM, steps
        )
        value = max(0.0, value - rounding)
        yield unscaled_bound(value * width * unit * (1 - MARGIN) + waited, exponent)
        if progress > 0.5:
            yield prices.start[: problem.job_count].copy()
        rounds += steps
        if rounds >= planned:
            return


def _width(problem: Problem, usage: Usage, extent: int, seconds: float) -> int:
    chained = problem.has_chains
    step = time_step(problem)
    size = len(usage.duration) + (len(usage.lanes.items) + len(problem.successors.items)) / 8
    if not problem.by_jobs:
        size += problem.terms.row_count + len(problem.terms.items) / 8
    most = min(MAX_BINS, (MAX_CHAINED_WORK if chained else MAX_WORK) / size)
    finest = mean_duration(problem) / (BINS_PER_CHAINED_JOB if chained else BINS_PER_JOB)
    affordable = max(1.0, min(most, FINE_WORK * seconds / size))
    finest = min(finest, max(finest / REFINEMENT, extent / affordable))
    return step * max(1, round(max(finest, extent / most) / step))


def _first_prices(
    problem: Problem,
    usage: Usage,
    forest: Forest,
    known: Schedule,
    origin: int,
    width: int,
    bins: int,
) -> Prices:
    count = problem.job_count
    arcs = len(forest.arcs.after)
    waits_from = np.maximum(forest.release[:count], forest.due[:count] - problem.duration / width)
    start = ints(np.maximum((known.start - origin) // width, 0))
    mode = usage.modes[:-1] if not problem.alternatives else problem.chosen_modes(known)
    guess = waiting_prices(
        usage, mode, forest.weight, ints(np.minimum(waits_from, bins)), start, bins
    )
    price = floats(guess).ravel()
    nodes = len(forest.order)
    return Prices(price, np.zeros_like(price), *(np.zeros(n) for n in (arcs, nodes, arcs, nodes)))


def _tables(forest: Forest, bins: int) -> Tables:
    rows = forest.row.max() + 1
    mode_rows = forest.mode_row.max() + 1
    size = bins + 1
    cost, at = np.zeros((2, mode_rows * size))
    first, stop = np.zeros((2, mode_rows), np.int64)
    inbox, least = np.zeros((2, rows * size))
    paid, total = np.zeros((2, size))
    return Tables(cost, at, first, stop, inbox, least, paid, total, np.zeros(size + 1))


@kernel
def _ascend(
    forest: Forest,
    prices: Prices,
    tables: Tables,
    ascent: Ascent,
    smoothing: float,
    step: float,
    momentum: float,
    rounds: int,
) -> float:
    """Returns the best bound of these rounds."""
    size = len(tables.paid)
    best = 0.0
    smoothing = smoothing * ascent.mean_length
    for _ in range(rounds):
        value = 0.0
        first = 0
        for index in range(len(forest.order)):
            least = choose(forest, prices, tables, forest.order[index], smoothing)
            if forest.parent[forest.order[index]] < 0:
                value += least - MARGIN * abs(least)
                for back in range(index, first - 1, -1):
                    spread(forest, prices, tables, forest.order[back], least, smoothing)
                if index > first:
                    for cell in range((index + 1 - first) * size):
                        tables.inbox[cell] = 0.0
                first = index + 1
        value -= _move_prices(prices, ascent, size - 1, step, momentum)
        value -= _move_multipliers(forest, prices, ascent, step, momentum) * size * MARGIN
        if value < np.inf:
            best = max(best, value)
    return best


@inner
def _move_prices(prices: Prices, ascent: Ascent, bins: int, step: float, momentum: float) -> float:
    """Returns the price of all time before the move, with a margin for the jobs' sums too."""
    supply = 0.0
    for lane in range(len(ascent.pace)):
        price = prices.price[lane * bins :]
        demand = prices.demand[lane * bins :]
        velocity = ascent.velocity[lane * bins :]
        room = ascent.room[lane * bins :]
        pace = step * ascent.pace[lane]
        margin = MARGIN * (ascent.capacity[lane] + ascent.users[lane])
        for index in range(bins):
            supply += price[index] * (room[index] + margin)
            push = momentum * velocity[index] + pace * (demand[index] - room[index])
            velocity[index] = max(push, -price[index])
            price[index] += velocity[index]
            demand[index] = 0.0
    return supply


@inner
def _move_multipliers(
    forest: Forest, prices: Prices, ascent: Ascent, step: float, momentum: float
) -> float:
    """Moves the arcs' multipliers one step, and returns their sum before the move."""
    total = 0.0
    velocity = ascent.arc_velocity
    for node in range(len(prices.pull)):
        prices.pull[node] = 0.0
    for arc in range(len(prices.multiplier)):
        total = total + prices.multiplier[arc]
        after = forest.arcs.after[arc]
        breach = (prices.breach[arc] - prices.start[after]) / ascent.mean_length
        push = momentum * velocity[arc] + step * ascent.arc_pace * min(max(breach, -1.0), 1.0)
        velocity[arc] = max(push, -prices.multiplier[arc])
        prices.multiplier[arc] += velocity[arc]
        prices.pull[after] += prices.multiplier[arc]
        prices.breach[arc] = 0.0
    return total
