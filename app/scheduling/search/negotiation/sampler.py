"""The negotiation's kernel: each node in turn draws a new start, and prices follow demand.

A node pays its weight for each cell that it starts later, the price of each cell of its lanes, and
a penalty for overlaps and broken precedences. This is an augmented Lagrangian, sampled at a
temperature instead of minimized.
"""

from typing import NamedTuple

import numpy as np

from app.scheduling.search.negotiation.cooling import Parameters
from app.scheduling.search.negotiation.grid import Grid
from app.scheduling.support.arrays import Floats, Ints, Singles
from app.scheduling.support.kernel import approximate, inner, kernel
from app.scheduling.support.random_numbers import NOISE_SHIFTS, below, cheapest, uniform

# A node looks at most this many cells to each side.
MAX_REACH = 1024
# A price grows without end where rounding has left a lane too short for its jobs.
MAX_PRICE = 1e6


class State(NamedTuple):
    start: Ints
    price: Singles  # lane × cell, like the next two
    load: Singles  # jobs, less all of the capacity but one
    scaled_load: Singles  # their penalty_scale
    pair_multiplier: Floats  # of each pair; grows while the two overlap
    arc_multiplier: Floats  # of each precedence
    cost: Singles  # scratch, like `total`
    total: Singles
    noise: Singles
    clock: Ints  # steps so far
    rng: Ints


@kernel
def occupy_all(grid: Grid, state: State) -> None:
    for node in range(len(grid.length)):
        _occupy(grid, state, node, np.float32(1))


@kernel
def sample(grid: Grid, state: State, parameters: Parameters, steps: int) -> None:
    count = len(grid.length)
    sweep, node = divmod(state.clock[0], count)
    state.clock[0] += steps
    for _ in range(steps):
        _occupy(grid, state, node, np.float32(-1))
        _draw_start(grid, state, parameters, node)
        _occupy(grid, state, node, np.float32(1))
        _update_arc_multipliers(grid, state, parameters, node)
        if sweep % 4 == 0:
            _update_pair_multipliers(grid, state, parameters, node)
        node += 1
        if node == count:
            sweep, node = sweep + 1, 0
            if sweep % 2:
                _update_prices(state, parameters)


@approximate
def _occupy(grid: Grid, state: State, node: int, sign: np.float32) -> None:
    penalty_scale = sign * np.float32(grid.penalty_scale[node])
    for entry in range(grid.lanes.offsets[node], grid.lanes.offsets[node + 1]):
        first = grid.lanes.items[entry] * grid.cells + state.start[node]
        load, scaled_load = state.load[first:], state.scaled_load[first:]
        added = np.float32(0) if grid.lanes.items[entry] == grid.machine_lane else penalty_scale
        for cell in range(grid.length[node]):
            load[cell] += sign
            scaled_load[cell] += added


@approximate
def _draw_start(grid: Grid, state: State, parameters: Parameters, node: int) -> None:
    length, reach = grid.length[node], MAX_REACH
    if uniform(state.rng) > parameters.far_chance:
        reach = min(reach, int(parameters.reach * (grid.mean_length + length) / 2))
    low = max(grid.release[node], state.start[node] - reach)
    width = min(grid.cells, state.start[node] + length + reach) - low
    cost, total = state.cost, state.total
    _pair_costs(grid, state, parameters, node, low, width)
    _add_lane_costs(grid, state, parameters, node, low, width)
    _accumulate(cost, total[1:], width)
    starts, noise = width - length + 1, state.noise[below(state.rng, NOISE_SHIFTS) :]
    temperature = parameters.temperature * grid.temperature_scale[node]
    _score(cost, total, total[length:], noise, grid.weight[node], temperature, starts)
    _add_arc_costs(grid, state, parameters, node, low, starts)
    state.start[node] = low + cheapest(cost, starts)


@approximate
def _score(
    cost: Singles,
    behind: Singles,
    ahead: Singles,
    noise: Singles,
    weight: float,
    temperature: float,
    count: int,
) -> None:
    slope, spread = np.float32(weight), np.float32(temperature)
    for cell in range(count):
        delay = slope * np.float32(np.int32(cell))
        cost[cell] = delay + ahead[cell] - behind[cell] + spread * noise[cell]


@approximate
def _pair_costs(
    grid: Grid, state: State, parameters: Parameters, node: int, low: int, width: int
) -> None:
    """Sets the cost of each cell from `low` on to what the paired jobs there ask."""
    at, cost, pairs = np.uint64, state.cost, grid.pairs
    for cell in range(width + 1):
        cost[cell] = 0
    if pairs.offsets[node] == pairs.offsets[node + 1]:
        return
    half, own = parameters.penalty / 2, grid.penalty_scale[node]
    for entry in range(pairs.offsets[node], pairs.offsets[node + 1]):
        other = at(pairs.other[at(entry)])
        asked = state.pair_multiplier[at(pairs.number[at(entry)])] + half * (
            own + grid.penalty_scale[other]
        )
        begin = state.start[other] - low
        cost[at(min(width, max(0, begin)))] += np.float32(asked)
        cost[at(min(width, max(0, begin + grid.length[other])))] -= np.float32(asked)
    _accumulate(cost, cost, width)


@inner
def _accumulate(values: Singles, sums: Singles, count: int) -> None:
    """Running sums, four at a time so that few additions wait for another. Writes up to 3 more."""
    at, running = np.uint64, np.float32(0)
    for block in range((count + 3) >> 2):
        first = 4 * block
        one = values[at(first)]
        two = one + values[at(first + 1)]
        three = two + values[at(first + 2)]
        four = three + values[at(first + 3)]
        sums[at(first)], sums[at(first + 1)] = running + one, running + two
        sums[at(first + 2)], sums[at(first + 3)] = running + three, running + four
        running += four


@approximate
def _add_lane_costs(
    grid: Grid, state: State, parameters: Parameters, node: int, low: int, width: int
) -> None:
    half = np.float32(parameters.penalty / 2)
    own, cost = half * np.float32(grid.penalty_scale[node]), state.cost
    discount, share = np.float32(parameters.discount), np.float32(parameters.price_penalty)
    for entry in range(grid.lanes.offsets[node], grid.lanes.offsets[node + 1]):
        first = grid.lanes.items[entry] * grid.cells + low
        price, load, scaled_load = (
            state.price[first:],
            state.load[first:],
            state.scaled_load[first:],
        )
        for cell in range(width):
            penalty = own + share * price[cell]
            asked = price[cell] + penalty * load[cell] + half * scaled_load[cell]
            asked -= discount * (penalty + own)
            cost[cell] += asked if asked > 0 else np.float32(0)


@approximate
def _add_arc_costs(
    grid: Grid, state: State, parameters: Parameters, node: int, low: int, starts: int
) -> None:
    """A precedence costs its multiplier, and a penalty that grows with the square of its breach."""
    for entry in range(grid.before.offsets[node], grid.before.offsets[node + 1]):
        other = grid.before.other[entry]
        excess = parameters.arc_penalty * (state.start[other] + grid.length[other] - low)
        excess += state.arc_multiplier[grid.before.number[entry]]
        _add_quadratic(state.cost, starts, excess, -parameters.arc_penalty)
    for entry in range(grid.after.offsets[node], grid.after.offsets[node + 1]):
        excess = parameters.arc_penalty * (
            low + grid.length[node] - state.start[grid.after.other[entry]]
        )
        excess += state.arc_multiplier[grid.after.number[entry]]
        _add_quadratic(state.cost, starts, excess, parameters.arc_penalty)


@approximate
def _add_quadratic(cost: Singles, starts: int, first_excess: float, slope: float) -> None:
    first, step, scale = np.float32(first_excess), np.float32(slope), np.float32(0.5 / abs(slope))
    for cell in range(starts):
        excess = first + step * np.float32(np.int32(cell))
        cost[cell] += scale * excess * excess if excess > 0 else np.float32(0)


@approximate
def _update_arc_multipliers(grid: Grid, state: State, parameters: Parameters, node: int) -> None:
    for entry in range(grid.before.offsets[node], grid.before.offsets[node + 1]):
        other, arc = grid.before.other[entry], grid.before.number[entry]
        broken = state.start[other] + grid.length[other] - state.start[node]
        state.arc_multiplier[arc] = max(
            0.0, state.arc_multiplier[arc] + parameters.arc_rate * broken
        )


@approximate
def _update_pair_multipliers(grid: Grid, state: State, parameters: Parameters, node: int) -> None:
    begin, end = state.start[node], state.start[node] + grid.length[node]
    for entry in range(grid.pairs.offsets[node], grid.pairs.offsets[node + 1]):
        other, pair = grid.pairs.other[entry], grid.pairs.number[entry]
        meet = (state.start[other] < end) & (begin < state.start[other] + grid.length[other])
        added = parameters.pair_rate * meet * (grid.penalty_scale[node] + grid.penalty_scale[other])
        # The last term keeps it from fading into subnormal numbers, which are slow.
        state.pair_multiplier[pair] = (
            state.pair_multiplier[pair] * (1 - parameters.pair_decay) + added + 1e-12
        )


@approximate
def _update_prices(state: State, parameters: Parameters) -> None:
    rate, growth = np.float32(parameters.price_rate), np.float32(parameters.price_growth)
    for cell in range(len(state.price)):
        price = state.price[cell]
        price += (rate + growth * price) * min(state.load[cell] - np.float32(1), np.float32(3))
        state.price[cell] = min(price, np.float32(MAX_PRICE)) if price > 0 else np.float32(0)
