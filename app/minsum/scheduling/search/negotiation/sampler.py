"""The negotiation's kernel: each node in turn draws a new start, and prices follow demand.

A node pays its weight for each cell that it ends after its due date, the price of each cell of its
lanes, and a penalty for overlaps and broken precedences. This is an augmented Lagrangian, sampled
at a temperature instead of minimized.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.search.negotiation.cooling import Parameters
from minsum.scheduling.search.negotiation.grid import Grid
from minsum.scheduling.support.arrays import Floats, Ints, Singles
from minsum.scheduling.support.kernel import approximate, inner, kernel
from minsum.scheduling.support.random_numbers import NOISE_SHIFTS, below, cheapest, uniform

# A node looks at most this many cells to each side.
MAX_REACH = 1024
# A price grows without end where rounding has left a lane too short for its jobs.
MAX_PRICE = 1e6


class State(NamedTuple):
    """Each node's start and mode, and the loads, prices and multipliers that they lead to."""

    start: Ints
    mode: Ints
    length: Ints
    price: Singles  # lane × cell, like the next two
    load: Singles  # demands and downtime, less all of the capacity but one
    scaled_load: Singles  # the sum of the penalty scales
    pair_multiplier: Floats  # of each pair; grows while the two overlap
    arc_multiplier: Floats  # of each precedence
    cost: Singles  # scratch, like `total`
    total: Singles
    noise: Singles
    clock: Ints  # steps so far
    rng: Ints


@kernel
def occupy_all(grid: Grid, state: State) -> None:
    """Adds every node to the load of its lanes."""
    for node in range(len(grid.release)):
        _occupy(grid, state, node, np.float32(1))


@kernel
def sample(grid: Grid, state: State, parameters: Parameters, steps: int) -> None:
    """Lets `steps` nodes in turn draw a new start, and updates the prices as it goes."""
    count = len(grid.release)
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
            sweep = sweep + 1
            node = 0
            if sweep % 2:
                _update_prices(state, parameters)


@approximate
def _occupy(grid: Grid, state: State, node: int, sign: np.float32) -> None:
    scale = sign * np.float32(grid.penalty_scale[node])
    mode = state.mode[node]
    for entry in range(grid.lanes.offsets[mode], grid.lanes.offsets[mode + 1]):
        first = grid.lanes.items[entry] * grid.cells + state.start[node]
        load = state.load[first:]
        scaled_load = state.scaled_load[first:]
        units = sign * grid.units[entry]
        added = scale * grid.exclusive[grid.lanes.items[entry]]
        for cell in range(state.length[node]):
            load[cell] += units
            scaled_load[cell] += added


@approximate
def _draw_start(grid: Grid, state: State, parameters: Parameters, node: int) -> None:
    """From the starts in its mode, and in one other if it has more."""
    own = state.mode[node]
    mode_count = grid.modes[node + 1] - grid.modes[node]
    begin = state.start[node]
    reach = MAX_REACH
    least = np.float32(np.inf)
    if uniform(state.rng) > parameters.far_chance:
        reach = min(reach, int(parameters.reach * (grid.mean_length + state.length[node]) / 2))
    low = max(grid.release[node], begin - reach)
    cost = state.cost
    total = state.total
    temperature = parameters.temperature * grid.temperature_scale[node]
    for turn in range(min(mode_count, 2)):
        mode = own
        if turn:
            mode = (
                grid.modes[node]
                + (own - grid.modes[node] + 1 + below(state.rng, mode_count - 1)) % mode_count
            )
        length = grid.length[mode]
        width = min(grid.latest[node], begin + length + reach) - low
        starts = width - length + 1
        if starts <= 0:
            continue
        _pair_costs(grid, state, parameters, node, low, width)
        _add_lane_costs(grid, state, parameters, node, mode, low, width)
        _accumulate(cost, total[1:], width)
        noise = state.noise[below(state.rng, NOISE_SHIFTS) :]
        late = low + length - grid.due[node]
        _score(cost, total, total[length:], noise, grid.weight[node], late, temperature, starts)
        _add_arc_costs(grid, state, parameters, node, low, length, starts)
        chosen = cheapest(cost, starts)
        paid = cost[chosen] + np.float32(grid.weight[node] * max(late, 0.0))
        if paid < least:
            least = paid
            state.start[node] = low + chosen
            state.mode[node] = mode
            state.length[node] = length


@approximate
def _score(
    cost: Singles,
    behind: Singles,
    ahead: Singles,
    noise: Singles,
    weight: float,
    late: float,
    temperature: float,
    count: int,
) -> None:
    """The cost of each start, less the delay of the first, which is `late`."""
    slope = np.float32(weight)
    spread = np.float32(temperature)
    early = np.float32(min(late, 0.0))
    for cell in range(count):
        delay = np.float32(np.int32(cell)) + early
        delay = slope * delay if delay > 0 else np.float32(0)
        cost[cell] = delay + ahead[cell] - behind[cell] + spread * noise[cell]


@approximate
def _pair_costs(
    grid: Grid, state: State, parameters: Parameters, node: int, low: int, width: int
) -> None:
    """Sets the cost of each cell from `low` on to what the paired jobs there ask."""
    at = np.uint64
    cost = state.cost
    pairs = grid.pairs
    for cell in range(width + 1):
        cost[cell] = 0
    if pairs.offsets[node] == pairs.offsets[node + 1]:
        return
    half = parameters.penalty / 2
    own = grid.penalty_scale[node]
    for entry in range(pairs.offsets[node], pairs.offsets[node + 1]):
        other = at(pairs.other[at(entry)])
        asked = state.pair_multiplier[at(pairs.number[at(entry)])] + half * (
            own + grid.penalty_scale[other]
        )
        begin = state.start[other] - low
        cost[at(min(width, max(0, begin)))] += np.float32(asked)
        cost[at(min(width, max(0, begin + state.length[other])))] -= np.float32(asked)
    _accumulate(cost, cost, width)


@inner
def _accumulate(values: Singles, sums: Singles, count: int) -> None:
    """Running sums, four at a time so that few additions wait for another. Writes up to 3 more."""
    at = np.uint64
    running = np.float32(0)
    for block in range((count + 3) >> 2):
        first = 4 * block
        one = values[at(first)]
        two = one + values[at(first + 1)]
        three = two + values[at(first + 2)]
        four = three + values[at(first + 3)]
        sums[at(first)] = running + one
        sums[at(first + 1)] = running + two
        sums[at(first + 2)] = running + three
        sums[at(first + 3)] = running + four
        running += four


@approximate
def _add_lane_costs(
    grid: Grid, state: State, parameters: Parameters, node: int, mode: int, low: int, width: int
) -> None:
    half = np.float32(parameters.penalty / 2)
    own = half * np.float32(grid.penalty_scale[node])
    cost = state.cost
    discount = np.float32(parameters.discount)
    share = np.float32(parameters.price_penalty)
    for entry in range(grid.lanes.offsets[mode], grid.lanes.offsets[mode + 1]):
        first = grid.lanes.items[entry] * grid.cells + low
        units = grid.units[entry]
        price = state.price[first:]
        load = state.load[first:]
        scaled = state.scaled_load[first:]
        more = units - np.float32(1)
        for cell in range(width):
            penalty = own + share * price[cell]
            asked = price[cell] + penalty * (load[cell] + more) + half * scaled[cell]
            asked -= discount * (penalty + own)
            cost[cell] += units * asked if asked > 0 else np.float32(0)


@approximate
def _add_arc_costs(
    grid: Grid, state: State, parameters: Parameters, node: int, low: int, length: int, starts: int
) -> None:
    """A precedence costs its multiplier, and a penalty that grows with the square of its breach."""
    penalty = parameters.arc_penalty
    for entry in range(grid.before.offsets[node], grid.before.offsets[node + 1]):
        other = grid.before.other[entry]
        arc = grid.before.number[entry]
        broken = state.start[other] + state.length[other] + grid.delay[arc] - low
        _add_quadratic(state.cost, starts, penalty * broken + state.arc_multiplier[arc], -penalty)
    for entry in range(grid.after.offsets[node], grid.after.offsets[node + 1]):
        other = grid.after.other[entry]
        arc = grid.after.number[entry]
        broken = low + length + grid.delay[arc] - state.start[other]
        _add_quadratic(state.cost, starts, penalty * broken + state.arc_multiplier[arc], penalty)


@approximate
def _add_quadratic(cost: Singles, starts: int, first_excess: float, slope: float) -> None:
    first = np.float32(first_excess)
    step = np.float32(slope)
    scale = np.float32(0.5 / abs(slope))
    for cell in range(starts):
        excess = first + step * np.float32(np.int32(cell))
        cost[cell] += scale * excess * excess if excess > 0 else np.float32(0)


@approximate
def _update_arc_multipliers(grid: Grid, state: State, parameters: Parameters, node: int) -> None:
    for entry in range(grid.before.offsets[node], grid.before.offsets[node + 1]):
        other = grid.before.other[entry]
        arc = grid.before.number[entry]
        broken = state.start[other] + state.length[other] + grid.delay[arc] - state.start[node]
        state.arc_multiplier[arc] = max(
            0.0, state.arc_multiplier[arc] + parameters.arc_rate * broken
        )


@approximate
def _update_pair_multipliers(grid: Grid, state: State, parameters: Parameters, node: int) -> None:
    begin = state.start[node]
    end = state.start[node] + state.length[node]
    for entry in range(grid.pairs.offsets[node], grid.pairs.offsets[node + 1]):
        other = grid.pairs.other[entry]
        pair = grid.pairs.number[entry]
        meet = (state.start[other] < end) & (begin < state.start[other] + state.length[other])
        added = parameters.pair_rate * meet * (grid.penalty_scale[node] + grid.penalty_scale[other])
        # The last term keeps it from fading into subnormal numbers, which are slow.
        state.pair_multiplier[pair] = (
            state.pair_multiplier[pair] * (1 - parameters.pair_decay) + added + 1e-12
        )


@approximate
def _update_prices(state: State, parameters: Parameters) -> None:
    rate = np.float32(parameters.price_rate)
    growth = np.float32(parameters.price_growth)
    for cell in range(len(state.price)):
        price = state.price[cell]
        price += (rate + growth * price) * min(state.load[cell] - np.float32(1), np.float32(3))
        state.price[cell] = min(price, np.float32(MAX_PRICE)) if price > 0 else np.float32(0)
