"""Resources and conflicts that a problem implies without naming them."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.problem import MAX_CAPACITY, Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.components import roots
from minsum.scheduling.structure.graph import adjacency
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.support.arrays import Flags, Lists, ints

MAX_COMPARISONS = 50_000_000


def pooled(problem: Problem) -> Problem:
    """With a resource more for each set that jobs choose among, as large as the set together."""
    if not problem.alternatives:
        return problem
    modes = problem.modes
    count = problem.resources.row_count
    mode = modes.demands.resources.owners()
    job_of = modes.of_jobs.owners()
    own = problem.resources.owners() * problem.job_count + problem.resources.items
    optional = ~np.isin(modes.resource * problem.job_count + job_of[mode], own)
    job = job_of[mode][optional]
    resource = modes.resource[optional]
    same = job[1:] == job[:-1]
    pool = roots(count, resource[1:][same], resource[:-1][same])
    capacity = problem.capacities
    total = ints(np.bincount(pool, capacity, count))
    wanted = (np.bincount(pool, minlength=count) > 1) & (total <= MAX_CAPACITY)
    kept = wanted[pool[modes.resource]]
    key, index = np.unique(mode[kept] * count + pool[modes.resource[kept]], return_inverse=True)
    held = Lists.from_entries(key // count, key % count, len(job_of))
    units = ints(np.bincount(index, modes.units[kept]))
    job, resource, units = modes._replace(
        resource_offsets=held.offsets, resource=held.items, units=units
    ).common()
    users, units = Lists.with_values(resource, job, units, count)
    filled = np.flatnonzero(users.sizes())
    calendar = problem.resource_calendar
    if calendar is not None:
        calendar = np.pad(calendar, (0, len(filled)), constant_values=NONE)
    return replace(
        problem,
        resources=problem.resources.joined(users.select(filled)),
        capacity=np.append(capacity, total[filled]),
        units=np.append(problem.held_units, units),
        resource_calendar=calendar,
    )


def exclusions(problem: Problem) -> Flags:
    """Job × job: whether the two can never run at once. For a few thousand jobs at most."""
    count = problem.job_count
    apart = adjacency(clique_cover(problem).cliques, count)
    if problem.capacity is not None and problem.units is not None:
        entries = problem.resources.entries()
        work = 0
        for resource in np.flatnonzero(problem.capacity > 1).tolist():
            jobs = problem.resources.row(resource)
            units = problem.units[entries.row(resource)]
            work += len(jobs) ** 2
            if work > MAX_COMPARISONS:
                break
            apart[np.ix_(jobs, jobs)] |= units[:, None] + units > problem.capacity[resource]
    after = np.zeros_like(apart)
    waited_for = np.flatnonzero(problem.successors.sizes())
    for job in waited_for[np.argsort(-earliest_starts(problem)[waited_for])]:
        later = problem.successors.row(job)
        # A chain through a job that may be skipped keeps nobody apart.
        after[job] = after[later[problem.job_set[later] == NONE]].any(axis=0)
        after[job, later] = True
    apart |= after | after.T | (problem.machines == 1)
    np.fill_diagonal(apart, False)
    return apart
