"""For each job, a rule that it would break by starting one step sooner.

The job would then also run in the step before its start. Since the schedule keeps the rules,
whatever is in the way in that step ends exactly when the job starts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.planning.analysis.usage import Usage
from minsum.results.analysis import HoldingRule
from minsum.scheduling.model.arcs import START
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Floats, Ints, distinct, ints

RULES = list(HoldingRule)


class Holds(NamedTuple):
    """For each job: the rule, the other job and the resource that hold it back, or NONE."""

    rule: Ints  # a place in RULES
    job: Ints
    resource: Ints


class _Found(NamedTuple):
    """The jobs that one rule holds back, each with the job and the resource that it waits for."""

    rule: HoldingRule
    held: Ints
    by: Ints | None = None
    resource: Ints | None = None


def find_holds(usage: Usage, blame: Floats) -> Holds:
    """What holds each job back: the first such rule in RULES, and the most blamed resource."""
    problem = usage.problem
    schedule = usage.schedule
    in_break = _of_breaks(usage)
    found = [
        *_of_own_times(problem, schedule),
        *_of_links(usage, in_break.held),
        *_of_resources(usage, blame),
        _of_setups(usage),
        _of_closures(usage),
        _of_conflicts(problem, schedule),
        _of_spans(problem, schedule),
        in_break,
    ]
    holds = Holds(*np.full((3, problem.job_count), NONE))
    taken = schedule.taken
    for rule, held, by, resource in sorted(found, key=lambda each: RULES.index(each.rule)):
        jobs, first = np.unique(held, return_index=True)
        free = (holds.rule[jobs] == NONE) & taken[jobs]
        jobs = jobs[free]
        first = first[free]
        holds.rule[jobs] = RULES.index(rule)
        holds.job[jobs] = NONE if by is None else by[first]
        holds.resource[jobs] = NONE if resource is None else resource[first]
    return holds


def _of_own_times(problem: Problem, schedule: Schedule) -> Iterator[_Found]:
    start = schedule.start
    if problem.pinned_start is not None:
        yield _Found(HoldingRule.PIN, np.flatnonzero(start <= problem.pinned_start))
    yield _Found(HoldingRule.RELEASE, np.flatnonzero((start > 0) & (start == problem.release)))


def _of_links(usage: Usage, after_breaks: Ints) -> Iterator[_Found]:
    """A job that starts right after a break would not end any sooner."""
    problem = usage.problem
    schedule = usage.schedule
    links = problem.all_links
    end_gain = _end_gain(usage)
    end_gain[after_breaks] = 0
    gain = np.where(links.after_side == START, 1, end_gain[links.after])
    is_tight = (links.shortfall(schedule) + gain > 0) & (gain > 0) & schedule.taken[links.before]
    is_precedence = (np.arange(len(gain)) < len(problem.arcs.delay)) & (links.delay == 0)
    is_maximum = links.is_maximum > 0
    for rule, is_kind in (
        (HoldingRule.PRECEDENCE, is_precedence),
        (HoldingRule.LAG, ~is_precedence & ~is_maximum),
        (HoldingRule.MAX_DELAY, is_maximum),
    ):
        yield _Found(rule, links.after[is_tight & is_kind], links.before[is_tight & is_kind])


def _end_gain(usage: Usage) -> Ints:
    """How much sooner each job would end. A last piece of one step would go, with its pause."""
    worked = usage.worked
    last = worked.offsets[1:] - 1
    has_several = np.diff(worked.offsets) > 1
    if usage.problem.preemptive:
        return ints(~has_several)
    loses_piece = has_several & (worked.piece_end[last] - worked.piece_start[last] == 1)
    return ints(np.where(loses_piece, worked.piece_end[last] - worked.piece_end[last - 1], 1))


def _of_breaks(usage: Usage) -> _Found:
    """The resource is one that has the break, unless it is the job's own."""
    problem = usage.problem
    start = usage.schedule.start
    if not problem.breaks:
        return _Found(HoldingRule.BREAK, ints([]))
    is_first = usage.piece == usage.schedule.offsets[usage.job]
    job = usage.job[is_first]
    resource = usage.uses.resource[is_first]
    until_start = usage.working_steps(resource, start[job])
    is_off = (start[job] > 0) & (usage.working_steps(resource, start[job] - 1) == until_start)
    one_step = ints(_takes_time(usage.schedule))
    step_before = Schedule.from_starts(start - 1, one_step, usage.schedule.alternative)
    own = np.flatnonzero(problem.paused_steps(step_before))
    resources = np.concatenate((resource[is_off], np.full_like(own, NONE)))
    return _Found(HoldingRule.BREAK, np.concatenate((job[is_off], own)), None, resources)


def _takes_time(schedule: Schedule) -> Flags:
    return np.asarray(schedule.start < schedule.completion)


def _of_resources(usage: Usage, blame: Floats) -> Iterator[_Found]:
    uses = usage.uses
    levels = usage.levels
    use = np.flatnonzero((usage.piece == usage.schedule.offsets[usage.job]) & (uses.start > 0))
    use = use[np.argsort(-blame[use], kind="stable")]
    job = usage.job[use]
    resource = uses.resource[use]
    start = uses.start[use]
    segment = levels.at(resource, start - 1)
    capacity = usage.capacity[resource]
    room = capacity - levels.load[segment] - uses.units[use]
    leaving = np.full(len(levels.time), NONE)
    leaving[levels.at(uses.resource, uses.end)] = usage.job
    by = leaving[levels.at(resource, start)]
    real = resource != usage.machines
    for rule, kind in (
        (HoldingRule.RESOURCE, (room < 0) & real & (capacity == 1)),
        (HoldingRule.CAPACITY, (room < 0) & real & (capacity > 1)),
    ):
        yield _Found(rule, job[kind], by[kind], resource[kind])
    down = (room >= 0) & (room < levels.lost[segment])
    yield _Found(HoldingRule.DOWNTIME, job[down], None, resource[down])
    yield _Found(HoldingRule.MACHINES, job[(room < 0) & ~real], by[(room < 0) & ~real])


def _of_setups(usage: Usage) -> _Found:
    resource, before, after, duration = usage.setups
    free = np.where(before == NONE, 0, usage.schedule.completion[before])
    sooner = usage.working_steps(resource, usage.schedule.start[after] - 1)
    tight = sooner - usage.working_steps(resource, free) < duration
    return _Found(HoldingRule.SETUP, after[tight], before[tight], resource[tight])


def _of_closures(usage: Usage) -> _Found:
    is_closed = usage.is_closed(usage.schedule.start - 1)
    return _Found(HoldingRule.DOWNTIME, np.flatnonzero(is_closed & _takes_time(usage.schedule)))


def _of_conflicts(problem: Problem, schedule: Schedule) -> _Found:
    job = problem.neighbours.owners()
    other = problem.neighbours.items
    times = distinct(np.concatenate((schedule.piece_start, schedule.piece_end)))
    ends = schedule.piece_job * len(times) + np.searchsorted(times, schedule.piece_end)
    wanted = other * len(times) + np.searchsorted(times, schedule.start)[job]
    met = np.append(ends, NONE)[np.searchsorted(ends, wanted)] == wanted
    takes_time = _takes_time(schedule)
    met &= takes_time[job] & takes_time[other]
    return _Found(HoldingRule.CONFLICT, job[met], other[met])


def _of_spans(problem: Problem, schedule: Schedule) -> _Found:
    # Pieces that end together have disjoint spans, so only one of them can be the nearest.
    if not problem.has_spans:
        return _Found(HoldingRule.SPAN, ints([]))
    left = problem.span_start
    right = problem.span_end
    width = 2 * problem.job_count + 1
    has_span = (left < right) & _takes_time(schedule)
    job = np.flatnonzero(has_span)
    piece = np.flatnonzero(has_span[schedule.piece_job])
    times = distinct(np.concatenate((schedule.piece_start, schedule.piece_end)))
    keys = np.searchsorted(times, schedule.piece_end[piece]) * width
    keys += left[schedule.piece_job[piece]]
    order = np.argsort(keys)
    start = schedule.start[job]
    at = np.searchsorted(keys[order], np.searchsorted(times, start) * width + right[job]) - 1
    nearest = piece[order[at]]
    other = schedule.piece_job[nearest]
    met = (at >= 0) & (schedule.piece_end[nearest] == start) & (right[other] > left[job])
    return _Found(HoldingRule.SPAN, job[met], other[met])
