"""A bound on all that the objective has beside the weighted lateness of its core.

That is the costs of alternatives, of setups and of being late at all, and the terms that only
optional jobs and milestones are in. It can be added to any bound on the core.
"""

import operator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.bottleneck import Promise, least_penalty
from minsum.scheduling.bounds.changeovers import least_setup_time
from minsum.scheduling.bounds.core import core_terms
from minsum.scheduling.bounds.heads import heads_of
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.model.schedule import LONG_AGO
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import latest_starts, own_latest_ends
from minsum.scheduling.structure.whole_costs import whole_costs
from minsum.scheduling.support.arrays import Flags, Ints
from minsum.scheduling.support.budget import Budget


class FixedCosts(NamedTuple):
    """The bound; and where a lane decides it, how that lane would reach it."""

    bound: Fraction
    date: Ints | None = None  # that each job would meet, or NEVER
    skipped: Flags | None = None


class _Alone(NamedTuple):
    """What is paid even if no job has to wait for a rival, in whole costs."""

    required: int
    if_taken: list[int]  # of each optional set; its skip cost if it has no time
    open_terms: list[int]  # with a late cost that may be avoided
    owner: Ints  # of each term: the optional set that has all its jobs, or NONE


def plain_fixed_costs(problem: Problem) -> Fraction:
    """The part of `fixed_costs` that needs no search."""
    if not problem.has_other_costs and problem.duration.all():
        return Fraction(0)
    costs = whole_costs(problem)
    alone = _alone(problem)
    return costs.unit * (alone.required + sum(map(min, alone.if_taken, costs.skip)))


def fixed_costs(problem: Problem, budget: Budget) -> FixedCosts:
    """With the setups that must be paid, and the dates that the busiest lane cannot all meet."""
    if not problem.has_other_costs:
        return FixedCosts(plain_fixed_costs(problem))
    costs = whole_costs(problem)
    promises = _promises(problem)
    more, broken = least_penalty(problem, promises, budget.share(0.5))
    if costs.setup:
        more += costs.setup * least_setup_time(problem, budget)
    bound = plain_fixed_costs(problem) + costs.unit * more
    if not broken:
        return FixedCosts(bound)
    return FixedCosts(bound, *_dates_and_skips(problem, promises, broken))


def _dates_and_skips(
    problem: Problem, promises: list[Promise], broken: list[int]
) -> tuple[Ints, Flags]:
    date = np.full(problem.job_count, NEVER)
    never_pays = map(operator.ge, _alone(problem).if_taken, whole_costs(problem).skip)
    # The last entry is for the required jobs.
    is_skipped = np.array([*never_pays, False])
    for index in set(range(len(promises))).difference(broken):
        np.minimum.at(date, promises[index].jobs, promises[index].date)
    for index in broken:
        is_skipped[problem.job_set[promises[index].jobs]] |= promises[index].is_skip
    return date, is_skipped[problem.job_set]


def required_ends(problem: Problem) -> Ints:
    """The earliest ends as terms count them, if all optional jobs are skipped."""
    return np.where(problem.job_set == NONE, heads_of(problem).end, LONG_AGO)


@once
def _alone(problem: Problem) -> _Alone:
    costs = whole_costs(problem)
    terms = problem.objective_terms
    heads = heads_of(problem)
    # The last entry is for the required jobs, whose set is NONE.
    paid = [0] * (len(costs.skip) + 1)
    if problem.has_mode_costs:
        of_jobs = pairwise(problem.modes.offsets.tolist())
        for owner, (first, stop) in zip(problem.job_set.tolist(), of_jobs, strict=True):
            paid[owner] += min(costs.mode[first:stop])
    owners = _owners(problem)
    ends_if_taken = terms.completion(heads.end)
    ends = np.where(owners == NONE, terms.completion(required_ends(problem)), ends_if_taken)
    lateness = np.maximum(ends - terms.due, 0)
    is_core = core_terms(problem)
    for term in np.flatnonzero(lateness).tolist():
        owner = int(owners[term])
        paid[owner] += costs.late[term]
        if not is_core[term]:
            paid[owner] += costs.weight[term] * int(lateness[term])
    has_no_time = (heads.start > latest_starts(problem)) | (heads.end > own_latest_ends(problem))
    for owner in set(problem.job_set[has_no_time].tolist()) - {NONE}:
        paid[owner] = costs.skip[owner]
    open_terms = np.flatnonzero((lateness == 0) & (terms.late_costs > 0))
    return _Alone(paid[NONE], paid[:NONE], open_terms.tolist(), owners)


def _owners(problem: Problem) -> Ints:
    sets = problem.job_set[problem.terms.items]
    lowest = np.minimum.reduceat(sets, problem.terms.offsets[:-1])
    return np.where(lowest == np.maximum.reduceat(sets, problem.terms.offsets[:-1]), lowest, NONE)


def _promises(problem: Problem) -> list[Promise]:
    """At most one for each optional set. To break it adds its penalty to `plain_fixed_costs`."""
    costs = whole_costs(problem)
    alone = _alone(problem)
    saving = [skip - taken for skip, taken in zip(costs.skip, alone.if_taken, strict=True)]
    promises = []
    for term in alone.open_terms:
        owner = int(alone.owner[term])
        jobs = problem.terms.row(term)
        penalty = costs.late[term]
        is_skip = owner != NONE and saving[owner] <= penalty
        if owner != NONE:
            penalty = min(penalty, saving[owner])
            saving[owner] = 0
        due = int(problem.objective_terms.due[term])
        promises.append(Promise(jobs[problem.job_set[jobs] == owner], due, penalty, is_skip))
    deadline = own_latest_ends(problem)
    for owner, penalty in enumerate(saving):
        assert problem.optional
        jobs = problem.optional.row(owner)
        jobs = jobs[deadline[jobs] < NEVER]
        promises.append(Promise(jobs, int(deadline[jobs].max(initial=0)), penalty, is_skip=True))
    promises = [each for each in promises if each.penalty > 0 and len(each.jobs)]
    # No schedule breaks these, so any penalty will do.
    forbidding = sum(each.penalty for each in promises)
    bound = np.flatnonzero((deadline < NEVER) & (problem.job_set == NONE))
    return promises + [Promise(job, int(deadline[job[0]]), forbidding) for job in bound[:, None]]
