"""Starts every job as soon as it is free to run (Coffman, Garey, Johnson and LaPaugh).

A job waits only while one of its k cliques is busy, or all machines: ρ = k, or k + 1.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from minsum.scheduling.method.packers.pieces import STEPS, Packing, Pieces
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.cliques import Cover, pair_cliques, span_ranges
from minsum.scheduling.structure.graph import induced
from minsum.scheduling.structure.precedence import topological
from minsum.scheduling.support.arrays import Ints, Lists, offsets_of
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inlined, inner, kernel
from minsum.scheduling.support.skew_heaps import Heaps, pop, push

# In larger blocks, jobs with the same cliques wait in line instead of being tried one by one.
CROWD = 1_000
# About how many cells of a grid all spans cover, where their cliques are too many to list.
GRID_ENTRIES = 1_000_000
# The fields of the progress array: the time, the running jobs, and the jobs looked at so far.
NOW, RUNNING, SEEN = range(3)


class State(NamedTuple):
    """A job that cannot start is parked in the heap of a busy clique.

    Each free clique with parked jobs has a scout in the heap of jobs to try.
    """

    busy_until: Ints  # clique
    scouts_for: Ints  # job -> clique, or -1
    waiting: Ints  # job -> unfinished predecessors
    start: Ints
    progress: Ints


class ListPacker:
    """Packs a block as a list schedule, in the order in which its jobs are given."""

    def __init__(self, problem: Problem, cover: Cover) -> None:
        self._problem = problem
        self._cover = cover

    @cached_property
    def _held(self) -> Lists:
        return self._cover.job_cliques if self._cover.complete else _coarse_cliques(self._problem)

    @cached_property
    def _clique_count(self) -> int:
        return int(self._held.items.max(initial=-1)) + 1

    def __call__(self, jobs: Ints, budget: Budget) -> Packing:
        problem = self._problem
        count = len(jobs)
        held = self._held.select(jobs)
        duration = problem.duration[jobs]
        arcs = induced(problem.successors, jobs)
        if count > CROWD and (arcs.owners() < arcs.items).all():
            arcs = _with_lines(arcs, held)
        state = State(
            busy_until=np.zeros(self._clique_count, np.int64),
            scouts_for=np.full(count, -1, np.int64),
            waiting=np.bincount(arcs.items, minlength=count),
            start=np.zeros(count, np.int64),
            progress=np.zeros(3, np.int64),
        )
        heaps = Heaps.empty(self._clique_count + 2, count)
        while not _advance(duration, held, arcs, problem.machine_limit or count, state, heaps):
            budget.check()
        return Packing(Pieces.whole(state.start, duration))

    def best_of_several(self, jobs: Ints, budget: Budget) -> Packing:
        """The shortest of the list schedules by urgency, by duration and by load of cliques."""
        duration = self._problem.duration[jobs]
        held = self._held.select(jobs)
        load = np.bincount(held.items, duration[held.owners()])
        pressure = np.bincount(held.owners(), load[held.items], minlength=len(jobs))
        best = self(jobs, budget).pieces
        arcs = induced(self._problem.successors, jobs)
        for rule in (duration, pressure):
            order = topological(arcs, np.argsort(-rule, kind="stable"))
            pieces = self(jobs[order], budget).pieces._replace(job=order)
            if pieces.makespan < best.makespan:
                best = pieces
        return Packing(best)


def _coarse_cliques(problem: Problem) -> Lists:
    """Each job's cliques, with the spans widened to a grid. That only adds conflicts."""
    first, stop = span_ranges(problem)
    stride = int((stop - first).sum()) // GRID_ENTRIES + 1
    sizes = np.where(first < stop, -(-stop // stride) - first // stride, 0)
    offsets = offsets_of(sizes)
    cells = np.repeat(first // stride - offsets[:-1], sizes) + np.arange(offsets[-1])
    others = problem.resources.joined(pair_cliques(problem.neighbours))
    jobs = np.concatenate((others.items, Lists(offsets, cells).owners()))
    cliques = np.concatenate((others.owners(), cells + others.row_count))
    return Lists.from_entries(jobs, cliques, problem.job_count)


def _with_lines(arcs: Lists, held: Lists) -> Lists:
    """Adds an arc from each job to the next with the same cliques.

    Without precedences that one could not start earlier anyway. With them it might, but a block
    that is one clique still never idles, and one whose conflicts are ordered gains no new arc.
    """
    label = np.random.default_rng(0).integers(1, 2**63, int(held.items.max(initial=0)) + 1)
    signature = np.diff(offsets_of(label[held.items])[held.offsets])
    order = np.argsort(signature, kind="stable")
    same = (np.diff(signature[order]) == 0) & (signature[order[1:]] != 0)
    earlier = np.concatenate((arcs.owners(), order[:-1][same]))
    later = np.concatenate((arcs.items, order[1:][same]))
    return Lists.from_entries(earlier, later, held.row_count)


@kernel
def _advance(
    duration: Ints, held: Lists, arcs: Lists, machines: int, state: State, heaps: Heaps
) -> bool:
    """Simulates some events, and returns whether the block is done."""
    to_try = len(state.busy_until)
    running = len(state.busy_until) + 1
    progress = state.progress
    for job in range(progress[SEEN], len(duration)):
        if state.waiting[job] == 0:
            push(heaps, to_try, job, job)
    progress[SEEN] = len(duration)
    for _ in range(STEPS):
        stuck = heaps.top[to_try] < 0 or progress[RUNNING] == machines
        if heaps.top[running] >= 0 and (stuck or heaps.key[heaps.top[running]] == progress[NOW]):
            _finish(held, arcs, state, heaps, pop(heaps, running))
        elif stuck:
            return True
        else:
            job = pop(heaps, to_try)
            _try(held, state, heaps, job, duration[job])
    return False


@inlined
def _finish(held: Lists, arcs: Lists, state: State, heaps: Heaps, job: int) -> None:
    """Moves time on to the job's end, and wakes the jobs that waited for it."""
    state.progress[NOW] = heaps.key[job]
    state.progress[RUNNING] -= 1
    for entry in range(held.offsets[job], held.offsets[job + 1]):
        _send_scout(state, heaps, held.items[entry])
    for entry in range(arcs.offsets[job], arcs.offsets[job + 1]):
        later = arcs.items[entry]
        state.waiting[later] -= 1
        if state.waiting[later] == 0:
            push(heaps, len(state.busy_until), later, later)


@inner
def _try(held: Lists, state: State, heaps: Heaps, job: int, duration: int) -> None:
    """Starts the job, or parks it at the clique of its own that is busy for longest."""
    now = state.progress[NOW]
    blocker = job
    until = now
    for entry in range(held.offsets[job], held.offsets[job + 1]):
        if state.busy_until[held.items[entry]] > until:
            blocker = held.items[entry]
            until = state.busy_until[held.items[entry]]
    if until > now:
        push(heaps, blocker, job, job)
    else:
        state.start[job] = now
        state.progress[RUNNING] += 1
        push(heaps, len(state.busy_until) + 1, job, now + duration)
        for entry in range(held.offsets[job], held.offsets[job + 1]):
            state.busy_until[held.items[entry]] = now + duration
    source = state.scouts_for[job]
    state.scouts_for[job] = -1
    if source >= 0 and state.busy_until[source] <= now:
        _send_scout(state, heaps, source)


@inner
def _send_scout(state: State, heaps: Heaps, clique: int) -> None:
    if heaps.top[clique] >= 0:
        job = pop(heaps, clique)
        state.scouts_for[job] = clique
        push(heaps, len(state.busy_until), job, job)
