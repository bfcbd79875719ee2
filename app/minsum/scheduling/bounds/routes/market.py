"""Rounds of trade, in which routes buy time and lanes sell it, and the bound that prices prove.

Each route in turn takes its cheapest path and raises the prices on it at once, so that the next one
avoids it. Then each lane lowers the prices of the time that it offers.
"""

from typing import NamedTuple

from minsum.scheduling.bounds.routes.axis import Axis
from minsum.scheduling.bounds.routes.paths import Paths, Routes, cheapest_path
from minsum.scheduling.bounds.routes.sequences import Labels, Sequences, best_label, trace_sales
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.kernel import inlined, kernel

# A route looks at the whole axis once in this many rounds, and else only near its last path.
WIDE_EVERY = 12


class Market(NamedTuple):
    """Prices are in the unit of the routes' weights, and have a row of cells for each seller.

    The first rows are the lanes'. Then comes one for each member of the sequences, which pays by
    that row in place of its lane's.
    """

    routes: Routes
    axis: Axis
    sequences: Sequences
    paths: Paths
    labels: Labels
    price: Ints  # row × cell, like the next
    changes: Floats  # the sum of each change × the rounds before it, from which the mean follows
    pace: Floats  # of each row: the share of a step by which one unit moves a price
    busy: Ints  # one cell, from which on no open time has a price
    reach: int  # the cells by which a job moves at most, when it looks only near its last path


@kernel
def trade(market: Market, order: Ints, step: float, done: int, rounds: int) -> None:
    """Runs these rounds, after `done` since `changes` was cleared."""
    routes = market.routes
    axis = market.axis
    for number in range(done, done + rounds):
        for turn in range(len(order)):
            # The first to buy see the lowest prices, so the order is reversed in every other round.
            route = order[turn if number % 2 else len(order) - 1 - turn]
            reach = market.reach if (number + route) % WIDE_EVERY else len(axis.time)
            cheapest_path(routes, axis, market.price, market.paths, route, reach)
            for place in range(routes.jobs.offsets[route], routes.jobs.offsets[route + 1]):
                _buy(market, routes.jobs.items[place], step, number)
        _sell_room(market, step, number)
        for index in range(len(market.sequences.lane)):
            _sell_sequence(market, index, step, number)


@kernel
def surplus(market: Market, price: Ints, paths: Paths) -> int:
    """The least that the routes pay, less the most that the lanes earn. It bounds the optimum."""
    axis = market.axis
    sequences = market.sequences
    total = 0
    for route in range(len(market.routes.jobs.offsets) - 1):
        total += cheapest_path(market.routes, axis, price, paths, route, len(axis.time))
    for cell in range(len(axis.room)):
        total -= price[cell] * axis.room[cell]
    own = price[len(axis.room) :]
    for index in range(len(sequences.lane)):
        label = best_label(sequences, axis, own, market.labels, index, _last_end(market))
        total -= label >> sequences.bits
    return total


@inlined
def _last_end(market: Market) -> int:
    """No job that pays anything ends after this cell."""
    longest = 0
    for duration in market.routes.longest:
        longest = max(longest, duration)
    return int(market.busy[0] + longest)


@inlined
def _buy(market: Market, job: int, step: float, number: int) -> None:
    routes = market.routes
    mode = market.paths.mode[job]
    start = market.paths.start[job]
    end = min(start + routes.duration[mode], market.axis.priced)
    market.busy[0] = max(market.busy[0], end)
    for entry in range(routes.rows.offsets[mode], routes.rows.offsets[mode + 1]):
        row = routes.rows.items[entry]
        _move(market, row, start, end, int(step * market.pace[row] * routes.units[entry]), number)


@inlined
def _sell_room(market: Market, step: float, number: int) -> None:
    size = len(market.axis.time)
    for lane in range(len(market.axis.room) // size):
        price = market.price[lane * size :]
        changes = market.changes[lane * size :]
        room = market.axis.room[lane * size :]
        pace = step * market.pace[lane]
        for cell in range(market.busy[0] if pace else 0):
            fall = min(price[cell], int(pace * room[cell]))
            price[cell] -= fall
            changes[cell] -= fall * float(number)


@inlined
def _sell_sequence(market: Market, index: int, step: float, number: int) -> None:
    sequences = market.sequences
    axis = market.axis
    labels = market.labels
    stop = _last_end(market)
    label = best_label(sequences, axis, market.price[len(axis.room) :], labels, index, stop)
    for sale in range(trace_sales(sequences, axis, labels, index, stop, label)):
        member = labels.sold[sale]
        row = len(axis.room) // len(axis.time) + member
        start = labels.sold_at[sale]
        end = start + sequences.duration[member]
        _move(market, row, start, end, -int(step * market.pace[row]), number)


@inlined
def _move(market: Market, row: int, start: int, end: int, change: int, number: int) -> None:
    first = row * len(market.axis.time) + start
    price = market.price[first:]
    changes = market.changes[first:]
    for cell in range(end - start):
        moved = max(0, min(market.routes.top_price, price[cell] + change))
        changes[cell] += (moved - price[cell]) * float(number)
        price[cell] = moved
