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


class State(NamedTuple):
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
    rng: Ints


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
        state = State(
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
            rng=new_state(self.rng),
        )
        shop = Shop(problem.duration, problem.release, problem.predecessors, problem.successors)
        shown = NEVER
        for _, steps in slices(budget):
            _search(
                shop, state, max(2, int(TENURE * self.temperature_factor**0.5)), PATIENCE, steps
            )
            if state.counters[1] < shown:
                shown = state.counters[1]
                yield fit.by_priority(state.best_head)


@kernel
def _search(shop: Shop, state: State, tenure: int, patience: int, steps: int) -> None:
    for _ in range(steps):
        state.counters[0] += 1
        makespan = _measure(shop, state)
        if makespan < state.counters[1]:
            state.counters[1], state.counters[2] = makespan, state.counters[0] + patience
            for slot in range(len(state.line)):
                state.best_line[slot] = state.line[slot]
            for job in range(len(state.head)):
                state.best_head[job] = state.head[job]
        if state.counters[0] >= state.counters[2]:
            state.counters[2] += patience
            for slot in range(len(state.line)):
                state.line[slot] = state.best_line[slot]
                if state.line[slot] >= 0:
                    state.slot[state.line[slot]] = slot
            continue
        source, target = _choose(shop, state, makespan)
        _move(state, source, target, state.counters[0] + tenure + below(state.rng, tenure))


@inner
def _measure(shop: Shop, state: State) -> int:
    """Computes heads and tails, and returns the makespan."""
    at, count, size, makespan = np.uint64, len(state.head), 0, 0
    arcs, offsets = shop.successors, shop.predecessors.offsets
    for job in range(count):
        state.ready[job] = state.head[job] = shop.release[job]
        state.missing[job] = (
            offsets[job + 1] - offsets[job] + (state.line[state.slot[job] - 1] >= 0)
        )
        if not state.missing[job]:
            state.order[size] = job
            size += 1
    for index in range(count):
        job = state.order[index]
        end = state.head[at(job)] + shop.duration[at(job)]
        stop = arcs.offsets[at(job + 1)]
        for entry in range(arcs.offsets[at(job)], stop + 1):
            later = (
                arcs.items[at(entry)] if entry < stop else state.line[at(state.slot[at(job)] + 1)]
            )
            if later >= 0:
                state.ready[at(later)] = max(state.ready[at(later)], end if entry < stop else 0)
                state.head[at(later)] = max(state.head[at(later)], end)
                state.missing[at(later)] -= 1
                if not state.missing[at(later)]:
                    state.order[at(size)] = later
                    size += 1
        makespan = max(makespan, end)
    for index in range(count):
        job, rest = state.order[at(count - 1 - index)], 0
        for entry in range(arcs.offsets[at(job)], arcs.offsets[at(job + 1)]):
            rest = max(rest, state.tail[at(arcs.items[at(entry)])])
        later = state.line[at(state.slot[at(job)] + 1)]
        state.rest[at(job)] = rest
        state.tail[at(job)] = shop.duration[at(job)] + max(rest, _tail_of(state, later))
    return makespan


@inner
def _tail_of(state: State, job: int) -> int:
    return int(state.tail[job]) if job >= 0 else 0


@inner
def _end_of(shop: Shop, state: State, job: int) -> int:
    return int(state.head[job] + shop.duration[job]) if job >= 0 else 0


@inner
def _choose(shop: Shop, state: State, makespan: int) -> tuple[int, int]:
    """The slots from and to of the best allowed move on a random critical path, else of any."""
    job, ties = -1, 0
    for other in range(len(state.head)):
        if _end_of(shop, state, other) == makespan:
            ties += 1
            job = job if below(state.rng, ties) else other
    best, chosen, fallback, moves = NEVER, (0, 0), (0, 0), 0
    while job >= 0:
        first = last = state.slot[job]
        while 0 < _end_of(shop, state, state.line[first - 1]) == state.head[state.line[first]]:
            first -= 1
        for index in range(4 * (last - first)):
            edge, other = (first, first + 1) if index & 1 else (last, first)
            other += index >> 2
            source, target = (edge, other) if index & 2 else (other, edge)
            if (index & 2 and abs(edge - other) == 1) or not _is_safe(shop, state, source, target):
                continue
            moves += 1
            fallback = fallback if below(state.rng, moves) else (source, target)
            estimate = _estimate(shop, state, source, target)
            if estimate <= best and (
                estimate < state.counters[1] or _allowed(state, source, target)
            ):
                ties = ties + 1 if estimate == best else 1
                best, chosen = estimate, chosen if below(state.rng, ties) else (source, target)
        job = _critical_predecessor(shop, state, state.line[first])
    return chosen if best < NEVER else fallback


@inner
def _critical_predecessor(shop: Shop, state: State, job: int) -> int:
    for entry in range(shop.predecessors.offsets[job], shop.predecessors.offsets[job + 1]):
        if _end_of(shop, state, shop.predecessors.items[entry]) == state.head[job]:
            return int(shop.predecessors.items[entry])
    return -1


@inner
def _is_safe(shop: Shop, state: State, source: int, target: int) -> bool:
    """A successor that led to a passed job would have a tail at least as long; and mirrored."""
    job, passed = state.line[source], state.line[target]
    if source < target:
        return bool(state.tail[passed] > state.rest[job])
    return bool(_end_of(shop, state, passed) > state.ready[job])


@inner
def _allowed(state: State, source: int, target: int) -> bool:
    job, count = state.line[source], len(state.head)
    for slot in range(min(source, target), max(source, target) + 1):
        other = state.line[slot]
        pair = other * count + job if source < target else job * count + other
        if state.banned[pair] > state.counters[0]:
            return False
    return True


@inner
def _estimate(shop: Shop, state: State, source: int, target: int) -> int:
    """The longest path through the shifted jobs, if all other heads and tails stayed."""
    low, high, shift = min(source, target), max(source, target), 1 if source < target else -1
    time = _end_of(shop, state, state.line[low - 1])
    for slot in range(low, high + 1):
        job = state.line[source if slot == target else slot + shift]
        state.moved_head[job] = max(time, state.ready[job])
        time = state.moved_head[job] + shop.duration[job]
    tail, longest = _tail_of(state, state.line[high + 1]), 0
    for slot in range(high, low - 1, -1):
        job = state.line[source if slot == target else slot + shift]
        tail = max(tail, state.rest[job]) + shop.duration[job]
        longest = max(longest, state.moved_head[job] + tail)
    return longest


@inner
def _move(state: State, source: int, target: int, until: int) -> None:
    job, count, step = state.line[source], len(state.head), 1 if source < target else -1
    for slot in range(source, target, step):
        other = state.line[slot + step]
        state.banned[job * count + other if step > 0 else other * count + job] = until
        state.line[slot], state.line[slot + step] = other, job
        state.slot[other], state.slot[job] = slot, slot + step
