"""When each clique is busy, and the step that fits one more job into the first gaps."""

from typing import NamedTuple

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.search.engine import relative_weights
from app.scheduling.structure.cliques import clique_cover, with_machines
from app.scheduling.support.arrays import Floats, Ints, Lists, offsets_of
from app.scheduling.support.kernel import inner

NEVER = 2**62
# Gaps further back than this many are given up, which keeps a whole schedule near linear.
LOOK_BACK = 500
# A job is no longer interrupted once it has this many pieces.
MAX_PIECES = 12


class Demands(NamedTuple):
    duration: Ints
    release: Ints
    lines: Lists  # job -> the timelines that must be free for it
    predecessors: Lists
    terms: Lists  # job -> its terms
    term_weight: Floats
    machines: int
    max_pieces: int


class Timelines(NamedTuple):
    """Sorted, merged busy intervals for each clique.

    Two more lines follow the cliques: when all machines are busy, and the machines' load as steps,
    whose `start` is the time of a step and whose `end` is the load from then on.
    """

    offsets: Ints
    size: Ints
    start: Ints
    end: Ints
    term_end: Ints


class Placed(NamedTuple):
    completion: Ints
    piece_count: Ints
    piece_start: Ints  # job × max_pieces + piece
    piece_end: Ints
    cursor: Ints  # scratch, one for each line


def demands_of(problem: Problem) -> Demands:
    lines = clique_cover(problem).job_cliques
    if problem.machine_limit:
        lines = with_machines(problem, clique_cover(problem).cliques).transposed(problem.job_count)
    return Demands(
        problem.duration,
        problem.release,
        lines,
        problem.predecessors,
        problem.job_terms,
        relative_weights(problem),
        problem.machine_limit,
        MAX_PIECES if problem.preemptive else 1,
    )


def empty_timelines(problem: Problem, demands: Demands) -> Timelines:
    on_machines = 2 * problem.job_count * bool(demands.machines)
    users = np.append(clique_cover(problem).cliques.sizes(), [on_machines, on_machines])
    offsets = offsets_of(users * demands.max_pieces + 1)
    return Timelines(
        offsets,
        np.zeros(len(users), np.int64),
        np.empty(offsets[-1], np.int64),
        np.empty(offsets[-1], np.int64),
        np.zeros(problem.terms.row_count, np.int64),
    )


def nothing_placed(demands: Demands, timelines: Timelines) -> Placed:
    count = len(demands.duration)
    sizes = count, count, count * demands.max_pieces, count * demands.max_pieces
    return Placed(*(np.zeros(size, np.int64) for size in (*sizes, len(timelines.size))))


@inner
def place(demands: Demands, lines: Timelines, placed: Placed, job: int) -> float:
    """Runs the job as early as the jobs placed so far allow. Returns what it adds to the cost."""
    time, left, pieces = demands.release[job], demands.duration[job], 0
    for entry in range(demands.predecessors.offsets[job], demands.predecessors.offsets[job + 1]):
        time = max(time, placed.completion[demands.predecessors.items[entry]])
    needed = demands.lines.items[demands.lines.offsets[job] : demands.lines.offsets[job + 1]]
    while left:
        length = left if pieces + 1 == demands.max_pieces else 1
        time, until = _first_gap(lines, needed, placed.cursor, time, length)
        end = min(until, time + left)
        for index in range(len(needed) - (demands.machines > 0)):
            _mark_busy(lines, needed[index], placed.cursor[index], time, end)
        if demands.machines:
            _take_machine(lines, demands.machines, time, end)
        placed.piece_start[job * demands.max_pieces + pieces] = time
        placed.piece_end[job * demands.max_pieces + pieces] = end
        time, left, pieces = end, left - (end - time), pieces + 1
    placed.completion[job], placed.piece_count[job] = time, pieces
    added = 0.0
    for entry in range(demands.terms.offsets[job], demands.terms.offsets[job + 1]):
        term = demands.terms.items[entry]
        if time > lines.term_end[term]:
            added += demands.term_weight[term] * (time - lines.term_end[term])
            lines.term_end[term] = time
    return added


@inner
def _first_gap(
    lines: Timelines, needed: Ints, cursor: Ints, time: int, length: int
) -> tuple[int, int]:
    """The first gap of this length on all needed lines. Each cursor ends just after it."""
    for index in range(len(needed)):
        line = needed[index]
        cursor[index] = lines.offsets[line]
        if lines.size[line] > LOOK_BACK:
            cursor[index] += lines.size[line] - LOOK_BACK
            time = max(time, lines.end[cursor[index] - 1])
    index, agreed, until = 0, 0, NEVER
    while agreed < len(needed):
        at, stop = cursor[index], lines.offsets[needed[index]] + lines.size[needed[index]]
        while at < stop and lines.start[at] < time + length:
            if lines.end[at] > time:
                time, agreed, until = lines.end[at], 0, NEVER
            at += 1
        if at < stop:
            until = min(until, lines.start[at])
        cursor[index] = at
        agreed += 1
        index = index + 1 if index + 1 < len(needed) else 0
    return time, until


@inner
def _mark_busy(lines: Timelines, line: int, at: int, start: int, end: int) -> None:
    """Adds a free interval that belongs just before slot `at`."""
    stop = lines.offsets[line] + lines.size[line]
    joins_next = at < stop and lines.start[at] == end
    if at > lines.offsets[line] and lines.end[at - 1] == start:
        lines.end[at - 1] = lines.end[at] if joins_next else end
        if joins_next:
            lines.size[line] -= 1
            for slot in range(at, stop - 1):
                lines.start[slot], lines.end[slot] = lines.start[slot + 1], lines.end[slot + 1]
    elif joins_next:
        lines.start[at] = start
    else:
        _insert(lines, line, at, start, end)


@inner
def _insert(lines: Timelines, line: int, at: int, start: int, end: int) -> None:
    for slot in range(lines.offsets[line] + lines.size[line], at, -1):
        lines.start[slot], lines.end[slot] = lines.start[slot - 1], lines.end[slot - 1]
    lines.start[at], lines.end[at] = start, end
    lines.size[line] += 1


@inner
def _slot_for(lines: Timelines, line: int, time: int) -> int:
    """The first slot that starts at this time or later, searched from the end."""
    at: int = lines.offsets[line] + lines.size[line]
    while at > lines.offsets[line] and lines.start[at - 1] >= time:
        at -= 1
    return at


@inner
def _step_at(lines: Timelines, time: int) -> int:
    """The slot of the machines' step at this time, which is added if missing."""
    steps = len(lines.size) - 1
    at = _slot_for(lines, steps, time)
    if at == lines.offsets[steps] + lines.size[steps] or lines.start[at] != time:
        _insert(lines, steps, at, time, lines.end[at - 1] if at > lines.offsets[steps] else 0)
    return at


@inner
def _take_machine(lines: Timelines, machines: int, start: int, end: int) -> None:
    full = len(lines.size) - 2
    first = _step_at(lines, start)
    for step in range(first, _step_at(lines, end)):
        lines.end[step] += 1
        if lines.end[step] == machines:
            time = lines.start[step]
            _mark_busy(lines, full, _slot_for(lines, full, time), time, lines.start[step + 1])


@inner
def copy(source: Timelines, target: Timelines) -> None:
    for line in range(len(source.size)):
        target.size[line] = source.size[line]
        for slot in range(source.offsets[line], source.offsets[line] + source.size[line]):
            target.start[slot], target.end[slot] = source.start[slot], source.end[slot]
    for term in range(len(source.term_end)):
        target.term_end[term] = source.term_end[term]
