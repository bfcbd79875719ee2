"""Tabu search for the makespan of a job shop, also a flexible one: each mode has at most one lane.

A move takes a job to or from an end of its run on a critical path, or to the best place on another
lane. Heads and tails estimate its effect without making it, and show that it closes no cycle.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, PAPER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.precedence import delays_before
from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inlined, inner, kernel
from minsum.scheduling.support.pacing import slices
from minsum.scheduling.support.random_numbers import below, new_state

# The tabu list is a table over all pairs of jobs.
MAX_JOBS = 2000
TENURE = 6
MODE_TENURE = 15
# What a change of a job's duration counts beside the estimate.
WORK = 0.5
# After this many steps without a better schedule, the search returns to its best one.
PATIENCE = 50_000


class Shop(NamedTuple):
    release: Ints
    predecessors: Lists
    delay_before: Ints
    successors: Lists
    delay_after: Ints
    modes: Ints  # where each job's begin
    duration: Ints  # of each mode
    first_slot: Ints  # of each mode's lane


class State(NamedTuple):
    line: Ints  # each lane's jobs in order, with -1 before and after them
    slot: Ints  # of each job in `line`
    mode: Ints
    duration: Ints
    ready: Ints  # when the release and the predecessors allow a start
    head: Ints
    rest: Ints  # the longest path after a job through its successors
    tail: Ints  # the longest path from its start
    order: Ints  # scratch, like the next two
    missing: Ints
    moved_head: Ints
    banned: Ints  # a × n + b: the step until which a may not be put before b
    banned_mode: Ints
    best_line: Ints
    best_mode: Ints
    best_head: Ints
    counters: Ints  # the step, the best makespan, and the step to go back at
    rng: Ints


class Tabu(Engine):
    handles = (PAPER - {Feature.MACHINES}) | {Feature.ALTERNATIVES, Feature.LAGS}

    @staticmethod
    def suits(problem: Problem) -> bool:
        small = problem.is_makespan and problem.job_count <= MAX_JOBS
        return small and usage_of(problem).lanes.sizes().max() <= 1

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        count = self.problem.job_count
        usage = usage_of(problem)
        fit = FirstFit(problem)
        mode = problem.chosen_modes(start).copy()
        # A mode that needs no lane gets one of its own.
        lane = len(usage.capacity) + np.arange(len(usage.duration))
        lane[usage.lanes.owners()] = usage.lanes.items
        lane = np.unique(lane, return_inverse=True)[1]
        first_slot = offsets_of(np.bincount(lane) + 1) + 1
        jobs = np.lexsort((start.start, lane[mode]))
        own = lane[mode[jobs]]
        line = np.full(first_slot[-1], -1)
        slot = np.empty(count, np.int64)
        slot[jobs] = first_slot[own] + np.arange(count) - np.searchsorted(own, own)
        line[slot] = np.arange(count)
        ready, head, rest, tail, order, missing, moved_head = np.zeros((7, count), np.int64)
        state = State(
            line=line,
            slot=slot,
            mode=mode,
            duration=usage.duration[mode],
            ready=ready,
            head=head,
            rest=rest,
            tail=tail,
            order=order,
            missing=missing,
            moved_head=moved_head,
            banned=np.zeros(count * count, np.int64),
            banned_mode=np.zeros(len(lane), np.int64),
            best_line=line.copy(),
            best_mode=mode.copy(),
            best_head=head.copy(),
            counters=ints([0, NEVER, 0]),
            rng=new_state(self.rng),
        )
        shop = Shop(
            release=problem.release,
            predecessors=problem.predecessors,
            delay_before=delays_before(problem),
            successors=problem.successors,
            delay_after=problem.arcs.delay,
            modes=usage.modes,
            duration=usage.duration,
            first_slot=first_slot[lane],
        )
        shown = NEVER
        factor = self.temperature_factor**0.5
        for _, steps in slices(budget):
            tenures = max(2, int(TENURE * factor)), max(2, int(MODE_TENURE * factor))
            _search(shop, state, *tenures, WORK, PATIENCE, steps)
            if state.counters[1] < shown:
                shown = state.counters[1]
                yield fit.by_priority(state.best_head, state.best_mode)


@kernel
def _search(
    shop: Shop, state: State, tenure: int, mode_tenure: int, work: float, patience: int, steps: int
) -> None:
    for _ in range(steps):
        now = state.counters[0] = state.counters[0] + 1
        makespan = _measure(shop, state)
        if makespan < state.counters[1]:
            state.counters[1] = makespan
            state.counters[2] = now + patience
            for slot in range(len(state.line)):
                state.best_line[slot] = state.line[slot]
            for job in range(len(state.head)):
                state.best_head[job] = state.head[job]
                state.best_mode[job] = state.mode[job]
        if now >= state.counters[2]:
            state.counters[2] += patience
            for slot in range(len(state.line)):
                job = state.line[slot] = state.best_line[slot]
                if job >= 0:
                    state.slot[job] = slot
                    state.mode[job] = state.best_mode[job]
                    state.duration[job] = shop.duration[state.mode[job]]
            continue
        source, target, mode = _choose(shop, state, makespan, work)
        if mode < 0:
            _move(state, source, target, now + tenure + below(state.rng, tenure))
        else:
            until = now + mode_tenure + below(state.rng, mode_tenure)
            _change_lane(shop, state, source, target, mode, until)


@inner
def _measure(shop: Shop, state: State) -> int:
    """Computes heads and tails, and returns the makespan."""
    at = np.uint64
    count = len(state.head)
    size = 0
    makespan = 0
    arcs = shop.successors
    offsets = shop.predecessors.offsets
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
        end = state.head[at(job)] + state.duration[at(job)]
        stop = arcs.offsets[at(job + 1)]
        for entry in range(arcs.offsets[at(job)], stop + 1):
            later = (
                arcs.items[at(entry)] if entry < stop else state.line[at(state.slot[at(job)] + 1)]
            )
            if later >= 0:
                ready = end + shop.delay_after[at(entry)] if entry < stop else 0
                state.ready[at(later)] = max(state.ready[at(later)], ready)
                state.head[at(later)] = max(state.head[at(later)], end, ready)
                state.missing[at(later)] -= 1
                if not state.missing[at(later)]:
                    state.order[at(size)] = later
                    size += 1
        makespan = max(makespan, end)
    for index in range(count):
        job = state.order[at(count - 1 - index)]
        rest = 0
        for entry in range(arcs.offsets[at(job)], arcs.offsets[at(job + 1)]):
            rest = max(rest, state.tail[at(arcs.items[at(entry)])] + shop.delay_after[at(entry)])
        later = state.line[at(state.slot[at(job)] + 1)]
        state.rest[at(job)] = rest
        state.tail[at(job)] = state.duration[at(job)] + max(rest, _tail_of(state, later))
    return makespan


@inlined
def _tail_of(state: State, job: int) -> int:
    return int(state.tail[job]) if job >= 0 else 0


@inlined
def _end_of(state: State, job: int) -> int:
    return int(state.head[job] + state.duration[job]) if job >= 0 else 0


@inner
def _choose(shop: Shop, state: State, makespan: int, work: float) -> tuple[int, int, int]:
    """The best allowed move on a random critical path, else any: two slots, and a mode or -1."""
    job = -1
    ties = 0
    for other in range(len(state.head)):
        if _end_of(state, other) == makespan:
            ties += 1
            job = job if below(state.rng, ties) else other
    best = np.inf
    chosen = (0, 0, -1)
    fallback = (0, 0, -1)
    moves = 0
    while job >= 0:
        first = last = state.slot[job]
        while 0 < _end_of(state, state.line[first - 1]) == state.head[state.line[first]]:
            first -= 1
        for index in range(4 * (last - first)):
            edge, other = (first, first + 1) if index & 1 else (last, first)
            other += index >> 2
            source, target = (edge, other) if index & 2 else (other, edge)
            if (index & 2 and abs(edge - other) == 1) or not _is_safe(state, source, target):
                continue
            moves += 1
            fallback = fallback if below(state.rng, moves) else (source, target, -1)
            score = float(_estimate(state, source, target))
            if score <= best and (score < state.counters[1] or _allowed(state, source, target)):
                ties = ties + 1 if score == best else 1
                best = score
                chosen = chosen if below(state.rng, ties) else (source, target, -1)
        for source in range(first, last + 1 if len(shop.duration) > len(state.mode) else first):
            job = state.line[source]
            for mode in range(shop.modes[job], shop.modes[job + 1]):
                if mode == state.mode[job]:
                    continue
                target, estimate = _best_place(shop, state, job, mode)
                moves += 1
                fallback = (
                    fallback if below(state.rng, moves) or not target else (source, target, mode)
                )
                score = estimate + work * (shop.duration[mode] - state.duration[job])
                if target and score <= best and state.banned_mode[mode] <= state.counters[0]:
                    ties = ties + 1 if score == best else 1
                    best = score
                    chosen = chosen if below(state.rng, ties) else (source, target, mode)
        job = _critical_predecessor(shop, state, state.line[first])
    return chosen if best < np.inf else fallback


@inlined
def _best_place(shop: Shop, state: State, job: int, mode: int) -> tuple[int, int]:
    """The slot on the mode's lane with the shortest path through the job, or 0; and that path."""
    own = state.slot[job]
    closed = _end_of(state, state.line[own - 1]) + _tail_of(state, state.line[own + 1])
    slot = shop.first_slot[mode]
    target = 0
    least = NEVER
    if slot == shop.first_slot[state.mode[job]]:
        return own, state.head[job] + state.tail[job] - state.duration[job] + shop.duration[mode]
    # A job that ends before this one is ready, and has the longer tail, is best left before it.
    while state.line[slot] >= 0 and _end_of(state, state.line[slot]) <= state.ready[job]:
        if state.tail[state.line[slot]] <= state.rest[job]:
            break
        slot += 1
    while True:
        before = state.line[slot - 1]
        after = state.line[slot]
        if before >= 0 and state.tail[before] <= state.rest[job]:
            break
        path = max(state.ready[job], _end_of(state, before)) + max(
            state.rest[job], _tail_of(state, after)
        )
        if path < least:
            target = slot
            least = path
        if after < 0:
            break
        slot += 1
    return target, max(least + shop.duration[mode], closed)


@inlined
def _critical_predecessor(shop: Shop, state: State, job: int) -> int:
    for entry in range(shop.predecessors.offsets[job], shop.predecessors.offsets[job + 1]):
        if (
            _end_of(state, shop.predecessors.items[entry]) + shop.delay_before[entry]
            == state.head[job]
        ):
            return int(shop.predecessors.items[entry])
    return -1


@inlined
def _is_safe(state: State, source: int, target: int) -> bool:
    """A successor that led to a passed job would have a tail at least as long; and mirrored."""
    job = state.line[source]
    passed = state.line[target]
    if source < target:
        return bool(state.tail[passed] > state.rest[job])
    return bool(_end_of(state, passed) > state.ready[job])


@inlined
def _allowed(state: State, source: int, target: int) -> bool:
    job = state.line[source]
    count = len(state.head)
    for slot in range(min(source, target), max(source, target) + 1):
        other = state.line[slot]
        pair = other * count + job if source < target else job * count + other
        if state.banned[pair] > state.counters[0]:
            return False
    return True


@inlined
def _estimate(state: State, source: int, target: int) -> int:
    """The longest path through the shifted jobs, if all other heads and tails stayed."""
    low = min(source, target)
    high = max(source, target)
    shift = 1 if source < target else -1
    time = _end_of(state, state.line[low - 1])
    for slot in range(low, high + 1):
        job = state.line[source if slot == target else slot + shift]
        state.moved_head[job] = max(time, state.ready[job])
        time = state.moved_head[job] + state.duration[job]
    tail = _tail_of(state, state.line[high + 1])
    longest = 0
    for slot in range(high, low - 1, -1):
        job = state.line[source if slot == target else slot + shift]
        tail = max(tail, state.rest[job]) + state.duration[job]
        longest = max(longest, state.moved_head[job] + tail)
    return longest


@inner
def _move(state: State, source: int, target: int, until: int) -> None:
    job = state.line[source]
    count = len(state.head)
    step = 1 if source < target else -1
    for slot in range(source, target, step):
        other = state.line[slot + step]
        state.banned[job * count + other if step > 0 else other * count + job] = until
        state.line[slot] = other
        state.line[slot + step] = job
        state.slot[other] = slot
        state.slot[job] = slot + step


@inner
def _change_lane(shop: Shop, state: State, source: int, target: int, mode: int, until: int) -> None:
    job = state.line[source]
    state.banned_mode[state.mode[job]] = until
    state.mode[job] = mode
    state.duration[job] = shop.duration[mode]
    while state.line[source + 1] >= 0:
        later = state.line[source + 1]
        state.line[source] = later
        state.slot[later] = source
        source += 1
    state.line[source] = -1
    while job >= 0:
        state.slot[job] = target
        job, state.line[target] = state.line[target], job
        target += 1
