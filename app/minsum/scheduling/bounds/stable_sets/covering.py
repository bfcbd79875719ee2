"""The makespan with preemption and without order: the LP over sets of jobs that can run together.

GLOP solves its dual, a price for each job such that no set costs more than 1, and sets are added
while there are dearer ones. Any prices prove the price of all work ÷ that of the dearest set.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.method.relaxations.glop import GlopError, Program, Rows
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.cliques import pair_cliques
from minsum.scheduling.structure.graph import lists_of
from minsum.scheduling.structure.implied import exclusions
from minsum.scheduling.structure.lane_usage import usage_with
from minsum.scheduling.support import trust
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints
from minsum.scheduling.support.budget import Budget

HANDLES = PAPER | {Feature.CAPACITIES}
# Under these rules the LP's sets make a schedule, if jobs can be interrupted.
SCHEDULES = frozenset({Feature.GROUPS, Feature.PREEMPTION, Feature.MACHINES, Feature.CAPACITIES})
MAX_JOBS = 150
GREEDY_TRIES = 12
# Prices are rounded down to this many parts of 1.
RESOLUTION = trust.MAX_COEFFICIENT
DEARER = 1 + 1e-6


def suits(problem: Problem) -> bool:
    """Whether this is a makespan problem that is small enough for the LP and for CP-SAT."""
    small = problem.job_count <= MAX_JOBS
    return problem.is_makespan and small and problem.capacities.max(initial=1) <= trust.MAX_UNITS


def bounds(problem: Problem, known: Schedule, budget: Budget) -> Iterator[Fraction | Schedule]:
    """Yields proved bounds, and at the end perhaps a schedule of this relaxation."""
    count = problem.job_count
    longest = int(problem.duration.max())
    pricing = _Pricing(problem)
    program = Program(-problem.duration / longest, np.zeros(count), np.ones(count))
    sets: list[list[int]] = []
    shares = floats([])
    found = [[job] for job in range(count)]
    with suppress(TimeoutError, GlopError):
        while found:
            rows = Lists.of(found)
            program.add(Rows(rows, -np.ones(len(rows.items)), -np.ones(len(found))), budget)
            price = np.maximum(program.solve(budget)[0], 0)
            sets = sets + found
            shares = program.duals
            found = pricing.greedy(price)
            if not found:
                whole = ints(price * RESOLUTION)
                ceiling, found = pricing.exact(whole, budget)
                work = sum(
                    p * d for p, d in zip(whole.tolist(), problem.duration.tolist(), strict=True)
                )
                yield problem.cost_until(-(-work // max(ceiling, 1)))
    if sets and problem.rules <= SCHEDULES and (problem.preemptive or problem.has_unit_durations):
        yield _in_turns(problem.duration, sets, shares * longest)


class _Pricing:
    """Finds sets of jobs that can run together and are dear at given prices."""

    def __init__(self, problem: Problem) -> None:
        self._apart = exclusions(problem)
        usage = usage_with(problem, Lists.of([]))
        larger = np.flatnonzero(usage.capacity > 1)
        kept = np.isin(usage.lanes.items, larger)
        self._units = np.zeros((problem.job_count, len(larger)), np.int64)
        lane = np.searchsorted(larger, usage.lanes.items[kept])
        self._units[usage.lanes.owners()[kept], lane] = usage.units[kept]
        self._capacity = usage.capacity[larger]
        self._rng = np.random.default_rng(0)
        self._size = 0.1 + self._apart.mean(axis=1) + (self._units / self._capacity).sum(axis=1)
        self._model = cp_model.CpModel()
        self._in_set = [self._model.new_bool_var("") for _ in range(problem.job_count)]
        cliques = pair_cliques(lists_of(self._apart))
        for clique in range(cliques.row_count):
            self._model.add_at_most_one(self._in_set[job] for job in cliques.row(clique))
        for units, capacity in zip(self._units.T.tolist(), self._capacity.tolist(), strict=True):
            self._model.add(cp_model.LinearExpr.weighted_sum(self._in_set, units) <= capacity)

    def greedy(self, price: Floats) -> list[list[int]]:
        """Sets that cost more than 1."""
        found = set()
        for _ in range(GREEDY_TRIES):
            score = (
                (price + 1e-9)
                / self._size ** self._rng.random()
                * self._rng.uniform(1, 1.5, len(price))
            )
            free = np.ones(len(price), np.bool_)
            room = self._capacity
            chosen = []
            while free.any():
                job = int((score * free).argmax())
                chosen.append(job)
                room = room - self._units[job]
                free[job] = False
                free &= ~self._apart[job] & (self._units <= room).all(axis=1)
            if price[chosen].sum() > DEARER:
                found.add(tuple(sorted(chosen)))
        return [list(chosen) for chosen in found]

    def exact(self, price: Ints, budget: Budget) -> tuple[int, list[list[int]]]:
        """A proved ceiling on the price of a set, and one that costs more than 1 if it saw any."""
        budget.check()
        self._model.maximize(cp_model.LinearExpr.weighted_sum(self._in_set, price.tolist()))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = min(budget.remaining, 0.5)
        if solver.solve(self._model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise TimeoutError
        chosen = [job for job, literal in enumerate(self._in_set) if solver.boolean_value(literal)]
        dearer = price[chosen].sum() > DEARER * RESOLUTION
        return int(np.ceil(solver.best_objective_bound)), [chosen] if dearer else []


def _in_turns(duration: Ints, sets: list[list[int]], shares: Floats) -> Schedule:
    """A schedule in which the sets take turns.

    Each set runs for its share of the time, rounded down. What is left is done by the sets with the
    most work left.
    """
    left = duration.copy()
    now = 0
    pieces = []
    turns = [(sets[row], int(shares[row] + 1e-6)) for row in np.flatnonzero(shares > 1 - 1e-6)]
    lists = Lists.of(sets)
    while left.any():
        if not turns:
            jobs = sets[
                int(np.add.reduceat(floats(left)[lists.items], lists.offsets[:-1]).argmax())
            ]
            turns.append((jobs, max(1, int(left[jobs].max()) // 2)))
        jobs, length = turns.pop()
        lengths = np.minimum(left[jobs], length)
        pieces += [
            (job, now, now + time) for job, time in zip(jobs, lengths.tolist(), strict=True) if time
        ]
        left[jobs] -= lengths
        now += int(lengths.max())
    job, start, end = ints(pieces).T
    return Schedule.from_pieces(job, start, end, len(duration))
