"""What a tree of jobs pays at least under given prices, and which starts it is likely to choose.

Prices are constant within a bin, so a cost is linear in the start between a few points of each bin.
The last bin stands for all later time, which is free.
"""

import math
from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.time_prices.forest import Forest
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.kernel import approximate, inlined, inner

# A start that costs this many smoothings more than the cheapest is never chosen.
REACH = 8.0

u = np.uint64


class Prices(NamedTuple):
    """The prices of time and of arcs, and what the jobs demand at those prices."""

    price: Floats  # lane × bin, like the next
    demand: Floats
    multiplier: Floats  # of each arc
    pull: Floats  # of each node: the multipliers of the arcs into it
    breach: Floats  # of each arc: the mean end of its first node, with the delay
    start: Floats  # of each node, in the mean


class Tables(NamedTuple):
    """Scratch for one tree. Rows have an entry for each bin."""

    cost: Floats  # mode row × bin: with the node's children, like the next
    at: Floats  # the start that costs this
    first: Ints  # of each mode row: its bins
    stop: Ints
    inbox: Floats  # node row × bin: what the children cost; later the chance of starting there
    least: Floats  # node row × bin: what the node costs if its parent starts there
    paid: Floats  # a mode's price for all time up to each edge
    total: Floats
    usage: Floats


@inner
def choose(forest: Forest, prices: Prices, tables: Tables, node: int, smoothing: float) -> float:
    """Computes the node's cost for each bin, and returns the least of them.

    It also adds to the parent's costs what the node pays if the parent starts in each bin.
    """
    size = len(tables.paid)
    best = np.inf
    row = forest.row[node]
    for mode in range(forest.modes[node], forest.modes[node + 1]):
        best = _fill(forest, prices, tables, node, mode, best, smoothing)
    if forest.parent[node] < 0:
        return best
    least = tables.least[row * size :]
    inbox = tables.inbox[forest.row[forest.parent[node]] * size :]
    for index in range(size):
        least[index] = np.inf
    for mode in range(forest.modes[node], forest.modes[node + 1]):
        own = forest.mode_row[mode]
        shift = forest.shift[mode]
        for index in range(tables.first[own], tables.stop[own]):
            later = u(min(index + shift, size - 1))
            least[later] = min(least[later], tables.cost[u(own * size + index)])
    running = np.inf
    for index in range(size):
        running = least[index] = min(running, least[index])
        inbox[index] += running
    return best


@inlined
def _fill(
    forest: Forest,
    prices: Prices,
    tables: Tables,
    node: int,
    mode: int,
    best: float,
    smoothing: float,
) -> float:
    """The cheapest start of the mode in each bin. Returns the new best of the node."""
    size = len(tables.paid)
    own = forest.mode_row[mode]
    arcs = forest.arcs
    cost = tables.cost[own * size :]
    at = tables.at[own * size :]
    inbox = tables.inbox[forest.row[node] * size :]
    length = forest.length[mode]
    release = forest.release[node]
    latest = forest.latest[mode]
    weight = forest.weight[node]
    kink = forest.due[node] - length
    pull = prices.pull[node]
    has_children = forest.has_children[node]
    first_arc = arcs.offsets[node]
    stop_arc = arcs.offsets[node + 1]
    linked = has_children or forest.parent[node] >= 0
    last = size - 1.0
    phase = forest.phase[node]
    # Within a bin the cost bends where the start or the end lies on an edge of the prices.
    on_edge = math.ceil(phase + length) - length
    bends = min(on_edge, 0.0), max(on_edge, 0.0)
    _add_up_prices(forest, prices, tables.paid, mode)
    first = tables.first[own] = min(forest.first[node], size - 1)
    stop = max(first, min(forest.stop[mode], size))
    for index in range(first, stop):
        low = max(release, index + phase)
        high = min(latest, index + phase + forest.reach if index < size - 1 else last)
        value = np.inf
        time = low
        chosen = low
        while True:
            paid = _paid_until(tables.paid, time + length) - _paid_until(tables.paid, time)
            paid += weight * max(0.0, time - kink) - pull * min(time, last)
            for arc in range(first_arc, stop_arc):
                paid += prices.multiplier[u(arc)] * min(time + length + arcs.delay[u(arc)], last)
            chosen = time if paid < value else chosen
            value = min(value, paid)
            following = _next_bend(time, index + bends[0], index + bends[1], kink)
            if following > high:
                # The cost is linear on to the next bin's first start, which stands for this one's
                # last unless bins matter or there is no next.
                bent = following < index + phase + 1 - 0.5 * (1 - forest.reach)
                if high <= time or not (linked or bent or index + 1 == stop):
                    break
                following = high
            time = following
        value += inbox[u(index)] if has_children else 0.0
        cost[u(index)] = value
        at[u(index)] = chosen
        best = min(best, value)
        if not (linked or pull) and weight * (low - kink) > best + REACH * smoothing:
            stop = index + 1
            break
    tables.stop[own] = stop
    return best


@inlined
def _next_bend(time: float, early: float, late: float, kink: float) -> float:
    """The first of three points that lies after `time`, or infinity. `early` is at most `late`."""
    edge = early if early > time else late
    next_edge = edge if edge > time else np.inf
    next_kink = kink if kink > time else np.inf
    return min(next_edge, next_kink)


@inlined
def _add_up_prices(forest: Forest, prices: Prices, paid: Floats, mode: int) -> None:
    bins = len(paid) - 1
    paid = paid[1:]
    for index in range(bins):
        paid[index] = 0.0
    for entry in range(forest.lanes.offsets[mode], forest.lanes.offsets[mode + 1]):
        price = prices.price[forest.lanes.items[entry] * bins :]
        units = forest.units[entry]
        for index in range(bins):
            paid[index] += units * price[index]
    running = 0.0
    for index in range(bins):
        running += paid[index]
        paid[index] = running


@inlined
def _paid_until(paid: Floats, time: float) -> float:
    time = min(time, len(paid) - 1)
    edge = u(min(int(time), len(paid) - 2))
    return float(paid[edge] + (time - edge) * (paid[edge + u(1)] - paid[edge]))


@inner
def spread(
    forest: Forest, prices: Prices, tables: Tables, node: int, best: float, smoothing: float
) -> None:
    """Adds the node's smoothed choice to the demand, given that of its parent."""
    size = len(tables.paid)
    sharpness = 1 / (REACH * smoothing)
    whole = _costs_to_odds(forest, tables, node, best, sharpness)
    if forest.parent[node] >= 0:
        least = tables.least[forest.row[node] * size :]
        parent_chance = tables.inbox[forest.row[forest.parent[node]] * size :]
        _shares(tables.total, least, parent_chance, sharpness)
    if forest.has_children[node]:
        chance = tables.inbox[forest.row[node] * size :]
        for index in range(size):
            chance[index] = 0.0
    prices.start[node] = 0.0
    for mode in range(forest.modes[node], forest.modes[node + 1]):
        _spread_mode(forest, prices, tables, node, mode, whole)


@inlined
def _costs_to_odds(
    forest: Forest, tables: Tables, node: int, best: float, sharpness: float
) -> float:
    """Replaces the cost of each of the node's starts by its odds, and returns their sum.

    `tables.total` gets the odds by the first bin in which they let the parent start.
    """
    size = len(tables.paid)
    root = forest.parent[node] < 0
    least = tables.least[forest.row[node] * size :]
    total = tables.total
    whole = 0.0
    if not root:
        for index in range(size):
            total[index] = 0.0
    for mode in range(forest.modes[node], forest.modes[node + 1]):
        own = forest.mode_row[mode]
        shift = forest.shift[mode]
        cost = tables.cost[own * size :]
        for index in range(tables.first[own], tables.stop[own]):
            later = u(min(index + shift, size - 1))
            cheapest = best if root else least[later]
            odds = _odds(cost[u(index)] - cheapest, sharpness)
            cost[u(index)] = odds
            total[later] += odds
            whole += odds
    return whole


@inlined
def _spread_mode(
    forest: Forest, prices: Prices, tables: Tables, node: int, mode: int, whole: float
) -> None:
    """Adds each start of one mode, by its chance, to the demand and to the node's mean times."""
    size = len(tables.paid)
    root = forest.parent[node] < 0
    has_children = forest.has_children[node]
    chance = tables.inbox[forest.row[node] * size :]
    arcs = forest.arcs
    own = forest.mode_row[mode]
    shift = forest.shift[mode]
    length = forest.length[mode]
    used = False
    for index in range(tables.first[own], tables.stop[own]):
        mass = tables.cost[u(own * size + index)]
        mass *= 1 / whole if root else tables.total[u(min(index + shift, size - 1))]
        if mass > 1e-5:
            time = tables.at[u(own * size + index)]
            used = True
            _add_step(tables.usage, time, mass)
            _add_step(tables.usage, time + length, -mass)
            chance[u(index)] += mass if has_children else 0.0
            prices.start[node] += mass * min(time, size - 1)
            for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
                prices.breach[arc] += mass * min(time + length + arcs.delay[arc], size - 1)
    if used:
        _add_demand(forest, prices, tables.usage, mode)


@inlined
def _odds(excess: float, sharpness: float) -> float:
    """Falls from 1 much as exp(-excess / smoothing) does, and is 0 for infinity less infinity."""
    odds = 1 - excess * sharpness if excess * sharpness < 1 else 0.0
    odds *= odds
    odds *= odds
    return odds * odds


@inlined
def _shares(total: Floats, least: Floats, chance: Floats, sharpness: float) -> None:
    """Turns the odds for each bin into what a unit of them gets of the parent's later chances."""
    stop = len(total)
    running = 0.0
    while stop > 1 and not chance[stop - 1]:
        stop -= 1
        total[stop] = 0.0
    for index in range(stop):
        running = total[index] = total[index] + running
        if index + 1 < stop:
            running *= _odds(least[index] - least[index + 1], sharpness)
    running = 0.0
    for index in range(stop - 1, -1, -1):
        running += chance[index] / total[index] if chance[index] else 0.0
        total[index] = running
        if index:
            running *= _odds(least[index - 1] - least[index], sharpness)


@inlined
def _add_step(usage: Floats, time: float, mass: float) -> None:
    """Raises the running sum of `usage` from this time on."""
    time = min(time, len(usage) - 2)
    edge = int(time)
    usage[u(edge)] += mass * (edge + 1 - time)
    usage[u(edge + 1)] += mass * (time - edge)


@approximate
def _add_demand(forest: Forest, prices: Prices, usage: Floats, mode: int) -> None:
    bins = len(usage) - 2
    running = 0.0
    for index in range(bins):
        running += usage[index]
        usage[index] = running
    for entry in range(forest.lanes.offsets[mode], forest.lanes.offsets[mode + 1]):
        demand = prices.demand[forest.lanes.items[entry] * bins :]
        units = forest.units[entry]
        for index in range(bins):
            demand[index] += units * usage[index]
    for index in range(len(usage)):
        usage[index] = 0.0
