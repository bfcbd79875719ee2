"""Downtime: windows in which a resource has fewer units, or in which nothing runs."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.declaration import (
    Changes,
    Declaration,
    Kind,
    Table,
)
from minsum.scheduling.model.declarations.loads import Loads
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import NONE, Downtime, Feature, rows_or_none
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation


class DowntimeRule(Declaration):
    """Windows that overlap add up. One on the resource NONE closes the plant."""

    feature = Feature.DOWNTIME
    arrays = (
        Table(
            "downtime", Downtime, {"resource": Kind.RESOURCE, "start": Kind.DATE, "end": Kind.DATE}
        ),
    )

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if not problem.downtime:
            return
        of_plant = problem.downtime.resource == NONE
        of_resources = rows_or_none(problem.downtime, np.flatnonzero(~of_plant))
        closures = rows_or_none(problem.downtime, np.flatnonzero(of_plant))
        if of_resources:
            yield from _starved(Loads(problem, schedule, of_resources))
        if closures:
            yield from _while_closed(closures, schedule)

    def last_obstacle(self, problem: ProblemArrays) -> int:
        assert problem.downtime
        return int(problem.downtime.end.max(initial=0))

    def without_idle(self, problem: ProblemArrays) -> Changes:
        windows = problem.downtime
        if not windows:
            return {}
        binds = problem.is_used[windows.resource] & (windows.start < windows.end)
        return {"downtime": rows_or_none(windows, np.flatnonzero(binds))}


def _starved(loads: Loads) -> Iterator[Violation]:
    """Each moment from which a resource would be large enough but for its downtime."""
    too_small = (loads.held > loads.capacity) & (loads.capacity > 1)
    left = np.maximum(loads.capacity - loads.lost, 0)
    return loads.violations(Rule.DOWNTIME, (loads.lost > 0) & (loads.held > left) & ~too_small)


def _while_closed(closures: Downtime, schedule: Schedule) -> Iterator[Violation]:
    """Each piece that runs while the whole plant is down."""
    order = np.argsort(closures.start)
    start = closures.start[order]
    reach = np.maximum.accumulate(closures.end[order])
    first = np.searchsorted(reach, schedule.piece_start, side="right")
    meets = first < np.searchsorted(start, schedule.piece_end)
    for piece in np.flatnonzero(meets & (schedule.piece_start < schedule.piece_end)):
        time = int(max(schedule.piece_start[piece], start[first[piece]]))
        yield Violation(Rule.DOWNTIME, (int(schedule.piece_job[piece]),), time)
