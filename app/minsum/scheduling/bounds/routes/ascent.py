"""Moves the prices in ever smaller steps, and yields the bounds that they prove.

First all jobs pay the same for a step of a lane. Where time allows, each job then gets prices of
its own on the lanes of one unit, which lets their setups count. The mean of the prices over some
rounds is much steadier than they are, and gives the bound.
"""

import math
from collections.abc import Generator, Iterator
from fractions import Fraction

import numpy as np

from minsum.scheduling.bounds.routes.axis import build_axis
from minsum.scheduling.bounds.routes.chains import chains_of
from minsum.scheduling.bounds.routes.market import Market, surplus, trade
from minsum.scheduling.bounds.routes.paths import build_routes, empty_paths
from minsum.scheduling.bounds.routes.sequences import build_sequences, empty_labels, families_on
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.frame import Frame
from minsum.scheduling.structure.lane_usage import mean_demands, usage_of
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.scales import mean_duration
from minsum.scheduling.support.arrays import Ints, Lists, floats, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import between, slices

HANDLES = (PAPER | PLANT) - {Feature.PREEMPTION}
# Loose ends for each route, beyond which the routes say too little about the problem.
MAX_LOOSE_ENDS = 0.25
# Larger capacities would leave the integer prices too few digits.
MAX_CAPACITY = 10_000
# The cells of one table.
MAX_CELLS = 4_000_000
# Modes × cells for each second, up to which there is time for enough rounds. Then the same for
# members and pairs of families, in sequences.
SHARED_WORK = 8_000_000
SEQUENCE_WORK = 1_000_000
# This much work is done even without any time, and no more than this, since a round cannot stop.
LEAST_WORK = 20_000
MOST_WORK = 100_000_000
MAX_MODES = 50_000
# Of the time, for the shared prices, if sequences follow.
SHARED_SHARE = 0.2
ROUNDS_PER_JOB = 60
MAX_ROUNDS = 5000
PROOFS = 6
# In mean durations.
REACH = 2.5
# A full step with shared prices, in the weight for each lane.
SHARED_STEP = 0.25
# A full step with sequences, in the weight for each route.
SEQUENCE_STEP = 0.8
# The last step is the first × this ÷ the rounds.
LAST_STEP = 5.0
# Between these, the first step grows to a full one.
FEW_ROUNDS = 50
MANY_ROUNDS = 1000


def suits(problem: Problem) -> bool:
    """Whether several terms are summed over jobs that form routes or have setups."""
    if problem.terms.row_count < 2 or not problem.term_weight.any():
        return False
    if not (problem.has_precedences or problem.setups) or len(problem.modes.duration) > MAX_MODES:
        return False
    capacity = usage_of(problem).capacity
    chains = chains_of(problem)
    is_close = chains.loose_ends <= MAX_LOOSE_ENDS * chains.jobs.row_count
    return is_close and 0 < capacity.max(initial=0) <= MAX_CAPACITY


def bounds(problem: Problem, known: Schedule, budget: Budget) -> Iterator[Fraction]:
    """Yields proved bounds, or none if the time axis has too many steps for the budget.

    `known` only says until when time is likely to be dear.
    """
    frame = Frame.of(problem)
    inner = frame.inner
    # Shifting drops the downtime that is over, and with it perhaps the last lane.
    if not suits(inner):
        return
    market = _shared_market(inner, frame.inward(known).makespan, budget.remaining)
    if market:
        for value in _surpluses(inner, market, budget):
            yield frame.outer_cost(max(0, value) * _unit(inner, market))


def _unit(problem: Problem, market: Market) -> Fraction:
    """The cost for which one unit of the market's prices stands."""
    weights = problem.objective_terms.whole_weights
    return weights.unit * weights.total / market.routes.total_weight


def _surpluses(problem: Problem, market: Market, budget: Budget) -> Iterator[int]:
    axis = market.axis
    # To wait for one more cell costs more where closed hours lie between the cells.
    weight = market.routes.total_weight * int(axis.time[axis.priced]) / axis.priced
    lanes = _lanes_to_sequence(problem, market, budget.remaining)
    yield _surplus_of(market, market.price)
    first_budget = budget.share(SHARED_SHARE) if len(lanes) else budget
    price = yield from _ascend(market, SHARED_STEP * weight / len(market.pace), first_budget)
    if len(lanes) and not budget.stopped():
        market = _with_sequences(problem, market, price, lanes)
        yield from _ascend(market, SEQUENCE_STEP * weight / market.routes.jobs.row_count, budget)


def _ascend(market: Market, full_step: float, budget: Budget) -> Generator[int, None, Ints]:
    """Yields the surplus of the mean prices a few times, and returns the last of those prices."""
    rng = np.random.default_rng(0)
    planned = min(MAX_ROUNDS, ROUNDS_PER_JOB * len(market.paths.start))
    mean = market.price
    rounds = 0
    for stage in range(PROOFS):
        market.changes[:] = 0
        first = rounds
        quota = planned // PROOFS
        for elapsed, most in slices(budget.share(1 / (PROOFS - stage))):
            progress = (stage + max(elapsed, (rounds - first) / quota)) / PROOFS
            step = full_step * _damping(rounds, progress)
            count = min(most, 1 + quota // 8)
            order = rng.permutation(market.routes.jobs.row_count)
            trade(market, order, step, rounds - first, count)
            rounds += count
            if rounds - first >= quota:
                break
        if budget.stopped():
            break
        mean = market.price - ints(market.changes / (rounds - first))
        mean = np.clip(mean, 0, market.routes.top_price)
        yield _surplus_of(market, mean)
        if budget.expired:
            break
    return mean


def _damping(rounds: int, progress: float) -> float:
    """The share of a full step. Few rounds have to begin gently, and cannot end as finely."""
    expected = max(FEW_ROUNDS, rounds / progress if progress else 0)
    first = math.sqrt(min(1, expected / MANY_ROUNDS))
    return first * between(1, LAST_STEP / expected, progress)


def _surplus_of(market: Market, price: Ints) -> int:
    """The routes stay where they are, since under fixed prices many would choose the same time."""
    return int(surplus(market, price, empty_paths(market.routes, market.axis)))


def _shared_market(problem: Problem, makespan: int, seconds: float) -> Market | None:
    """With one row of prices for each lane, or None if that is too large."""
    usage = usage_of(problem)
    chains = chains_of(problem)
    priced_steps = max(makespan, int(earliest_starts(problem).max()) + 1)
    free_steps = int(chains.span.max()) + 1
    rows = max(len(usage.capacity) + 1, int(chains.jobs.sizes().max()))
    affordable = min(MOST_WORK, max(LEAST_WORK, SHARED_WORK * seconds))
    steps = priced_steps + free_steps
    # Closed hours take away up to about three quarters of the steps.
    if rows * steps > MAX_CELLS or len(usage.duration) * steps > 4 * affordable:
        return None
    axis = build_axis(problem, usage, priced_steps, free_steps)
    if len(usage.duration) * len(axis.time) > affordable:
        return None
    routes = build_routes(problem, axis)
    is_down = axis.room.reshape(-1, len(axis.time)) == 0
    is_down[:, axis.priced :] = False
    sequences = build_sequences(problem, usage, ints([]), routes.first)
    return Market(
        routes=routes,
        axis=axis,
        sequences=sequences,
        paths=empty_paths(routes, axis),
        labels=empty_labels(sequences, axis),
        price=ints(is_down.ravel() * routes.top_price),
        changes=np.zeros(is_down.size),
        pace=floats(1 / (usage.capacity * mean_demands(usage))),
        busy=ints([0]),
        reach=int(REACH * mean_duration(problem)) + 1,
    )


def _lanes_to_sequence(problem: Problem, market: Market, seconds: float) -> Ints:
    """The lanes of one unit; none if they are too much work, or no setups make it worth while."""
    if not problem.setups:
        return ints([])
    usage = usage_of(problem)
    lane = usage.lanes.items
    count = len(usage.capacity)
    single = np.flatnonzero(usage.capacity == 1)
    members = np.bincount(lane, minlength=count)[single]
    families = Lists.from_entries(lane, families_on(problem, usage) + 1, count).sizes()[single]
    work = int((members + families**2).sum()) * len(market.axis.time)
    if work > min(MAX_CELLS, max(LEAST_WORK, SEQUENCE_WORK * seconds)):
        return ints([])
    return single


def _with_sequences(problem: Problem, market: Market, shared: Ints, lanes: Ints) -> Market:
    """Each member of these lanes gets a row of its own, with its lane's shared prices."""
    usage = usage_of(problem)
    axis = market.axis
    sequences = build_sequences(problem, usage, lanes, market.routes.first)
    count = len(usage.capacity)
    source = np.append(np.arange(count), usage.lanes.items[sequences.entry])
    price = shared.reshape(count, -1)[source]
    pace = market.pace[source]
    price[lanes] = 0
    pace[lanes] = 0
    row = usage.lanes.items.copy()
    row[sequences.entry] = count + np.arange(len(sequences.entry))
    priced_cells = np.flatnonzero((shared > 0) & (axis.room > 0)) % len(axis.time)
    return market._replace(
        routes=market.routes._replace(rows=Lists(usage.lanes.offsets, row)),
        sequences=sequences,
        labels=empty_labels(sequences, axis),
        price=price.ravel(),
        changes=np.zeros(price.size),
        pace=pace,
        busy=ints([priced_cells.max(initial=0) + 1]),
    )
