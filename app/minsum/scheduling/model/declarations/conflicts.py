"""Conflicts: two jobs never run together if they are a pair, or share a resource or a span."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.declaration import (
    Array,
    Axis,
    Changes,
    Declaration,
    Selection,
    Table,
)
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation
from minsum.scheduling.support.arrays import Ints, Lists, ints


class ConflictRule(Declaration):
    """Every problem has it. Resources of several units are left to the capacities."""

    arrays = (
        Table("neighbours", Lists),
        Table("resources", Lists),
        Array("span_start", Axis.JOB),
        Array("span_end", Axis.JOB),
    )

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        yield from _pairs(problem, schedule)
        yield from _resources(problem, schedule)
        yield from _spans(problem, schedule)

    def restricted(self, problem: ProblemArrays, selection: Selection) -> Changes:
        jobs = selection.jobs
        ends = np.concatenate((problem.span_start[jobs], problem.span_end[jobs]))
        ranks = np.unique(ends, return_inverse=True)[1]
        return {
            "neighbours": problem.neighbours.select(jobs).renamed(selection.new_index),
            "resources": problem.resources.renamed(selection.new_index),
            "span_start": ints(ranks[: len(jobs)]),
            "span_end": ints(ranks[len(jobs) :]),
        }


def _pairs(problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
    neighbours = problem.neighbours
    a, b = _each_pair_once(neighbours.owners(), neighbours.items)
    start = schedule.start
    end = schedule.completion
    close = (start[a] < end[b]) & (start[b] < end[a])
    close &= (start[a] < end[a]) & (start[b] < end[b])
    items = np.column_stack((a[close], b[close])).ravel()
    for _, jobs, time in _overlaps(Lists(np.arange(0, len(items) + 1, 2), items), schedule):
        yield Violation(Rule.CONFLICT, jobs, time)


def _each_pair_once(a: Ints, b: Ints) -> tuple[Ints, Ints]:
    rising = a < b
    return a[rising], b[rising]


def _resources(problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
    """Overlaps on the resources of one unit."""
    users = problem.resources
    if problem.alternatives or schedule.skipped is not None:
        users = problem.held(schedule).resources.transposed(users.row_count)
    single = np.arange(users.row_count)
    if problem.capacity is not None:
        single = np.flatnonzero(problem.capacity == 1)
        users = users.select(single)
    for row, jobs, time in _overlaps(users, schedule):
        yield Violation(Rule.RESOURCE, jobs, time, int(single[row]))


def _overlaps(sets: Lists, schedule: Schedule) -> Iterator[tuple[int, tuple[int, int], int]]:
    """Each set, pair of its jobs and time at which the two run together."""
    held = Lists(schedule.offsets, np.arange(len(schedule.piece_start))).select(sets.items)
    owner = sets.owners()[held.owners()]
    order = np.lexsort((schedule.piece_start[held.items], owner))
    owner = owner[order]
    piece = held.items[order]
    start = schedule.piece_start[piece]
    end = schedule.piece_end[piece]
    job = schedule.piece_job[piece]
    seen = set()
    # A piece that overlaps any later one overlaps the next.
    for first in np.flatnonzero((owner[1:] == owner[:-1]) & (start[1:] < end[:-1])).tolist():
        for second in range(first + 1, len(piece)):
            if owner[second] != owner[first] or start[second] >= end[first]:
                break
            jobs = _pair(job, first, second)
            if jobs[0] != jobs[1] and (owner[first], jobs) not in seen:
                seen.add((owner[first], jobs))
                yield int(owner[first]), jobs, int(start[second])


def _spans(problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
    if not problem.has_spans:
        return
    job = schedule.piece_job
    takes_time = schedule.piece_start != schedule.piece_end
    piece = np.flatnonzero((problem.span_start[job] < problem.span_end[job]) & takes_time)
    piece = piece[np.argsort(schedule.piece_start[piece], kind="stable")]
    job = job[piece]
    start = schedule.piece_start[piece]
    end = schedule.piece_end[piece]
    left = problem.span_start[job]
    right = problem.span_end[job]
    if not _rectangles_meet(start, end, left, right):
        return
    seen = set()
    for first, stop in enumerate(np.searchsorted(start, end).tolist()):
        later = slice(first + 1, stop)
        for second in np.flatnonzero((left[later] < right[first]) & (left[first] < right[later])):
            jobs = _pair(job, first, first + 1 + int(second))
            if jobs[0] != jobs[1] and jobs not in seen:
                seen.add(jobs)
                yield Violation(Rule.SPAN, jobs, int(start[first + 1 + second]))


def _rectangles_meet(start: Ints, end: Ints, left: Ints, right: Ints) -> bool:
    """Sweeps time. Until two meet, the running spans are disjoint and their ends stay sorted."""
    count = len(start)
    events = np.argsort(np.concatenate((end, start)), kind="stable").tolist()
    lefts = left.tolist()
    rights = right.tolist()
    running: list[int] = []
    for event in events:
        piece = event % count
        if event < count:
            at = bisect_right(running, lefts[piece]) - 1
            if at < 0:  # a piece that ends before it starts
                return True
            del running[at : at + 2]
            continue
        at = bisect_right(running, lefts[piece])
        if at % 2 or (at < len(running) and running[at] < rights[piece]):
            return True
        running[at:at] = lefts[piece], rights[piece]
    return False


def _pair(job: Ints, first: int, second: int) -> tuple[int, int]:
    a = int(job[first])
    b = int(job[second])
    return min(a, b), max(a, b)
