"""The cheapest modes and starts of one route under given prices, by dynamic programming.

All is counted in integers, so that nothing is rounded.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.routes.axis import Axis
from minsum.scheduling.bounds.routes.chains import chains_of
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.precedence import earliest_starts, own_latest_ends
from minsum.scheduling.support.arrays import Ints, Lists, ints
from minsum.scheduling.support.kernel import inlined, inner

# Above the cost of any path. Twice this still fits in 64 bits.
UNREACHABLE = 2**61
# The top price, in the weight of all terms.
TOP_PRICE = 256

unsigned = np.uint64


class Routes(NamedTuple):
    """What the kernels read of a problem. Arrays are by job, unless they say otherwise."""

    jobs: Lists  # route -> its jobs
    delay: Ints
    first: Ints  # the cell of the earliest start
    last: Ints  # the cell of the latest start that a cheapest path needs
    longest: Ints  # duration
    weight: Ints
    due: Ints
    latest_end: Ints  # a path that ends the job later pays the top price for its duration
    modes: Ints  # where each job's begin
    duration: Ints  # of each mode
    rows: Lists  # mode -> the rows of prices that it pays, one for each of its lanes
    units: Ints  # for each entry of `rows`
    total_weight: int  # what the weights would add up to, had they not been rounded down
    top_price: int  # which no price passes, so that no sum overflows


class Paths(NamedTuple):
    """The path that each route took last, and scratch for finding the next."""

    start: Ints  # the cell of each job
    mode: Ints
    low: Ints  # each job's starts are tried from this cell
    high: Ints  # up to and including this one
    least: Ints  # place on the route × cell: the least cost so far, if the job has ended by then
    chosen: Ints  # place on the route × cell: the mode of the cheapest path that ends just then
    ready: Ints  # by cell: the least cost of the jobs before one that starts there
    rate: Ints  # by cell: what a mode pays for it


def build_routes(problem: Problem, axis: Axis) -> Routes:
    """For a problem that is shifted, so that no due date is negative."""
    usage = usage_of(problem)
    chains = chains_of(problem)
    longest = problem.longest_duration
    # How often a price can count: for the routes, for the lanes' room, and in a sequence's label.
    paid = int(usage.units @ usage.duration[usage.lanes.owners()]) + int(longest.sum())
    earned = int(axis.room.sum()) + 2 * len(usage.units) * len(axis.time)
    top_price = 2**60 // (paid + earned + len(axis.cell))
    total_weight = max(1, top_price // TOP_PRICE)
    _, whole, total = problem.objective_terms.whole_weights
    # One more entry is for the jobs at which no term is paid.
    weight = ints([each * total_weight // total for each in whole.tolist()] + [0])
    return Routes(
        jobs=chains.jobs,
        delay=chains.delay,
        first=ints(np.searchsorted(axis.time, earliest_starts(problem))),
        last=axis.priced + chains.span - longest,
        longest=longest,
        weight=weight[chains.term],
        due=problem.objective_terms.due[chains.term],
        latest_end=own_latest_ends(problem),
        modes=usage.modes,
        duration=usage.duration,
        rows=usage.lanes,
        units=usage.units,
        total_weight=total_weight,
        top_price=top_price,
    )


def empty_paths(routes: Routes, axis: Axis) -> Paths:
    """No route has a path yet."""
    size = len(axis.time)
    start, mode, low, high = np.full((4, len(routes.first)), NONE)
    least, chosen = np.zeros((2, routes.jobs.sizes().max() * size), np.int64)
    ready, rate = np.zeros((2, size), np.int64)
    return Paths(start, mode, low, high, least, chosen, ready, rate)


@inner
def cheapest_path(
    routes: Routes, axis: Axis, price: Ints, paths: Paths, route: int, reach: int
) -> int:
    """Moves each job by at most `reach` cells from its last path, and returns the new cost."""
    jobs = routes.jobs.items[routes.jobs.offsets[route] : routes.jobs.offsets[route + 1]]
    size = len(axis.time)
    if paths.start[jobs[0]] == NONE:
        reach = size
    for place in range(len(jobs)):
        job = jobs[place]
        paths.low[job] = max(routes.first[job], paths.start[job] - reach)
        paths.high[job] = min(routes.last[job], paths.start[job] + reach)
        _fill_ready(routes, axis, paths, jobs, place)
        least = paths.least[place * size :]
        stop = paths.high[job] + routes.longest[job] + 1
        for cell in range(paths.low[job], stop):
            least[unsigned(cell)] = UNREACHABLE
        for mode in range(routes.modes[job], routes.modes[job + 1]):
            _try_mode(routes, price, paths, job, mode, place * size)
        weight = routes.weight[job]
        due = routes.due[job]
        latest_end = routes.latest_end[job]
        fine = routes.top_price * routes.longest[job]
        running = UNREACHABLE
        for cell in range(paths.low[job], stop):
            time = axis.time[unsigned(cell)]
            cost = weight * max(0, time - due) + fine * (time > latest_end)
            running = min(running, least[unsigned(cell)] + cost)
            least[unsigned(cell)] = running
    return _trace_back(routes, axis, paths, jobs)


@inlined
def _fill_ready(routes: Routes, axis: Axis, paths: Paths, jobs: Ints, place: int) -> None:
    job = jobs[place]
    ready = paths.ready
    low = paths.low[job]
    stop = paths.high[job] + 1
    if place == 0:
        for cell in range(low, stop):
            ready[unsigned(cell)] = 0
        return
    before = jobs[place - 1]
    least = paths.least[(place - 1) * len(ready) :]
    first_end = paths.low[before]
    last_end = paths.high[before] + routes.longest[before]
    delay = routes.delay[job]
    for cell in range(low, stop):
        end = cell
        if delay:
            end = axis.cell[unsigned(axis.time[unsigned(cell)] - delay)]
        # No job ends in the cell of its first start, so that one is unreachable.
        ready[unsigned(cell)] = least[unsigned(max(first_end, min(end, last_end)))]


@inlined
def _try_mode(routes: Routes, price: Ints, paths: Paths, job: int, mode: int, row: int) -> None:
    """Lowers the cost of each end that this mode reaches more cheaply."""
    duration = routes.duration[mode]
    low = paths.low[job]
    count = paths.high[job] + 1 - low
    rate = paths.rate
    for cell in range(count + duration):
        rate[cell] = 0
    for entry in range(routes.rows.offsets[mode], routes.rows.offsets[mode + 1]):
        own = price[routes.rows.items[entry] * len(rate) + low :]
        units = routes.units[entry]
        for cell in range(count + duration):
            rate[cell] += units * own[cell]
    paid = 0
    for cell in range(duration):
        paid += rate[cell]
    ahead = rate[duration:]
    ready = paths.ready[low:]
    least = paths.least[row + low + duration :]
    chosen = paths.chosen[row + low + duration :]
    for cell in range(count):
        change = ahead[cell] - rate[cell]
        rate[cell] = paid
        paid += change
    # In a loop of its own, this runs on several cells at once.
    for cell in range(count):
        cost = ready[cell] + rate[cell]
        chosen[cell] = mode if cost < least[cell] else chosen[cell]
        least[cell] = min(least[cell], cost)


@inlined
def _trace_back(routes: Routes, axis: Axis, paths: Paths, jobs: Ints) -> int:
    """Reads the starts and modes off the tables, and returns their cost."""
    size = len(axis.time)
    end = size
    cost = 0
    for place in range(len(jobs) - 1, -1, -1):
        job = jobs[place]
        least = paths.least[place * size :]
        end = min(end, paths.high[job] + routes.longest[job])
        cost = max(cost, least[end])
        while least[end - 1] == least[end]:
            end -= 1
        paths.mode[job] = paths.chosen[place * size + end]
        paths.start[job] = end - routes.duration[paths.mode[job]]
        end = axis.cell[axis.time[paths.start[job]] - routes.delay[job]]
    return cost
