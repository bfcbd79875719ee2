"""Checks a schedule against its problem. It shares no logic with the code that schedules."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import chain, islice

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.support.arrays import Ints, Lists


class Rule(StrEnum):
    DURATION = "duration"
    INTERRUPTION = "interruption"
    RELEASE = "release"
    PRECEDENCE = "precedence"
    CONFLICT = "conflict"
    RESOURCE = "resource"
    SPAN = "span"
    MACHINES = "machines"


@dataclass(frozen=True)
class Violation:
    rule: Rule
    jobs: tuple[int, ...]
    time: int
    resource: int | None = None


class InfeasibleScheduleError(Exception):
    """The solver made a schedule that breaks a rule."""


def verify(problem: Problem, schedule: Schedule) -> None:
    if len(schedule.offsets) != problem.job_count + 1 or not np.diff(schedule.offsets).all():
        raise InfeasibleScheduleError("a job is not scheduled")
    for violation in violations(problem, schedule, limit=1):
        raise InfeasibleScheduleError(str(violation))


def violations(problem: Problem, schedule: Schedule, limit: int) -> list[Violation]:
    """Up to `limit` broken rules of a schedule that gives each job at least one piece."""
    checks = (_own_pieces, _precedences, _pairs, _resources, _spans, _machines)
    return list(islice(chain.from_iterable(check(problem, schedule) for check in checks), limit))


def _own_pieces(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    start, end, job = schedule.piece_start, schedule.piece_end, schedule.piece_job
    malformed = end <= start
    malformed[1:] |= (job[1:] == job[:-1]) & (start[1:] < end[:-1])
    wrong = np.add.reduceat(end - start, schedule.offsets[:-1]) != problem.duration
    wrong[job[malformed]] = True
    first = schedule.start
    for rule, broken in (
        (Rule.DURATION, wrong),
        (Rule.INTERRUPTION, (np.diff(schedule.offsets) > 1) & (not problem.preemptive)),
        (Rule.RELEASE, first < problem.release),
    ):
        for index in np.flatnonzero(broken).tolist():
            yield Violation(rule, (index,), int(first[index]))


def _precedences(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    before, after, start = problem.successors.owners(), problem.successors.items, schedule.start
    for arc in np.flatnonzero(start[after] < schedule.completion[before]):
        jobs = int(before[arc]), int(after[arc])
        yield Violation(Rule.PRECEDENCE, jobs, int(start[after[arc]]))


def _pairs(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    a, b = problem.neighbours.owners(), problem.neighbours.items
    start, end = schedule.start, schedule.completion
    close = (a < b) & (start[a] < end[b]) & (start[b] < end[a])
    items = np.column_stack((a[close], b[close])).ravel()
    for _, jobs, time in _overlaps(Lists(np.arange(0, len(items) + 1, 2), items), schedule):
        yield Violation(Rule.CONFLICT, jobs, time)


def _resources(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    for resource, jobs, time in _overlaps(problem.resources, schedule):
        yield Violation(Rule.RESOURCE, jobs, time, resource)


def _overlaps(sets: Lists, schedule: Schedule) -> Iterator[tuple[int, tuple[int, int], int]]:
    """Each set, pair of its jobs and time at which the two run together."""
    held = Lists(schedule.offsets, np.arange(len(schedule.piece_start))).select(sets.items)
    owner = sets.owners()[held.owners()]
    order = np.lexsort((schedule.piece_start[held.items], owner))
    owner, piece = owner[order], held.items[order]
    start, end = schedule.piece_start[piece], schedule.piece_end[piece]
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


def _spans(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    if not problem.has_spans:
        return
    job = schedule.piece_job
    piece = np.flatnonzero(problem.span_start[job] < problem.span_end[job])
    piece = piece[np.argsort(schedule.piece_start[piece], kind="stable")]
    job, start, end = job[piece], schedule.piece_start[piece], schedule.piece_end[piece]
    left, right = problem.span_start[job], problem.span_end[job]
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
    lefts, rights = left.tolist(), right.tolist()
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


def _machines(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    if not problem.machine_limit:
        return
    order = np.argsort(schedule.piece_start, kind="stable")
    start = schedule.piece_start[order]
    ended = np.searchsorted(np.sort(schedule.piece_end), start, side="right")
    for at in np.flatnonzero(np.arange(len(start)) - ended >= problem.machine_limit):
        yield Violation(Rule.MACHINES, (int(schedule.piece_job[order[at]]),), int(start[at]))


def _pair(job: Ints, first: int, second: int) -> tuple[int, int]:
    a, b = int(job[first]), int(job[second])
    return min(a, b), max(a, b)
