"""A schedule as an order of jobs with their modes, and its score.

First fit places the jobs, but on a resource with setups each goes after the last one there. It
would otherwise slip jobs into gaps, at the price of more setups.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import LONG_AGO
from minsum.scheduling.search.construction.attempts import lateness, missed_links
from minsum.scheduling.search.construction.serial import place_jobs
from minsum.scheduling.search.construction.state import SKIPPED, Placed, SerialProblem, Trace
from minsum.scheduling.search.construction.timelines import Timelines, copy
from minsum.scheduling.structure.setup_table import SetupTable, setup_time
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists
from minsum.scheduling.support.kernel import inlined, inner

# The entries of a score, the most important first.
MISSED = 0
COST = 1
MOVED = 2
SETUP_TIME = 3
TERM_ENDS = 4
JOB_ENDS = 5
CEILING = 6  # not compared: a draft whose cost with penalties passes this is worse
ENTRIES = 7
# Scores this close are equal. The incumbent has the last word, in exact arithmetic.
TOLERANCE = 1e-9


class Draft(NamedTuple):
    """The first three arrays say what the schedule is, and `judge` fills in the others."""

    order: Ints  # each job is after its predecessors
    mode: Ints
    waits: Ints  # 1 for a job that does not start sooner than in the initial schedule
    not_before: Ints  # with these, plain first fit makes the same schedule
    score: Floats

    def copied(self) -> "Draft":
        """A draft that shares no array with this one."""
        return Draft._make(array.copy() for array in self)


class Judge(NamedTuple):
    """What it takes to score a draft."""

    jobs: SerialProblem  # with an `earliest_start` of its own, which `judge` overwrites
    earliest_start: Ints
    empty: Timelines
    lines: Timelines
    placed: Placed
    trace: Trace
    groups: Lists  # whose ends break ties
    skipped: Flags  # these stay so
    initial_start: Ints  # or NONE, like the next
    initial_mode: Ints
    # Scores count from one schedule's ends, so that large times cost the floats no precision.
    base_job_end: Ints
    base_term_end: Ints
    base_group_end: Ints


@inner
def judge(by: Judge, draft: Draft, ceiling: float) -> None:
    """Scores the draft. Gives up once its cost with penalties passes the ceiling."""
    jobs = by.jobs
    placed = by.placed
    score = draft.score
    count = len(draft.order)
    copy(by.empty, by.lines)
    for entry in range(ENTRIES):
        score[entry] = 0.0
    for index in range(count):
        job = draft.order[index]
        free = _after_last(jobs.lines, by.lines, draft.mode[job])
        ready = max(free, by.earliest_start[job], draft.waits[job] * by.initial_start[job])
        ready = min(ready, max(by.earliest_start[job], jobs.latest_start[job]))
        jobs.earliest_start[job] = ready
        draft.not_before[job] = ready
        placed.wanted[job] = SKIPPED if by.skipped[job] else draft.mode[job]
        place_jobs(
            jobs, by.lines, placed, draft.order, index, index + 1, by.trace, by.trace, count, 0.0
        )
        if by.trace.cost[index + 1] > ceiling:
            score[MISSED] = np.inf
            return
    _score_jobs(by, draft)
    _score_terms(by, score)
    score[SETUP_TIME] = _setup_time(by.lines, jobs.setups)
    score[COST] += jobs.costs.setup_weight * score[SETUP_TIME]
    score[CEILING] = np.inf if score[MISSED] else by.trace.cost[count] * (1 + TOLERANCE)


@inlined
def _score_jobs(by: Judge, draft: Draft) -> None:
    jobs = by.jobs
    placed = by.placed
    score = draft.score
    for job in range(len(draft.order)):
        start = placed.start[job]
        score[MISSED] += lateness(jobs, placed, job) + missed_links(jobs, placed, job)
        score[JOB_ENDS] += max(0, placed.completion[job]) - by.base_job_end[job]
        if by.initial_start[job] != NONE:
            same_mode = by.initial_mode[job] == NONE or by.initial_mode[job] == draft.mode[job]
            if start != by.initial_start[job] or not same_mode:
                score[MOVED] += 1
        if jobs.costs.has_others and start == LONG_AGO:
            score[COST] += jobs.costs.skip_cost[job]
        elif jobs.costs.has_others:
            score[COST] += jobs.costs.mode_cost[draft.mode[job]]


@inlined
def _score_terms(by: Judge, score: Floats) -> None:
    costs = by.jobs.costs
    for term in range(len(by.base_term_end)):
        end = by.lines.term_end[term]
        due = costs.term_due[term]
        score[COST] += costs.term_weight[term] * (end - max(by.base_term_end[term], due))
        if costs.has_others and end > due:
            score[COST] += costs.late_cost[term]
    for group in range(len(by.base_group_end)):
        end = 0
        for entry in range(by.groups.offsets[group], by.groups.offsets[group + 1]):
            end = max(end, by.placed.completion[by.groups.items[entry]])
        score[TERM_ENDS] += end - by.base_group_end[group]


@inlined
def _after_last(held: Lists, lines: Timelines, mode: int) -> int:
    """When the last jobs end on the mode's resources with setups."""
    free = 0
    for entry in range(held.offsets[mode], held.offsets[mode + 1]):
        line = held.items[entry]
        if lines.first_sequence <= line < lines.first_calendar:
            free = max(free, lines.room[lines.stop[line] - 2])
    return free


@inlined
def _setup_time(lines: Timelines, setups: SetupTable) -> int:
    total = 0
    for line in range(lines.first_sequence, lines.first_calendar):
        resource = line - lines.first_sequence
        for slot in range(lines.offsets[line], lines.stop[line] - 2):
            total += setup_time(setups, resource, lines.family[slot], lines.family[slot + 1])
    return total


@inner
def first_difference(score: Floats, other: Floats) -> int:
    """The entry that decides between two scores, or CEILING if they are equal."""
    for entry in range(CEILING):
        if abs(score[entry] - other[entry]) > TOLERANCE:
            return entry
    return CEILING


@inner
def assign(source: Draft, target: Draft) -> None:
    """Makes the target equal to the source."""
    for index in range(len(source.order)):
        target.order[index] = source.order[index]
        target.mode[index] = source.mode[index]
        target.waits[index] = source.waits[index]
        target.not_before[index] = source.not_before[index]
    for entry in range(ENTRIES):
        target.score[entry] = source.score[entry]
