"""Anneals a feasible schedule by local moves in exact time.

A job jumps to another place on one of its cliques, the few jobs there are refitted into their
first gaps, and later jobs are pulled into the holes. A move costs the same in any size of problem.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.scales import mean_duration, relative_weights
from minsum.scheduling.support.arrays import Floats, Ints, Lists, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inner, kernel
from minsum.scheduling.support.pacing import between, slices
from minsum.scheduling.support.random_numbers import below, exponential, new_state, uniform

# In mean durations. Holes are filled only if the move is within FILL_THRESHOLD of being accepted.
FIRST_TEMPERATURE = 0.2
LAST_TEMPERATURE = 0.02
FILL_THRESHOLD = 15.0
MAX_EVICTED = 6
MAX_MOVES = 256
# How many places along a clique a job jumps, on average, and how far holes look for fillers.
REACH = 3.0
MAX_FILLERS = 64
# Jobs that a slice of a focused run draws from. They have far to go.
FOCUS = 200
FOCUSED_REACH = 12.0


class CliqueJobs(NamedTuple):
    """The jobs, with the cliques that each belongs to."""

    duration: Ints
    release: Ints
    weight: Floats
    cliques: Lists  # job -> its cliques
    never: int = 2**62  # as a constant, it would compile each step that takes it once more


class Sequences(NamedTuple):
    """Each clique's jobs in order of time, with their intervals."""

    offsets: Ints
    stop: Ints
    job: Ints
    begin: Ints
    end: Ints
    start: Ints  # of each job; -1 while it is lifted off the sequences


class Journal(NamedTuple):
    """The steps of the current move, to undo it."""

    job: Ints
    old_start: Ints
    size: Ints
    candidates: Ints
    best: Ints
    costs: Floats  # the current and the best, counted from the start of the run
    rng: Ints


class Eviction(Engine):
    """Anneals a schedule by moving one job at a time and refitting the jobs that it evicts."""

    handles = frozenset({Feature.RELEASES})

    def run(
        self, start: Schedule, budget: Budget, wanted: Ints | None = None
    ) -> Iterator[Schedule]:
        """With `wanted` starts, it works on the jobs that lose most by starting after theirs."""
        problem = self.problem
        cover = clique_cover(self.problem)
        jobs = CliqueJobs(
            problem.duration, problem.release, relative_weights(problem), cover.job_cliques
        )
        cliques = cover.cliques
        begin = ints(start.start)
        job = cliques.items[np.lexsort((begin[cliques.items], cliques.owners()))]
        end = start.completion
        sequences = Sequences(
            cliques.offsets, ints(cliques.offsets[1:]), job, begin[job], end[job], begin
        )
        journal = Journal(
            job=np.zeros(MAX_MOVES, np.int64),
            old_start=np.zeros(MAX_MOVES, np.int64),
            size=np.zeros(1, np.int64),
            candidates=np.zeros(MAX_FILLERS, np.int64),
            best=begin.copy(),
            costs=np.zeros(2),
            rng=new_state(self.rng),
        )
        unit = mean_duration(problem)
        shown = 0.0
        for progress, steps in slices(budget):
            temperature = (
                self.temperature_factor
                * unit
                * between(FIRST_TEMPERATURE, LAST_TEMPERATURE, progress)
            )
            focus = ints([])
            if wanted is not None:
                loss = jobs.weight * np.maximum(begin - wanted, 0)
                if loss.any():
                    focus = self.rng.choice(len(loss), FOCUS, p=loss / loss.sum())
            _anneal(jobs, sequences, journal, focus, temperature, unit * FILL_THRESHOLD, steps)
            if journal.costs[1] < shown:
                shown = journal.costs[1]
                yield Schedule.from_starts(journal.best, problem.duration)


@kernel
def _anneal(
    jobs: CliqueJobs,
    sequences: Sequences,
    journal: Journal,
    focus: Ints,
    temperature: float,
    threshold: float,
    steps: int,
) -> None:
    count = len(sequences.start)
    reach = FOCUSED_REACH if len(focus) else REACH
    saved = 0
    for step in range(1, steps + 1):
        job = focus[below(journal.rng, len(focus))] if len(focus) else below(journal.rng, count)
        time = _target(jobs, sequences, job, reach, journal.rng)
        if time != sequences.start[job] and _list_evicted(jobs, sequences, journal, job, time):
            allowed = temperature * exponential(journal.rng)
            change = _jump(jobs, sequences, journal, time)
            if change < allowed + threshold:
                change += _fill_holes(jobs, sequences, journal)
            if change < allowed:
                journal.costs[0] += change
            else:
                _undo(jobs, sequences, journal)
        # Saving takes time in proportion to the jobs, so it waits for as many steps.
        if journal.costs[0] < journal.costs[1] and (step - saved > count >> 6 or step == steps):
            journal.costs[1] = journal.costs[0]
            saved = step
            for job in range(count):
                journal.best[job] = sequences.start[job]


@inner
def _target(jobs: CliqueJobs, sequences: Sequences, job: int, reach: float, rng: Ints) -> int:
    """A start that lines up with a job near this one on one of its cliques."""
    cliques = jobs.cliques.offsets[job + 1] - jobs.cliques.offsets[job]
    if not cliques:
        return int(jobs.release[job])
    clique = jobs.cliques.items[jobs.cliques.offsets[job] + below(rng, cliques)]
    distance = 1 + int(reach * exponential(rng))
    slot = _slot(sequences, clique, sequences.start[job])
    slot += distance if uniform(rng) < 0.5 else -distance
    slot = min(max(slot, sequences.offsets[clique]), sequences.stop[clique] - 1)
    if uniform(rng) < 0.3:
        time = sequences.end[slot] - jobs.duration[job]
    else:
        time = sequences.end[slot - 1] if slot > sequences.offsets[clique] else 0
    return int(max(time, jobs.release[job]))


@inner
def _list_evicted(
    jobs: CliqueJobs, sequences: Sequences, journal: Journal, job: int, time: int
) -> bool:
    """Lists the job in the journal, then the jobs that it evicts, in Smith's order.

    Returns False if they are too many.
    """
    journal.job[0] = job
    size = 1
    for entry in range(jobs.cliques.offsets[job], jobs.cliques.offsets[job + 1]):
        clique = jobs.cliques.items[entry]
        for slot in range(_slot(sequences, clique, time), sequences.stop[clique]):
            if sequences.begin[slot] >= time + jobs.duration[job]:
                break
            other = sequences.job[slot]
            known = False
            for index in range(size):
                known |= journal.job[index] == other
            if known:
                continue
            if size > MAX_EVICTED:
                return False
            index = size
            ratio = jobs.weight[other] / jobs.duration[other]
            while index > 1:
                before = journal.job[index - 1]
                if jobs.weight[before] >= ratio * jobs.duration[before]:
                    break
                journal.job[index] = before
                index -= 1
            journal.job[index] = other
            size += 1
    journal.size[0] = size
    return True


@inner
def _jump(jobs: CliqueJobs, sequences: Sequences, journal: Journal, time: int) -> float:
    """Makes the listed move and returns the change in cost."""
    change = 0.0
    for index in range(journal.size[0]):
        journal.old_start[index] = sequences.start[journal.job[index]]
        _lift(jobs, sequences, journal.job[index])
    for index in range(journal.size[0]):
        job = journal.job[index]
        if index:
            time = _first_fit(jobs, sequences, job, jobs.release[job], jobs.never)
        _drop(jobs, sequences, job, time)
        change += jobs.weight[job] * (time - journal.old_start[index])
    return change


@inner
def _fill_holes(jobs: CliqueJobs, sequences: Sequences, journal: Journal) -> float:
    """Pulls later jobs into the places that were left, and others into theirs in turn."""
    job = journal.job[0]
    change = _pull(jobs, sequences, journal, job, jobs.release[job], sequences.start[job])
    index = 0
    while index < journal.size[0]:
        left = journal.job[index]
        begin = journal.old_start[index]
        end = begin + jobs.duration[left]
        for entry in range(jobs.cliques.offsets[left], jobs.cliques.offsets[left + 1]):
            clique = jobs.cliques.items[entry]
            for candidate in range(_fillers(sequences, clique, begin, end, journal.candidates)):
                job = journal.candidates[candidate]
                earliest = max(jobs.release[job], begin - jobs.duration[job] + 1)
                change += _pull(
                    jobs, sequences, journal, job, earliest, min(end, sequences.start[job])
                )
        index += 1
    return change


@inner
def _fillers(sequences: Sequences, clique: int, begin: int, end: int, found: Ints) -> int:
    """The clique's jobs that directly follow a gap in begin..end, or are short enough for one."""
    first = _slot(sequences, clique, begin)
    free_from = sequences.end[first - 1] if first > sequences.offsets[clique] else 0
    widest = 0
    count = 0
    for slot in range(first, min(first + MAX_FILLERS, sequences.stop[clique])):
        gap = (
            sequences.begin[slot] - free_from
            if free_from < end and sequences.begin[slot] > begin
            else 0
        )
        widest = max(widest, gap)
        if free_from >= end and not widest:
            break
        found[count] = sequences.job[slot]
        count += gap > 0 or sequences.end[slot] - sequences.begin[slot] <= widest
        free_from = sequences.end[slot]
    return count


@inner
def _pull(
    jobs: CliqueJobs, sequences: Sequences, journal: Journal, job: int, earliest: int, limit: int
) -> float:
    """Moves the job if it can start in earliest..limit, and returns the change in cost."""
    size = journal.size[0]
    old = sequences.start[job]
    time = _first_fit(jobs, sequences, job, earliest, limit) if size < MAX_MOVES else limit
    if time >= limit:
        return 0.0
    journal.job[size] = job
    journal.old_start[size] = old
    journal.size[0] = size + 1
    _lift(jobs, sequences, job)
    _drop(jobs, sequences, job, time)
    return float(jobs.weight[job] * (time - old))


@inner
def _undo(jobs: CliqueJobs, sequences: Sequences, journal: Journal) -> None:
    for index in range(journal.size[0]):
        if sequences.start[journal.job[index]] >= 0:
            _lift(jobs, sequences, journal.job[index])
    for index in range(journal.size[0]):
        if sequences.start[journal.job[index]] < 0:
            _drop(jobs, sequences, journal.job[index], journal.old_start[index])


@inner
def _first_fit(jobs: CliqueJobs, sequences: Sequences, job: int, time: int, limit: int) -> int:
    """The first start from `time` on that is free but for the job itself, or one past `limit`."""
    first = jobs.cliques.offsets[job]
    stop = jobs.cliques.offsets[job + 1]
    entry = first
    agreed = 0
    while agreed < stop - first and time < limit:
        clique = jobs.cliques.items[entry]
        slot = _slot(sequences, clique, time)
        while slot < sequences.stop[clique] and sequences.begin[slot] < time + jobs.duration[job]:
            if sequences.job[slot] != job:
                time = sequences.end[slot]
                agreed = 0
                if time >= limit:
                    break
            slot += 1
        agreed += 1
        entry = entry + 1 if entry + 1 < stop else first
    return time


@inner
def _slot(sequences: Sequences, clique: int, time: int) -> int:
    """The slot of the clique's first job that ends after this time."""
    low: int = sequences.offsets[clique]
    size = sequences.stop[clique] - low
    while size > 1:
        half = size >> 1
        low += half if sequences.end[np.uint64(low + half - 1)] <= time else 0
        size -= half
    return low + int(size > 0 and sequences.end[np.uint64(low)] <= time)


@inner
def _lift(jobs: CliqueJobs, sequences: Sequences, job: int) -> None:
    for entry in range(jobs.cliques.offsets[job], jobs.cliques.offsets[job + 1]):
        clique = jobs.cliques.items[entry]
        first = _slot(sequences, clique, sequences.start[job])
        sequences.stop[clique] -= 1
        for slot in range(first, sequences.stop[clique]):
            _shift(sequences, slot + 1, slot)
    sequences.start[job] = -1


@inner
def _drop(jobs: CliqueJobs, sequences: Sequences, job: int, time: int) -> None:
    for entry in range(jobs.cliques.offsets[job], jobs.cliques.offsets[job + 1]):
        clique = jobs.cliques.items[entry]
        slot = sequences.stop[clique]
        while slot > sequences.offsets[clique] and sequences.begin[np.uint64(slot - 1)] > time:
            _shift(sequences, slot - 1, slot)
            slot -= 1
        sequences.job[slot] = job
        sequences.begin[slot] = time
        sequences.end[slot] = time + jobs.duration[job]
        sequences.stop[clique] += 1
    sequences.start[job] = time


@inner
def _shift(sequences: Sequences, source: int, target: int) -> None:
    old = np.uint64(source)
    new = np.uint64(target)
    sequences.job[new] = sequences.job[old]
    sequences.begin[new] = sequences.begin[old]
    sequences.end[new] = sequences.end[old]
