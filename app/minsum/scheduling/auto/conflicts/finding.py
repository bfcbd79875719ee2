"""Looks for a small set of jobs that has no schedule, by exact search on parts of a problem."""

from collections import deque

import numpy as np

from minsum.scheduling.auto.conflicts.impossible import among_others, is_impossible
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.model.verify import missed
from minsum.scheduling.result import Conflict
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.precedence import earliest_starts, latest_starts
from minsum.scheduling.support.arrays import Ints, Lists, ints
from minsum.scheduling.support.budget import Budget

SIZES = (1, 4, 10, 25, 60, 150, closing.MAX_INTERVALS)
SEEDS = 5
# A conflict that a sum explains is seldom much too large, so it gets only this long.
EXPLAINED_SECONDS = 0.5


def refute(incumbent: Incumbent, budget: Budget) -> None:
    """Tries ever larger neighbourhoods of the jobs that the closest schedule misses most."""
    problem = incumbent.problem
    miss = np.where(problem.job_set == NONE, missed(problem, incumbent.schedule), 0)
    budget = budget.until(lambda: not incumbent.rank.missed or incumbent.settled)
    seeds = np.argsort(-miss)[: min(SEEDS, np.count_nonzero(miss))].tolist()
    around = [_neighbourhood(problem, incumbent.schedule.start, seed) for seed in seeds]
    for jobs in dict.fromkeys(tuple(sorted(near[:size])) for size in SIZES for near in around):
        if budget.expired:
            return
        if is_impossible(among_others(problem, ints(jobs)), budget.share(0.4)):
            incumbent.refute(Conflict.bare(jobs))


def shrink(incumbent: Incumbent, budget: Budget) -> None:
    """Drops the jobs that the conflict does not need.

    Under setups a job can be impossible alone, and yet fit in the whole problem. So the set is
    first cut down to one that makes the whole impossible. Only then do jobs go that merely cannot
    stand between two others.
    """
    assert incumbent.conflict
    if incumbent.conflict.is_explained:
        budget = budget.share(1, EXPLAINED_SECONDS)
    _drop_jobs(incumbent, budget, only_first=False)
    if incumbent.problem.setups:
        _drop_jobs(incumbent, budget, only_first=True)


def _drop_jobs(incumbent: Incumbent, budget: Budget, *, only_first: bool) -> None:
    """First many at a time, for as long as the rest is impossible."""
    assert incumbent.conflict
    jobs = np.sort(ints(incumbent.conflict.jobs))
    problem = among_others(incumbent.problem, jobs, only_first=only_first)
    kept = np.arange(len(jobs))
    size = len(jobs)
    while size > 1:
        size = (size + 1) // 2
        at = 0
        while at < len(kept) and size < len(kept) and not budget.expired:
            rest = np.delete(kept, slice(at, at + size))
            if is_impossible(among_others(problem, rest, only_first=only_first), budget.share(0.2)):
                kept = rest
                incumbent.refute(Conflict.bare(jobs[kept]))
            else:
                at += size


def _neighbourhood(problem: Problem, start: Ints, seed: int) -> list[int]:
    """Jobs bound to a time, in the order in which they are met from the seed through its rivals."""
    usage = usage_of(problem)
    opens = earliest_starts(problem)
    closes = latest_starts(problem) + problem.longest_duration
    job = usage.mode_job[usage.lanes.owners()]
    lane = usage.lanes.items
    lanes = Lists.from_entries(job, lane, problem.job_count)
    is_required = problem.job_set == NONE
    linked = _linked(problem)
    linked = linked.filtered(is_required[linked.items])
    bound = (closes[job] < NEVER // 2) & is_required[job]
    users = Lists.from_entries(lane[bound], job[bound], len(usage.capacity))
    found = {seed: None}
    waiting = deque([seed])
    while waiting and len(found) < SIZES[-1]:
        own = waiting.popleft()
        rivals = users.select(lanes.row(own)).items
        if not problem.setups:
            rivals = rivals[(opens[rivals] < closes[own]) & (opens[own] < closes[rivals])]
        rivals = rivals[np.argsort(abs(np.minimum(start[own], closes[own]) - start[rivals]))]
        for other in (*linked.row(own).tolist(), *rivals[: SIZES[-1]].tolist()):
            if other not in found:
                found[other] = None
                waiting.append(other)
    return list(found)


def _linked(problem: Problem) -> Lists:
    """The jobs that push each job. A maximum delay also passes on the dates of those after it."""
    links = problem.all_links
    pushed = links.after
    pushing = links.before
    if problem.max_delays:
        pushed = np.concatenate((links.after, links.before))
        pushing = np.concatenate((links.before, links.after))
    return Lists.from_entries(pushed, pushing, problem.job_count)
