"""The ordering LP of §4.1, with the rows of LP(m) (§8) and LP-g (§9), releases and precedences.

Its variables are each job's completion f, each term's, and for each conflict u < v a δ that is 1
when u completes first. Every row holds for preemptive schedules too.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from minsum.scheduling.method.relaxations.glop import GlopError, Program, Rows
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.bitgraph import bit_rows, heaviest_clique, members
from minsum.scheduling.structure.cliques import Cover
from minsum.scheduling.structure.graph import graph_of, square_size
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.scales import scaled_weights, unscaled_bound
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints, offsets_of
from minsum.scheduling.support.budget import Budget

TOLERANCE = 1e-6
# Later rows gain little and slow every further solve.
PATIENCE = 8  # rounds in which the bound has to rise by this much
LEAST_GAIN = 1e-3
MAX_ADDED_COEFFICIENTS = 40_000
MACHINE_ROWS_A_ROUND = 30


class Solution(NamedTuple):
    """The LP's completion time for each job, and the lower bound that it proves."""

    completion: Floats
    bound: float
    complete: bool  # no row is violated


def program_size(problem: Problem, cover: Cover) -> int:
    """About how many coefficients the program has."""
    rows = problem.job_count + len(problem.successors.items) + len(problem.terms.items)
    machine_rows = 4 * MACHINE_ROWS_A_ROUND * problem.job_count if problem.machine_limit else 0
    return square_size(cover.cliques) + 2 * rows + machine_rows


def solve_ordering(problem: Problem, cover: Cover, budget: Budget, *, separate: bool) -> Solution:
    """Adds violated rows while that pays; for cliques outside the cover too if `separate`.

    Raises TimeoutError or GlopError unless at least the first program is solved.
    """
    model = _Model(problem, cover)
    program = Program(model.cost, model.lower, model.upper)
    program.add(model.first_rows(), budget)
    values, bound = program.solve(budget)
    complete = False
    added = 0
    bounds = [-math.inf] * PATIENCE
    with suppress(TimeoutError, GlopError):
        while True:
            rows = model.machine_rows(values)
            if separate:
                rows = rows.joined(model.violated_cliques(values, budget))
            complete = not len(rows.least)
            stalled = bound - bounds[-PATIENCE] <= LEAST_GAIN * abs(bound)
            if complete or stalled or added > MAX_ADDED_COEFFICIENTS:
                break
            bounds.append(bound)
            added += len(rows.coefficient)
            program.add(rows, budget)
            values, proved = program.solve(budget)
            bound = max(bound, proved)
    bound = unscaled_bound(bound, model.time_exponent + model.weight_exponent)
    return Solution(np.ldexp(values[: problem.job_count], model.time_exponent), bound, complete)


class _Model:
    """Times and weights are scaled by powers of two, so that GLOP sees numbers near 1."""

    def __init__(self, problem: Problem, cover: Cover) -> None:
        count = problem.job_count
        self._problem = problem
        self._cover = cover
        self._graph = graph_of(cover.cliques, count)
        job = self._graph.owners()
        other = self._graph.items
        self._edges = (job * count + other)[job < other]
        self._first_edge = count
        if not problem.sums_completions:  # each term has a variable of its own
            self._first_edge += problem.terms.row_count
        self.time_exponent = math.frexp(problem.duration.max())[1]
        weight, self.weight_exponent = scaled_weights(problem)
        self._duration = self._scaled(problem.duration)
        self.cost, self.lower, self.upper = np.zeros((3, self._first_edge + len(self._edges)))
        terms = slice(self._first_edge - problem.terms.row_count, self._first_edge)
        self.cost[terms] = weight
        self.lower[:count] = self._scaled(earliest_starts(problem) + problem.duration)
        self.upper[: self._first_edge] = 2 * self._scaled(ints(problem.horizon))
        self.upper[self._first_edge :] = 1

    def _scaled(self, time: Ints) -> Floats:
        return floats(np.ldexp(floats(time), -self.time_exponent))

    def first_rows(self) -> Rows:
        problem = self._problem
        cliques = self._cover.cliques
        arcs = problem.successors
        terms = problem.terms
        rows = self._clique_rows(cliques.items, cliques.select(cliques.owners()))
        rows = rows.joined(_differences(arcs.items, arcs.owners(), self._duration[arcs.items]))
        if self._first_edge == problem.job_count:
            return rows
        term = problem.job_count + terms.owners()
        return rows.joined(_differences(term, terms.items, np.zeros(len(term))))

    def _clique_rows(self, jobs: Ints, cliques: Lists) -> Rows:
        """Inequality (5) for each job and a clique that holds it."""
        job = jobs[cliques.owners()]
        other = cliques.items
        duration = self._duration[other]
        variable = np.where(other == job, job, self._edge(job, other))
        coefficient = np.where(other == job, 1, np.sign(other - job) * duration)
        least = np.bincount(cliques.owners(), duration * (other >= job), minlength=len(jobs))
        return Rows(Lists(cliques.offsets, variable), coefficient, floats(least))

    def _edge(self, job: Ints, other: Ints) -> Ints:
        key = np.minimum(job, other) * self._problem.job_count + np.maximum(job, other)
        return ints(self._first_edge + np.searchsorted(self._edges, key))

    def violated_cliques(self, values: Floats, budget: Budget) -> Rows:
        """§5: for each job, the heaviest clique among its neighbours, weighted by duration × δ."""
        graph = self._graph
        rows = bit_rows(self._graph)
        owner = graph.owners()
        delta = values[self._edge(owner, graph.items)]
        ahead = self._duration[graph.items] * np.where(graph.items < owner, delta, 1 - delta)
        room = values[: len(rows)] * (1 + TOLERANCE) - self._duration
        jobs = []
        cliques = []
        for job in np.flatnonzero(np.bincount(owner, ahead, len(rows)) > room).tolist():
            entries = slice(graph.offsets[job], graph.offsets[job + 1])
            weight = dict(zip(graph.items[entries].tolist(), ahead[entries].tolist(), strict=True))
            among = sum(1 << other for other, part in weight.items() if part > 0)
            clique = heaviest_clique(rows, among, weight, budget, room[job])
            if clique:
                jobs.append(job)
                cliques.append(list(members(_maximal(rows, clique | 1 << job))))
        return self._clique_rows(ints(jobs), Lists.of(cliques))

    def machine_rows(self, values: Floats) -> Rows:
        """Violated rows Σ x·f >= x(S)²/2m + Σ x²/2, each divided by x(S).

        If any set violates one, then so does a prefix in the order of f − x/2.
        """
        machines = self._problem.machine_limit
        completion = values[: len(self._duration)]
        order = np.argsort(completion - self._duration / 2, kind="stable")
        duration = self._duration[order]
        work = np.cumsum(duration)
        least = work**2 / (2 * machines or np.inf) + np.cumsum(duration**2) / 2
        lack = least * (1 - TOLERANCE) - np.cumsum(duration * completion[order])
        parts = np.array_split(np.flatnonzero(lack > 0), MACHINE_ROWS_A_ROUND)
        last = ints([part[lack[part].argmax()] for part in parts if machines and len(part)])
        offsets = offsets_of(last + 1)
        place = np.arange(offsets[-1]) - np.repeat(offsets[:-1], last + 1)
        coefficient = duration[place] / np.repeat(work[last], last + 1)
        return Rows(Lists(offsets, order[place]), coefficient, least[last] / work[last])


def _differences(later: Ints, earlier: Ints, least: Floats) -> Rows:
    pairs = np.column_stack((later, earlier)).ravel()
    offsets = np.arange(0, len(pairs) + 1, 2)
    return Rows(Lists(offsets, pairs), np.tile([1.0, -1.0], len(later)), least)


def _maximal(rows: list[int], clique: int) -> int:
    for job in members(rows[clique.bit_length() - 1] & ~clique):
        if rows[job] & clique == clique:
            clique |= 1 << job
    return clique
