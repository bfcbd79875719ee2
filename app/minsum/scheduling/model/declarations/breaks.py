"""Breaks: a job pauses while it, or a resource that it holds, is off shift."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.calendars import Breaks
from minsum.scheduling.model.dates import Dates
from minsum.scheduling.model.declaration import Array, Axis, Changes, Declaration, Kind, Table
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation, each_job

_DATES = ("start", "end", "stretch_start", "stretch_end")


class BreakRule(Declaration):
    """A job starts and ends in working steps. A preemptive one holds nothing over a break."""

    feature = Feature.BREAKS
    arrays = (
        Table("breaks", Breaks, dict.fromkeys(_DATES, Kind.DATE) | {"every": Kind.LENGTH}),
        Array("resource_calendar", Axis.RESOURCE, neutral=NONE),
        Array("job_calendar", Axis.JOB, neutral=NONE),
    )

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if not problem.breaks:
            return
        too_late = schedule.completion > problem.breaks.known_until
        yield from each_job(Rule.BREAK, too_late, schedule.completion)
        pauses = problem.pauses(schedule)
        piece = pauses.owners
        job = schedule.piece_job[piece]
        at_start = pauses.start == schedule.piece_start[piece]
        at_end = pauses.end == schedule.piece_end[piece]
        wrong = np.flatnonzero(at_start | at_end | ~problem.pausing[job])
        for row in wrong[np.unique(job[wrong], return_index=True)[1]].tolist():
            yield Violation(Rule.BREAK, (int(job[row]),), int(pauses.start[row]))

    def relaxed(self, problem: ProblemArrays) -> Changes | None:
        """Without its pauses a job ends sooner, which a link to its finish may forbid."""
        return None if problem.holds_back_finishes else super().relaxed(problem)

    def last_obstacle(self, problem: ProblemArrays) -> int:
        assert problem.breaks
        return problem.breaks.last_end

    def without_idle(self, problem: ProblemArrays) -> Changes:
        """A calendar that has no break left is named by nobody."""
        if not problem.breaks:
            return dict.fromkeys(array.name for array in self.arrays)
        breaks = problem.breaks
        of_resources = np.where(problem.is_used[:-1], problem.resource_calendars, NONE)
        named = np.concatenate((of_resources, problem.job_calendars))
        binds = np.isin(breaks.calendar, named) & (breaks.start < breaks.end)
        changes: Changes = {"breaks": breaks.select(np.flatnonzero(binds)) if binds.any() else None}
        for name, calendar in (
            ("resource_calendar", of_resources),
            ("job_calendar", problem.job_calendars),
        ):
            has_breaks = np.isin(calendar, breaks.calendar[binds])
            changes[name] = np.where(has_breaks, calendar, NONE) if has_breaks.any() else None
        return changes

    def shifted(self, problem: ProblemArrays, origin: int) -> Changes:
        return {"breaks": problem.breaks.shifted(origin)} if problem.breaks else {}


class UnbrokenRule(Declaration):
    """A job that may not pause runs in one piece, between breaks and under preemption too."""

    feature = Feature.UNBROKEN_JOBS
    arrays = (Array("may_pause", Axis.JOB, neutral=1),)

    def in_force(self, problem: ProblemArrays) -> bool:
        return problem.may_pause is not None and bool(problem.breaks or problem.preemptive)

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        """The check of the breaks covers the pauses."""
        if problem.preemptive and problem.may_pause is not None:
            split = (np.diff(schedule.offsets) > 1) & (problem.may_pause == 0)
            yield from each_job(Rule.INTERRUPTION, split, schedule.start)

    def narrowed(self, problem: ProblemArrays, dates: Dates) -> Dates:
        return dates._replace(in_one_piece=dates.in_one_piece | (problem.may_pause == 0))

    def without_idle(self, problem: ProblemArrays) -> Changes:
        return super().without_idle(problem) if self.in_force(problem) else {"may_pause": None}
