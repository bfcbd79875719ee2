"""How each group fares, and why it waits.

A group waits while none of its jobs works, from its first release until it is complete. Each such
gap is put down to the job that ends it. Waiting in the past is not counted.
"""

from typing import Any, NamedTuple

import numpy as np

from minsum.planning.analysis.holds import RULES, Holds
from minsum.planning.analysis.usage import Usage
from minsum.planning.analysis.waiting import readiness
from minsum.planning.pausing import breaks_within, total_lengths
from minsum.results.analysis import HoldingRule
from minsum.results.pieces import starts_of
from minsum.results.timetable import Timetable
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Floats, Ints, Lists, ints


class _Gaps(NamedTuple):
    """Stretches in which no job of a group works, each with the job that ends it."""

    group: Ints
    start: Ints
    end: Ints
    job: Ints


def group_rows(
    timetable: Timetable, usage: Usage, blame: Floats, holds: Holds
) -> list[dict[str, Any]]:
    """Each `GroupAnalysis` as plain values. Skipped jobs do not count."""
    if not timetable.lists["groups"]:
        return []
    schedule = usage.schedule
    groups = timetable.indexed.measured.groups
    members = groups.filtered(schedule.taken[groups.items])
    waiting = _waiting(timetable, usage, _gaps(usage, members), _queues(usage, blame, holds))
    start = starts_of(timetable.indexed, schedule).tolist()
    completion = schedule.completion.tolist()
    duration = usage.problem.durations(schedule).tolist()
    for job, record in timetable.indexed.records.items():
        duration[job] += sum(end - begin for begin, end in record.pieces)
    rows = []
    for group, given in enumerate(timetable.lists["groups"]):
        jobs = members.row(group).tolist()
        end = max((completion[job] for job in jobs), default=None)
        due = given.get("due")
        row = {
            "id": given["id"],
            "start": min((start[job] for job in jobs), default=None),
            "completion": end,
            "due": due,
            "lateness": None if due is None or end is None else max(0, end - due),
            "work": sum(duration[job] for job in jobs),
            "waiting": waiting[group],
        }
        rows.append(row)
    return rows


def _gaps(usage: Usage, members: Lists) -> _Gaps:
    worked = usage.worked
    pieces = Lists(worked.offsets, np.arange(len(worked.piece_start))).select(members.items)
    group = members.owners()[pieces.owners()]
    order = np.lexsort((worked.piece_start[pieces.items], group))
    group = group[order]
    piece = pieces.items[order]
    # Ranks keep the keys small, so that one running maximum serves all groups.
    ends, rank = np.unique(worked.piece_end[piece], return_inverse=True)
    busy_until = ends[np.maximum.accumulate(group * len(ends) + rank) - group * len(ends)]
    released = np.full(members.row_count, np.iinfo(np.int64).max)
    np.minimum.at(released, members.owners(), usage.problem.release[members.items])
    is_first = np.diff(group, prepend=NONE) != 0
    start = np.where(is_first, released[group], np.roll(busy_until, 1))
    start = np.maximum(start, usage.now)
    end = worked.piece_start[piece]
    gaps = (group, start, end, worked.piece_job[piece])
    return _Gaps(*(ints(column[start < end]) for column in gaps))


def _queues(usage: Usage, blame: Floats, holds: Holds) -> tuple[Ints, Ints]:
    """For each job, the rule and the resource that it waits for once it is ready, or NONE."""
    rule = holds.rule.copy()
    resource = holds.resource.copy()
    is_pinned = holds.rule[usage.job] == RULES.index(HoldingRule.PIN)
    use = np.flatnonzero((blame > 0) & ~is_pinned)
    use = use[np.argsort(-blame[use], kind="stable")]
    job, first = np.unique(usage.job[use], return_index=True)
    blamed = usage.uses.resource[use[first]]
    is_real = blamed != usage.machines
    rule[job] = np.where(
        is_real, RULES.index(HoldingRule.RESOURCE), RULES.index(HoldingRule.MACHINES)
    )
    resource[job] = np.where(is_real, blamed, NONE)
    return rule, resource


def _waiting(
    timetable: Timetable, usage: Usage, gaps: _Gaps, queues: tuple[Ints, Ints]
) -> list[list[dict[str, Any]]]:
    """Each group's causes, the longest first."""
    group, rule, resource, steps = _causes(timetable, usage, gaps, queues).T
    order = np.lexsort((resource, rule, group))
    keys = np.column_stack((group, rule, resource))[order]
    first = np.flatnonzero(np.diff(keys, axis=0, prepend=NONE).any(axis=1))
    totals = np.add.reduceat(steps[order], first)
    # The index NONE finds the None at the end.
    rules = [*RULES, None]
    resources = [*timetable.indexed.resource_ids, None]
    waiting: list[list[dict[str, Any]]] = [[] for _ in timetable.lists["groups"]]
    rows = np.column_stack((keys[first], totals))[np.argsort(-totals, kind="stable")]
    for owner, cause, awaited, total in rows.tolist():
        waiting[owner].append(
            {"rule": rules[cause], "resource": resources[awaited], "steps": total}
        )
    return waiting


def _causes(timetable: Timetable, usage: Usage, gaps: _Gaps, queues: tuple[Ints, Ints]) -> Ints:
    """Splits the gaps into rows of a group, a rule, a resource and a number of steps."""
    problem = usage.problem
    schedule = usage.schedule
    job = gaps.job
    ready, awaited = (column[job] for column in readiness(problem, schedule))
    ready = np.clip(ready, gaps.start, gaps.end)
    is_linked = awaited != NONE
    awaited_end = np.clip(schedule.completion[awaited], gaps.start, ready)
    in_breaks = np.zeros_like(job)
    if problem.breaks:
        mode = problem.chosen_modes(schedule)[job]
        in_breaks = total_lengths(breaks_within(timetable.indexed, mode, ready, gaps.end))
    is_pinned = queues[0][job] == RULES.index(HoldingRule.PIN)
    early = (ready - gaps.start) * ~is_linked
    parts: list[tuple[int | Ints, int | Ints, Ints]] = [
        (RULES.index(HoldingRule.PIN), NONE, early * is_pinned),
        (RULES.index(HoldingRule.RELEASE), NONE, early * ~is_pinned),
        (RULES.index(HoldingRule.PRECEDENCE), NONE, (awaited_end - gaps.start) * is_linked),
        (RULES.index(HoldingRule.LAG), NONE, (ready - awaited_end) * is_linked),
        (RULES.index(HoldingRule.BREAK), NONE, in_breaks),
        (queues[0][job], queues[1][job], gaps.end - ready - in_breaks),
    ]
    rows = np.concatenate(
        [np.column_stack(np.broadcast_arrays(gaps.group, *part)) for part in parts]
    )
    return ints(rows[rows[:, -1] > 0])
