"""How the jobs of a given schedule meet their breaks."""

import numpy as np

from minsum.documents.faults import InvalidInputError
from minsum.instance.indexing import IndexedInstance
from minsum.scheduling.model.calendars import Calendars
from minsum.scheduling.model.pauses import cut_at, pauses_in
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Ints, ints, offsets_of

_MAX_BREAKS = 10_000_000


def problem_until(indexed: IndexedInstance, time: int) -> Problem:
    """The problem with all its breaks up to this time. Refuses a time that is too far off."""
    problem = indexed.reaching(time).problem
    if problem.breaks and problem.breaks.begun_before(time).sum(dtype=float) > _MAX_BREAKS:
        detail = f"the schedule goes on past more than {_MAX_BREAKS:,} breaks"
        raise InvalidInputError.at("", detail)
    return problem


def breaks_within(indexed: IndexedInstance, mode: Ints, start: Ints, end: Ints) -> Calendars:
    """For each stretch of time, the parts in which a job in this row of `modes` has a break."""
    stretches = Schedule.from_starts(start, end - start)
    problem = problem_until(indexed, stretches.makespan)
    assert problem.breaks
    calendars = problem.breaks.until(stretches.makespan)
    return pauses_in(stretches, calendars, problem.mode_calendars.select(mode))


def total_lengths(windows: Calendars) -> Ints:
    """For each list of windows, how many steps they take."""
    return np.diff(offsets_of(windows.end - windows.start)[windows.offsets])


def completions(indexed: IndexedInstance, job: Ints, mode: Ints, start: Ints) -> Ints:
    """When each job is complete if it starts then in this row of `modes`, pausing where it may."""
    problem = indexed.problem
    duration = problem.modes.duration[mode]
    end = start + duration
    if not problem.breaks:
        return end
    unsettled = np.flatnonzero(problem.pausing[job] & (duration > 0))
    while len(unsettled):
        length = end[unsettled] - start[unsettled]
        pauses = breaks_within(indexed, mode[unsettled], start[unsettled], end[unsettled])
        is_enough = length - total_lengths(pauses) >= duration[unsettled]
        worked = cut_at(Schedule.from_starts(start[unsettled], length), pauses)
        done = unsettled[is_enough]
        end[done] = _time_of(worked.restricted(np.flatnonzero(is_enough)), duration[done])
        unsettled = unsettled[~is_enough]
        end[unsettled] += length[~is_enough]
    return end


def _time_of(worked: Schedule, work: Ints) -> Ints:
    """When each job has worked for so long."""
    # The running sum may overflow, but its differences stay right.
    before = offsets_of(worked.piece_end - worked.piece_start)
    job = worked.piece_job
    surplus = before[1:] - before[worked.offsets[job]] - work[job]
    last = worked.offsets[:-1] + np.bincount(job[surplus < 0], minlength=len(work))
    return ints(worked.piece_end[last] - surplus[last])
