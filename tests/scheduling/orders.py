"""The optimum of a tiny problem without preemption, by trying every order and mode.

Its work does not grow with the times, and it counts in integers and fractions alone.
"""

import math
from fractions import Fraction

import numpy as np

from minsum.scheduling.model.rules import NEVER, NONE
from tests.scheduling.exhaustive import conflict_pairs, job_modes, per_job


def exact_weight(weight):
    """A short decimal counts as it is written."""
    written = Fraction(repr(weight))
    return written if weight < 9e9 and 10**6 % written.denominator == 0 else Fraction(weight)


def exact_cost(problem, completion):
    due = per_job(problem.term_due, 0, problem.terms.row_count)
    return sum(
        exact_weight(weight)
        * max(0, max(int(completion[j]) for j in problem.terms.row(term)) - due[term])
        for term, weight in enumerate(problem.term_weight.tolist())
    )


def optimum_by_orders(problem):
    """Infinite where there is no schedule. It reads the problem's arrays, and no solver's code."""
    jobs = range(problem.job_count)
    ends = {tuple(placed[job][1] for job in jobs) for placed in _Search(problem).schedules({}, 0)}
    return min((exact_cost(problem, completion) for completion in ends), default=math.inf)


def tidiest_by_orders(problem):
    """The least of cost, setup time, sum of the terms' ends and sum of the jobs' ends; or None."""
    search = _Search(problem)
    terms = [problem.terms.row(term).tolist() for term in range(problem.terms.row_count)]

    def measures(placed):
        ends = [placed[job][1] for job in range(problem.job_count)]
        term_ends = sum(max(ends[job] for job in term) for term in terms)
        return exact_cost(problem, ends), search.setup_time(placed), term_ends, sum(ends)

    return min(map(measures, search.schedules({}, 0)), default=None)


class _Search:
    """Jobs are placed in order of their starts. `placed` has each one's start, end and demands."""

    def __init__(self, problem):
        count = problem.job_count
        self.problem = problem
        self.pairs = conflict_pairs(problem)
        self.modes = job_modes(problem)
        self.deadline = per_job(problem.deadline, NEVER, count)
        self.pin = per_job(problem.pinned_start, NONE, count)
        self.family = per_job(problem.family, NONE, count)
        self.capacity = per_job(problem.capacity, 1, problem.resources.row_count)
        arcs = problem.successors
        delay = per_job(problem.delay, 0, len(arcs.items))
        self.arcs = list(zip(arcs.owners().tolist(), arcs.items.tolist(), delay, strict=True))
        self.windows = np.column_stack(problem.downtime).tolist() if problem.downtime else []
        rows = np.column_stack(problem.setups).tolist() if problem.setups else []
        self.setups = {(r, "first" if a == NONE else a, b): time for r, a, b, time in rows}

    def schedules(self, placed, now):
        jobs = range(self.problem.job_count)
        if len(placed) == len(jobs):
            yield placed
        for job in jobs:
            if job in placed or any(a not in placed for a, b, _ in self.arcs if b == job):
                continue
            for length, held in self.modes[job]:
                start = self._first_start(placed, job, length, held, now)
                if start + length <= self.deadline[job] and self.pin[job] in (NONE, start):
                    yield from self.schedules(placed | {job: (start, start + length, held)}, start)

    def setup_time(self, placed):
        last = {}
        total = 0
        for job, (_, _, held) in placed.items():
            for resource in held:
                total += self.setups.get(
                    (resource, last.get(resource, "first"), self.family[job]), 0
                )
                last[resource] = self.family[job]
        return total

    def _first_start(self, placed, job, length, held, now):
        ready = [now, int(self.problem.release[job]), self.pin[job]]
        ready += [placed[a][1] + delay for a, b, delay in self.arcs if b == job]
        ready += [placed[a][1] for a in placed if (min(a, job), max(a, job)) in self.pairs]
        for resource in held:
            last, free = "first", 0
            for other, (_, end, demands) in placed.items():
                if resource in demands:
                    last, free = self.family[other], end
            if setup := self.setups.get((resource, last, self.family[job])):
                ready.append(free + setup)
        ends = [end for _, end, _ in placed.values()] + [end for _, _, end, _ in self.windows]
        candidates = sorted({max(*ready, end) for end in [0, *ends]})
        return next(start for start in candidates if self._fits(placed, held, start, length))

    def _fits(self, placed, held, start, length):
        for time in {start, *(w[1] for w in self.windows if start < w[1] < start + length)}:
            running = [demands for _, end, demands in placed.values() if end > time]
            down = [(r, units) for r, first, end, units in self.windows if first <= time < end]
            if len(running) == self.problem.machines or any(r == NONE for r, _ in down):
                return False
            for resource, units in held.items():
                units += sum(demands.get(resource, 0) for demands in running)
                if units + sum(n for r, n in down if r == resource) > self.capacity[resource]:
                    return False
        return True
