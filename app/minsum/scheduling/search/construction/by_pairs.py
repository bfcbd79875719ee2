"""First fit for very many pairs that form no large cliques: each job looks at its neighbours.

The serial scheme would need a timeline for nearly every pair, at about 300 bytes each. Here only
the other lanes have one.
"""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.blank import Blank, blank
from minsum.scheduling.search.construction.state import SerialProblem
from minsum.scheduling.search.construction.timelines import (
    Timelines,
    copy,
    profile_gap,
    slot_at,
    take,
)
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Ints, Lists
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.kernel import inlined, kernel

HANDLES = PAPER - {Feature.PREEMPTION} | {
    Feature.CAPACITIES,
    Feature.DUE_DATES,
    Feature.DEADLINES,
    Feature.DOWNTIME,
    Feature.LAGS,
}
LEAST_PAIRS = 100_000
# Timelines are quicker where a job has more than this many neighbours for each of its cliques.
NEIGHBOURS_PER_CLIQUE = 8
UNPLACED = -1


def supports(problem: Problem) -> bool:
    """Whether it handles the rules, and there are many pairs that the cliques hardly sum up."""
    neighbours = len(problem.neighbours.items)
    if neighbours < 2 * LEAST_PAIRS or not problem.rules <= HANDLES:
        return False
    return neighbours <= NEIGHBOURS_PER_CLIQUE * len(clique_cover(problem).cliques.items)


def in_order(problem: Problem, order: Ints, not_before: Ints | None = None) -> Schedule:
    """The schedule that places the jobs in this order, which has each after its predecessors."""
    others = _without_pairs(problem)
    jobs = others.jobs
    if not_before is not None:
        jobs = jobs._replace(earliest_start=np.maximum(jobs.earliest_start, not_before))
    start = np.full(problem.job_count, UNPLACED)
    heap = np.zeros(problem.job_count + 1, np.int64)
    _place_all(jobs, problem.neighbours, others.lines, others.timelines(), order, start, heap)
    return Schedule.from_starts(start, problem.duration)


@once
def _without_pairs(problem: Problem) -> Blank:
    return blank(replace(problem, neighbours=Lists.empty(problem.job_count)))


@kernel
def _place_all(
    jobs: SerialProblem,
    neighbours: Lists,
    empty: Timelines,
    lines: Timelines,
    order: Ints,
    start: Ints,
    in_the_way: Ints,
) -> None:
    """`in_the_way` is room for a heap of the neighbours that are placed, by their starts."""
    copy(empty, lines)
    duration = jobs.duration
    for job in order:
        time = jobs.earliest_start[job]
        for entry in range(jobs.predecessors.offsets[job], jobs.predecessors.offsets[job + 1]):
            other = jobs.predecessors.items[entry]
            time = max(time, start[other] + duration[other] + jobs.delay[entry])
        in_the_way[0] = 0
        for entry in range(neighbours.offsets[job], neighbours.offsets[job + 1]):
            other = neighbours.items[entry]
            if start[other] != UNPLACED and start[other] + duration[other] > time:
                push(in_the_way, start, other)
        while start[job] != time:
            start[job] = time
            while in_the_way[0] and start[in_the_way[1]] < time + duration[job]:
                other = pop(in_the_way, start)
                time = max(time, start[other] + duration[other])
            time = _past_full_lines(jobs, lines, job, time)
        _take_lines(jobs, lines, job, time)


@inlined
def _past_full_lines(jobs: SerialProblem, lines: Timelines, job: int, time: int) -> int:
    """Moves the time on to a gap of each line in turn. If it stays, the job fits there."""
    for entry in range(jobs.lines.offsets[job], jobs.lines.offsets[job + 1]):
        line = jobs.lines.items[entry]
        at = slot_at(lines, line, time)
        time = profile_gap(lines, line, at, time, jobs.duration[job], jobs.units[entry])[0]
    return time


@inlined
def _take_lines(jobs: SerialProblem, lines: Timelines, job: int, time: int) -> None:
    for entry in range(jobs.lines.offsets[job], jobs.lines.offsets[job + 1]):
        line = jobs.lines.items[entry]
        if line < lines.first_calendar:
            at = slot_at(lines, line, time)
            take(lines, line, at, time, time + jobs.duration[job], jobs.units[entry])
