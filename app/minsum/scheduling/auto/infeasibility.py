"""Looks for a small set of jobs that has no schedule, by exact search on parts of a problem."""

from collections import deque
from dataclasses import replace

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.model.verify import missed
from minsum.scheduling.result import Cause, Conflict
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.precedence import earliest_starts, latest_starts
from minsum.scheduling.support.arrays import Ints, Lists, ints
from minsum.scheduling.support.budget import Budget

SIZES = (1, 4, 10, 25, 60, 150, closing.MAX_INTERVALS)
SEEDS = 5
BRANCHING_SECONDS = 0.03


def refute(incumbent: Incumbent, budget: Budget) -> None:
    """Tries ever larger neighbourhoods of the jobs that the closest schedule misses most."""
    problem, miss = incumbent.problem, missed(incumbent.problem, incumbent.schedule)
    budget = budget.until(lambda: not incumbent.rank.missed or incumbent.settled)
    seeds = np.argsort(-miss)[: min(SEEDS, np.count_nonzero(miss))].tolist()
    around = [_neighbourhood(problem, incumbent.schedule.start, seed) for seed in seeds]
    for jobs in dict.fromkeys(tuple(sorted(near[:size])) for size in SIZES for near in around):
        if budget.expired:
            return
        if _is_impossible(_relaxed_to(problem, ints(jobs)), budget.share(0.4)):
            incumbent.refute(Conflict(jobs=jobs, cause=Cause.COMBINATION))


def shrink(incumbent: Incumbent, budget: Budget) -> None:
    """Drops jobs from the conflict, first many at a time, for as long as the rest is impossible."""
    if not incumbent.conflict or incumbent.conflict.cause is not Cause.COMBINATION:
        return
    jobs = ints(incumbent.conflict.jobs)
    problem, kept = incumbent.problem.restricted(jobs), np.arange(len(jobs))
    size = len(jobs)
    while size > 1:
        size, at = (size + 1) // 2, 0
        while at < len(kept) and not budget.expired:
            rest = np.delete(kept, slice(at, at + size))
            if len(rest) and _is_impossible(problem.restricted(rest), budget.share(0.2)):
                kept = rest
                incumbent.refute(Conflict(jobs=tuple(jobs[kept].tolist()), cause=Cause.COMBINATION))
            else:
                at += size


def _is_impossible(problem: Problem, budget: Budget) -> bool:
    """True is a proof. False may only mean that time ran out."""
    if overload(problem, budget):
        return True
    problem = replace(problem, term_weight=np.zeros_like(problem.term_weight))
    trial = Incumbent(problem, next(list_schedules(problem)))
    by_cp_sat = closing.supports(problem)
    if not trial.settled and branch_and_bound.supports(problem):
        branch_and_bound.branch(
            trial, budget.share(0.3, BRANCHING_SECONDS) if by_cp_sat else budget
        )
    if not (trial.settled or budget.expired) and by_cp_sat:
        closing.close_gap(trial, budget, 0)
    return trial.conflict is not None


def _relaxed_to(problem: Problem, jobs: Ints) -> Problem:
    """These jobs alone. Another job between two of them could spare them a longer setup."""
    part = problem.restricted(jobs)
    if not part.setups or len(jobs) == problem.job_count:
        return part
    shortest = np.delete(problem.duration, jobs).min()
    setups = part.setups._replace(duration=np.minimum(part.setups.duration, shortest))
    return replace(part, setups=setups)


def _neighbourhood(problem: Problem, start: Ints, seed: int) -> list[int]:
    """Jobs bound to a time, in the order in which they are met from the seed through its rivals."""
    usage, opens = usage_of(problem), earliest_starts(problem)
    closes = latest_starts(problem) + problem.longest_duration
    job, lane = usage.mode_job[usage.lanes.owners()], usage.lanes.items
    lanes = Lists.from_entries(job, lane, problem.job_count)
    bound = closes[job] < NEVER // 2
    users = Lists.from_entries(lane[bound], job[bound], len(usage.capacity))
    found, waiting = {seed: None}, deque([seed])
    while waiting and len(found) < SIZES[-1]:
        own = waiting.popleft()
        rivals = users.select(lanes.row(own)).items
        if not problem.setups:
            rivals = rivals[(opens[rivals] < closes[own]) & (opens[own] < closes[rivals])]
        rivals = rivals[np.argsort(abs(np.minimum(start[own], closes[own]) - start[rivals]))]
        for other in (*problem.predecessors.row(own).tolist(), *rivals[: SIZES[-1]].tolist()):
            if other not in found:
                found[other] = None
                waiting.append(other)
    return list(found)
