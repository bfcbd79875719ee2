"""An `Analysis` as plain values, which is many times faster than building the models."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from minsum.documents.fields import plain
from minsum.instance.indexing import IndexedInstance
from minsum.planning.analysis.groups import group_rows
from minsum.planning.analysis.holds import RULES, Holds, find_holds
from minsum.planning.analysis.usage import Usage
from minsum.planning.analysis.waiting import blamed_waiting
from minsum.results.costs import objective_goals, objective_of
from minsum.results.timetable import Timetable
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.goals import Measure
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Floats


def analysis_document(
    timetable: Timetable, initial: Initial | None = None, move_tolerance: int = 0
) -> dict[str, Any]:
    """The schedule's analysis. With an initial one, it says where jobs have moved from."""
    schedule = timetable.schedule
    indexed = timetable.indexed.reaching(schedule.makespan)
    usage = Usage(indexed.problem, schedule, indexed.past.now if indexed.past else 0)
    blame, urgency = blamed_waiting(usage)
    holds = find_holds(usage, blame)
    moved_from: dict[int, int] = {}
    if initial:
        moved = np.flatnonzero(initial.moved(schedule, move_tolerance))
        moved_from = dict(zip(moved.tolist(), initial.start[moved].tolist(), strict=True))
    return {
        "objective": objective_of(indexed, schedule),
        "makespan": schedule.makespan,
        "resources": _resources(indexed, usage, blame * urgency, holds),
        "jobs": list(compress(_jobs(timetable, holds, moved_from), schedule.taken.tolist())),
        "groups": group_rows(timetable, usage, blame, holds),
    }


def _resources(
    indexed: IndexedInstance, usage: Usage, costs: Floats, holds: Holds
) -> list[dict[str, Any]]:
    ids = indexed.resource_ids
    busy = usage.busy_shares()
    count = len(ids)
    waiting = np.bincount(usage.uses.resource, costs, count)[:count]
    held = np.bincount(holds.resource[holds.resource != NONE], minlength=count)
    # A makespan is set by the fullest resource, whichever job happens to come last.
    by_makespan = any(goal.measure is Measure.MAKESPAN for goal in objective_goals(indexed.facts))
    keys = (-waiting, -busy) if by_makespan else (-busy, -waiting)
    return [
        {
            "id": ids[resource],
            "capacity": int(usage.capacity[resource]),
            "busy_share": float(busy[resource]),
            "weighted_wait": plain(float(waiting[resource])),
            "held_jobs": int(held[resource]),
        }
        for resource in np.lexsort(keys).tolist()
    ]


def _jobs(
    timetable: Timetable, holds: Holds, moved_from: dict[int, int]
) -> Iterator[dict[str, Any]]:
    indexed = timetable.indexed
    schedule = timetable.schedule
    # The index NONE finds the None at the end.
    jobs = [*indexed.job_ids, None]
    resources = [*indexed.resource_ids, None]
    waits = schedule.start - indexed.problem.release
    columns = (waits, schedule.completion, *holds)
    rows = zip(timetable.dues, *(column.tolist() for column in columns), strict=True)
    for job, (due, wait, end, rule, by, resource) in enumerate(rows):
        hold = {"rule": RULES[rule], "job": jobs[by], "resource": resources[resource]}
        yield {
            "id": jobs[job],
            "wait": wait,
            "lateness": None if due is None else max(0, end - due),
            "held_by": None if rule == NONE or job in indexed.records else hold,
            "moved_from": moved_from.get(job),
        }
