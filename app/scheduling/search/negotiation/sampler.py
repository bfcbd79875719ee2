"""The negotiation's kernel: each node in turn draws a new start, and prices follow demand.

A node pays its weight for each cell that it starts later, the price of each cell of its lanes, and
a penalty for overlaps and broken precedences. This is an augmented Lagrangian, sampled at a
temperature instead of minimized.
"""

from typing import NamedTuple

import numpy as np

from app.scheduling.search.negotiation.cooling import Climate
from app.scheduling.search.negotiation.grid import Grid
from app.scheduling.support.arrays import Floats, Ints, Singles
from app.scheduling.support.kernel import approximate, inner, kernel
from app.scheduling.support.random_numbers import NOISE_SHIFTS, below, cheapest, uniform

# A node looks at most this many cells to each side.
MAX_REACH = 1024
# A price grows without end where rounding has left a lane too short for its jobs.
MAX_PRICE = 1e6


class Market(NamedTuple):
    start: Ints
    price: Singles  # lane × cell, like the next two
    load: Singles  # jobs, less all of the capacity but one
    pressure: Singles  # their stiffness
    grudge: Floats  # of each pair; grows while the two overlap
    tension: Floats  # of each precedence
    cost: Singles  # scratch, like `total`
    total: Singles
    noise: Singles
    clock: Ints  # steps so far
    chance: Ints


@kernel
def occupy_all(grid: Grid, market: Market) -> None:
    for node in range(len(grid.length)):
        _occupy(grid, market, node, np.float32(1))


@kernel
def sample(grid: Grid, market: Market, climate: Climate, steps: int) -> None:
    count = len(grid.length)
    sweep, node = divmod(market.clock[0], count)
    market.clock[0] += steps
    for _ in range(steps):
        _occupy(grid, market, node, np.float32(-1))
        _draw_start(grid, market, climate, node)
        _occupy(grid, market, node, np.float32(1))
        _update_tensions(grid, market, climate, node)
        if sweep % 4 == 0:
            _update_grudges(grid, market, climate, node)
        node += 1
        if node == count:
            sweep, node = sweep + 1, 0
            if sweep % 2:
                _update_prices(market, climate)


@approximate
def _occupy(grid: Grid, market: Market, node: int, sign: np.float32) -> None:
    stiffness = sign * np.float32(grid.stiffness[node])
    for entry in range(grid.lanes.offsets[node], grid.lanes.offsets[node + 1]):
        first = grid.lanes.items[entry] * grid.cells + market.start[node]
        load, pressure = market.load[first:], market.pressure[first:]
        added = np.float32(0) if grid.lanes.items[entry] == grid.machine_lane else stiffness
        for cell in range(grid.length[node]):
            load[cell] += sign
            pressure[cell] += added


@approximate
def _draw_start(grid: Grid, market: Market, climate: Climate, node: int) -> None:
    length, reach = grid.length[node], MAX_REACH
    if uniform(market.chance) > climate.far_chance:
        reach = min(reach, int(climate.reach * (grid.mean_length + length) / 2))
    low = max(grid.release[node], market.start[node] - reach)
    width = min(grid.cells, market.start[node] + length + reach) - low
    cost, total = market.cost, market.total
    _pair_costs(grid, market, climate, node, low, width)
    _add_lane_costs(grid, market, climate, node, low, width)
    _accumulate(cost, total[1:], width)
    starts, noise = width - length + 1, market.noise[below(market.chance, NOISE_SHIFTS) :]
    heat = climate.temperature * grid.warmth[node]
    _score(cost, total, total[length:], noise, grid.weight[node], heat, starts)
    _add_spring_costs(grid, market, climate, node, low, starts)
    market.start[node] = low + cheapest(cost, starts)


@approximate
def _score(
    cost: Singles,
    behind: Singles,
    ahead: Singles,
    noise: Singles,
    weight: float,
    heat: float,
    count: int,
) -> None:
    slope, spread = np.float32(weight), np.float32(heat)
    for cell in range(count):
        delay = slope * np.float32(np.int32(cell))
        cost[cell] = delay + ahead[cell] - behind[cell] + spread * noise[cell]


@approximate
def _pair_costs(
    grid: Grid, market: Market, climate: Climate, node: int, low: int, width: int
) -> None:
    """Sets the cost of each cell from `low` on to what the paired jobs there ask."""
    at, cost, pairs = np.uint64, market.cost, grid.pairs
    for cell in range(width + 1):
        cost[cell] = 0
    if pairs.offsets[node] == pairs.offsets[node + 1]:
        return
    half, own = climate.penalty / 2, grid.stiffness[node]
    for entry in range(pairs.offsets[node], pairs.offsets[node + 1]):
        other = at(pairs.other[at(entry)])
        asked = market.grudge[at(pairs.number[at(entry)])] + half * (own + grid.stiffness[other])
        begin = market.start[other] - low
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
    grid: Grid, market: Market, climate: Climate, node: int, low: int, width: int
) -> None:
    half = np.float32(climate.penalty / 2)
    own, cost = half * np.float32(grid.stiffness[node]), market.cost
    discount, share = np.float32(climate.discount), np.float32(climate.price_penalty)
    for entry in range(grid.lanes.offsets[node], grid.lanes.offsets[node + 1]):
        first = grid.lanes.items[entry] * grid.cells + low
        price, load, pressure = market.price[first:], market.load[first:], market.pressure[first:]
        for cell in range(width):
            penalty = own + share * price[cell]
            asked = price[cell] + penalty * load[cell] + half * pressure[cell]
            asked -= discount * (penalty + own)
            cost[cell] += asked if asked > 0 else np.float32(0)


@approximate
def _add_spring_costs(
    grid: Grid, market: Market, climate: Climate, node: int, low: int, starts: int
) -> None:
    """A precedence pulls with its tension, plus the spring for each cell that it is broken by."""
    for entry in range(grid.before.offsets[node], grid.before.offsets[node + 1]):
        other = grid.before.other[entry]
        force = climate.spring * (market.start[other] + grid.length[other] - low)
        force += market.tension[grid.before.number[entry]]
        _add_spring(market.cost, starts, force, -climate.spring)
    for entry in range(grid.after.offsets[node], grid.after.offsets[node + 1]):
        force = climate.spring * (low + grid.length[node] - market.start[grid.after.other[entry]])
        force += market.tension[grid.after.number[entry]]
        _add_spring(market.cost, starts, force, climate.spring)


@approximate
def _add_spring(cost: Singles, starts: int, first_force: float, slope: float) -> None:
    first, step, scale = np.float32(first_force), np.float32(slope), np.float32(0.5 / abs(slope))
    for cell in range(starts):
        force = first + step * np.float32(np.int32(cell))
        cost[cell] += scale * force * force if force > 0 else np.float32(0)


@approximate
def _update_tensions(grid: Grid, market: Market, climate: Climate, node: int) -> None:
    for entry in range(grid.before.offsets[node], grid.before.offsets[node + 1]):
        other, arc = grid.before.other[entry], grid.before.number[entry]
        broken = market.start[other] + grid.length[other] - market.start[node]
        market.tension[arc] = max(0.0, market.tension[arc] + climate.tension_rate * broken)


@approximate
def _update_grudges(grid: Grid, market: Market, climate: Climate, node: int) -> None:
    begin, end = market.start[node], market.start[node] + grid.length[node]
    for entry in range(grid.pairs.offsets[node], grid.pairs.offsets[node + 1]):
        other, pair = grid.pairs.other[entry], grid.pairs.number[entry]
        meet = (market.start[other] < end) & (begin < market.start[other] + grid.length[other])
        added = climate.grudge_rate * meet * (grid.stiffness[node] + grid.stiffness[other])
        # The last term keeps it from fading into subnormal numbers, which are slow.
        market.grudge[pair] = market.grudge[pair] * (1 - climate.grudge_decay) + added + 1e-12


@approximate
def _update_prices(market: Market, climate: Climate) -> None:
    rate, growth = np.float32(climate.price_rate), np.float32(climate.price_growth)
    for cell in range(len(market.price)):
        price = market.price[cell]
        price += (rate + growth * price) * min(market.load[cell] - np.float32(1), np.float32(3))
        market.price[cell] = min(price, np.float32(MAX_PRICE)) if price > 0 else np.float32(0)
