"""Tabu search for the makespan of a job shop, also a flexible one: each mode has at most one lane.

A move takes a job to or from an end of its block on a critical path, or to the best place on
another lane. A block is a stretch of the path on one lane. Heads and tails estimate the effect of a
move without making it, and show that it closes no cycle.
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

# The slot that a job leaves, the slot that it takes, and its new mode or -1.
Move = tuple[int, int, int]


class JobShop(NamedTuple):
    """The problem as the tabu search reads it."""

    release: Ints
    predecessors: Lists
    delay_before: Ints
    successors: Lists
    delay_after: Ints
    modes: Ints  # job j has the modes modes[j] to modes[j + 1]
    duration: Ints  # of each mode
    first_slot: Ints  # of each mode's lane


class State(NamedTuple):
    """The current order on each lane with its heads and tails, the tabu lists, and the best."""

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


class Choice(NamedTuple):
    """The best allowed move among those seen so far, and a random one in case none is allowed."""

    best: Move
    score: float
    ties: int  # moves seen with that score
    fallback: Move
    seen: int


class Tabu(Engine):
    """Tabu search for the makespan of a job shop, in which jobs may have several modes."""

    handles = (PAPER - {Feature.MACHINES}) | {
        Feature.ALTERNATIVES,
        Feature.LAGS,
        Feature.MILESTONES,
    }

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
        shop = JobShop(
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
    shop: JobShop,
    state: State,
    tenure: int,
    mode_tenure: int,
    work: float,
    patience: int,
    steps: int,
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
def _measure(shop: JobShop, state: State) -> int:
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
    _measure_tails(shop, state)
    return makespan


@inlined
def _measure_tails(shop: JobShop, state: State) -> None:
    """Computes the tails, backwards through the order in which the heads were computed."""
    at = np.uint64
    count = len(state.head)
    arcs = shop.successors
    for index in range(count):
        job = state.order[at(count - 1 - index)]
        rest = 0
        for entry in range(arcs.offsets[at(job)], arcs.offsets[at(job + 1)]):
            rest = max(rest, state.tail[at(arcs.items[at(entry)])] + shop.delay_after[at(entry)])
        later = state.line[at(state.slot[at(job)] + 1)]
        state.rest[at(job)] = rest
        state.tail[at(job)] = state.duration[at(job)] + max(rest, _tail_of(state, later))


@inlined
def _tail_of(state: State, job: int) -> int:
    return int(state.tail[job]) if job >= 0 else 0


@inlined
def _end_of(state: State, job: int) -> int:
    return int(state.head[job] + state.duration[job]) if job >= 0 else 0


@inner
def _choose(shop: JobShop, state: State, makespan: int, work: float) -> Move:
    """The best allowed move on a random critical path, or any move if none is allowed."""
    job, ties = _random_last_job(state, makespan)
    choice = Choice((0, 0, -1), np.inf, ties, (0, 0, -1), 0)
    is_flexible = len(shop.duration) > len(state.mode)
    while job >= 0:
        last = state.slot[job]
        first = _block_start(state, last)
        choice = _try_block_moves(state, first, last, choice)
        if is_flexible:
            for source in range(first, last + 1):
                choice = _try_other_modes(shop, state, source, work, choice)
        job = _critical_predecessor(shop, state, state.line[first])
    return choice.best if choice.score < np.inf else choice.fallback


@inlined
def _random_last_job(state: State, makespan: int) -> tuple[int, int]:
    """One of the jobs that end at the makespan, and how many do."""
    job = -1
    ties = 0
    for other in range(len(state.head)):
        if _end_of(state, other) == makespan:
            ties += 1
            if not below(state.rng, ties):
                job = other
    return job, ties


@inlined
def _block_start(state: State, slot: int) -> int:
    """The first slot of the jobs that follow each other without a gap up to this slot."""
    while 0 < _end_of(state, state.line[slot - 1]) == state.head[state.line[slot]]:
        slot -= 1
    return slot


@inlined
def _try_block_moves(state: State, first: int, last: int, choice: Choice) -> Choice:
    """Weighs the moves of each job to an end of the block, and of each end's job into it."""
    for index in range(4 * (last - first)):
        source, target = _block_move(first, last, index)
        is_repeat = index & 2 and abs(source - target) == 1
        if is_repeat or not _is_safe(state, source, target):
            continue
        move = (source, target, -1)
        choice = _count_move(state, choice, move, True)
        score = float(_estimate(state, source, target))
        if score <= choice.score and (score < state.counters[1] or _allowed(state, source, target)):
            choice = _prefer_move(state, choice, move, score)
    return choice


@inlined
def _block_move(first: int, last: int, index: int) -> tuple[int, int]:
    """The source and target of a block's move. Bit 0 of `index` picks the end, bit 1 who moves."""
    if index & 1:
        edge = first
        other = first + 1 + (index >> 2)
    else:
        edge = last
        other = first + (index >> 2)
    if index & 2:
        return edge, other
    return other, edge


@inlined
def _try_other_modes(
    shop: JobShop, state: State, source: int, work: float, choice: Choice
) -> Choice:
    """Weighs the moves of the job in this slot to the best place in each of its other modes."""
    job = state.line[source]
    for mode in range(shop.modes[job], shop.modes[job + 1]):
        if mode == state.mode[job]:
            continue
        target, estimate = _best_place(shop, state, job, mode)
        move = (source, target, mode)
        choice = _count_move(state, choice, move, target != 0)
        score = estimate + work * (shop.duration[mode] - state.duration[job])
        if target and score <= choice.score and state.banned_mode[mode] <= state.counters[0]:
            choice = _prefer_move(state, choice, move, score)
    return choice


@inlined
def _count_move(state: State, choice: Choice, move: Move, is_possible: bool) -> Choice:
    """Makes the n-th move seen the fallback with a chance of 1 in n."""
    seen = choice.seen + 1
    fallback = choice.fallback
    if not below(state.rng, seen) and is_possible:
        fallback = move
    return Choice(choice.best, choice.score, choice.ties, fallback, seen)


@inlined
def _prefer_move(state: State, choice: Choice, move: Move, score: float) -> Choice:
    """Takes a move that is no worse than the best so far. Ties are broken at random."""
    ties = choice.ties + 1 if score == choice.score else 1
    best = choice.best if below(state.rng, ties) else move
    return Choice(best, score, ties, choice.fallback, choice.seen)


@inlined
def _best_place(shop: JobShop, state: State, job: int, mode: int) -> tuple[int, int]:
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
def _critical_predecessor(shop: JobShop, state: State, job: int) -> int:
    for entry in range(shop.predecessors.offsets[job], shop.predecessors.offsets[job + 1]):
        if (
            _end_of(state, shop.predecessors.items[entry]) + shop.delay_before[entry]
            == state.head[job]
        ):
            return int(shop.predecessors.items[entry])
    return -1


@inlined
def _is_safe(state: State, source: int, target: int) -> bool:
    """Whether the move surely closes no cycle.

    A successor that led to a passed job would have a tail at least as long as that job's. The same
    holds for predecessors and heads.
    """
    job = state.line[source]
    passed = state.line[target]
    if source < target:
        return bool(state.tail[passed] > state.rest[job])
    return bool(_end_of(state, passed) > state.ready[job])


@inlined
def _allowed(state: State, source: int, target: int) -> bool:
    """Whether the move restores no order of two jobs that is still tabu."""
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
def _change_lane(
    shop: JobShop, state: State, source: int, target: int, mode: int, until: int
) -> None:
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
