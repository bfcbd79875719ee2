"""Whether each job runs for as long as it must, and neither too soon nor too late."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.checks.violation import Rule, Violation
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Ints, ints


def missed(problem: Problem, schedule: Schedule) -> Ints:
    """By how much each job misses its deadline or its pin."""
    return ints(np.maximum(_past_deadline(problem, schedule), _off_pin(problem, schedule)))


def deadlines_and_pins(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    yield from _each(Rule.DEADLINE, _past_deadline(problem, schedule) > 0, schedule.completion)
    yield from _each(Rule.PIN, _off_pin(problem, schedule) > 0, schedule.start)


def _past_deadline(problem: Problem, schedule: Schedule) -> Ints:
    if problem.deadline is None:
        return np.zeros(problem.job_count, np.int64)
    return ints(np.maximum(schedule.completion - problem.deadline, 0))


def _off_pin(problem: Problem, schedule: Schedule) -> Ints:
    if (pin := problem.pinned_start) is None:
        return np.zeros(problem.job_count, np.int64)
    late = schedule.completion - problem.durations(schedule) - pin
    return np.where(pin == NONE, 0, np.maximum(abs(schedule.start - pin), late))


def alternatives(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    if problem.alternatives:
        count = np.diff(problem.alternatives.offsets)
        chosen = np.full_like(count, NONE) if schedule.alternative is None else schedule.alternative
        unknown = (count > 0) & ((chosen < 0) | (chosen >= count))
        yield from _each(Rule.ALTERNATIVE, unknown, schedule.start)


def own_pieces(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    start, end, job = schedule.piece_start, schedule.piece_end, schedule.piece_job
    malformed = end <= start
    malformed[1:] |= (job[1:] == job[:-1]) & (start[1:] < end[:-1])
    wrong = np.add.reduceat(end - start, schedule.offsets[:-1]) != problem.durations(schedule)
    wrong[job[malformed]] = True
    first, interrupted = schedule.start, np.diff(schedule.offsets) > 1
    yield from _each(Rule.DURATION, wrong, first)
    yield from _each(Rule.INTERRUPTION, interrupted & (not problem.preemptive), first)
    yield from _each(Rule.RELEASE, first < problem.release, first)


def precedences(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    before, after, start = problem.successors.owners(), problem.successors.items, schedule.start
    delay = np.zeros_like(after) if problem.delay is None else problem.delay
    for arc in np.flatnonzero(start[after] < schedule.completion[before] + delay):
        jobs = int(before[arc]), int(after[arc])
        yield Violation(Rule.LAG if delay[arc] else Rule.PRECEDENCE, jobs, int(start[after[arc]]))


def setups(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    if not problem.setups or problem.family is None:
        return
    table = {tuple(row[:3]): row[3] for row in np.column_stack(problem.setups).tolist()}
    held = problem.held(schedule).resources
    uses = np.column_stack((held.items, held.owners()))[
        np.isin(held.items, problem.setups.resource)
    ]
    uses = uses[np.lexsort((schedule.start[uses[:, 1]], uses[:, 0]))]
    start, end = schedule.start.tolist(), schedule.completion.tolist()
    family, last_resource, last = problem.family.tolist(), NONE, NONE
    for resource, job in uses.tolist():
        if resource != last_resource:
            if start[job] < table.get((resource, NONE, family[job]), start[job]):
                yield Violation(Rule.SETUP, (job,), start[job], resource)
        elif family[last] != NONE:
            gap = start[job] - end[last]
            if gap < table.get((resource, family[last], family[job]), gap):
                yield Violation(Rule.SETUP, (last, job), start[job], resource)
        last_resource, last = resource, job


def _each(rule: Rule, broken: Flags, time: Ints) -> Iterator[Violation]:
    for job in np.flatnonzero(broken).tolist():
        yield Violation(rule, (job,), int(time[job]))
