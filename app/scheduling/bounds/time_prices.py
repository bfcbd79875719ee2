"""The Lagrangian bound of the time-indexed LP, for jobs that are not interrupted.

Put any price on each clique's time. Every job then picks its cheapest start by itself, and the sum
of what they pay, less the price of all the time there is, bounds the optimum. Prices are constant
within a bin, so a cheapest start has the job begin or end on a bin's edge: the bound is exact for
any length of the time axis. A smoothed gradient with momentum moves the prices.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.scheduling.bounds.rounding import time_step
from app.scheduling.problem import Objective, Problem
from app.scheduling.schedule import Schedule
from app.scheduling.structure.cliques import clique_cover, with_machines
from app.scheduling.structure.precedence import earliest_starts
from app.scheduling.support.arrays import Floats, Ints, Lists, floats
from app.scheduling.support.budget import Budget
from app.scheduling.support.kernel import inner, kernel
from app.scheduling.support.pacing import between, slices

BINS_PER_JOB = 4.0
MAX_BINS = 4000
# Jobs × bins in one round.
MAX_WORK = 1_000_000
MAX_ROUNDS = 3000
# In mean weight × mean duration.
SMOOTHING = (0.5, 0.03)
STEP = 0.5
MOMENTUM = 0.95
# Far above the rounding error of MAX_BINS additions.
MARGIN = 1e-10


class Jobs(NamedTuple):
    """Times count in bins."""

    length: Floats
    release: Floats
    weight: Floats
    lanes: Lists  # job -> its cliques, and the machines
    capacity: Floats  # of each lane
    pace: Floats  # of each lane's price


class Prices(NamedTuple):
    price: Floats  # lane × bin, like the next two
    velocity: Floats
    demand: Floats
    paid: Floats  # scratch: a job's price for all time up to each edge
    cost: Floats  # scratch: of each candidate start
    usage: Floats


def supports(problem: Problem) -> bool:
    return problem.objective is Objective.JOB_COMPLETION and not problem.preemptive


def bounds(problem: Problem, known: Schedule, budget: Budget) -> Iterator[float]:
    """Yields proved bounds. `known` only says where time is likely to be dear."""
    head, lanes = earliest_starts(problem), with_machines(problem, clique_cover(problem).cliques)
    capacity = np.ones(lanes.row_count)
    if problem.machine_limit:
        capacity[-1] = problem.machine_limit
    origin, mean = int(head.min()), float(problem.duration.mean())
    extent = known.makespan - origin
    most = min(MAX_BINS, MAX_WORK / (problem.job_count + len(lanes.items) / 8))
    width = max(time_step(problem), mean / BINS_PER_JOB, extent / most)
    if width > 2 * mean:
        return
    bins, unit = math.ceil(extent / width), float(problem.term_weight.mean())
    job_lanes = lanes.transposed(problem.job_count)
    crowding = np.bincount(lanes.owners(), job_lanes.sizes()[lanes.items]) / lanes.sizes()
    jobs = Jobs(
        length=problem.duration / width,
        release=(head - origin) / width,
        weight=problem.term_weight / unit,
        lanes=job_lanes,
        capacity=capacity,
        pace=1 / (crowding * capacity),
    )
    price = _first_prices(jobs, np.minimum((known.start - origin) // width, bins - 1), bins)
    scratch = np.zeros(bins + 1), np.zeros(2 * bins + 3), np.zeros(bins + 2)
    prices = Prices(price, np.zeros_like(price), np.zeros_like(price), *scratch)
    waited, rounds = origin * float(problem.term_weight.sum()) * (1 - MARGIN), 0
    for progress, steps in slices(budget):
        smoothing = between(*SMOOTHING, max(progress, rounds / MAX_ROUNDS))
        steps = min(steps, MAX_ROUNDS // 50)
        value = _ascend(jobs, prices, smoothing * mean / width, smoothing * STEP, MOMENTUM, steps)
        yield value * width * unit + waited
        if (rounds := rounds + steps) >= MAX_ROUNDS:
            return


def _first_prices(jobs: Jobs, start_bin: Floats | Ints, bins: int) -> Floats:
    """On a lane alone, time is worth the weight that is waiting for it."""
    job, lane = jobs.lanes.owners(), jobs.lanes.items
    share = jobs.weight[job] / jobs.lanes.sizes()[job] / jobs.capacity[lane]
    change = np.zeros((len(jobs.capacity), bins))
    np.add.at(change, (lane, np.minimum(jobs.release[job], bins - 1).astype(np.int64)), share)
    np.add.at(change, (lane, start_bin[job].astype(np.int64)), -share)
    return floats(np.maximum(np.cumsum(change, axis=1), 0)).ravel()


@kernel
def _ascend(
    jobs: Jobs, prices: Prices, smoothing: float, step: float, momentum: float, rounds: int
) -> float:
    """Returns the best bound of these rounds."""
    bins, best = len(prices.paid) - 1, 0.0
    for _ in range(rounds):
        value = 0.0
        for job in range(len(jobs.length)):
            value += _choose_start(jobs, prices, job, smoothing)
        for lane in range(len(jobs.capacity)):
            capacity, pace = jobs.capacity[lane], step * jobs.pace[lane]
            price, demand = prices.price[lane * bins :], prices.demand[lane * bins :]
            velocity, supply = prices.velocity[lane * bins :], 0.0
            for index in range(bins):
                supply += price[index]
                push = momentum * velocity[index] + pace * (demand[index] - capacity)
                velocity[index] = max(push, -price[index])
                price[index] += velocity[index]
                demand[index] = 0.0
            value -= capacity * supply * (1 + MARGIN)
        best = max(best, value)
    return best


@inner
def _choose_start(jobs: Jobs, prices: Prices, job: int, smoothing: float) -> float:
    """Adds the job's smoothed choice to the demand, and returns the least that it can pay."""
    paid, cost, usage, bins = prices.paid, prices.cost, prices.usage, len(prices.paid) - 1
    lanes = jobs.lanes.items[jobs.lanes.offsets[job] : jobs.lanes.offsets[job + 1]]
    length, release, weight = jobs.length[job], jobs.release[job], jobs.weight[job]
    _add_up_prices(prices, lanes)
    least, count = np.inf, 0
    # Starts come by rising edge, and none can beat `least` once the delay alone costs more.
    while count < len(cost) and weight * ((count >> 1) - 1) < least + 10 * smoothing:
        start = _candidate(count, length, release)
        cost[count] = np.inf
        if start >= release:
            rent = _paid_until(paid, start + length) - _paid_until(paid, start)
            cost[count] = weight * (start + length) + rent
            least = min(least, cost[count])
        count += 1
    total = 0.0
    for index in range(count):
        if cost[index] <= least + 10 * smoothing:
            mass = math.exp((least - cost[index]) / smoothing)
            start = _candidate(index, length, release)
            _add_step(usage, start, mass)
            _add_step(usage, start + length, -mass)
            total += mass
    _add_demand(prices, lanes, 1 / total)
    return float(least * (1 - MARGIN) - MARGIN * paid[bins])


@inner
def _candidate(index: int, length: float, release: float) -> float:
    """The release, then for each edge the starts that end and that begin on it."""
    return release if index == 0 else ((index - 1) >> 1) - (length if index & 1 else 0.0)


@inner
def _add_up_prices(prices: Prices, lanes: Ints) -> None:
    paid, bins = prices.paid[1:], len(prices.paid) - 1
    for index in range(bins):
        paid[index] = 0.0
    for entry in range(len(lanes)):
        price = prices.price[lanes[entry] * bins :]
        for index in range(bins):
            paid[index] += price[index]
    running = 0.0
    for index in range(bins):
        running += paid[index]
        paid[index] = running


@inner
def _paid_until(paid: Floats, time: float) -> float:
    time = min(time, len(paid) - 1)
    edge = np.uint64(min(int(time), len(paid) - 2))
    return float(paid[edge] + (time - edge) * (paid[edge + np.uint64(1)] - paid[edge]))


@inner
def _add_step(usage: Floats, time: float, mass: float) -> None:
    """Raises the running sum of `usage` from this time on."""
    time = min(time, len(usage) - 2)
    edge = int(time)
    usage[edge] += mass * (edge + 1 - time)
    usage[edge + 1] += mass * (time - edge)


@inner
def _add_demand(prices: Prices, lanes: Ints, scale: float) -> None:
    usage, bins, running = prices.usage, len(prices.paid) - 1, 0.0
    for index in range(bins):
        running += usage[index]
        usage[index] = running * scale
    for entry in range(len(lanes)):
        demand = prices.demand[lanes[entry] * bins :]
        for index in range(bins):
            demand[index] += usage[index]
    for index in range(len(usage)):
        usage[index] = 0.0
