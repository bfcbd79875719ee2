"""Tabu search for the makespan of a job shop: each job is in at most one clique.

A move takes a job to or from an end of its run on a critical path. Heads and tails estimate its
effect without making it, and show that it closes no cycle.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.scheduling.problem import Objective, Problem
from app.scheduling.schedule import Schedule
from app.scheduling.search.construction.first_fit import FirstFit
from app.scheduling.search.engine import Engine
from app.scheduling.structure.cliques import clique_cover
from app.scheduling.support.arrays import Ints, Lists, ints
from app.scheduling.support.budget import Budget
from app.scheduling.support.kernel import inner, kernel
from app.scheduling.support.pacing import slices
from app.scheduling.support.random_numbers import below, new_state

# The tabu list is a table over all pairs of jobs.
MAX_JOBS = 2000
TENURE = 6
# After this many steps without a better schedule, the search returns to its best one.
PATIENCE = 50_000
NEVER = 2**62


class Shop(NamedTuple):
    duration: Ints
    release: Ints
    predecessors: Lists
    successors: Lists


class Plan(NamedTuple):
    line: Ints  # each clique's jobs in order, with -1 before and after each clique
    slot: Ints  # of each job in `line`
    ready: Ints  # when the release and the predecessors allow a start
    head: Ints
    rest: Ints  # the longest path after a job through its successors
    tail: Ints  # the longest path from its start
    order: Ints  # scratch, like the next two
    missing: Ints
    moved_head: Ints
    banned: Ints  # a × n + b: the step until which a may not be put before b
    best_line: Ints
    best_head: Ints
    counters: Ints  # the step, the best makespan, and the step to go back at
    chance: Ints


class Tabu(Engine):
    @staticmethod
    def supports(problem: Problem) -> bool:
        if problem.objective is not Objective.MAKESPAN or problem.machine_limit:
            return False
        small = problem.job_count <= MAX_JOBS and FirstFit.supports(problem)
        return small and clique_cover(problem).job_cliques.sizes().max() <= 1

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem, count = self.problem, self.problem.job_count
        cover, fit = clique_cover(problem), FirstFit(problem)
        alone = np.flatnonzero(cover.job_cliques.sizes() == 0)
        cliques = cover.cliques.joined(Lists(np.arange(len(alone) + 1), alone))
        jobs = cliques.items[np.lexsort((start.start[cliques.items], cliques.owners()))]
        line, slot = np.full(count + cliques.row_count + 1, -1), np.empty(count, np.int64)
        slot[jobs] = np.arange(count) + cliques.owners() + 1
        line[slot] = np.arange(count)
        ready, head, rest, tail, order, missing, moved_head = np.zeros((7, count), np.int64)
        plan = Plan(
            line=line,
            slot=slot,
            ready=ready,
            head=head,
            rest=rest,
            tail=tail,
            order=order,
            missing=missing,
            moved_head=moved_head,
            banned=np.zeros(count * count, np.int64),
            best_line=line.copy(),
            best_head=head.copy(),
            counters=ints([0, NEVER, 0]),
            chance=new_state(self.rng),
        )
        shop = Shop(problem.duration, problem.release, problem.predecessors, problem.successors)
        shown = NEVER
        for _, steps in slices(budget):
            _search(shop, plan, max(2, int(TENURE * self.heat**0.5)), PATIENCE, steps)
            if plan.counters[1] < shown:
                shown = plan.counters[1]
                yield fit.by_priority(plan.best_head)


@kernel
def _search(shop: Shop, plan: Plan, tenure: int, patience: int, steps: int) -> None:
    for _ in range(steps):
        plan.counters[0] += 1
        makespan = _measure(shop, plan)
        if makespan < plan.counters[1]:
            plan.counters[1], plan.counters[2] = makespan, plan.counters[0] + patience
            for slot in range(len(plan.line)):
                plan.best_line[slot] = plan.line[slot]
            for job in range(len(plan.head)):
                plan.best_head[job] = plan.head[job]
        if plan.counters[0] >= plan.counters[2]:
            plan.counters[2] += patience
            for slot in range(len(plan.line)):
                plan.line[slot] = plan.best_line[slot]
                if plan.line[slot] >= 0:
                    plan.slot[plan.line[slot]] = slot
            continue
        source, target = _choose(shop, plan, makespan)
        _move(plan, source, target, plan.counters[0] + tenure + below(plan.chance, tenure))


@inner
def _measure(shop: Shop, plan: Plan) -> int:
    """Computes heads and tails, and returns the makespan."""
    at, count, size, makespan = np.uint64, len(plan.head), 0, 0
    arcs, offsets = shop.successors, shop.predecessors.offsets
    for job in range(count):
        plan.ready[job] = plan.head[job] = shop.release[job]
        plan.missing[job] = offsets[job + 1] - offsets[job] + (plan.line[plan.slot[job] - 1] >= 0)
        if not plan.missing[job]:
            plan.order[size] = job
            size += 1
    for index in range(count):
        job = plan.order[index]
        end = plan.head[at(job)] + shop.duration[at(job)]
        stop = arcs.offsets[at(job + 1)]
        for entry in range(arcs.offsets[at(job)], stop + 1):
            later = arcs.items[at(entry)] if entry < stop else plan.line[at(plan.slot[at(job)] + 1)]
            if later >= 0:
                plan.ready[at(later)] = max(plan.ready[at(later)], end if entry < stop else 0)
                plan.head[at(later)] = max(plan.head[at(later)], end)
                plan.missing[at(later)] -= 1
                if not plan.missing[at(later)]:
                    plan.order[at(size)] = later
                    size += 1
        makespan = max(makespan, end)
    for index in range(count):
        job, rest = plan.order[at(count - 1 - index)], 0
        for entry in range(arcs.offsets[at(job)], arcs.offsets[at(job + 1)]):
            rest = max(rest, plan.tail[at(arcs.items[at(entry)])])
        later = plan.line[at(plan.slot[at(job)] + 1)]
        plan.rest[at(job)] = rest
        plan.tail[at(job)] = shop.duration[at(job)] + max(rest, _tail_of(plan, later))
    return makespan


@inner
def _tail_of(plan: Plan, job: int) -> int:
    return int(plan.tail[job]) if job >= 0 else 0


@inner
def _end_of(shop: Shop, plan: Plan, job: int) -> int:
    return int(plan.head[job] + shop.duration[job]) if job >= 0 else 0


@inner
def _choose(shop: Shop, plan: Plan, makespan: int) -> tuple[int, int]:
    """The slots from and to of the best allowed move on a random critical path, else of any."""
    job, ties = -1, 0
    for other in range(len(plan.head)):
        if _end_of(shop, plan, other) == makespan:
            ties += 1
            job = job if below(plan.chance, ties) else other
    best, chosen, fallback, moves = NEVER, (0, 0), (0, 0), 0
    while job >= 0:
        first = last = plan.slot[job]
        while 0 < _end_of(shop, plan, plan.line[first - 1]) == plan.head[plan.line[first]]:
            first -= 1
        for index in range(4 * (last - first)):
            edge, other = (first, first + 1) if index & 1 else (last, first)
            other += index >> 2
            source, target = (edge, other) if index & 2 else (other, edge)
            if (index & 2 and abs(edge - other) == 1) or not _is_safe(shop, plan, source, target):
                continue
            moves += 1
            fallback = fallback if below(plan.chance, moves) else (source, target)
            estimate = _estimate(shop, plan, source, target)
            if estimate <= best and (estimate < plan.counters[1] or _allowed(plan, source, target)):
                ties = ties + 1 if estimate == best else 1
                best, chosen = estimate, chosen if below(plan.chance, ties) else (source, target)
        job = _critical_predecessor(shop, plan, plan.line[first])
    return chosen if best < NEVER else fallback


@inner
def _critical_predecessor(shop: Shop, plan: Plan, job: int) -> int:
    for entry in range(shop.predecessors.offsets[job], shop.predecessors.offsets[job + 1]):
        if _end_of(shop, plan, shop.predecessors.items[entry]) == plan.head[job]:
            return int(shop.predecessors.items[entry])
    return -1


@inner
def _is_safe(shop: Shop, plan: Plan, source: int, target: int) -> bool:
    """A successor that led to a passed job would have a tail at least as long; and mirrored."""
    job, passed = plan.line[source], plan.line[target]
    if source < target:
        return bool(plan.tail[passed] > plan.rest[job])
    return bool(_end_of(shop, plan, passed) > plan.ready[job])


@inner
def _allowed(plan: Plan, source: int, target: int) -> bool:
    job, count = plan.line[source], len(plan.head)
    for slot in range(min(source, target), max(source, target) + 1):
        other = plan.line[slot]
        pair = other * count + job if source < target else job * count + other
        if plan.banned[pair] > plan.counters[0]:
            return False
    return True


@inner
def _estimate(shop: Shop, plan: Plan, source: int, target: int) -> int:
    """The longest path through the shifted jobs, if all other heads and tails stayed."""
    low, high, shift = min(source, target), max(source, target), 1 if source < target else -1
    time = _end_of(shop, plan, plan.line[low - 1])
    for slot in range(low, high + 1):
        job = plan.line[source if slot == target else slot + shift]
        plan.moved_head[job] = max(time, plan.ready[job])
        time = plan.moved_head[job] + shop.duration[job]
    tail, longest = _tail_of(plan, plan.line[high + 1]), 0
    for slot in range(high, low - 1, -1):
        job = plan.line[source if slot == target else slot + shift]
        tail = max(tail, plan.rest[job]) + shop.duration[job]
        longest = max(longest, plan.moved_head[job] + tail)
    return longest


@inner
def _move(plan: Plan, source: int, target: int, until: int) -> None:
    job, count, step = plan.line[source], len(plan.head), 1 if source < target else -1
    for slot in range(source, target, step):
        other = plan.line[slot + step]
        plan.banned[job * count + other if step > 0 else other * count + job] = until
        plan.line[slot], plan.line[slot + step] = other, job
        plan.slot[other], plan.slot[job] = slot, slot + step
