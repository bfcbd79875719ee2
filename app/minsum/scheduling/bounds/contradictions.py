"""Quick proofs from links and breaks that there is no schedule: a cycle, or a late path."""

import numpy as np

from minsum.scheduling.bounds.heads import OTHER_SIDE, heads_of
from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, Feature
from minsum.scheduling.result import Cause, Conflict, Link
from minsum.scheduling.structure.precedence import never_pauses
from minsum.scheduling.support.arrays import Ints, distinct, ints


def impossible_cycle(problem: Problem) -> Conflict | None:
    """Links and durations by which a side of a required job would have to come after itself."""
    if not problem.max_delays:
        return None
    source = _sources(problem)
    walk = [NONE] * len(source)
    for first in np.flatnonzero(np.repeat(problem.job_set == NONE, 2)).tolist():
        side = first
        while side != NONE and walk[side] == NONE:
            walk[side] = first
            side = source[side]
        if side != NONE and walk[side] == first:
            conflict = _cycle(problem, _path_to(side, source))
            if conflict:
                return conflict
    return None


def late_path(problem: Problem) -> Conflict | None:
    """Required jobs that push the last of them past its deadline or its pin."""
    if not (problem.breaks or problem.links or problem.max_delays):
        return None
    excess = np.where(np.repeat(problem.job_set == NONE, 2), _excess(problem), 0)
    late = np.flatnonzero(excess > 0)
    if not len(late):
        return None
    last = int(late[heads_of(problem).time[late].argmin()])
    path = [side // 2 for side in _path_to(last, _sources(problem))]
    jobs = distinct(ints(path))
    # The path may have lost a job that pushed before another did, so it is tried by itself.
    part = problem.restricted(jobs)
    side = 2 * int(np.searchsorted(jobs, last // 2)) + last % 2
    shortfall = int(_excess(part)[side])
    if shortfall <= 0:
        return None
    earliest = int(heads_of(part).time[side])
    return Conflict(
        jobs=(*(job for job in dict.fromkeys(path) if job != last // 2), last // 2),
        cause=Cause.LATE_END if last % 2 == FINISH else Cause.LATE_START,
        earliest=earliest,
        latest=earliest - shortfall,
        is_explained=True,
        shortfall=shortfall,
        rules=part.rules & {Feature.BREAKS, Feature.UNBROKEN_JOBS},
        links=tuple(link_at(problem, row) for row in _maximums_among(problem, jobs)),
    )


def link_at(problem: Problem, row: int) -> Link:
    """A row of `all_links`."""
    return Link(*(int(column[row]) for column in problem.all_links))


def _maximums_among(problem: Problem, jobs: Ints) -> list[int]:
    """The maximum delays that have pushed one of these jobs."""
    rows = heads_of(problem).pushed_by.reshape(-1, 2)[jobs].ravel()
    links = problem.all_links
    rows = rows[rows >= 0]
    return list(rows[(links.is_maximum[rows] > 0) & np.isin(links.before[rows], jobs)].tolist())


def _excess(problem: Problem) -> Ints:
    """By how much the earliest time of each side is past the latest."""
    dates = problem.dates
    return heads_of(problem).time - np.column_stack((dates.latest_start, dates.latest_end)).ravel()


def _sources(problem: Problem) -> list[int]:
    """For each side, the side that pushed it last, or NONE."""
    row = heads_of(problem).pushed_by
    links = problem.all_links
    source = np.where(row == OTHER_SIDE, np.arange(len(row)) ^ 1, NONE)
    source[row >= 0] = (2 * links.before + links.before_side)[row[row >= 0]]
    return list(source.tolist())


def _path_to(side: int, source: list[int]) -> list[int]:
    """The sides that have pushed one another, with this one last."""
    path: dict[int, None] = {}
    while side != NONE and side not in path:
        path[side] = None
        side = source[side]
    return list(reversed(path))


def _cycle(problem: Problem, sides: list[int]) -> Conflict | None:
    """None if these sides form a cycle only because of breaks."""
    links = [_push_on(problem, side) for side in sides]
    excess = sum(link.delay for link in links)
    stretched = [link.after for link in links if link.is_maximum and link.before == link.after]
    if excess <= 0 or not never_pauses(problem)[ints(stretched)].all():
        return None
    # It reads best if it ends with a link that leads back.
    back = min(
        range(len(links)), key=lambda at: (links[at].before == links[at].after, links[at].delay)
    )
    links = links[back + 1 :] + links[: back + 1]
    return Conflict(
        jobs=tuple(dict.fromkeys(link.before for link in links)),
        cause=Cause.CYCLE,
        is_explained=True,
        shortfall=excess,
        links=tuple(links),
    )


def _push_on(problem: Problem, side: int) -> Link:
    """The link that has pushed this side. A job's duration counts as one between its sides."""
    row = int(heads_of(problem).pushed_by[side])
    job = side // 2
    if row != OTHER_SIDE:
        return link_at(problem, row)
    if side % 2 == FINISH:
        return Link(job, START, job, FINISH, int(problem.duration[job]), is_maximum=0)
    return Link(job, FINISH, job, START, -int(problem.longest_duration[job]), is_maximum=1)
