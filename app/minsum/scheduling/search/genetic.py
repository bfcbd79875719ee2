"""A genetic algorithm with forward-backward justification, for the makespan.

A child takes a stretch of one parent's order and the rest from the other's. First fit then pushes
its jobs to the end, the last first, and back to the start, which closes gaps at no risk.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.priority_rules import priorities
from minsum.scheduling.search.construction.serial import place_jobs
from minsum.scheduling.search.construction.state import SOONEST, Placed, SerialProblem, Trace
from minsum.scheduling.search.construction.timelines import Timelines, copy
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.structure.clusters import ordering_of
from minsum.scheduling.structure.mirror import mirrored
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists, places
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.clock import clock
from minsum.scheduling.support.kernel import ZERO, inner, kernel
from minsum.scheduling.support.pacing import slices
from minsum.scheduling.support.random_numbers import below, new_state, uniform

# The population is this × the root of the number of children that there is time for.
POPULATION = 0.5
MAX_POPULATION = 400
MUTATIONS = 3


class Direction(NamedTuple):
    """What first fit needs to place the jobs forwards in time, or backwards."""

    jobs: SerialProblem
    empty: Timelines
    lines: Timelines
    placed: Placed
    predecessors: Lists  # that each job must follow in an order
    successors: Lists


class Population(NamedTuple):
    """The members' orders and costs, the child being bred, and the best order so far."""

    orders: Ints  # member × position
    cost: Floats
    key: Ints
    child: Ints  # scratch, like the next five
    taken: Flags
    heap: Ints
    priority: Ints
    missing: Ints
    trace: Trace
    best: Ints
    best_mode: Ints
    best_cost: Floats
    born: Ints
    rng: Ints


class Genetic(Engine):
    """Breeds orders of the jobs to shorten the makespan."""

    handles = (PAPER | PLANT) - {Feature.PREEMPTION} | {
        Feature.LINKS,
        Feature.MILESTONES,
        Feature.BREAKS,
        Feature.UNBROKEN_JOBS,
    }

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.is_makespan

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        fit = FirstFit(self.problem)
        count = self.problem.job_count
        forward = _direction(fit, start)
        backward = _direction(FirstFit(mirrored(self.problem)), start)
        population = self._population([fit.order_of(start.start)])
        began = clock.now()
        _evolve(forward, backward, population, 3)
        children = 3 * budget.remaining / max(clock.now() - began, 1e-6)
        size = int(min(MAX_POPULATION, max(2, POPULATION * children**0.5)))
        ranks = [places(np.argsort(rule)) for rule in priorities(self.problem)]
        spread = self.rng.uniform(0, count, size - 1)
        drawn = (ranks[i % len(ranks)] + self.rng.random(count) * s for i, s in enumerate(spread))
        population = self._population([population.best, *map(fit.order_of, drawn)])
        shown = np.inf
        for _, steps in slices(budget):
            _evolve(forward, backward, population, steps)
            if population.best_cost[0] < shown:
                shown = population.best_cost[0]
                yield FirstFit(self.problem).in_order(population.best, population.best_mode)

    def _population(self, orders: list[Ints]) -> Population:
        count = self.problem.job_count
        child, priority, missing, best, best_mode = np.zeros((5, count), np.int64)
        return Population(
            orders=np.concatenate(orders),
            cost=np.full(len(orders), np.inf),
            key=np.zeros(len(orders), np.int64),
            child=child,
            taken=np.zeros(count, np.bool_),
            heap=np.zeros(count + 1, np.int64),
            priority=priority,
            missing=missing,
            trace=Trace(np.zeros(count + 1), np.zeros(count + 1, np.int64)),
            best=best,
            best_mode=best_mode,
            best_cost=np.full(1, np.inf),
            born=np.zeros(1, np.int64),
            rng=new_state(self.rng),
        )


def _direction(fit: FirstFit, start: Schedule) -> Direction:
    fit.placed.wanted[:] = SOONEST
    ordering = ordering_of(fit.problem)
    jobs = fit.jobs_for_search(start)
    return Direction(
        jobs, fit.blank.lines, fit.lines, fit.placed, ordering.predecessors, ordering.successors
    )


@kernel
def _evolve(forward: Direction, backward: Direction, population: Population, steps: int) -> None:
    count = len(population.child)
    size = len(population.cost)
    for _ in range(steps):
        father = population.born[0] % size
        if population.born[0] < size:
            for index in range(count):
                population.child[index] = population.orders[father * count + index]
        else:
            one = below(population.rng, size)
            other = below(population.rng, size)
            mother = one if population.cost[one] < population.cost[other] else other
            _cross(population, father, mother)
            _mutate(forward.predecessors, forward.successors, population)
        population.born[0] += 1
        for turn in range(3):
            direction = backward if turn == 1 else forward
            _schedule(direction, population)
            if turn != 1:
                _admit(direction, population, father)
            if turn < 2:
                for job in range(count):
                    population.priority[job] = -direction.placed.completion[job]
                _sort(population.child, direction.successors, direction.predecessors, population)


@inner
def _schedule(direction: Direction, population: Population) -> None:
    count = len(population.child)
    trace = population.trace
    copy(direction.empty, direction.lines)
    jobs = direction.jobs
    lines = direction.lines
    placed = direction.placed
    place_jobs(jobs, lines, placed, population.child, ZERO, count, trace, trace, count, 0.0)


@inner
def _sort(order: Ints, predecessors: Lists, successors: Lists, population: Population) -> None:
    """By priority, but with each job after its predecessors, which a link need not start sooner."""
    missing = population.missing
    for job in population.child:
        missing[job] = predecessors.offsets[job + 1] - predecessors.offsets[job]
        if not missing[job]:
            push(population.heap, population.priority, job)
    for index in range(len(population.child)):
        job = pop(population.heap, population.priority)
        order[index] = job
        for entry in range(successors.offsets[job], successors.offsets[job + 1]):
            later = successors.items[entry]
            missing[later] -= 1
            if not missing[later]:
                push(population.heap, population.priority, later)


@inner
def _admit(direction: Direction, population: Population, father: int) -> None:
    """The child replaces its father if it is no worse, and like no other member."""
    count = len(population.child)
    placed = direction.placed
    cost = population.trace.cost[count]
    key = population.trace.key[count]
    if cost < population.best_cost[0] * (1 - 1e-12):
        population.best_cost[0] = cost
        for index in range(count):
            population.best[index] = population.child[index]
            population.best_mode[index] = placed.mode[index]
    if cost > population.cost[father] * (1 + 1e-12):
        return
    for member in range(len(population.key)):
        if population.key[member] == key:
            return
    population.cost[father] = cost
    population.key[father] = key
    for job in range(count):
        fixed = direction.jobs.latest_start[job] == direction.jobs.earliest_start[job]
        free = direction.predecessors.offsets[job] == direction.predecessors.offsets[job + 1]
        population.priority[job] = -1 if fixed and free else placed.start[job]
    member_order = population.orders[father * count :]
    _sort(member_order, direction.predecessors, direction.successors, population)


@inner
def _cross(population: Population, father: int, mother: int) -> None:
    """A stretch of the father's order stays. The jobs before and after it follow the mother's."""
    count = len(population.child)
    rng = population.rng
    length = int(count * (0.1 + 0.8 * uniform(rng)))
    first = min(max(below(rng, count) - length // 2, 0), count - length)
    for index in range(count):
        job = population.child[index] = population.orders[father * count + index]
        population.priority[job] = index
    head = 0
    tail = first + length
    for index in range(count):
        job = population.orders[mother * count + index]
        if population.priority[job] < first:
            population.child[head] = job
            head += 1
        elif population.priority[job] >= first + length:
            population.child[tail] = job
            tail += 1


@inner
def _mutate(predecessors: Lists, successors: Lists, population: Population) -> None:
    """Moves a few jobs, each no further than to a predecessor or a successor."""
    count = len(population.child)
    order = population.child
    rng = population.rng
    for _ in range(below(rng, MUTATIONS + 1)):
        index = below(rng, count)
        step = 2 * below(rng, 2) - 1
        job = order[index]
        arcs = predecessors if step < 0 else successors
        for entry in range(arcs.offsets[job], arcs.offsets[job + 1]):
            population.taken[arcs.items[entry]] = True
        for _ in range(1 + below(rng, count // 2 + 1)):
            if not 0 <= index + step < count or population.taken[order[index + step]]:
                break
            order[index] = order[index + step]
            order[index + step] = job
            index += step
        for entry in range(arcs.offsets[job], arcs.offsets[job + 1]):
            population.taken[arcs.items[entry]] = False
