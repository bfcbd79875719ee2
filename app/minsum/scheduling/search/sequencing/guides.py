"""Guides for the beam, from the prices of time that a known schedule suggests."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import typical_duration
from minsum.scheduling.search.sequencing.beam import Guide
from minsum.scheduling.search.sequencing.board import board_of
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.support.arrays import Floats, floats

# How far a setting is varied at a time, in the order of `Guides.of`.
SPREADS = np.array([0.4, 0.15, 0.5, 0.5, 0.5, 0.5])


class Guides:
    """A step of delay at some rank costs the weight of the late orders after it: the stake.

    An order that is still left is expected to take the later rank at which its own cost and the
    delay of the others add up to the least.
    """

    def __init__(self, problem: Problem, known: Schedule, depth: Floats) -> None:
        usage = usage_of(problem)
        orders = orders_of(problem)
        charges = board_of(problem).charges
        held = usage.lanes.entries().select(problem.chosen_modes(known))
        job = held.owners()
        lane = usage.lanes.items[held.items]
        work = floats(problem.durations(known)[job]) * usage.units[held.items]
        self._problem = problem
        self._capacity = usage.capacity
        self._depth = depth
        self._work = np.zeros((orders.jobs.row_count, len(usage.capacity)))
        np.add.at(self._work, (orders.of_job[job], lane), work / usage.capacity[lane])
        order = orders.of_job[charges.job]
        weight = charges.terms["weight"] + charges.terms["late_cost"] / typical_duration(problem)
        self._weight = np.bincount(order, weight, orders.jobs.row_count)
        weighted_due = np.bincount(order, weight * charges.terms["due"], orders.jobs.row_count)
        self._due = weighted_due / np.maximum(self._weight, 1e-300)
        self.learn(known)

    def learn(self, known: Schedule) -> None:
        """Takes a better schedule as the model of what ends when."""
        jobs = orders_of(self._problem).jobs
        end = np.maximum.reduceat(known.completion[jobs.items], jobs.offsets[:-1])
        self._ranking = np.argsort(end)
        self._end = floats(end[self._ranking])

    def of(self, settings: Floats) -> Guide:
        """Each setting is the logarithm of a factor, and 0 by default."""
        by_idling, by_stake, by_depth, least_stake, softness, by_load = np.exp(settings).tolist()
        load = self._work.sum(axis=0)
        lane_weight = by_depth**self._depth * by_load ** (10 * (load - load.mean()) / load.max())
        lane_weight /= lane_weight.sum()
        work = self._work @ lane_weight
        slack = (self._due[self._ranking] - self._end) / (
            softness * typical_duration(self._problem)
        )
        late = self._weight[self._ranking] / (1 + np.exp(np.clip(slack, -30, 30)))
        stake = by_stake * np.append(np.cumsum(late[::-1])[::-1], 0) + self._problem.is_makespan
        at_rank = self._weight * np.maximum(self._end[:, None] - self._due, 0)
        at_rank += stake[1:, None] * work
        from_rank_on = np.vstack((np.minimum.accumulate(at_rank[::-1])[::-1], 0 * work))
        # Idle time may count more than work does, which the prices then have to make up for.
        idle_stake = by_idling * (stake + least_stake * self._weight.mean())
        return Guide(
            slot_weight=np.repeat(lane_weight / self._capacity, self._capacity),
            stake=idle_stake,
            price=(from_rank_on + (idle_stake - stake)[:, None] * work).ravel(),
        )


def varied(settings: Floats, rng: np.random.Generator) -> Floats:
    """With some of them changed a little."""
    change = rng.normal(0, SPREADS) * (rng.random(len(SPREADS)) < 0.6)
    return floats(np.clip(settings + change, -4, 4))
