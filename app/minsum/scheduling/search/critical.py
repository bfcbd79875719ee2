"""Anneals the order of conflicting jobs by swaps on critical paths, as is usual for job shops.

Each job starts when the last of its earlier rivals and predecessors has ended. Only a swap on the
chain of such waits that ends in a term can make that term complete sooner.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import typical_duration
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.thermostat import Thermostat
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.precedence import delays_before
from minsum.scheduling.structure.scales import relative_weights
from minsum.scheduling.support.arrays import Floats, Ints, Lists, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inner, kernel
from minsum.scheduling.support.pacing import slices
from minsum.scheduling.support.random_numbers import below, exponential, new_state, uniform

# The first and the last share of worse trials that are accepted.
ACCEPTED = (0.1, 0.01)
CHAINED_ACCEPTED = (0.3, 0.05)
# The chance to carry a job past one more job of the same critical block.
FURTHER = 0.4
ON_TIME = 0.1


class JobGraph(NamedTuple):
    """The jobs with their cliques, predecessors and terms."""

    duration: Ints
    release: Ints
    cliques: Lists  # job -> its cliques
    predecessors: Lists
    delay: Ints  # for each entry of `predecessors`
    terms: Lists
    term_due: Ints
    term_weight: Floats
    roulette: Ints  # lists each term about in proportion to its weight


class Sequence(NamedTuple):
    """An order of the jobs, with when each ends and which job it waits for.

    Jobs are numbered from 0 to n - 1. The number n stands for no job, and ends at 0.
    """

    order: Ints
    end: Ints
    waits_for: Ints
    via: Ints  # the clique that a job waits in, or -1


class Scratch(NamedTuple):
    """The kernel's working arrays, and the best order so far."""

    last_user: Ints
    job_mark: Ints
    clique_mark: Ints
    path: Ints
    best: Ints
    best_cost: Floats
    counts: Ints
    stamp: Ints
    rng: Ints


class Critical(Engine):
    """Anneals the order of conflicting jobs by moves on the terms' critical paths."""

    handles = (PAPER - {Feature.MACHINES}) | {Feature.DUE_DATES, Feature.LAGS, Feature.MILESTONES}
    gentle = 0.03

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.has_chains

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        count = self.problem.job_count
        cover = clique_cover(problem)
        fit = FirstFit(problem)
        weight = relative_weights(problem) * problem.terms.row_count / count
        graph = JobGraph(
            problem.duration,
            problem.release,
            cover.job_cliques,
            problem.predecessors,
            delays_before(problem),
            problem.terms,
            problem.objective_terms.due,
            weight,
            np.repeat(
                np.arange(len(weight)),
                ints(np.ceil(4 * np.minimum(weight, 25))) + (not weight.any()),
            ),
        )
        order = fit.order_of(start.start)
        current, trial = (
            Sequence(order.copy(), *np.zeros((3, count + 1), np.int64)) for _ in range(2)
        )
        rates = CHAINED_ACCEPTED if problem.has_precedences else ACCEPTED
        thermostat = Thermostat(typical_duration(problem), rates, self.temperature_factor)
        scratch = Scratch(
            last_user=np.zeros(cover.cliques.row_count, np.int64),
            job_mark=np.zeros(count, np.int64),
            clique_mark=np.zeros(cover.cliques.row_count, np.int64),
            path=np.zeros(count, np.int64),
            best=order,
            best_cost=np.full(1, np.inf),
            counts=thermostat.counts,
            stamp=np.zeros(1, np.int64),
            rng=new_state(self.rng),
        )
        shown = np.inf
        for progress, steps in slices(budget):
            temperature = thermostat.at(progress)
            if _anneal(graph, current, trial, scratch, temperature, steps):
                current, trial = trial, current
            if scratch.best_cost[0] < shown:
                shown = scratch.best_cost[0]
                yield fit.in_order(scratch.best)


@kernel
def _anneal(
    graph: JobGraph,
    current: Sequence,
    trial: Sequence,
    scratch: Scratch,
    temperature: float,
    steps: int,
) -> bool:
    """Makes this many trials. Returns whether `current` and `trial` have changed roles."""
    cost = _evaluate(graph, current, scratch.last_user)
    swapped = False
    scratch.best_cost[0] = min(scratch.best_cost[0], cost)
    for _ in range(steps):
        if not _propose(graph, current, trial, scratch):
            continue
        trial_cost = _evaluate(graph, trial, scratch.last_user)
        scratch.counts[0] += trial_cost > cost
        if trial_cost <= cost + temperature * exponential(scratch.rng):
            scratch.counts[1] += trial_cost > cost
            current, trial = trial, current
            cost = trial_cost
            swapped = not swapped
            if cost < scratch.best_cost[0]:
                scratch.best_cost[0] = cost
                for index in range(len(current.order)):
                    scratch.best[index] = current.order[index]
    return swapped


@inner
def _evaluate(graph: JobGraph, sequence: Sequence, last_user: Ints) -> float:
    # Unsigned indices spare numba's checks for negative ones, which cost a third of this loop.
    at = np.uint64
    nobody = len(sequence.order)
    for clique in range(len(last_user)):
        last_user[clique] = nobody
    for index in range(nobody):
        job = at(sequence.order[index])
        after = at(sequence.order[index] + 1)
        time = graph.release[job]
        blocker = nobody
        via = -1
        for entry in range(graph.predecessors.offsets[job], graph.predecessors.offsets[after]):
            other = graph.predecessors.items[at(entry)]
            ready = sequence.end[at(other)] + graph.delay[at(entry)]
            blocker = other if ready > time else blocker
            time = max(time, ready)
        for entry in range(graph.cliques.offsets[job], graph.cliques.offsets[after]):
            clique = graph.cliques.items[at(entry)]
            other = last_user[at(clique)]
            last_user[at(clique)] = job
            later = sequence.end[at(other)] > time
            blocker = other if later else blocker
            via = clique if later else via
            time = max(time, sequence.end[at(other)])
        sequence.end[job] = time + graph.duration[job]
        sequence.waits_for[job] = blocker
        sequence.via[job] = via
    cost = 0.0
    for term in range(len(graph.term_weight)):
        time = 0
        for entry in range(graph.terms.offsets[term], graph.terms.offsets[term + 1]):
            time = max(time, sequence.end[at(graph.terms.items[at(entry)])])
        cost += graph.term_weight[term] * max(0, time - graph.term_due[term])
    return cost


@inner
def _propose(graph: JobGraph, current: Sequence, trial: Sequence, scratch: Scratch) -> bool:
    """Writes a trial in which a job on some term's critical path passes those it waits for."""
    term = graph.roulette[below(scratch.rng, len(graph.roulette))]
    job = nobody = len(current.order)
    for entry in range(graph.terms.offsets[term], graph.terms.offsets[term + 1]):
        if current.end[graph.terms.items[entry]] > current.end[job]:
            job = graph.terms.items[entry]
    # A term that is on time still has to make way now and then.
    if current.end[job] <= graph.term_due[term] and uniform(scratch.rng) > ON_TIME:
        return False
    waits = 0
    while job != nobody:
        scratch.path[waits] = job
        waits += current.via[job] >= 0
        job = current.waits_for[job]
    if not waits:
        return False
    job = scratch.path[below(scratch.rng, waits)]
    passed = current.waits_for[job]
    while current.via[passed] == current.via[job] and uniform(scratch.rng) < FURTHER:
        passed = current.waits_for[passed]
    return _overtake(graph, current.order, trial.order, scratch, job, passed, current.via[job])


@inner
def _overtake(
    graph: JobGraph, order: Ints, trial: Ints, scratch: Scratch, job: int, passed: int, via: int
) -> bool:
    """Writes a trial with `job` before `passed`. Returns False if an arc forbids that.

    The jobs between the two that `job` waits for, other than in clique `via`, move with it.
    """
    scratch.stamp[0] += 1
    stamp = scratch.stamp[0]
    index = len(order) - 1
    while order[index] != job:
        trial[index] = order[index]
        index -= 1
    scratch.job_mark[job] = stamp
    filled = index
    moved = 0
    other = job
    while other != passed:
        moves = scratch.job_mark[other] == stamp
        for entry in range(graph.cliques.offsets[other], graph.cliques.offsets[other + 1]):
            moves |= scratch.clique_mark[graph.cliques.items[entry]] == stamp
        if moves:
            scratch.path[moved] = other
            moved += 1
            for entry in range(graph.cliques.offsets[other], graph.cliques.offsets[other + 1]):
                if other != job or graph.cliques.items[entry] != via:
                    scratch.clique_mark[graph.cliques.items[entry]] = stamp
            arcs = graph.predecessors
            for entry in range(arcs.offsets[other], arcs.offsets[other + 1]):
                scratch.job_mark[arcs.items[entry]] = stamp
        else:
            trial[filled] = other
            filled -= 1
        index -= 1
        other = order[index]
    trial[filled] = passed
    for step in range(moved):
        trial[filled - 1 - step] = scratch.path[step]
    for earlier in range(index):
        trial[earlier] = order[earlier]
    return bool(scratch.job_mark[passed] != stamp)
