"""Anneals the order in which first fit takes the jobs. It handles every feature.

A sweep walks along the order. The jobs before its position stay placed; each trial changes the
order from there on, and is dropped as soon as its partial cost has fallen far behind.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.search.construction.first_fit import FirstFit, feasible_order
from app.scheduling.search.construction.timelines import (
    Demands,
    Placed,
    Timelines,
    copy,
    empty_timelines,
    nothing_placed,
    place,
)
from app.scheduling.search.engine import Engine, mean_duration
from app.scheduling.support.arrays import Flags, Floats, Ints, Lists
from app.scheduling.support.budget import Budget
from app.scheduling.support.kernel import inner, kernel
from app.scheduling.support.pacing import between, slices
from app.scheduling.support.random_numbers import below, exponential, new_state, uniform

# In mean durations. Patience is how far a trial's partial cost may fall behind.
FIRST_TEMPERATURE = 0.3
LAST_TEMPERATURE = 0.03
PATIENCE = 1.5
PATIENCE_BY_TEMPERATURE = 6.0


class Links(NamedTuple):
    users: Lists  # timeline -> its jobs
    members: Lists  # term -> its jobs
    successors: Lists


class Walk(NamedTuple):
    order: Ints
    position: Ints  # of each job in the order
    paid: Floats  # the cost of the first i jobs of the order
    completion: Ints
    trial: Ints
    trial_paid: Floats
    moving: Flags
    best: Ints
    best_cost: Floats
    at: Ints  # the sweep's position
    rng: Ints


class Reorder(Engine):
    @staticmethod
    def supports(problem: Problem) -> bool:
        return FirstFit.supports(problem)

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem, count = self.problem, self.problem.job_count
        fit = FirstFit(problem)
        demands = fit.demands
        kept, tried = (empty_timelines(problem, demands) for _ in range(2))
        placed = nothing_placed(demands, kept)
        links = Links(demands.lines.transposed(len(kept.size)), problem.terms, problem.successors)
        order = feasible_order(problem, start.completion if problem.preemptive else start.start)
        walk = Walk(
            order=order,
            position=np.argsort(order),
            paid=np.full(count + 1, np.inf),
            completion=np.zeros(count, np.int64),
            trial=order.copy(),
            trial_paid=np.zeros(count + 1),
            moving=np.zeros(count, np.bool_),
            best=order.copy(),
            best_cost=np.full(1, np.inf),
            at=np.zeros(1, np.int64),
            rng=new_state(self.rng),
        )
        unit, shown = mean_duration(problem), np.inf
        for progress, steps in slices(budget):
            temperature = (
                self.temperature_factor
                * unit
                * between(FIRST_TEMPERATURE, LAST_TEMPERATURE, progress)
            )
            patience = unit * PATIENCE + temperature * PATIENCE_BY_TEMPERATURE
            _sweep(demands, links, kept, tried, placed, walk, temperature, patience, 64 * steps)
            if walk.best_cost[0] < shown:
                shown = walk.best_cost[0]
                yield fit.in_order(walk.best)


@kernel
def _sweep(
    demands: Demands,
    links: Links,
    kept: Timelines,
    tried: Timelines,
    placed: Placed,
    walk: Walk,
    temperature: float,
    patience: float,
    work: int,
) -> None:
    """Goes on until about `work` jobs have been placed."""
    count = len(walk.order)
    while work > 0:
        first = walk.at[0]
        if first == 0:
            for line in range(len(kept.size)):
                kept.size[line] = 0
            for term in range(len(kept.term_end)):
                kept.term_end[term] = 0
            walk.paid[0] = 0.0
        # The first trial is the order as it is, to learn its cost.
        last = count - 1 if walk.paid[count] == np.inf else _propose(demands, links, walk, first)
        if last > first:
            copy(kept, tried)
            allowed = temperature * exponential(walk.rng)
            work -= _try(demands, tried, placed, walk, first, last, allowed, patience)
        place(demands, kept, placed, walk.order[first])
        walk.at[0] = (first + 1) % count
        work -= 1


@inner
def _try(
    demands: Demands,
    lines: Timelines,
    placed: Placed,
    walk: Walk,
    first: int,
    last: int,
    allowed: float,
    patience: float,
) -> int:
    """Keeps the trial, which differs in first..last, if it costs at most `allowed` more."""
    count, cost, changed = len(walk.order), walk.paid[first], False
    for index in range(first, count):
        job = walk.trial[index] if index <= last else walk.order[index]
        cost += place(demands, lines, placed, job)
        walk.trial_paid[index + 1] = cost
        changed |= placed.completion[job] != walk.completion[job]
        if index == last and not changed:
            # The same completions mean the same schedule, unless jobs come in pieces.
            if demands.max_pieces == 1:
                _adopt(placed, walk, first, last, last + 1)
            return index + 1 - first
        if index >= last and cost > walk.paid[index + 1] + allowed + patience:
            return index + 1 - first
    if cost <= walk.paid[count] + allowed:
        _adopt(placed, walk, first, last, count)
        if cost < walk.best_cost[0]:
            walk.best_cost[0] = cost
            for index in range(count):
                walk.best[index] = walk.order[index]
    return count - first


@inner
def _adopt(placed: Placed, walk: Walk, first: int, last: int, stop: int) -> None:
    for index in range(first, stop):
        job = walk.trial[index] if index <= last else walk.order[index]
        walk.order[index], walk.position[job] = job, index
        walk.completion[job] = placed.completion[job]
        walk.paid[index + 1] = walk.trial_paid[index + 1]


@inner
def _propose(demands: Demands, links: Links, walk: Walk, first: int) -> int:
    """Writes a trial in which the job at `first` follows a rival. Returns its last change."""
    job = walk.order[first]
    last = _rival_position(demands, links, walk, job)
    if last <= first:
        return first
    pull = uniform(walk.rng) < 0.5
    mover = walk.order[last] if pull else job
    walk.moving[mover] = True
    terms = demands.terms.offsets[mover + 1] - demands.terms.offsets[mover]
    if terms and uniform(walk.rng) < 0.4:
        term = demands.terms.items[demands.terms.offsets[mover] + below(walk.rng, terms)]
        for entry in range(links.members.offsets[term], links.members.offsets[term + 1]):
            position = walk.position[links.members.items[entry]]
            if position >= first:
                walk.moving[links.members.items[entry]] = True
                last = max(last, position)
    # A job that moves takes along the jobs that must stay before it, or after it.
    arcs = demands.predecessors if pull else links.successors
    for step in range(last + 1 - first):
        job = walk.order[last - step if pull else first + step]
        if walk.moving[job]:
            for entry in range(arcs.offsets[job], arcs.offsets[job + 1]):
                if first <= walk.position[arcs.items[entry]] <= last:
                    walk.moving[arcs.items[entry]] = True
    filled = first
    for half in range(2):
        for index in range(first, last + 1):
            if walk.moving[walk.order[index]] == (pull == (half == 0)):
                walk.trial[filled] = walk.order[index]
                filled += 1
    for index in range(first, last + 1):
        walk.moving[walk.order[index]] = False
    return last


@inner
def _rival_position(demands: Demands, links: Links, walk: Walk, job: int) -> int:
    """The nearest later position among a few jobs that share a timeline with this one, or 0."""
    lines = demands.lines.offsets[job + 1] - demands.lines.offsets[job]
    nearest = 0
    for _ in range(2 << below(walk.rng, 5) if lines else 0):
        line = demands.lines.items[demands.lines.offsets[job] + below(walk.rng, lines)]
        users = links.users.offsets[line + 1] - links.users.offsets[line]
        rival = links.users.items[links.users.offsets[line] + below(walk.rng, users)]
        if walk.position[job] < walk.position[rival] < (nearest or len(walk.order)):
            nearest = walk.position[rival]
    return nearest
