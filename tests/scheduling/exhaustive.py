"""The optimum of a tiny problem, by trying every set of jobs in every unit of time."""

import math
from functools import cache
from itertools import combinations, pairwise

import numpy as np

from minsum.scheduling.model.rules import NEVER, NONE

DONE = (-1, 0, 0)


def conflict_pairs(problem):
    """Every (a, b) with a < b that may not run together."""
    jobs = range(problem.job_count)
    pairs = {(a, int(b)) for a in jobs for b in problem.neighbours.row(a) if a < b}
    for resource in range(problem.resources.row_count):
        if problem.capacity is None or problem.capacity[resource] == 1:
            pairs.update(combinations(problem.resources.row(resource).tolist(), 2))
    left, right = problem.span_start, problem.span_end
    for a, b in combinations(jobs, 2):
        if max(left[a], left[b]) < min(right[a], right[b]):
            pairs.add((a, b))
    return pairs


def optimum(problem):
    """Infinite where there is no schedule. It reads the problem's arrays, and no solver's code."""
    return _Search(problem).least()


def per_job(values, default, count):
    return [default] * count if values is None else values.tolist()


def job_modes(problem):
    """For each job, the duration and the demands of each of its modes."""
    modes = problem.modes
    return [
        [(int(modes.duration[m]), dict(zip(*_held(modes, m), strict=True))) for m in range(a, b)]
        for a, b in pairwise(modes.offsets)
    ]


class _Search:
    """A state is the time; each job's mode, work left and lag to wait; and each resource's setup.

    A job that has not started has the mode None, and one that is complete has DONE.
    """

    def __init__(self, problem):
        self.problem, self.jobs = problem, range(problem.job_count)
        self.pairs, self.release = conflict_pairs(problem), problem.release.tolist()
        self.deadline = per_job(problem.deadline, NEVER, problem.job_count)
        self.pin = per_job(problem.pinned_start, NONE, problem.job_count)
        self.family = per_job(problem.family, NONE, problem.job_count)
        self.capacity = per_job(problem.capacity, 1, problem.resources.row_count)
        self.modes = job_modes(problem)
        arcs = problem.successors
        delay = per_job(problem.delay, 0, len(arcs.items))
        self.arcs = list(zip(arcs.owners().tolist(), arcs.items.tolist(), delay, strict=True))
        self.before = [[a for a, b, _ in self.arcs if b == job] for job in self.jobs]
        due = per_job(problem.term_due, 0, problem.terms.row_count)
        self.terms = [
            (weight, problem.terms.row(term).tolist(), due[term])
            for term, weight in enumerate(problem.term_weight.tolist())
        ]
        self.windows = np.column_stack(problem.downtime).tolist() if problem.downtime else []
        rows = np.column_stack(problem.setups).tolist() if problem.setups else []
        self.setups = {(r, "first" if a == NONE else a, b): time for r, a, b, time in rows}
        self.set_up = sorted({row[0] for row in rows})
        dates = [*self.release, *due, *(p + 1 for p in self.pin), *(w[2] for w in self.windows)]
        self.last_date = max(dates + [d for d in self.deadline if d != NEVER])
        self.cost_from = cache(self._cost_from)

    def least(self):
        overdue = sum(weight * max(0, -due) for weight, _, due in self.terms)
        jobs = ((None, 0, 0),) * len(self.jobs)
        return overdue + self.cost_from(0, jobs, (("first", 0),) * len(self.set_up))

    def _cost_from(self, time, jobs, changeovers):
        left = [job for job in self.jobs if jobs[job] != DONE]
        if not left:
            return 0.0
        for job in left:
            if time >= self.deadline[job] or (jobs[job][0] is None and 0 <= self.pin[job] < time):
                return math.inf
        late = sum(w for w, own, due in self.terms if time >= due and any(j in left for j in own))
        choices = self._choices(
            time, [self._ways(job, time, jobs, changeovers) for job in left], {}
        )
        following = {self._after(time, jobs, changeovers, running) for running in choices}
        following.discard((time, jobs, changeovers))
        return late + min((self.cost_from(*state) for state in following), default=math.inf)

    def _ways(self, job, time, jobs, changeovers):
        """The job, and the modes in which it may run now; None if it may rest."""
        mode, _, lag = jobs[job]
        if mode is not None:
            return job, [mode, None] if self.problem.preemptive and self.pin[job] < 0 else [mode]
        waits = lag or any(jobs[other] != DONE for other in self.before[job])
        if waits or time < max(self.release[job], self.pin[job]):
            return job, [None]
        return job, [None] + [
            index
            for index, (_, held) in enumerate(self.modes[job])
            if all(
                idle >= self.setups.get((resource, last, self.family[job]), 0)
                for resource, (last, idle) in zip(self.set_up, changeovers, strict=True)
                if resource in held
            )
        ]

    def _choices(self, time, ways, running):
        if not ways:
            yield running
            return
        job, modes = ways[0]
        for mode in modes:
            if mode is None:
                yield from self._choices(time, ways[1:], running)
            elif self._fits(time, running, job, mode):
                yield from self._choices(time, ways[1:], running | {job: mode})

    def _fits(self, time, running, job, mode):
        if len(running) == self.problem.machines or any((j, job) in self.pairs for j in running):
            return False
        down = [(r, units) for r, start, end, units in self.windows if start <= time < end]
        for resource, units in self.modes[job][mode][1].items():
            units += sum(self.modes[j][m][1].get(resource, 0) for j, m in running.items())
            if units + sum(n for r, n in down if r == resource) > self.capacity[resource]:
                return False
        return all(resource != NONE for resource, _ in down)

    def _after(self, time, jobs, changeovers, running):
        jobs = [(mode, left, max(0, lag - 1)) for mode, left, lag in jobs]
        for job, mode in running.items():
            left = (jobs[job][1] or self.modes[job][mode][0]) - 1
            jobs[job] = (mode, left, 0) if left else DONE
        for before, after, delay in self.arcs:
            if delay and before in running and jobs[before] == DONE:
                jobs[after] = (None, 0, max(delay, jobs[after][2]))
        changeovers = [
            (last, min(idle + 1, max(self.setups.values()))) for last, idle in changeovers
        ]
        for index, resource in enumerate(self.set_up):
            for job, mode in running.items():
                if resource in self.modes[job][mode][1]:
                    changeovers[index] = self.family[job], 0
        return min(time + 1, self.last_date), tuple(jobs), tuple(changeovers)


def _held(modes, mode):
    entries = slice(modes.resource_offsets[mode], modes.resource_offsets[mode + 1])
    return modes.resource[entries].tolist(), modes.units[entries].tolist()
